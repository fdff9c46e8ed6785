"""Which units a location belongs to.

Census borders are streets, and incidents are geocoded onto streets, so the side that a point falls on is
an accident. Each is shared equally among the units within a few metres. A *sliver*, such as a traffic
island, would get a whole corner's share on almost no land, so it passes most of that on.
"""

import os
from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from scipy import sparse

from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.rows import FIRST_PLACE
from nhdp.wording import counted

_POINTS_AT_ONCE = 250_000  # Shapely's points take some 200 bytes each.
_GROUPS_OF_UNITS = 8  # that threads search side by side
# An incident is placed to within some 60 m, so less land than this has no density of its own.
_SLIVER_KM2 = 0.004
_SLIVER_SHARE_OF_MEDIAN = 0.5  # On a map of tiny units, only those well under the median are slivers.


def shares_of_points(points: NDArray[np.float64], units: gpd.GeoSeries, edge: float) -> sparse.csr_array:
    """A matrix of place by unit. A place's row adds up to 1, or is empty if no unit is near."""
    if edge > 0:
        metres = _local_metres(units)
        units = units.to_crs(metres)
        to_metres = pyproj.Transformer.from_crs(DEGREES, metres, always_xy=True)
        points = np.column_stack(to_metres.transform(points[:, 0], points[:, 1]))
    shapes = units.to_numpy()
    pairs = [np.empty((2, 0), dtype=np.int32)]
    # Shapely releases the interpreter's lock, and no shape is in two threads at once.
    groups = np.array_split(np.arange(len(shapes)), _GROUPS_OF_UNITS)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _GROUPS_OF_UNITS)) as threads:
        for first in range(0, len(points), _POINTS_AT_ONCE):
            tree = shapely.STRtree(shapely.points(points[first : first + _POINTS_AT_ONCE]))
            test = ("dwithin", edge) if edge > 0 else ("intersects",)
            found = [threads.submit(tree.query, shapes[group], *test) for group in groups]
            for group, near in zip(groups, found, strict=True):
                shape, point = near.result()
                pairs.append(np.array([group[shape], FIRST_PLACE + first + point], dtype=np.int32))
    unit, place = np.concatenate(pairs, axis=1)
    share = 1 / np.bincount(place)[place]
    return sparse.csr_array((share, (place, unit)), shape=(FIRST_PLACE + len(points), len(units)))


def off_slivers(shares: sparse.csr_array, geography: Geography) -> sparse.csr_array:
    """The shares, with part of each sliver's passed on to its nearest larger neighbours.

    A sliver keeps (its land / the least land that is no sliver's)², which falls faster than its land does.
    """
    land = geography.fine["area_km2"].to_numpy()
    shapes = geography.fine.geometry.to_numpy()
    is_sliver, least = _slivers(land)
    slivers = np.flatnonzero(is_sliver)
    whole = np.flatnonzero(land >= least)
    if not len(slivers):
        return shares
    giver, taker = shapely.STRtree(shapes[whole]).query_nearest(shapes[slivers], all_matches=True)
    giver = slivers[giver]
    taker = whole[taker]
    kept = np.ones(len(land))
    kept[slivers] = (land[slivers] / least) ** 2
    passed = (1 - kept[giver]) / np.bincount(giver)[giver]
    moves = sparse.csr_array((passed, (giver, taker)), shape=(len(land),) * 2) + sparse.diags_array(kept)
    return sparse.csr_array(shares @ moves)


def sliver_notes(geography: Geography, region: NDArray[np.bool_]) -> list[str]:
    """A note on the region's slivers, if it has any."""
    is_sliver, least = _slivers(geography.fine["area_km2"].to_numpy())
    slivers = int((region & is_sliver).sum())
    note = (
        f"Under {least * 1e6:,.0f} m² of land, which is too little for a density of its own: "
        f"{counted(slivers, geography.names.fine)}. Each passes part of its incidents to its larger "
        "neighbours."
    )
    return [note] if slivers else []


def shares_of_units(units: int) -> sparse.csr_array:
    """The matrix of place by unit for a table of counts, whose places are the units themselves."""
    return sparse.eye_array(FIRST_PLACE + units, units, k=-FIRST_PLACE, format="csr")


def _slivers(land: NDArray[np.float64]) -> tuple[NDArray[np.bool_], float]:
    """Which units are slivers, and the least land in km² that is not one."""
    least = 0.0
    if land.any():
        least = min(_SLIVER_KM2, _SLIVER_SHARE_OF_MEDIAN * float(np.median(land[land > 0])))
    return (land > 0) & (land < least), least


def _local_metres(units: gpd.GeoSeries) -> pyproj.CRS:
    longitude, latitude = np.median(shapely.get_coordinates(shapely.point_on_surface(units.array)), axis=0)
    return pyproj.CRS(proj="tmerc", lon_0=float(longitude), lat_0=float(latitude), datum="WGS84")
