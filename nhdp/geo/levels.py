"""The same US census map at another pair of levels, which its GEOIDs spell out."""

from dataclasses import replace
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.geoids import standard_geoids
from nhdp.geo.names import LevelNames
from nhdp.geo.places.gazetteer import Places, WordKind, leading_texts
from nhdp.geo.places.naming import neighbourhoods_of
from nhdp.geo.selection import Pair
from nhdp.remembering import while_alive
from nhdp.wording import plural

# Of each level's GEOID, the finest first.
_DIGITS = {"block": 15, "block group": 12, "tract": 11, "county": 5}


@while_alive
def geoids_of(geography: Geography) -> pd.Series | None:
    """Each fine unit's GEOID in its standard form, if it has one."""
    return standard_geoids(geography.fine["id"], geography.fine.geometry) if geography.has_shapes else None


@while_alive
def census_pairs(geography: Geography) -> list[Pair]:
    """The pairs of levels that the map can be seen at, the finest first. A level needs several areas."""
    if (ids := geoids_of(geography)) is None:
        return []
    sizes = {name: ids.str[:digits].nunique() for name, digits in _DIGITS.items() if digits <= len(ids[0])}
    return [(fine, coarse) for fine, coarse in combinations(sizes, 2) if sizes[fine] > sizes[coarse] > 1]


@while_alive
def own_pair(geography: Geography) -> Pair | None:
    """The census pair that the map is already, if any."""
    ids = geoids_of(geography)
    parents = pd.factorize(geography.fine["parent"])[0]
    for fine, coarse in census_pairs(geography):
        assert ids is not None
        if _DIGITS[fine] != len(ids[0]):
            continue
        census_parents = pd.factorize(ids.str[: _DIGITS[coarse]])[0]
        if np.array_equal(census_parents, parents):
            return fine, coarse
    return None


def describe_pair(pair: Pair) -> str:
    return f"{plural(pair[0])} in {plural(pair[1])}"


def regrouped(geography: Geography, pair: Pair) -> tuple[Geography, np.ndarray]:
    """The map at this pair, and the position on it of each of the old fine units."""
    ids = geoids_of(geography)
    offered = census_pairs(geography)
    if ids is None or pair not in offered:
        raise _no_such_levels(pair, offered)
    old = geography.fine
    keeps_fine_level = _DIGITS[pair[0]] == len(ids[0])
    new_ids = old["id"] if keeps_fine_level else ids.str[: _DIGITS[pair[0]]]
    parents = ids.str[: _DIGITS[pair[1]]]
    fine = _joined(geography, new_ids)
    fine.insert(1, "parent", parents.groupby(new_ids).first().to_numpy())
    fine.insert(2, "area_km2", old["area_km2"].groupby(new_ids).sum().to_numpy())
    measures = geography.measures
    if not measures.empty:
        measures = measures.groupby(new_ids).sum(skipna=False).reset_index(drop=True)
    return (
        Geography(
            fine.astype({"parent": "str"}),
            _joined(geography, parents),
            LevelNames(fine=pair[0], coarse=pair[1]),
            notes=geography.notes,
            unmatched=geography.unmatched,
            measures=measures,
            places=_places(geography, new_ids.set_axis(old["id"]), keeps_fine_level),
        ),
        pd.Index(fine["id"]).get_indexer(new_ids),
    )


def _no_such_levels(pair: Pair, offered: list[Pair]) -> InputError:
    asked = " and ".join(pair)
    if offered:
        text = f"This map doesn't have the levels {asked}. Choose {' or '.join(map(','.join, offered))}."
    else:
        text = f"Only US census areas with GEOIDs have levels such as {asked}. Leave the levels out."
    return InputError(text, about=("levels",))


def _joined(geography: Geography, ids: pd.Series) -> gpd.GeoDataFrame:
    """[id, geometry] of the fine units joined by ``ids``.

    It starts from the coarse shapes where they nest, since they are far fewer.
    """
    of_parent = ids.groupby(geography.fine["parent"])
    shapes = geography.fine[["geometry"]].assign(id=ids)
    if (of_parent.nunique() == 1).all() and of_parent.ngroups == len(geography.coarse):
        shapes = geography.coarse[["geometry"]].assign(
            id=of_parent.first()[geography.coarse["id"]].to_numpy()
        )
    joined = shapes.sort_values("id") if shapes["id"].is_unique else shapes.dissolve("id", as_index=False)
    return joined[["id", "geometry"]].astype({"id": "str"}).reset_index(drop=True)


def _places(geography: Geography, new_ids: pd.Series, keeps_fine_level: bool) -> Places:
    """The streets and neighbourhoods of the new fine units, gathered from those of the old."""
    places = geography.places
    land = geography.fine.set_index("id")["area_km2"]
    kinds: list[WordKind] = ["address", "street"]
    if keeps_fine_level:
        kinds.append("fine")
    words = places.of_kind(*kinds)
    words = words.assign(id=words["id"].map(new_ids)).sort_values("weight", ascending=False, kind="stable")
    words = words.groupby(["id", "kind", "text"], as_index=False).agg({"weight": "sum", "angle": "first"})
    around = leading_texts(neighbourhoods_of(places, geography.parent_of), new_ids, land, most=1)
    return replace(places, words=words).with_words(
        "neighbourhood", pd.DataFrame({"id": around.index, "text": around.to_numpy()})
    )
