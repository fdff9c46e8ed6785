"""The result of a selection: incidents a year per km² of land, at both levels."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.geography import Geography
from nhdp.geo.ledger import Ledger
from nhdp.geo.names import Level
from nhdp.geo.periods import Period, Resolution
from nhdp.geo.profile import Profile
from nhdp.geo.selection import Selection, describe_dates
from nhdp.wording import counted, listed

UNIT = "incidents per km² a year"
PER = 1000  # a rate is per so many of a denominator other than land
RECORDED = "recorded"  # the column with the share of the period that the records hold
NO_RECORDS = "no records"  # a reason for leaving a unit out
_NEARLY_WHOLE = 0.97  # of a step's usual incidents. If the records hold less, its count is clearly low.
_SLIVER_OF_A_YEAR = 0.1  # years


@dataclass(frozen=True, eq=False)
class Densities:
    """A selection's incidents a year per km² of land, for the areas of both levels.

    ``Dataset.densities`` makes them. They are all that a run keeps of the data, and hold no single incidents.

    Attributes:
        geography: the selected region, left-out units included.
        fine: [id, parent, count, area_km2, density], the units to fit, sorted by id. ``selection.per``
            adds a ``denominator``. With ``selection.column``, ``density`` is that column and ``count`` NaN.
            Where the records have gaps, ``recorded`` is the share of the period that they hold, here and in
            ``coarse`` and ``history``. Densities are of that share alone.
        coarse: [id, count, area_km2, density], the totals of ``fine``, sorted by id.
        left_out: [id, parent, count, reason].
        history: [id, year, count, density] of each unit of ``fine``. Density allows for part years.
        timeline: [period, count, recorded], where a period is the first day of a ``step``: a month or a year.
            ``recorded`` is the share of it that the files cover.
        by_step: counts as (row of ``fine``, row of ``timeline``). NaN is a gap in an area's records.
            It is None, and there is no ``recorded``, for undated rows and for runs of the first release.
        profile: the offences, days and hours of each row of ``fine``, if incidents were counted here.
        subject: the selection's filters in words.
        start, end, years: the period. They are None where no dated rows were counted here.
        notes: sentences on what might mislead in this selection.
        source: the name of the table that the densities were read from, if they weren't counted here. Then
            the period, filters and account of rows are unknown, and ``fine`` can have an ``exposure``.
        smallest: the least count that may be shown. It is 0 except in what is shared, and is never stored.
        covered: like ``by_step``, the share of the incidents that it holds, if some are held only in part.
    """

    geography: Geography
    fine: pd.DataFrame
    coarse: pd.DataFrame
    left_out: pd.DataFrame
    history: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["id", "year", "count", "density"])
    )
    timeline: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["period", "count"]))
    selection: Selection = field(default_factory=Selection)
    ledger: Ledger = field(default_factory=lambda: Ledger(rows=0, counted=0))
    start: date | None = None
    end: date | None = None
    years: float | None = None
    unit: str = UNIT
    step: Resolution = "month"
    notes: tuple[str, ...] = ()
    source: str = ""
    by_step: np.ndarray | None = None
    profile: Profile | None = None
    subject: str = ""
    smallest: int = 0
    covered: np.ndarray | None = None

    @property
    def has_period(self) -> bool:
        return self.start is not None

    @property
    def period(self) -> Period:
        """The first and the last day that were counted."""
        if self.start is None or self.end is None:
            raise InputError("These densities were not counted from dated rows, so they have no period.")
        return Period(self.start, self.end)

    @property
    def has_counts(self) -> bool:
        """Whether incidents were counted, and not a column taken as it stands."""
        return self.selection.column is None

    @property
    def quantity(self) -> str:
        """What ``density`` is called, inside a sentence."""
        if self.selection.column:
            return "value"
        return "rate" if self.selection.per else "density"

    @property
    def short_unit(self) -> str:
        """The unit, for a figure that follows a count of incidents."""
        return self.unit.removeprefix("incidents ")

    @property
    def base(self) -> pd.Series:
        """Each fine unit's exposure in one year: its land, or thousands of its denominator."""
        return base_of(self.fine)

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The pairs of rows of ``fine`` that touch."""
        return self.geography.neighbours(self.fine["id"])

    @property
    def exposure(self) -> pd.Series:
        """What each fine unit's count is divided by. All ones for a column clustered as it stands."""
        if not self.has_counts:
            return pd.Series(1.0, self.fine.index)
        return base_of(self.fine) * (self.years or 1) * self.fine.get(RECORDED, 1)

    @property
    def yearly_exposure(self) -> pd.Series:
        """What each count of ``history`` is divided by. It is NaN for a year with no records."""
        whole = np.outer(self.base, list(self.year_lengths.values())).ravel()
        return (pd.Series(whole, self.history.index) * self.history.get(RECORDED, 1)).replace(0, np.nan)

    @property
    def has_gap_in_step(self) -> NDArray[np.bool_]:
        """For each row of ``timeline``, whether gaps in some areas' records make its count clearly low."""
        if self.by_step is None:
            return np.zeros(len(self.timeline), bool)
        held = ~np.isnan(self.by_step) if self.covered is None else self.covered
        usual = (self.fine["density"] * self.base).to_numpy()
        return np.asarray(usual @ held < _NEARLY_WHOLE * usual.sum())

    @property
    def average(self) -> float:
        """The density of the whole map."""
        return float(np.average(self.fine["density"], weights=self.exposure))

    @property
    def units_to_fit(self) -> pd.DataFrame:
        """``fine`` with its ``exposure``."""
        return self.fine.assign(exposure=self.exposure)

    def named(self, level: Level) -> pd.DataFrame:
        """``fine`` or ``coarse``, with a column ``name`` if the areas have names."""
        table = self.fine if level == "fine" else self.coarse
        if self.geography.has_place_names:
            table = table.assign(name=self.geography.place_names(level, table["id"]))
        return with_recorded_last(table)

    def by_coarse(self, densities: np.ndarray) -> np.ndarray:
        """Average ``densities``, whose last axis is the fine units, into the coarse units by exposure."""
        group = pd.Index(self.coarse["id"]).get_indexer(self.fine["parent"])
        exposure = self.exposure.to_numpy()
        sums = [np.bincount(group, row * exposure) for row in densities.reshape(-1, len(group))]
        return np.reshape(sums, (*densities.shape[:-1], -1)) / np.bincount(group, exposure)

    def by_year(self, units: pd.DataFrame) -> pd.DataFrame:
        """[year, count, density] of some rows of ``fine`` together, less a sliver of a year or a gap."""
        lengths = pd.Series(self.year_lengths)
        lengths = lengths[lengths >= min(_SLIVER_OF_A_YEAR, lengths.max())]
        history = self.history.assign(exposure=self.yearly_exposure)
        sums = history[history["id"].isin(units["id"])].groupby("year")[["count", "exposure"]].sum()
        sums = sums.loc[lengths.index]
        sums = sums[sums["exposure"] > 0]
        counts = sums["count"].where(sums["count"] >= self.smallest)
        density = counts / sums["exposure"]
        return pd.DataFrame({"year": sums.index, "count": counts.to_numpy(), "density": density.to_numpy()})

    def describe(self) -> str:
        """What the values are based on, in plain text."""
        if not self.has_counts:
            return f"the column {self.selection.column}"
        incidents = self.describe_total()
        return f"{incidents}, {describe_dates(self.start, self.end)}" if self.has_period else incidents

    def describe_total(self) -> str:
        """The number of incidents in words, or a bound if it is too small to be shown."""
        total = round(round(self.fine["count"].sum(), 6))  # sums that differ by 1e-13 must round alike
        return f"under {self.smallest:,} incidents" if total < self.smallest else counted(total, "incident")

    def describe_basis(self) -> str:
        """``describe``, with the filters but not their dates over again."""
        undated = self.selection.model_copy(update={"start": None, "end": None})
        if undated == Selection() and not self.source:
            return self.describe()
        basis = f"from {self.source}" if self.source else undated.describe(self.subject)
        return f"{self.describe()} ({basis})"

    def describe_left_out(self) -> list[str]:
        """A note for each reason why units were left out, with their ids."""
        notes: list[str] = []
        for reason, units in self.left_out.groupby("reason"):
            count = units["count"].sum()
            held = f", with {round(count, 2):,.15g} of the counted incidents" if self.has_counts else ""
            share_of_units = len(units) / len(self.geography.fine)
            share_of_incidents = count / max(self.fine["count"].sum(), 1)
            # Another note says why there are no records.
            stake = 0 if reason == NO_RECORDS else max(share_of_units, share_of_incidents)
            notes.append(Note.of(f"Left out ({reason}){held}: {listed(units['id'], len(units))}.", stake))
        return notes

    def describe_selection(self) -> str:
        """The selection in words, with the dates that were really counted if it has any."""
        if self.source:
            return f"from {self.source}"
        selection = self.selection
        if selection.start or selection.end:
            selection = selection.model_copy(update={"start": self.start, "end": self.end})
        return selection.describe(self.subject)

    @property
    def year_lengths(self) -> dict[int, float]:
        """How much of each calendar year the period covers: a sliver makes for a noisy ``history``."""
        return self.period.year_lengths() if self.has_period else {}


def with_recorded_last(table: pd.DataFrame) -> pd.DataFrame:
    """The table with any column ``recorded`` at its end.

    Few tables have that column, so it must not move those that scripts find by position.
    """
    return table[[*table.columns.drop(RECORDED), RECORDED]] if RECORDED in table else table


def base_of(level: pd.DataFrame) -> pd.Series:
    """Each unit's exposure in one year: as the table gives it, in thousands of a denominator, or in km²."""
    if "exposure" in level:
        return level["exposure"]
    return level["denominator"] / PER if "denominator" in level else level["area_km2"]
