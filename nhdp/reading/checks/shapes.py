"""Does the land column agree with the shapes? Do the shapes overlap?"""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.errors import Note
from nhdp.geo.geography import EQUAL_AREA
from nhdp.geo.headers import best_named
from nhdp.wording import counted, listed

_FAR_OFF = 2.0  # times
_MANY_AREAS = 1 / 3  # A few areas can be mostly water, or be cut by the city's limit.
_MEASURED = 500  # areas, evenly spread through the layer, which is enough to see a column that is wrong
_OVERLAP = 0.1  # of an area, beyond what two outlines that were drawn apart can share


class LandFault(NamedTuple):
    """A land column that disagrees with the shapes. It ``is_plain`` if it can't be their land in any unit."""

    text: str
    stake: float
    is_plain: bool


def land_fault(layer: gpd.GeoDataFrame, name: str, column: str) -> LandFault | None:
    """What is wrong with a column of land in m², if it is far from the area of many of the shapes."""
    shapes = layer.iloc[:: max(1, len(layer) // _MEASURED)]
    land = pd.to_numeric(shapes[column], errors="coerce").astype(float)
    water_column = best_named(layer.columns, (r"awater\d*",))
    water = pd.to_numeric(shapes[water_column], errors="coerce").fillna(0) if water_column else 0
    measured = shapes.geometry.to_crs(EQUAL_AREA).area
    too_small = (land + water) * _FAR_OFF < measured
    too_large = land > measured * _FAR_OFF
    if (share := float((too_small | too_large).mean())) <= _MANY_AREAS:
        return None
    how = "under half" if too_small.sum() >= too_large.sum() else "over twice"
    text = (
        f"{name}: the land in {column} is {how} the shapes' own area for {share:.0%} of them, as when "
        "a column is left over from other areas, or is not in m²."
    )
    ratios = (land / measured).to_numpy()
    are_unlike = np.nanmax(ratios) > _FAR_OFF * np.nanmin(ratios)
    is_plain = too_small.mean() > 0.5 and (land + water).sum() * _FAR_OFF < measured.sum() and are_unlike
    return LandFault(text, share, bool(is_plain))


def overlap_notes(units: gpd.GeoDataFrame, name: str, level: str) -> list[str]:
    """A note on areas that cover much of one another, if there are any.

    Outlines often cross by a sliver, so only an area that covers another's middle is looked at.
    """
    shapes = units.geometry.to_numpy()
    pairs = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, "contains")
    first, second = np.unique(np.sort(pairs[:, pairs[0] != pairs[1]], axis=0), axis=1)
    is_larger = shapely.area(shapes[first]) >= shapely.area(shapes[second])
    outer = np.where(is_larger, first, second)
    inner = np.where(is_larger, second, first)
    shared = shapely.area(shapely.intersection(shapes[outer], shapes[inner])) / shapely.area(shapes[inner])
    ids = units["id"].to_numpy()
    covered = pd.Series(ids[inner], ids[outer])[shared > _OVERLAP]
    if covered.empty:
        return []
    largest_first = covered.index.value_counts().index
    covering = (f"{each} covers {listed(covered[[each]], 4)}" for each in largest_first[:3])
    text = (
        f"{name}: {counted(len({*covered, *covered.index}), level)} overlap: {'; '.join(covering)}. An "
        "incident there is split between them and the land counts twice, so their densities are too low. "
        "Remove the areas that don't belong."
    )
    return [Note.of(text, max(covered.nunique() / len(units), 0.05))]
