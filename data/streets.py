"""Lay street grids over the plan, and cut the city into blocks."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import affinity

from data import plan

GRID_REACH = 6000  # metres from a district's anchor, beyond any of its land
PRECISION = 0.5  # metres; keeps vertices far enough apart to survive the files' rounding


def make_blocks(rng: np.random.Generator) -> tuple[gpd.GeoDataFrame, list[shapely.Geometry]]:
    """The city's blocks, each with its district, its column and row in that grid, and its land use.

    With them come the grids' streets, as they are on the plan.
    """
    dry_land = plan.COUNTY - plan.RIVER - plan.BAY
    lines = [dry_land.boundary, *plan.BOUNDARY_ROADS, *plan.AVENUES]
    district_land = _faces(lines)
    lines += [area.boundary for area in (plan.PARK, plan.RESERVOIR, plan.HARBOUR_BASIN)]

    grids = []
    streets = []
    for district in plan.DISTRICTS:
        (land,) = district_land[shapely.contains(district_land, district.anchor)]
        columns = _street_positions(district.block_width, rng)
        rows = _street_positions(district.block_height, rng)
        grids.append((land, columns, rows))
        # Streets overshoot by a hair, so that they are sure to meet the road that they end on.
        lines.append(_grid(district, columns, rows) & land.buffer(2 * PRECISION))
        streets += [line & (land - plan.PARK) for line in shapely.get_parts(_grid(district, columns, rows))]

    faces = _faces(lines)
    inner_points = shapely.point_on_surface(faces)
    parts = []
    for number, (district, (land, columns, rows)) in enumerate(zip(plan.DISTRICTS, grids, strict=True)):
        inside = shapely.contains(land, inner_points)
        offsets = shapely.get_coordinates(inner_points[inside]) - district.anchor.coords[0]
        across, up = (offsets @ _rotation(district)).T
        part = gpd.GeoDataFrame(
            {"district": number, "column": columns.searchsorted(across), "row": rows.searchsorted(up)},
            geometry=faces[inside],
        )
        part["use"] = _land_use(inner_points[inside])
        parts.append(part[_annexed(part)])

    blocks = pd.concat(parts, ignore_index=True)
    return blocks.set_geometry(shapely.transform(blocks.geometry.to_numpy(), plan.bend)), streets


def _faces(lines: list[shapely.Geometry]) -> np.ndarray:
    """The areas that the lines enclose, from west to east whatever order GEOS finds them in."""
    network = shapely.union_all(lines, grid_size=PRECISION)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(network)))
    x, y = shapely.get_coordinates(shapely.centroid(faces)).round(2).T
    return faces[np.lexsort((y, x))]


def _street_positions(spacing: float, rng: np.random.Generator) -> np.ndarray:
    gaps = spacing * rng.uniform(0.8, 1.2, int(2 * GRID_REACH / spacing))
    return gaps.cumsum() - GRID_REACH


def _rotation(district: plan.District) -> np.ndarray:
    angle = np.radians(district.angle_degrees)
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _grid(district: plan.District, columns: np.ndarray, rows: np.ndarray) -> shapely.Geometry:
    streets = shapely.MultiLineString(
        [[(x, -GRID_REACH), (x, GRID_REACH)] for x in columns]
        + [[(-GRID_REACH, y), (GRID_REACH, y)] for y in rows]
    )
    return affinity.affine_transform(streets, [*_rotation(district).ravel(), *district.anchor.coords[0]])


def _land_use(points: np.ndarray) -> np.ndarray:
    areas = {"reservoir": plan.RESERVOIR, "harbour": plan.HARBOUR_BASIN, "park": plan.PARK}
    return np.select([shapely.contains(area, points) for area in areas.values()], list(areas), "built")


def _annexed(blocks: gpd.GeoDataFrame) -> np.ndarray:
    """Which blocks are in the city. They join in parcels of several, which gives the outline its steps."""
    parcels = [blocks["column"] // 3, blocks["row"] // 3]
    in_city = blocks.centroid.within(plan.BUILT_UP_AREA).groupby(parcels).transform("mean") >= 0.5
    pieces = shapely.get_parts(shapely.coverage_union_all(blocks.geometry[in_city].to_numpy()))
    mainland = shapely.Polygon(pieces[shapely.area(pieces).argmax()].exterior)
    return blocks.representative_point().within(mainland).to_numpy()
