"""The units of the two levels, and how they nest."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.ids import find_ids, split_ids
from nhdp.geo.names import Level, LevelNames
from nhdp.geo.places.gazetteer import Places
from nhdp.geo.places.naming import coarse_names, fine_names
from nhdp.wording import counted, listed

DEGREES = "EPSG:4326"  # longitude and latitude
EQUAL_AREA = "EPSG:6933"  # in metres, for measuring land
NO_PARENT = ""  # the parent of a unit that lies in no coarse one
WHOLE_MAP = "whole map"  # the one parent of a layer that has none
_TOUCHING = 1e-5  # degrees: about a metre


@dataclass(frozen=True, eq=False)
class Geography:
    """A map of small (fine) areas, each inside one large (coarse) area. ``build_geography`` makes one.

    Attributes:
        fine: [id, parent, area_km2, geometry], in degrees and sorted by id.
        coarse: [id, geometry], in degrees and sorted by id.
        names: what the two levels are called.
        notes: sentences on what was odd about the boundary files.
        measures: the numeric columns of the layer and of a joined table, with a row for each fine unit and
            NaN where there is no value. It is empty if there are none.
        places: the areas' names, and the streets and water around them.
        unmatched: (file, id, fault) for each id that a table and the map don't share.
    """

    fine: gpd.GeoDataFrame
    coarse: gpd.GeoDataFrame
    names: LevelNames
    notes: tuple[str, ...] = ()
    measures: pd.DataFrame = field(default_factory=pd.DataFrame)
    places: Places = field(default_factory=Places)
    unmatched: tuple[tuple[str, str, str], ...] = ()

    @property
    def has_one_level(self) -> bool:
        return self.coarse["id"].tolist() == [WHOLE_MAP]

    def with_unmatched(self, file: str, unknown: Iterable[str], absent: Iterable[str] = ()) -> "Geography":
        """A copy that lists a file's ids that are ``unknown`` to the map, and the map's that it lacks."""
        not_on_map = [(file, id, "not on the map") for id in unknown if id]
        not_in_file = [(file, id, "not in the file") for id in absent]
        return replace(self, unmatched=(*self.unmatched, *not_on_map, *not_in_file))

    def unmatched_table(self) -> pd.DataFrame:
        """``unmatched`` as a table: [file, id, fault]."""
        return pd.DataFrame(list(self.unmatched), columns=["file", "id", "fault"], dtype="str")

    @property
    def has_shapes(self) -> bool:
        return bool(self.fine.geometry.notna().all())

    @property
    def has_place_names(self) -> bool:
        return not self.places.words.empty

    @cached_property
    def parent_of(self) -> pd.Series:
        """Each fine unit's parent, by its id."""
        return self.fine.set_index("id")["parent"]

    def place_names(self, level: Level, ids: pd.Series) -> NDArray[np.object_]:
        """What locals would call these units. A name is blank where nothing is known."""
        return np.asarray(self._place_names[level].reindex(ids).fillna(""), object)

    def place_name(self, fine_id: str) -> str:
        """What locals would call one fine unit, or a blank. It is quicker than naming them all."""
        if not self.has_place_names:
            return ""
        around = self.parent_of[self.parent_of == self.parent_of[fine_id]]
        words = self.places.words[self.places.words["id"].isin([*around.index, *around])]
        return str(fine_names(replace(self.places, words=words), around)[fine_id])

    @cached_property
    def _place_names(self) -> dict[Level, pd.Series]:
        land = self.fine.set_index("id")["area_km2"]
        return {
            "fine": fine_names(self.places, self.parent_of),
            "coarse": coarse_names(self.places, self.parent_of, land),
        }

    def in_region(self, only: tuple[str, ...], level: Level | None = None) -> NDArray[np.bool_]:
        """Which fine units are named in ``only``, themselves or by their parent. No ids means all."""
        if not only:
            return np.ones(len(self.fine), dtype=bool)
        levels: list[Level]
        if level:
            levels = [level]
        else:
            # Where both levels are numbered from 1, a list is read as one level, not as both at once.
            levels = self.levels_with(only)[:1] or ["fine", "coarse"]
        found = {each: find_ids(only, getattr(self, each)["id"]) for each in levels}
        is_known = np.max(list(found.values()), axis=0) >= 0
        if unknown := [name for name, known in zip(only, is_known, strict=True) if not known]:
            raise InputError(
                f"The region lists {counted(len(unknown), 'id')} that no "
                f"{' or '.join(map(self.names.of, levels))} has: {listed(unknown)}. Ids here look like "
                f"{' and '.join(getattr(self, each)['id'].iloc[0] for each in levels)}. Correct the list."
            )
        parents = self.coarse["id"][np.isin(np.arange(len(self.coarse)), found.get("coarse", []))]
        named = np.isin(np.arange(len(self.fine)), found.get("fine", []))
        return self.fine["parent"].isin(parents).to_numpy() | named

    def levels_with(self, ids: tuple[str, ...]) -> list[Level]:
        """The levels that have every one of these ids, the fine one first."""
        levels: tuple[Level, ...] = ("fine", "coarse")
        return [level for level in levels if (find_ids(ids, getattr(self, level)["id"]) >= 0).all()]

    def region_notes(self, only: tuple[str, ...], level: Level | None) -> list[str]:
        """A note on any of a region's ids that both levels use, where nothing says which is meant."""
        levels = self.levels_with(only) if only and not level else ["fine"]
        if len(levels) == 1:
            return []
        in_both = (find_ids(only, self.fine["id"]) >= 0) & (find_ids(only, self.coarse["id"]) >= 0)
        reading = self.names.fine_plural if levels else "both"
        text = (
            f"The region's ids {listed(np.array(only)[in_both])} name both {self.names.fine_plural} and "
            f"{self.names.coarse_plural}, and were read as {reading}. Say which level is meant."
        )
        return [Note.on("only_level", text)] if in_both.any() else []

    def ids_in(self, text: str) -> tuple[str, ...]:
        """The ids in a typed list, each checked to be on the map."""
        ids = split_ids(text, [*self.fine["id"], *self.coarse["id"]])
        self.in_region(ids)
        return ids

    def neighbours(self, ids: pd.Series) -> NDArray[np.intp]:
        """The pairs of these fine units that touch, as positions among them."""
        shapes = self.fine.set_index("id").geometry[ids].to_numpy()
        return np.asarray(shapely.STRtree(shapes).query(shapes, "dwithin", distance=_TOUCHING).T)

    def cut(self, keep: NDArray[np.bool_]) -> "Geography":
        """The map of the fine units to ``keep``. A coarse unit that loses any shrinks to those it keeps."""
        if keep.all():
            return self
        fine = self.fine[keep].reset_index(drop=True)
        whole = self.coarse[~self.coarse["id"].isin(self.fine["parent"][~keep])]
        measures = self.measures if self.measures.empty else self.measures[keep].reset_index(drop=True)
        words = self.places.words
        places = replace(self.places, words=words[words["id"].isin([*fine["id"], *fine["parent"]])])
        return replace(self, fine=fine, coarse=coarse_shapes(fine, whole), measures=measures, places=places)


def coarse_shapes(fine: gpd.GeoDataFrame, given: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """A shape for each parent: the given one, or else its fine units dissolved."""
    parts = []
    drawn = [NO_PARENT]
    if given is not None:
        used = given.loc[given["id"].isin(fine["parent"]), ["id", "geometry"]]
        parts.append(used)
        drawn.extend(used["id"])
    rest = fine.loc[~fine["parent"].isin(drawn), ["parent", "geometry"]]
    parts.append(rest.dissolve("parent", as_index=False).rename(columns={"parent": "id"}))
    shapes = pd.concat(parts).astype({"id": "str"}).sort_values("id", ignore_index=True)
    return gpd.GeoDataFrame(shapes[["id", "geometry"]], crs=DEGREES)
