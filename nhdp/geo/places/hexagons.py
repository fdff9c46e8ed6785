"""H3 cells at two nested sizes, for incidents that come without boundaries."""

import geopandas as gpd
import h3
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from nhdp.errors import SLIGHT, InputError, Note
from nhdp.geo.geography import DEGREES, EQUAL_AREA, Geography, coarse_shapes
from nhdp.geo.names import LevelNames
from nhdp.geo.options import RESOLUTIONS
from nhdp.wording import counted, rounded

NAMES = LevelNames(fine="hexagon", coarse="large hexagon")
_FINEST_CHOSEN = 10  # the H3 resolution that is tried first, if none is asked for
_MOST_CHOSEN = 4000  # cells with incidents, so that a default fit converges
_FEWEST_IN_A_CELL = 5  # incidents
_MOST_CELLS = 200_000  # at any resolution
_KM_A_DEGREE = 111  # of latitude
_GAP_CELLS = 1.5  # half the widest gap that is closed, in cells' widths
_STRAY = 0.01  # of the incidents, below which a piece that lies apart is dropped
_NEARBY = 0.5  # of the main pieces' width, within which a small but busy piece is kept, such as an airport
_SLIVER = 0.25  # of a cell
_CHILDREN = 7.0  # of a cell, at the next resolution
_FLAT_KM = 1500  # the distance from its middle to which one flat map is true enough
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def lay_hexagons(
    points: NDArray[np.float64],
    sizes: NDArray[np.intp],
    resolution: int | None = None,
    outline: shapely.Geometry | None = None,
) -> Geography:
    """A map of hexagons over the incidents, whose parents are the cells of the next larger size.

    Args:
        points: distinct longitudes and latitudes, one pair a row.
        sizes: the incidents at each point.
        resolution: H3's, of the small cells. Without one, it is chosen to suit the incidents.
        outline: the study area, in degrees. Without one, it is drawn around the incidents.
    """
    if outline is not None:
        shapely.prepare(outline)
        inside = shapely.intersects_xy(outline, *points.T)
        if not inside.any():
            raise InputError(
                "No incident lies inside the outline. Check that both are of the same place, and the "
                "coordinate system."
            )
        points = points[inside]
        sizes = sizes[inside]
    suited, occupied = _chosen_resolution(_by_cell(points, sizes, _FINEST_CHOSEN))
    resolution = resolution or suited
    dropped: list[str] = []
    if outline is None:
        _check_number(resolution, occupied * _CHILDREN ** (resolution - suited))
        cells = _by_cell(points, sizes, resolution)
        shapes = _shapes(_study_area(cells, resolution))
        dropped = _dropped_notes(cells, shapes.index)
        edge = (
            "There is no outline, so the study area is the cells with incidents and the gaps among them, "
            "less any small piece that lies apart. It can take in water, and miss a quiet edge."
        )
    else:
        shapes = _cut_to(outline, resolution)
        edge = "They are cut to the outline, and a sliver joins its neighbour."
    fine = gpd.GeoDataFrame(
        {"id": pd.array(shapes.index, "str")}, geometry=shapes.to_numpy(), crs=DEGREES
    ).sort_values("id", ignore_index=True)
    fine.insert(1, "parent", fine["id"].map(h3.cell_to_parent))
    fine.insert(2, "area_km2", fine.to_crs(EQUAL_AREA).area / 1e6)
    size = rounded(float(fine["area_km2"].median()))
    note = (
        f"The areas are {counted(len(fine), 'hexagon')} of {size} km², at H3 resolution {resolution}. "
        f"Another size can change which zone leads. {edge}"
    )
    return Geography(fine, coarse_shapes(fine, None), NAMES, (Note.on("hexagons", note, SLIGHT), *dropped))


def width_in_words(resolution: int) -> str:
    """A cell's average width from corner to corner, in metres or kilometres."""
    km = 2 * h3.average_hexagon_edge_length(resolution)
    return f"{km:.2g} km" if km >= 1 else f"{round(1000 * km, -1):.0f} m"


