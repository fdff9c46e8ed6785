"""From boundary layers to units: their ids, their land, and the parent of each."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.errors import SLIGHT, InputError, Note
from nhdp.geo.geography import DEGREES, EQUAL_AREA, NO_PARENT, WHOLE_MAP, Geography, coarse_shapes
from nhdp.geo.ids import find_ids
from nhdp.geo.names import LevelNames
from nhdp.geo.places.gazetteer import Places
from nhdp.geo.places.streets import titled
from nhdp.reading.boundaries.census import geoids
from nhdp.reading.boundaries.guesses import (
    BoundaryColumns,
    census_level,
    guess_boundary_columns,
    guess_id,
    guess_names,
    possible_parents,
)
from nhdp.reading.boundaries.layers import Layer
from nhdp.reading.boundaries.measures import layer_measures
from nhdp.reading.boundaries.namesakes import kept_apart, with_counties
from nhdp.reading.checks.shapes import land_fault, overlap_notes
from nhdp.reading.columns.places import guess_name_column
from nhdp.wording import counted, listed

# A unit with less than this share of its area inside its parent is reported.
_NESTED_SHARE = 0.9
# Less overlap than this share is a sliver between two layers' outlines.
_SLIVER_SHARE = 0.01
_CLEARLY_SMALLER = 1.2  # times, between two layers' median areas


def build_geography(
    fine: Layer,
    coarse: Layer | None = None,
    columns: BoundaryColumns | None = None,
    names: LevelNames | None = None,
) -> Geography:
    """Make a map of two levels: give each small area its land in km², and the large area that holds it.

    Args:
        fine: the small areas.
        coarse: the large areas. They aren't needed if a column or census GEOIDs name each area's parent.
        columns: which columns hold what. They are guessed unless they are given.
        names: what the levels are called. They are guessed too.

    For example, ``geo.build_geography(geo.read_layer("data/sample_city/block_groups.geojson"))``.
    """
    if coarse and are_swapped(fine, coarse):
        raise InputError(
            f"The areas of {coarse.name} are smaller than those of {fine.name}. Swap the two files."
        )
    columns = columns or guess_boundary_columns(fine, coarse)
    names = names or guess_names(fine, coarse, columns)
    given = None
    notes: list[str] = []
    if coarse:
        coarse_id = columns.coarse_id or guess_id(coarse)
        coarse = with_counties(coarse, coarse_id)
        given = _units(coarse, coarse_id, notes)
    fine = _without_namesakes(fine, given, columns)
    notes[:0] = [*fine.notes, *(coarse.notes if coarse else ())]
    units = _units(fine, columns.id, notes)
    units["area_km2"] = _land_km2(units, fine, columns)
    if columns.land and (fault := land_fault(fine.shapes, fine.name, columns.land)):
        notes.append(
            Note.on("land", f"{fault.text} If so, do without it, and the shapes are measured.", fault.stake)
        )
    notes += overlap_notes(units, fine.name, names.fine)
    units["parent"] = _parents(units, fine, given, columns, names, notes)
    if (units["parent"] == NO_PARENT).all():
        cause = f"Column {columns.parent} is blank" if columns.parent else "The two layers don't overlap"
        raise InputError(f"{cause}, so no area of {fine.name} has a parent. Check the files and columns.")
    notes += _parent_notes(units, names)
    units = units[["id", "parent", "area_km2", "geometry"]]
    measures = layer_measures(fine, columns, units["id"], notes)
    places = _places(fine, coarse, columns)
    return Geography(units, coarse_shapes(units, given), names, tuple(notes), measures, places)


def are_swapped(fine: Layer, coarse: Layer) -> bool:
    """Whether the coarse shapes are the more and the smaller, where the two layers cover the same ground."""
    inner, outer = fine.shapes.sindex.query(coarse.shapes.representative_point(), "intersects")
    inside = coarse.shapes.iloc[np.unique(inner)]
    around = fine.shapes.iloc[np.unique(outer)]
    return len(inside) > len(around) and _typical_area(inside) < _typical_area(around) / _CLEARLY_SMALLER


def _parent_notes(units: gpd.GeoDataFrame, names: LevelNames) -> list[str]:
    notes = []
    if len(orphans := units["id"][units["parent"] == NO_PARENT]):
        notes.append(
            f"No {names.coarse} was found for {counted(len(orphans), names.fine)}, which can't be fitted: "
            f"{listed(orphans)}."
        )
    if len(units) > 1 and units["parent"].is_unique:
        notes.append(
            f"No {names.coarse} holds more than one {names.fine}, so the two levels are the same. Check the "
            "files and columns."
        )
    return notes


def _places(fine: Layer, coarse: Layer | None, columns: BoundaryColumns) -> Places:
    """The areas' own names. The parents' ids serve as the large areas' names if they are words."""
    places = Places()
    if columns.name:
        places = places.with_words("fine", _own_names(fine, columns.id, columns.name))
    if coarse and columns.coarse_name:
        coarse_id = columns.coarse_id or guess_id(coarse)
        places = places.with_words("coarse", _own_names(coarse, coarse_id, columns.coarse_name))
    elif columns.parent and guess_name_column([fine.text(columns.parent).drop_duplicates().rename("name")]):
        places = places.with_words("coarse", _own_names(fine, columns.parent, columns.parent))
    return places


