"""Streets, water and neighbourhoods' names, ready to draw. The browser places its own labels."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from nhdp.geo.geography import Geography

_MARGIN = 0.1  # of the map's size
_ANCHORS_ACROSS = 30  # on a straight street as long as the map
_MOST_LABELS = 4000  # the most important are kept
LABEL_POINTS = 6  # the size of the letters in print
MOST_ZONES = 12  # that are numbered in print


class Label(NamedTuple):
    text: str
    x: float
    y: float
    angle: float  # in radians from the east, and never upside down
    room: float  # how long a street runs straight around this point; 0 for a neighbourhood


class ContextLayers(NamedTuple):
    water: np.ndarray  # polygons
    streets: np.ndarray  # lines
    is_main: np.ndarray  # for each street
    labels: list[Label]  # the most important first


def context_layers_of(geography: Geography, crs: object, shapes: np.ndarray, detail: float) -> ContextLayers:
    """The water, streets and labels around the fine ``shapes``, in ``crs``, which those are in too."""
    features = geography.places.features.to_crs(crs).sort_values("rank", kind="stable")
    west, south, east, north = shapely.total_bounds(shapes)
    size = max(east - west, north - south)
    box = shapely.box(west, south, east, north).buffer(_MARGIN * size, join_style="mitre")
    features = features.set_geometry(features.make_valid().intersection(box))
    features = features[~features.is_empty]
    water = features[features["kind"] == "water"]
    named = features[features["kind"] == "neighbourhood"]
    pieces = features[features["kind"] == "street"].explode()
    lines = pieces[pieces.geom_type == "LineString"]
    lines = lines.set_geometry(lines.simplify(detail))
    labels = [*_neighbourhood_labels(named), *_street_labels(lines, detail, size / _ANCHORS_ACROSS)]
    anchors = shapely.points([(label.x, label.y) for label in labels] or np.empty((0, 2)))
    on_map = shapely.STRtree(shapes).query(anchors, "intersects")[0]
    pools = shapely.get_parts(water.simplify(detail).to_numpy())
    return ContextLayers(
        pools[shapely.get_dimensions(pools) == 2],
        lines.geometry.to_numpy(),
        (lines["rank"] < 2).to_numpy(),
        [labels[index] for index in np.unique(on_map)[:_MOST_LABELS]],
    )


def placed_labels(
    labels: list[Label], zones: np.ndarray, kept_clear: np.ndarray, points_a_metre: float
) -> tuple[list[Label], list[Label]]:
    """For print: the zones' numbers, and the names with room. None touches another, or a leading zone."""
    letter = LABEL_POINTS / points_a_metre
    numbered = zones[:MOST_ZONES]
    taken = list(numbered)
    numbers = []
    names: dict[str, Label] = {}
    for number, zone in enumerate(numbered, 1):
        for gap in (1.15, 2):
            outlines = shapely.get_exterior_ring(shapely.get_parts(zone.buffer(gap * letter)))
            ring = shapely.get_coordinates(shapely.segmentize(outlines, letter))
            spots = shapely.points(ring[np.argsort(-ring[:, 0])])
            free = spots[~shapely.dwithin(shapely.GeometryCollection(taken), spots, letter)]
            if len(free):
                numbers.append(Label(str(number), free[0].x, free[0].y, 0.0, 0.0))
                taken.append(free[0].buffer(letter))
                break
    taken += list(kept_clear[:MOST_ZONES])
    for label in labels:
        half = 0.31 * letter * len(label.text)
        if label.text in names or 0 < label.room < 1.6 * half:
            continue
        along = half * np.array([np.cos(label.angle), np.sin(label.angle)])
        middle = np.array([label.x, label.y])
        clearance = letter * (1 if label.room else 1.5)
        footprint = shapely.LineString([middle - along, middle + along]).buffer(clearance)
        if not shapely.intersects(taken, footprint).any():
            names[label.text] = label
            taken.append(footprint)
    return numbers, list(names.values())


def _neighbourhood_labels(named: gpd.GeoDataFrame) -> list[Label]:
    named = named.iloc[np.argsort(-named.area.to_numpy(), kind="stable")]
    points = shapely.get_coordinates(named.representative_point().to_numpy())
    return [Label(name, x, y, 0.0, 0.0) for name, (x, y) in zip(named["name"], points.tolist(), strict=True)]


def _street_labels(lines: gpd.GeoDataFrame, detail: float, spacing: float) -> list[Label]:
    """Places for names along each straight stretch: the main streets first, and the roomiest first."""
    labels = []
    for name, rank, line in zip(lines["name"], lines["rank"], lines.simplify(4 * detail), strict=True):
        corners = shapely.get_coordinates(line) if name else np.empty((0, 2))
        for start, step in zip(corners[:-1], np.diff(corners, axis=0), strict=True):
            length = float(np.hypot(*step))
            angle = float(np.arctan2(step[1], step[0]) + np.pi / 2) % np.pi - np.pi / 2
            anchors = 2 * int(length / spacing / 2) + 1 if length > spacing / 4 else 0
            for share in (np.arange(anchors) + 0.5) / max(anchors, 1):
                x, y = start + share * step
                room = 2 * length * min(share, 1 - share)
                is_lesser = rank == 2
                labels.append((is_lesser, Label(name, float(x), float(y), angle, room)))
    return [label for _, label in sorted(labels, key=lambda each: (each[0], -each[1].room))]
