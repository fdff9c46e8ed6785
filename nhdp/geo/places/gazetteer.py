"""What is known of where areas are, and the names that are made from it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.geo.places.streets import stem

# An area's own name at either level, its neighbourhood, and its streets from addresses or from a layer.
WordKind = Literal["fine", "coarse", "neighbourhood", "address", "street"]
FeatureKind = Literal["neighbourhood", "street", "water"]
WORD_COLUMNS = {"id": "str", "kind": "str", "text": "str", "weight": float, "angle": float}
LONGEST_NAME = 80  # characters
_CROSSING = np.radians(30)  # the least angle at which two streets make a corner
_SHORTEST = 4e-4  # degrees, or about 45 m either side of the middle
_STRAIGHT = 0.8  # the least elongation of a street's points, where a line has 1 and a disc 0
_SECOND_NEIGHBOURHOOD = 0.3  # the share of a group that it takes to be named as well


def no_words() -> pd.DataFrame:
    return pd.DataFrame(columns=list(WORD_COLUMNS)).astype(WORD_COLUMNS)


def no_features() -> gpd.GeoDataFrame:
    empty = pd.DataFrame(columns=["kind", "name", "rank"]).astype({"kind": "str", "name": "str", "rank": int})
    return gpd.GeoDataFrame(empty, geometry=[], crs="EPSG:4326")


@dataclass(frozen=True, eq=False)
class Places:
    """The words that name a map's areas, and the features to draw behind them.

    Attributes:
        words: [id, kind, text, weight, angle], with a street's direction in radians if it is straight.
        features: [kind, name, rank, geometry]. Rank 0 matters most.
    """

    words: pd.DataFrame = field(default_factory=no_words)
    features: gpd.GeoDataFrame = field(default_factory=no_features)

    def with_words(self, kind: WordKind, words: pd.DataFrame) -> "Places":
        """A copy with these words, as [id, text] and perhaps a weight and angle, in place of that kind's."""
        new = pd.DataFrame({"weight": 1.0, "angle": np.nan, **words, "kind": kind}).astype(WORD_COLUMNS)
        new = new.assign(text=new["text"].str[:LONGEST_NAME])[new["text"] != ""][list(WORD_COLUMNS)]
        return replace(
            self, words=pd.concat([self.words[self.words["kind"] != kind], new], ignore_index=True)
        )

    def with_features(self, kind: FeatureKind, features: gpd.GeoDataFrame) -> "Places":
        """A copy with these features in place of any of that kind."""
        others = self.features[self.features["kind"] != kind]
        new = features.assign(kind=kind, name=features["name"].astype("str").str[:LONGEST_NAME])[list(others)]
        return replace(self, features=pd.concat([others, new], ignore_index=True))

    def of_kind(self, *kinds: WordKind) -> pd.DataFrame:
        return self.words[self.words["kind"].isin(kinds)]

    def own_names(self, level: WordKind) -> pd.Series:
        """The one name of this kind that each area has, by its id."""
        return self.of_kind(level).drop_duplicates("id").set_index("id")["text"]

    def streets(self, group_of: pd.Series) -> pd.DataFrame:
        """[group, text, weight, angle], with each group's commonest first. ``group_of`` is by fine id."""
        words = self.of_kind("address", "street")
        # A stray point can turn a street in one area, so average. Doubled, opposite directions are the same.
        pulls = words.assign(
            group=words["id"].map(group_of),
            x=words["weight"] * np.cos(2 * words["angle"]),
            y=words["weight"] * np.sin(2 * words["angle"]),
        )
        streets = pulls.groupby(["group", "text"], as_index=False)[["weight", "x", "y"]].sum(min_count=1)
        streets["angle"] = np.arctan2(streets.pop("y"), streets.pop("x")) / 2
        return streets.sort_values(["group", "weight", "text"], ascending=[True, False, True])

    def corners(self, group_of: pd.Series) -> pd.Series:
        """Each group's commonest street, with the commonest that crosses it in the same areas."""
        streets = self.streets(group_of)
        words = self.of_kind("address", "street")
        leaders = streets.drop_duplicates("group")
        if len(group_of) > group_of.nunique():
            is_along = words["text"] == words["id"].map(group_of).map(leaders.set_index("group")["text"])
            streets = pd.concat(
                [leaders, self.streets(group_of[words["id"][is_along].unique()])], ignore_index=True
            )
        streets["stem"] = streets["text"].map({text: stem(text) for text in streets["text"].unique()})
        first = streets.drop_duplicates("group").set_index("group")
        leader = first.reindex(streets["group"]).set_index(streets.index)
        is_parallel = np.abs(np.sin(streets["angle"] - leader["angle"])) < np.sin(_CROSSING)
        second = streets[~is_parallel & (streets["stem"] != leader["stem"])].drop_duplicates("group")
        and_second = " & " + second.set_index("group")["text"]
        return first["text"] + and_second.reindex(first.index).fillna("")


def leading_texts(texts: pd.Series, group_of: pd.Series, weights: pd.Series, most: int) -> pd.Series:
    """For each group, the text that weighs most, and any other that weighs nearly as much. All are by id."""
    rows = pd.DataFrame({"group": group_of, "text": texts, "weight": weights + 1e-9}).dropna()
    sums = (
        rows.groupby(["group", "text"], as_index=False)["weight"]
        .sum()
        .sort_values(["weight", "text"], ascending=False)
    )
    share = sums["weight"] / sums.groupby("group")["weight"].transform("sum")
    kept = sums[~sums["group"].duplicated() | (share >= _SECOND_NEIGHBOURHOOD)]
    if most == 1:
        return kept.drop_duplicates("group").set_index("group")["text"]
    return kept.groupby("group").head(most).groupby("group")["text"].agg(" and ".join)


def directions(points: NDArray[np.float64], pairs: pd.DataFrame, wanted: pd.DataFrame) -> NDArray[np.float64]:
    """How each ``wanted`` [unit, street] runs, from points in degrees that each have such a pair.

    A street can bend, and two can share a name, so its run through the city is only a fallback.
    """
    flat = points * (np.cos(np.radians(np.median(points[:, 1]))), 1) if len(points) else points
    local, whole = (
        wanted.join(_angles(flat, pairs[keys]), on=keys)["angle"] for keys in (["unit", "street"], ["street"])
    )
    return local.fillna(whole).to_numpy(float)


def _angles(flat: NDArray[np.float64], keys: pd.DataFrame) -> pd.Series:
    """The direction of each group's points in radians, which is their principal axis.

    It is NaN unless they lie nearly in a line, and further apart than a street is wide.
    """
    groups = keys.groupby(list(keys))
    group = groups.ngroup().to_numpy()
    sizes = groups.size()
    del groups  # There can be millions of points, so only one column of products is held at a time.

    def means(values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(np.bincount(group, values) / sizes.to_numpy())

    x, y = (values - means(values)[group] for values in flat.T)
    variance_x = means(x * x)
    variance_y = means(y * y)
    covariance = means(x * y)
    spread = variance_x + variance_y
    elongation = np.hypot(variance_x - variance_y, 2 * covariance)  # the eigenvalues' difference
    is_straight = (elongation > _STRAIGHT * spread) & (spread > _SHORTEST**2)
    angles = np.arctan2(2 * covariance, variance_x - variance_y) / 2
    return pd.Series(np.where(is_straight, angles, np.nan), sizes.index, name="angle")
