"""Two runs on the units that they share. Sentences hold users' text, and are not Markdown."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.selection import describe_dates
from nhdp.geo.wording import counted
from nhdp.model.agreement import Agreement, agreement
from nhdp.views.analysis import Analysis
from nhdp.views.maps import Level
from nhdp.views.setting_names import setting_title

LABELS = ("A", "B")
FATES = ("faded", "lasting", "new")
LIKELY = 0.5  # the chance from which a hot spot is named
_NOISE_MARGIN = 2  # one pair of seeds measures the noise only roughly
_LEAST_NOISE = 0.1  # bits, for two seeds that happen to agree


@dataclass(frozen=True, eq=False)
class Comparison:
    first: Analysis
    second: Analysis

    def __post_init__(self) -> None:
        old, new = self.tables("fine")
        if old.empty or not np.isclose(old["area_km2"], new["area_km2"], rtol=0.25).mean() > 0.5:
            raise InputError("These two runs are of different areas. Choose runs on the same boundaries.")

    @property
    def sides(self) -> tuple[Analysis, Analysis]:
        return self.first, self.second

    def rows(self, level: Level) -> tuple[np.ndarray, np.ndarray]:
        """Where the shared units are in each run's table."""
        in_second = pd.Index(self.second.units(level)["id"]).get_indexer(self.first.units(level)["id"])
        return np.flatnonzero(in_second >= 0), in_second[in_second >= 0]

    def tables(self, level: Level) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._shared_tables[level]

    @cached_property
    def _shared_tables(self) -> dict[Level, tuple[pd.DataFrame, pd.DataFrame]]:
        return {"fine": self._shared("fine"), "coarse": self._shared("coarse")}

    def _shared(self, level: Level) -> tuple[pd.DataFrame, pd.DataFrame]:
        old, new = (
            side.units(level).iloc[rows].reset_index(drop=True)
            for side, rows in zip(self.sides, self.rows(level), strict=True)
        )
        return old, new

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """Those that both runs cluster, from left to right."""
        old, new = self.tables("fine")
        both = all(side.method.clusters_coarse for side in self.sides) and old["parent"].equals(new["parent"])
        return ("coarse", "fine") if both else ("fine",)

    @cached_property
    def agreements(self) -> dict[Level, Agreement]:
        return {
            level: agreement(*(table["cluster"].to_numpy() for table in self.tables(level)))
            for level in self.levels
        }

    @cached_property
    def same_values(self) -> bool:
        old, new = self.tables("fine")
        return bool(old["density"].equals(new["density"]))

    @property
    def in_time(self) -> tuple[int, int] | None:
        """Which side is the earlier and which the later, if hot spots can be followed between them."""
        periods = [(side.densities.start, side.densities.end) for side in self.sides]
        if periods[0] == periods[1] or not all(
            s.method.bayesian and s.densities.has_period for s in self.sides
        ):
            return None
        first, second = (side.densities.selection for side in self.sides)
        if (first.where, first.per) != (second.where, second.per):  # then more than time has changed
            return None
        return (0, 1) if periods[0] < periods[1] else (1, 0)

    def period(self, side: int) -> str:
        return describe_dates(self.sides[side].densities.start, self.sides[side].densities.end)

    def hot_spots(self, multiple: float) -> pd.DataFrame:
        """Each shared fine unit's chances. Hot is above ``multiple`` times the period's average."""
        assert self.in_time
        rows, tables = self.rows("fine"), self.tables("fine")
        before, after = (
            self.sides[side].chance_above("fine", multiple * self._shared_average(side))[rows[side]]
            for side in self.in_time
        )
        chances = pd.DataFrame(
            {"faded": before * (1 - after), "lasting": before * after, "new": (1 - before) * after}
        )
        return chances.assign(
            id=tables[0]["id"],
            fate=chances.idxmax(axis=1).where(chances.max(axis=1) > LIKELY, ""),
            chance=chances.max(axis=1),
            earlier=tables[self.in_time[0]]["density"],
            later=tables[self.in_time[1]]["density"],
        )

    def _shared_average(self, side: int) -> float:
        exposure = self.sides[side].densities.exposure.iloc[self.rows("fine")[side]]
        return float(np.average(self.tables("fine")[side]["density"], weights=exposure))

    def differences(self) -> list[tuple[str, str, str]]:
        """What differs in the data and the settings, and its value on each side."""
        first, second = (_about_data(side) for side in self.sides)
        found = [(name, first[name], second[name]) for name in first if first[name] != second[name]]
        settings = self.first.fit.settings.differences(self.second.fit.settings)
        return found + [(setting_title(name), *values) for name, values in settings.items()]

    def moved(self, level: Level) -> pd.DataFrame:
        old, new = self.tables(level)
        moves = self.agreements[level].moves
        table = pd.DataFrame(
            {
                "id": old["id"],
                "move": np.where(moves > 0, "Up", "Down"),
                "old": old["cluster"],
                "new": new["cluster"],
                "density": new["density"],
            }
        )
        return table[moves != 0].sort_values("density", ascending=False)

    def sentences(self, noise: "Comparison | None") -> list[str]:
        """``noise`` sets the first run beside itself under another seed."""
        sentences = [self._describe(level, noise) for level in self.levels[::-1]]
        shared, most = len(self.rows("fine")[0]), max(len(side.fine) for side in self.sides)
        if shared < most:
            sentences.append(f"Only the {counted(shared, self.first.names.fine)} in both runs are compared.")
        if not self.same_values:
            sentences.append("The data differs too, in part by chance. A second seed doesn't measure that.")
        has_tops = all(len(side.fit.fine.means) > 1 for side in self.sides)
        return sentences + [self._describe_top()] * has_tops

    def headline(self) -> str:
        moved = [
            counted(int(np.count_nonzero(self.agreements[level].moves)), self.first.level_name(level))
            for level in self.levels[::-1]
        ]
        return f"{' and '.join(moved)} change cluster"

    def _describe(self, level: Level, noise: "Comparison | None") -> str:
        name, found = self.first.level_name(level), self.agreements[level]
        old, new = (side.units(level)["cluster"].max() for side in self.sides)
        clusters = (
            f"Both have {counted(old, f'{name} cluster')}"
            if old == new
            else f"The {name} clusters go from {old} to {new}"
        )
        if not found.moves.any():
            return f"{clusters}, and no {name} moves."
        up, down = int((found.moves > 0).sum()), int((found.moves < 0).sum())
        ways = " and ".join(f"{number:,} {way}" for number, way in ((up, "up"), (down, "down")) if number)
        sentence = f"{clusters}. Of {counted(len(found.moves), name)}, B moves {ways}."
        if noise is None or level not in noise.levels:
            return sentence
        chance = noise.agreements[level]
        verdict = (
            "may be noise"
            if found.vi <= max(_NOISE_MARGIN * chance.vi, _LEAST_NOISE)
            else "is more than noise"
        )
        return f"{sentence} Another seed alone moves {np.count_nonzero(chance.moves):,}, so this {verdict}."

    def _describe_top(self) -> str:
        old, new = (
            table["cluster"] == len(side.fit.fine.means)
            for side, table in zip(self.sides, self.tables("fine"), strict=True)
        )
        return (
            f"The top cluster holds {counted(old.sum(), self.first.names.fine)} in A and "
            f"{new.sum():,} in B, with {(old & new).sum():,} in both."
        )


def _about_data(analysis: Analysis) -> dict[str, str]:
    densities = analysis.densities
    undated = densities.selection.model_copy(update={"start": None, "end": None})
    return {
        "Period": describe_dates(densities.start, densities.end) if densities.has_period else "unknown",
        "Selection": densities.source or undated.describe(),
        "Incidents": f"{densities.fine['count'].sum():,.0f}",
    }
