"""Areas that share an id but are not one place."""

import pandas as pd
import shapely

from nhdp.geo.geography import NO_PARENT
from nhdp.geo.headers import name_matches
from nhdp.reading.boundaries.counties import county_codes
from nhdp.reading.boundaries.layers import Layer
from nhdp.wording import listed

_TRACT_CODE_NAMES = (r"(census)?tract(ce|code|id|no|num)?\d*|ct\d*",)
_TOUCHING = 1e-4  # degrees: about ten metres


def with_counties(layer: Layer, column: str | None) -> Layer:
    """The layer with each tract's code led by its county's, if any code repeats in another county."""
    if not column or not name_matches(column, _TRACT_CODE_NAMES) or (counties := county_codes(layer)) is None:
        return layer
    codes = layer.text(column)
    if not (counties.groupby(codes).nunique().drop("", errors="ignore") > 1).any():
        return layer
    note = (
        f"{layer.name}: {column} repeats in different counties, so each code was given its county's in front."
    )
    return layer.with_text(column, (counties + codes.str.zfill(6)).where(codes != "", ""), note)


def kept_apart(layer: Layer, column: str, parents: pd.Series, even_touching: bool = False) -> Layer:
    """The layer with a new id for each shape that shares one with a distant shape in another parent.

    ``parents`` is of the shapes whose ids repeat.

    Where a column gives each shape its parent, they are two areas ``even_touching``.
    """
    ids = layer.text(column)
    shapes = layer.shapes[["geometry"]].loc[parents.index].assign(id=ids, parent=parents)
    parts = shapes[parents != NO_PARENT].dissolve(["id", "parent"]).geometry
    namesakes = [
        str(name)
        for name, each in parts.groupby(level="id")
        if len(each) > 1 and (even_touching or not _all_touch(each))
    ]
    if not namesakes:
        return layer
    told_apart = (ids + " (" + parents.reindex(ids.index) + ")").where(ids.isin(namesakes), ids)
    note = (
        f"{layer.name}: shapes in different large areas have the same {column}, and were kept apart: "
        f"{listed(told_apart[ids.isin(namesakes)].unique())}."
    )
    return layer.with_text(column, told_apart, note)


def _all_touch(parts: pd.Series) -> bool:
    shapes = parts.to_numpy()
    return bool(shapely.dwithin(shapes[:, None], shapes, _TOUCHING).all())
