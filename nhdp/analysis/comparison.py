"""Two runs on the units that they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.errors import InputError
from nhdp.geo.names import Level
from nhdp.model.summaries.agreement import Agreement, agreement

FATES = ("faded", "lasting", "new")
LIKELY = 0.5  # the chance from which a hot spot is named
_NOISE_MARGIN = 2  # one pair of seeds measures the noise only roughly
_LEAST_NOISE = 0.1  # bits, for two seeds that happen to agree


@dataclass(frozen=True, eq=False)
class Comparison:
    first: Analysis
    second: Analysis
    labels: tuple[str, str] = ("Baseline", "Trial")  # what readers know the two runs as

    def __post_init__(self) -> None:
        old, new = self.tables("fine")
        if old.empty or not np.isclose(old["area_km2"], new["area_km2"], rtol=0.25).mean() > 0.5:
            raise InputError(
                "These two runs are of different areas. Choose runs on the same boundaries, or on two "
                "levels of one US census map."
            )

    @property
    def sides(self) -> tuple[Analysis, Analysis]:
        return self.first, self.second

    def rows(self, level: Level) -> tuple[np.ndarray, np.ndarray]:
        """Where the shared units are in each run's table."""
        first_ids = units_of(self.first, level)["id"]
        second_ids = units_of(self.second, level)["id"]
        in_second = pd.Index(second_ids).get_indexer(first_ids)
        is_shared = in_second >= 0
        return np.flatnonzero(is_shared), in_second[is_shared]

    def tables(self, level: Level) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._shared_tables[level]

    @cached_property
    def _shared_tables(self) -> dict[Level, tuple[pd.DataFrame, pd.DataFrame]]:
        return {"fine": self._shared("fine"), "coarse": self._shared("coarse")}

    def _shared(self, level: Level) -> tuple[pd.DataFrame, pd.DataFrame]:
        old, new = (
            units_of(side, level).iloc[rows].reset_index(drop=True)
            for side, rows in zip(self.sides, self.rows(level), strict=True)
        )
        return old, new

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The levels that both runs cluster, from left to right."""
        old, new = self.tables("fine")
        both_cluster_coarse = all("coarse" in clusters_of(side).levels for side in self.sides)
        if both_cluster_coarse and old["parent"].equals(new["parent"]):
            return ("coarse", "fine")
        return ("fine",)

    @cached_property
    def agreements(self) -> dict[Level, Agreement]:
        return {
            level: agreement(*(table["cluster"].to_numpy() for table in self.tables(level)))
            for level in self.levels
        }

    @cached_property
    def same_values(self) -> bool:
        """Whether both runs show the same reported densities. A history shows only its latest."""
        old, new = self.tables("fine")
        return _are_equal(old["density"].to_numpy(), new["density"].to_numpy())

    @cached_property
    def same_data(self) -> bool:
        """Whether both runs were made from the same densities."""
        old, new = (
            side.counted.fine["density"].to_numpy()[rows]
            for side, rows in zip(self.sides, self.rows("fine"), strict=True)
        )
        return _are_equal(old, new)

    @property
    def in_time(self) -> tuple[int, int] | None:
        """Which side is the earlier and which the later, if hot spots can be followed between them."""
        periods = [(side.densities.start, side.densities.end) for side in self.sides]
        can_be_followed = all(
            side.method.bayesian and side.densities.has_period and not side.is_of_today for side in self.sides
        )
        if periods[0] == periods[1] or not can_be_followed:
            return None
        first, second = (side.densities.selection for side in self.sides)
        counting = ("where", "per", "edge", "once", "no_piles", "without_busiest")
        differs_beyond_time = any(getattr(first, name) != getattr(second, name) for name in counting)
        if differs_beyond_time:
            return None
        return (0, 1) if periods[0] < periods[1] else (1, 0)

    def hot_spots(self, multiple: float) -> pd.DataFrame:
        """Each shared fine unit's chances. Hot is above ``multiple`` times the period's average."""
        assert self.in_time
        rows = self.rows("fine")
        tables = self.tables("fine")
        before, after = (
            self.sides[side].chance_above("fine", multiple * self._shared_average(side))[rows[side]]
            for side in self.in_time
        )
        chances = pd.DataFrame(
            {"faded": before * (1 - after), "lasting": before * after, "new": (1 - before) * after}
        )
        return chances.assign(
            name=tables[0]["name"],
            id=tables[0]["id"],
            fate=chances.idxmax(axis=1).where(chances.max(axis=1) > LIKELY, ""),
            chance=chances.max(axis=1),
            later=tables[self.in_time[1]]["value"],
        )

    def _shared_average(self, side: int) -> float:
        densities = self.sides[side].counted
        rows = self.rows("fine")[side]
        return float(np.average(densities.fine["density"].iloc[rows], weights=densities.exposure.iloc[rows]))

    def exceeds(self, noise: "Comparison", level: Level) -> bool:
        """Whether the change is more than that between two seeds."""
        return self.agreements[level].vi > max(_NOISE_MARGIN * noise.agreements[level].vi, _LEAST_NOISE)

    def tops(self) -> tuple[int, int, int]:
        """How many shared fine units are in the top cluster of the first run, of the second, and of both."""
        old, new = (
            table["cluster"] == units_of(side, "fine")["cluster"].max()
            for side, table in zip(self.sides, self.tables("fine"), strict=True)
        )
        return int(old.sum()), int(new.sum()), int((old & new).sum())

    def moved(self, level: Level) -> pd.DataFrame:
        """The shared units that change cluster, the densest first."""
        old, new = self.tables(level)
        moves = self.agreements[level].moves
        table = new.assign(move=np.where(moves > 0, "Up", "Down"), old=old["cluster"], new=new["cluster"])
        return table[moves != 0].sort_values("value", ascending=False)


def _are_equal(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether they are equal, but for the error of adding the same numbers in another order."""
    return bool(np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True))