def _by_cell(points: NDArray[np.float64], sizes: NDArray[np.intp], resolution: int) -> pd.Series:
    """The incidents in each cell that has any."""
    cells = np.array([h3.latlng_to_cell(y, x, resolution) for x, y in points.tolist()])
    return pd.Series(sizes).groupby(cells).sum()


def _chosen_resolution(cells: pd.Series) -> tuple[int, int]:
    """The finest resolution at which the occupied cells are few and busy enough, and their number."""
    for resolution in range(_FINEST_CHOSEN, RESOLUTIONS[0], -1):
        if len(cells) <= min(_MOST_CHOSEN, cells.sum() / _FEWEST_IN_A_CELL):
            return resolution, len(cells)
        cells = cells.groupby(cells.index.map(h3.cell_to_parent)).sum()
    return RESOLUTIONS[0], len(cells)


def _study_area(cells: pd.Series, resolution: int) -> list[str]:
    """The cells with incidents, and those in the gaps and holes among them, in each part of the globe."""
    least = max(_STRAY * cells.sum(), 2)
    found: set[str] = set()
    left = cells
    while not found or left.sum() >= least:
        middle = h3.cell_to_latlng(left.idxmax())
        is_near = np.array(
            [h3.great_circle_distance(middle, h3.cell_to_latlng(c)) < _FLAT_KM for c in left.index]
        )
        if not found or left[is_near].sum() >= least:
            found |= _around(left[is_near], middle, resolution, least)
        left = left[~is_near]
    return sorted(found)


def _around(cells: pd.Series, middle: tuple[float, float], resolution: int, least: float) -> set[str]:
    """The study area of one part of the globe: its ``cells``, with the gaps among them closed.

    A piece that lies apart is kept if it has the ``least`` incidents, or is busy and near the others.
    """
    flat = f"+proj=laea +lat_0={middle[0]} +lon_0={middle[1]}"
    shapes = _shapes(cells.index.tolist()).to_crs(flat)
    gap = _GAP_CELLS * 2e3 * h3.average_hexagon_edge_length(resolution)
    closed = shapely.union_all(shapes.buffer(gap, 2).to_numpy()).buffer(-0.99 * gap, 2)
    pieces = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(closed)))
    cell, piece = shapely.STRtree(pieces).query(shapes.centroid.to_numpy(), "intersects")
    held = np.bincount(piece, cells.to_numpy()[cell], len(pieces))
    is_kept = held >= min(least, held.max())
    distances = shapely.distance(pieces, shapely.union_all(pieces[is_kept]))
    west, south, east, north = shapely.total_bounds(pieces[is_kept])
    width = np.hypot(east - west, north - south)
    is_kept |= (held >= max(cells.median(), _FEWEST_IN_A_CELL)) & (distances <= _NEARBY * width)
    # Many small pieces can add up to much, as a country's towns do, so the nearest are kept too.
    others = np.flatnonzero(~is_kept & (distances <= width))
    others = others[np.argsort(distances[others], kind="stable")]
    still_out = held[others][::-1].cumsum()[::-1]
    is_kept[others[still_out > least]] = True
    in_degrees = gpd.GeoSeries(pieces[is_kept], crs=flat).to_crs(DEGREES).map(_cut_at_date_line)
    area = in_degrees.make_valid().union_all()
    return {*_cells_in(area, resolution), *cells.index[cell[is_kept[piece]]]}


