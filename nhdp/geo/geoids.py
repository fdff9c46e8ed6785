"""Telling the US census's GEOIDs from other countries' ids of the same lengths."""

import geopandas as gpd
import pandas as pd
import shapely

from nhdp.geo.ids import GEOID_PREFIX, GISJOIN

_DIGITS = (11, 12, 15)  # of a tract, a block group and a block
_STATES = {f"{code:02}" for code in (*range(1, 57), 60, 66, 69, 72, 78) if code not in (3, 7, 14, 43, 52)}
_SYNTHETIC_STATE = "99"
_UNITED_STATES = shapely.union_all(
    [
        shapely.box(-125, 24, -66, 50),
        shapely.box(-180, 51, -129, 72),  # Alaska
        shapely.box(-179, 18, -154, 29),  # Hawaii
        shapely.box(-68, 17, -64, 19),  # Puerto Rico and the Virgin Islands
        shapely.box(144, 13, 147, 21),  # Guam and the Northern Marianas
        shapely.box(-172, -15, -168, -11),  # American Samoa
    ]
)
# Without its zero, a block group's id is as long as a tract's. These are its first digits, and the
# longitudes of its state, which tell it from a tract that starts the same way.
_LONGITUDES_OF_LOST_ZERO = {
    "1[01]": (-89, -84),
    "2[0-2]": (-180, -129),
    "40": (-115, -109),
    "5[01]": (-95, -89),
    "6[01]": (-125, -114),
    "8[01]": (-110, -102),
    "9[01]": (-74, -71),
}


def standard_geoids(
    given: pd.Series, shapes: gpd.GeoSeries, may_be_synthetic: bool = True
) -> pd.Series | None:
    """The ids as plain GEOIDs of tracts, block groups or blocks, or None if they are something else.

    Prefixes are dropped and lost zeros put back. The ``shapes`` must lie in the United States, unless the ids
    are of the made-up state 99 and ``may_be_synthetic``.
    """
    ids = given.str.replace(rf"^{GEOID_PREFIX}|\.0$", "", regex=True)
    ids = ids.str.replace(GISJOIN, r"\1\2\3", regex=True)
    if not ids.str.fullmatch(r"[0-9]{10,15}").all():
        return None
    middle = shapely.Point(shapes.bounds[["minx", "miny"]].median())
    for start, (west, east) in _LONGITUDES_OF_LOST_ZERO.items():
        if west <= middle.x <= east:
            ids = ids.mask(ids.str.match(start) & (ids.str.len() + 1).isin(_DIGITS), "0" + ids)
    lengths = set(ids.str.len())
    states = set(ids.str[:2])
    is_real = states <= _STATES and (ids.str[2:5] != "000").all() and _UNITED_STATES.intersects(middle)
    is_synthetic = states == {_SYNTHETIC_STATE} and may_be_synthetic
    are_of_one_level = len(lengths) == 1 and lengths <= set(_DIGITS)
    return ids if are_of_one_level and (is_real or is_synthetic) else None
