"""The units of the two levels, and how they nest."""

from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.ids import find_ids, split_ids
from nhdp.geo.names import LevelNames
from nhdp.geo.wording import counted, listed

DEGREES = "EPSG:4326"
NO_PARENT = ""


@dataclass(frozen=True, eq=False)
class Geography:
    """``fine`` is [id, parent, area_km2, geometry] and ``coarse`` [id, geometry]: in degrees, sorted by id.

    ``notes`` are sentences on what was odd about the boundary files. ``measures`` is empty, or has a row
    for each fine unit: the numeric columns of the layer and of a joined table, NaN where there is no value.
    """

    fine: gpd.GeoDataFrame
    coarse: gpd.GeoDataFrame
    names: LevelNames
    notes: tuple[str, ...] = ()
    measures: pd.DataFrame = field(default_factory=pd.DataFrame)

    def in_region(self, only: tuple[str, ...]) -> NDArray[np.bool_]:
        """Which fine units are named in ``only``, themselves or by their parent. No ids means all."""
        if not only:
            return np.ones(len(self.fine), dtype=bool)
        as_fine, as_coarse = find_ids(only, self.fine["id"]), find_ids(only, self.coarse["id"])
        unknown = [name for name, i, j in zip(only, as_fine, as_coarse, strict=True) if i < 0 and j < 0]
        if unknown:
            raise InputError(
                f"The region lists {counted(len(unknown), 'id')} that no {self.names.fine} or "
                f"{self.names.coarse} has: {listed(unknown)}. Ids here look like "
                f"{self.fine['id'].iloc[0]} and {self.coarse['id'].iloc[0]}. Correct the list."
            )
        # Where both levels are numbered from 1, a list is read as one level, not as both at once.
        if (as_fine >= 0).all():
            as_coarse[:] = -1
        elif (as_coarse >= 0).all():
            as_fine[:] = -1
        parents = self.coarse["id"].iloc[as_coarse[as_coarse >= 0]]
        return self.fine["parent"].isin(parents).to_numpy() | np.isin(np.arange(len(self.fine)), as_fine)

    def ids_in(self, text: str) -> tuple[str, ...]:
        """The ids in a typed list, each checked to be on the map."""
        ids = split_ids(text, [*self.fine["id"], *self.coarse["id"]])
        self.in_region(ids)
        return ids

    def cut(self, keep: NDArray[np.bool_]) -> "Geography":
        """Some of the fine units. A coarse unit that loses any shrinks to those it keeps."""
        if keep.all():
            return self
        fine = self.fine[keep].reset_index(drop=True)
        whole = self.coarse[~self.coarse["id"].isin(self.fine["parent"][~keep])]
        measures = self.measures if self.measures.empty else self.measures[keep].reset_index(drop=True)
        return replace(self, fine=fine, coarse=coarse_shapes(fine, whole), measures=measures)


def coarse_shapes(fine: gpd.GeoDataFrame, given: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """A shape for each parent: the given one, or else its fine units dissolved."""
    parts = [] if given is None else [given.loc[given["id"].isin(fine["parent"]), ["id", "geometry"]]]
    drawn = [NO_PARENT, *(parts[0]["id"] if parts else [])]
    rest = fine.loc[~fine["parent"].isin(drawn), ["parent", "geometry"]]
    parts.append(rest.dissolve("parent", as_index=False).rename(columns={"parent": "id"}))
    shapes = pd.concat(parts).astype({"id": "str"}).sort_values("id", ignore_index=True)
    return gpd.GeoDataFrame(shapes[["id", "geometry"]], crs=DEGREES)
