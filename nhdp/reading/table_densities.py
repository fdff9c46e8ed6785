"""Densities from a table of units, for the maps and exports that need more than a table."""

from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.densities import UNIT, Densities
from nhdp.geo.geography import DEGREES, Geography, coarse_shapes
from nhdp.geo.ids import find_ids
from nhdp.geo.names import LevelNames
from nhdp.geo.places.gazetteer import Places
from nhdp.geo.selection import Selection
from nhdp.reading.boundaries.guesses import guess_id
from nhdp.reading.boundaries.layers import Layer
from nhdp.reading.boundaries.nesting import EQUAL_AREA
from nhdp.reading.unit_tables import with_exposure
from nhdp.wording import counted, listed


def with_shapes(units: pd.DataFrame, layer: Layer, id_column: str | None) -> pd.DataFrame:
    """The table with a ``geometry`` column, taken from a layer by id."""
    ids = layer.text(id_column or guess_id(layer))
    shapes = gpd.GeoDataFrame({"id": ids}, geometry=layer.shapes.geometry).dissolve("id", as_index=False)
    rows = find_ids(units["id"].tolist(), shapes["id"])
    if len(absent := units["id"][rows < 0]):
        raise InputError(
            f"{layer.name} has no shape for {counted(len(absent), 'id')} of the table: {listed(absent)}. "
            "Give the boundaries that the table was made from, or name their column of ids.",
            about=("id",),
        )
    return units.assign(geometry=shapes.geometry.array[rows])


def table_densities(units: pd.DataFrame, name: str) -> Densities:
    """A table of units as densities, in its own order. Without a ``geometry``, the shapes are empty."""
    shapes = gpd.GeoSeries(units["geometry"] if "geometry" in units else [None] * len(units), crs=DEGREES)
    if "area_km2" in units:
        land = pd.to_numeric(units["area_km2"], errors="coerce")
    else:
        land = shapes.to_crs(EQUAL_AREA).area / 1e6
    fine = units[["id", "parent"]].assign(count=np.nan, area_km2=land, density=units["density"])
    with suppress(InputError):  # then it is a column of values
        fine = fine.assign(**with_exposure(units, name)[["count", "exposure"]])
    has_counts = "exposure" in fine
    weights = fine["exposure"] if has_counts else pd.Series(1.0, fine.index)
    sums = (
        fine.drop(columns="id").assign(density=fine["density"] * weights).groupby("parent").sum(min_count=1)
    )
    coarse = sums.assign(density=sums["density"] / weights.groupby(fine["parent"]).sum())
    areas = gpd.GeoDataFrame(fine[["id", "parent", "area_km2"]], geometry=shapes).sort_values(
        "id", ignore_index=True
    )
    places = Places()
    if "name" in units:
        own_names = pd.DataFrame({"id": units["id"], "text": units["name"].fillna("").astype("str")})
        places = places.with_words("fine", own_names)
    by_land = "area_km2" in units and not {"exposure", "denominator"} & set(units)
    return Densities(
        geography=Geography(areas, coarse_shapes(areas, None), _names(units), places=places),
        fine=fine,
        coarse=coarse.rename_axis("id").reset_index(),
        left_out=pd.DataFrame(columns=["id", "parent", "count", "reason"]),
        selection=Selection(column=None if has_counts else "density"),
        unit=UNIT if has_counts and by_land else "in the table's units",
        source=name,
    )


def _names(units: pd.DataFrame) -> LevelNames:
    is_census = units["id"].str.fullmatch(r"\d{12}").all() and (units["id"].str[:11] == units["parent"]).all()
    return LevelNames(fine="block group", coarse="tract") if is_census else LevelNames()