def _without_namesakes(fine: Layer, coarse: gpd.GeoDataFrame | None, columns: BoundaryColumns) -> Layer:
    """The layer with distinct ids for any shapes that share one but are not one area."""
    fine = with_counties(with_counties(fine, columns.id), columns.parent)
    repeats = fine.text(columns.id).duplicated(keep=False) & (fine.text(columns.id) != "")
    if not repeats.any():
        return fine
    if columns.parent:
        return kept_apart(fine, columns.id, fine.text(columns.parent)[repeats], even_touching=True)
    if coarse is None or geoids(fine, columns.id) is not None:
        return fine
    shapes = fine.shapes[repeats]
    parents, _ = _largest_overlap(shapes.reset_index(drop=True), coarse)
    return kept_apart(fine, columns.id, parents.set_axis(shapes.index))


def _units(layer: Layer, id_column: str, notes: list[str]) -> gpd.GeoDataFrame:
    """[id, geometry], with one row for each id."""
    ids = layer.text(id_column)
    if id_column not in layer.columns:
        notes.append(f"{layer.name}: no column is used as the id, so the areas are numbered by their rows.")
    if (ids == "").any():
        raise InputError(
            f"{layer.name}: column {id_column} is blank for {counted(int((ids == '').sum()), 'shape')}. "
            "Choose another id column, or fill in the blanks."
        )
    units = gpd.GeoDataFrame({"id": ids}, geometry=layer.shapes.geometry, crs=DEGREES)
    if ids.duplicated().any():
        repeated = sorted(set(ids[ids.duplicated()]))
        notes.append(f"{layer.name}: shapes with the same id were joined into one area: {listed(repeated)}.")
        units = units.dissolve("id", as_index=False)
    return units.sort_values("id", ignore_index=True)


def _own_names(layer: Layer, id_column: str, column: str) -> pd.DataFrame:
    return pd.DataFrame(
        {"id": layer.text(id_column), "text": layer.text(column).map(titled)}
    ).drop_duplicates("id")


def _land_km2(units: gpd.GeoDataFrame, layer: Layer, columns: BoundaryColumns) -> pd.Series:
    if columns.land is None:
        return units.to_crs(EQUAL_AREA).area / 1e6
    land = pd.to_numeric(layer.text(columns.land), errors="coerce")
    unusable = ~(np.isfinite(land) & (land >= 0))
    if unusable.any():
        raise InputError(
            f"{layer.name}: column {columns.land} gives no land area for "
            f"{listed(layer.text(columns.id)[unusable])}. Fill it in, or do without that column."
        )
    # The parts of a unit that was split into single shapes each repeat its whole area.
    parts = pd.DataFrame({"id": layer.text(columns.id), "land": land}).drop_duplicates()
    return units["id"].map(parts.groupby("id")["land"].sum()) / 1e6


