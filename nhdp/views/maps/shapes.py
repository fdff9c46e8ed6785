"""Fine boundaries made small enough to send: simplified once, then whole steps on a Web Mercator grid.

Coarse shapes are never sent. The browser joins them from their fine units, so both levels' borders agree.
"""

import hashlib
from dataclasses import dataclass
from weakref import WeakValueDictionary

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from nhdp.geo.geography import Geography
from nhdp.remembering import while_alive
from nhdp.views.maps.context_layers import context_layers_of

_WEB_MERCATOR = 3857  # its EPSG code
_DETAIL = 1 / 25  # of a small unit's width, down to which detail is kept
_GRID_STEPS_PER_DETAIL = 8  # so that the grid is finer still


@dataclass(frozen=True)
class Shapes:
    """Each unit's rings, as ``[dx, dy, dx, dy, ...]`` in steps east and south, starting from ``origin``.

    Neighbours have exactly the same points along their border, which is how the browser finds it.
    """

    digest: str
    origin: tuple[float, float]
    step: float
    rings: list[list[list[int]]]
    water: list[list[int]]  # rings, in the same steps
    streets: list[list[list[int]]]  # the lesser lines, and then the main ones
    labels: list[tuple[str, int, int, float, int]]  # as in ``context_layers.Label``


_packed: WeakValueDictionary[str, Shapes] = WeakValueDictionary()


@while_alive
def pack_shapes(geography: Geography) -> Shapes:
    """The shapes, ready to send. Boundaries that are alike share the result, since each run reads its own."""
    features = geography.places.features
    shapes = shapely.to_wkb([*geography.fine.geometry, *features.geometry])
    digest = hashlib.sha256(b"".join(shapes) + repr(features["name"].tolist()).encode()).hexdigest()
    return _packed.get(digest) or _packed.setdefault(digest, _pack(geography, digest))


def simplified(boundaries: gpd.GeoSeries) -> tuple[NDArray[np.object_], float]:
    """Projected shapes that still share their borders exactly, and the size of the detail that they keep."""
    polygons = shapely.make_valid(boundaries.to_numpy(), method="structure", keep_collapsed=False)
    areas = shapely.area(polygons)
    detail = _DETAIL * float(np.sqrt(np.quantile(areas[areas > 0], 0.25)))
    # Real layers have slivers and overlaps, which would be drawn as borders.
    sliver = detail / 4
    cleaned = shapely.coverage_clean(
        polygons, gap_width=sliver, snapping_distance=sliver, merge_strategy="min_area"
    )
    return shapely.orient_polygons(shapely.coverage_simplify(cleaned, detail)), detail


def _pack(geography: Geography, digest: str) -> Shapes:
    polygons, detail = simplified(geography.fine.geometry.to_crs(_WEB_MERCATOR))
    west, _, _, north = shapely.total_bounds(polygons).tolist()
    step = detail / _GRID_STEPS_PER_DETAIL
    origin = (west, north)
    around = context_layers_of(geography, _WEB_MERCATOR, polygons, detail)
    return Shapes(
        digest,
        origin,
        step,
        _rings_in_steps(polygons, origin, step),
        [ring for pool in _rings_in_steps(around.water, origin, step) for ring in pool],
        [_in_steps(around.streets[around.is_main == main], origin, step) for main in (False, True)],
        [
            (text, round((x - west) / step), round((north - y) / step), round(-angle, 3), round(room / step))
            for text, x, y, angle, room in around.labels
        ],
    )


def _in_steps(lines: NDArray[np.object_], origin: tuple[float, float], step: float) -> list[list[int]]:
    """Each line as ``[dx, dy, ...]`` on the grid. Its first step is from the origin."""
    grid = np.rint((shapely.get_coordinates(lines) - origin) / (step, -step)).astype(np.int64)
    ends = np.cumsum(shapely.get_num_coordinates(lines))
    starts = np.append(0, ends)[:-1]
    steps = np.diff(grid, axis=0, prepend=0)
    firsts = starts[starts < ends]
    steps[firsts] = grid[firsts]
    flat = steps.ravel().tolist()
    return [flat[2 * start : 2 * end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def _rings_in_steps(
    polygons: NDArray[np.object_], origin: tuple[float, float], step: float
) -> list[list[list[int]]]:
    parts, unit_of_part = shapely.get_parts(polygons, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    packed: list[list[list[int]]] = [[] for _ in polygons]
    for unit, ring in zip(unit_of_part[part_of_ring], _in_steps(rings, origin, step), strict=True):
        packed[unit].append(ring[:-2])
    return packed