def _dropped_notes(cells: pd.Series, kept: pd.Index) -> list[str]:
    """How many incidents the study area leaves out, and roughly where. A few are not pointed at."""
    dropped = cells[~cells.index.isin(kept)]
    if dropped.empty:
        return []
    share = dropped.sum() / cells.sum()
    text = f"Outside the hexagons, in small pieces that lie apart: {dropped.sum():,} of {cells.sum():,} rows."
    if dropped.max() >= _FEWEST_IN_A_CELL:
        busiest, far = (
            h3.cell_to_latlng(each.idxmax())[::-1] for each in (cells.drop(dropped.index), dropped)
        )
        bearing, _, metres = pyproj.Geod(ellps="WGS84").inv(*busiest, *far)
        text += (
            f" The largest, with {dropped.max():,}, is about {metres / 1000:,.0f} km "
            f"{_COMPASS[round(bearing / 45) % 8]} of the busiest hexagon."
        )
    return [Note.on("fine", f"{text} To keep them, give an outline.", share)]


def _cut_to(outline: shapely.Geometry, resolution: int) -> gpd.GeoSeries:
    """The cells' shapes within the outline, by id, with each sliver joined to its nearest neighbour."""
    width_km = 2 * h3.average_hexagon_edge_length(resolution)
    latitude = min(abs(outline.centroid.y), 80)
    width = width_km / _KM_A_DEGREE / np.cos(np.radians(latitude))  # in degrees of longitude
    # The cells that the edge crosses have their centres within one width of it.
    whole = _shapes(_cells_in(outline.simplify(width / 4).buffer(1.5 * width, 2), resolution))
    shapes = whole.copy()
    crossed = ~shapely.contains(outline, whole.to_numpy())
    shapes[crossed] = (
        whole[crossed].intersection(outline).make_valid(method="structure", keep_collapsed=False).buffer(0)
    )
    share = shapely.area(shapes.to_numpy()) / shapely.area(whole.to_numpy())
    shapes = shapes[share > 0]
    share = share[share > 0]
    is_sliver = share < min(_SLIVER, share.max())
    owner = shapes.index.to_numpy().copy()
    nearest = shapely.STRtree(shapes[~is_sliver].to_numpy()).nearest(
        shapes[is_sliver].representative_point().to_numpy()
    )
    owner[is_sliver] = owner[~is_sliver][nearest]
    return gpd.GeoDataFrame({"id": owner}, geometry=shapes.to_numpy(), crs=DEGREES).dissolve("id").geometry


def _cells_in(area: shapely.Geometry, resolution: int) -> list[str]:
    km2 = gpd.GeoSeries([area], crs=DEGREES).to_crs(EQUAL_AREA).area.sum() / 1e6
    _check_number(resolution, km2 / h3.average_hexagon_area(resolution))
    parts = shapely.get_parts(shapely.get_parts(area))
    return list(
        {cell for part in parts if part.geom_type == "Polygon" for cell in h3.geo_to_cells(part, resolution)}
    )


def _check_number(resolution: int, expected: float) -> None:
    if expected > _MOST_CELLS:
        raise InputError(
            f"Resolution {resolution} would take about {expected:,.0f} hexagons, and the most is "
            f"{_MOST_CELLS:,}. Choose larger ones.",
            about=("hexagons",),
        )


def _shapes(cells: list[str]) -> gpd.GeoSeries:
    # Rounding makes neighbours share their corners exactly.
    rings = (np.round(h3.cell_to_boundary(cell), 9)[:, ::-1] for cell in cells)
    shapes = np.array(list(map(shapely.Polygon, rings)), object)
    west, _, east, _ = shapely.bounds(shapes).reshape(-1, 4).T
    for position in np.flatnonzero(east - west > 180):
        shapes[position] = _cut_at_date_line(shapes[position])
    return gpd.GeoSeries(shapes, cells, crs=DEGREES)


def _cut_at_date_line(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape in two parts if it crosses the date line, so that it doesn't go round the globe."""
    west, _, east, _ = shape.bounds
    if east - west <= 180:
        return shape
    unbroken = shapely.transform(shape, lambda points: np.column_stack([points[:, 0] % 360, points[:, 1]]))
    before = shapely.clip_by_rect(unbroken, 0, -90, 180, 90)
    after = shapely.transform(
        shapely.clip_by_rect(unbroken, 180, -90, 360, 90), lambda points: points - (360, 0)
    )
    return shapely.union(before, after)