def _parents(
    units: gpd.GeoDataFrame,
    fine: Layer,
    coarse: gpd.GeoDataFrame | None,
    columns: BoundaryColumns,
    names: LevelNames,
    notes: list[str],
) -> pd.Series:
    """Each unit's parent: from a column, or else from its GEOID, or else by overlap with ``coarse``."""
    if columns.parent:
        parents = units["id"].map(_parent_of_id(fine, columns.id, columns.parent))
        return parents if coarse is None else _matched(parents, units, coarse, columns.parent, names, notes)
    census = census_level(fine, columns.id)
    standard = geoids(fine, columns.id)
    if census and standard is not None:
        parents = units["id"].map(
            dict(zip(fine.text(columns.id), standard.str[: census.parent_digits], strict=True))
        )
        if coarse is None:
            return parents
        if (find_ids(parents, coarse["id"]) >= 0).all():
            return _matched(parents, units, coarse, columns.id, names, notes)
    if coarse is None:
        offered = possible_parents(fine, columns.id)
        other_way = f", or choose a column that could name them: {listed(offered)}" if offered else ""
        text = (
            f"{fine.name} doesn't say which larger area each of its areas is in, so there is only one "
            f"level. For two, add the larger areas{other_way}."
        )
        notes.append(Note.on("parent" if offered else "coarse", text, SLIGHT))
        return pd.Series(WHOLE_MAP, units.index, "str")
    parents, share = _largest_overlap(units, coarse)
    straddling = units["id"][(parents != NO_PARENT) & (share < _NESTED_SHARE)]
    if len(straddling):
        notes.append(
            f"The layers don't quite nest. Each {names.fine} was given to the {names.coarse} that holds "
            f"most of it; less than {_NESTED_SHARE:.0%} is inside for {listed(straddling)}."
        )
    return parents


def _matched(
    parents: pd.Series,
    units: gpd.GeoDataFrame,
    coarse: gpd.GeoDataFrame,
    column: str,
    names: LevelNames,
    notes: list[str],
) -> pd.Series:
    """Named parents, as the coarse layer spells them. Where the names and the shapes disagree is noted."""
    found = find_ids(parents, coarse["id"])
    if len(unknown := parents[(found < 0) & (parents != NO_PARENT)].unique()):
        notes.append(
            f"{column} names {counted(len(unknown), names.coarse)} with no shape, drawn from the "
            f"{names.fine_plural} instead: {listed(unknown)}."
        )
    shapes = units.geometry.to_numpy()[found >= 0]
    around = coarse.geometry.to_numpy()[found[found >= 0]]
    share = shapely.area(shapely.intersection(shapes, around)) / shapely.area(shapes)
    if len(straddling := units["id"][found >= 0][share < _NESTED_SHARE]):
        notes.append(
            f"The layers don't quite nest. Each {names.fine} was given to the {names.coarse} that {column} "
            f"names; less than {_NESTED_SHARE:.0%} is inside for {listed(straddling)}."
        )
    return parents.where(found < 0, coarse["id"].to_numpy()[found])


def _parent_of_id(fine: Layer, id_column: str, parent_column: str) -> pd.Series:
    pairs = pd.DataFrame({"id": fine.text(id_column), "parent": fine.text(parent_column)}).drop_duplicates()
    torn = pairs["id"][pairs["id"].duplicated()].unique()
    if len(torn):
        raise InputError(
            f"{fine.name}: shapes with the same {id_column} have different values of {parent_column}: "
            f"{listed(torn)}. Choose an id column that is unique across the map."
        )
    return pairs.set_index("id")["parent"]


def _largest_overlap(units: gpd.GeoDataFrame, coarse: gpd.GeoDataFrame) -> tuple[pd.Series, pd.Series]:
    """Each unit's parent, and the share of the unit that is inside it."""
    shapes = units.geometry.to_numpy()
    unit, other = coarse.sindex.query(shapes, "intersects", sort=True)
    overlap = shapely.area(shapely.intersection(shapes[unit], coarse.geometry.to_numpy()[other]))
    pairs = pd.DataFrame(
        {"parent": coarse["id"].array[other], "share": overlap / shapely.area(shapes[unit])}, index=unit
    )
    pairs = pairs[pairs["share"] > _SLIVER_SHARE].sort_values("share", ascending=False, kind="stable")
    best = pairs[~pairs.index.duplicated()].reindex(units.index)
    return best["parent"].fillna(NO_PARENT), best["share"]


def _typical_area(units: gpd.GeoDataFrame) -> float:
    return float(np.median(shapely.area(units.geometry.array)))
