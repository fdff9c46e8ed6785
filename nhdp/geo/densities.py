"""The result of a selection: incidents a year per km² of land, at both levels."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.coverage import Coverage
from nhdp.geo.geography import NO_PARENT, Geography
from nhdp.geo.headers import find_column
from nhdp.geo.ledger import Ledger
from nhdp.geo.names import Level
from nhdp.geo.periods import Period, Resolution
from nhdp.geo.profile import Profile
from nhdp.geo.selection import Selection, describe_dates
from nhdp.geo.tally import Tally
from nhdp.wording import counted, listed

UNIT = "incidents per km² a year"
PER = 1000  # of a denominator other than land
RECORDED = "recorded"
_NO_RECORDS = "no records"
_NEARLY_WHOLE = 0.97


@dataclass(frozen=True, eq=False)
class Densities:
    """All that a run keeps of the data. It holds no single incidents.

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
        if self.start is None or self.end is None:
            raise InputError("These densities were not counted from dated rows, so they have no period.")
        return Period(self.start, self.end)

    @property
    def has_counts(self) -> bool:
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
        return _base(self.fine)

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The pairs of rows of ``fine`` that touch."""
        return self.geography.neighbours(self.fine["id"])

    @property
    def exposure(self) -> pd.Series:
        """What each fine unit's count is divided by. All ones for a column clustered as it stands."""
        if not self.has_counts:
            return pd.Series(1.0, self.fine.index)
        return _base(self.fine) * (self.years or 1) * self.fine.get(RECORDED, 1)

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
        """Of the coarse units, from densities whose last axis is the fine ones."""
        group = pd.Index(self.coarse["id"]).get_indexer(self.fine["parent"])
        exposure = self.exposure.to_numpy()
        sums = [np.bincount(group, row * exposure) for row in densities.reshape(-1, len(group))]
        return np.reshape(sums, (*densities.shape[:-1], -1)) / np.bincount(group, exposure)

    def by_year(self, units: pd.DataFrame) -> pd.DataFrame:
        """[year, count, density] of some rows of ``fine`` together, less a sliver of a year or a gap."""
        lengths = pd.Series(self.year_lengths)
        lengths = lengths[lengths >= min(0.1, lengths.max())]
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
        total = round(round(self.fine["count"].sum(), 6))  # sums that differ by 1e-13 must round alike
        return f"under {self.smallest:,} incidents" if total < self.smallest else counted(total, "incident")

    def describe_basis(self) -> str:
        """``describe``, with the filters but not their dates over again."""
        undated = self.selection.model_copy(update={"start": None, "end": None})
        if undated == Selection() and not self.source:
            return self.describe()
        return (
            f"{self.describe()} ({f'from {self.source}' if self.source else undated.describe(self.subject)})"
        )

    def describe_left_out(self) -> list[str]:
        notes: list[str] = []
        for reason, units in self.left_out.groupby("reason"):
            count = units["count"].sum()
            held = f", with {round(count, 2):,.15g} of the counted incidents" if self.has_counts else ""
            share = max(len(units) / len(self.geography.fine), count / max(self.fine["count"].sum(), 1))
            share = 0 if reason == _NO_RECORDS else share  # Another note says why there are none.
            notes.append(Note.of(f"Left out ({reason}){held}: {listed(units['id'], len(units))}.", share))
        return notes

    def describe_selection(self) -> str:
        if self.source:
            return f"from {self.source}"
        is_dated = self.selection.start or self.selection.end
        return self.selection.model_copy(
            update={"start": self.start, "end": self.end} if is_dated else {}
        ).describe(self.subject)

    @property
    def year_lengths(self) -> dict[int, float]:
        """How much of each calendar year the period covers: a sliver makes for a noisy ``history``."""
        return self.period.year_lengths() if self.has_period else {}


def densities_of(
    counts: Tally,
    coverage: Coverage,
    geography: Geography,
    selection: Selection,
    period: Period,
    step: Resolution,
) -> Densities:
    lengths = pd.Series(period.year_lengths())
    years = float(lengths.sum())
    recorded_by_year = _recorded_by_year(coverage, period, step)
    recorded = recorded_by_year @ lengths.to_numpy() / years
    units = _units(geography, counts.by_year.sum(axis=1))
    faults = {"no land": units["area_km2"] <= 0}
    unit = UNIT
    if selection.per:
        name, units["denominator"] = _measure(geography, selection.per)
        faults = {f"{name} is zero or missing": ~(units["denominator"] > 0)}
        unit = f"incidents per {PER:,} {name} a year"
    fitted, left_out = _set_aside(units, geography, faults | {_NO_RECORDS: pd.Series(recorded == 0)})
    fine = units[fitted].reset_index(drop=True)
    coarse = fine.drop(columns="id").groupby("parent").sum().rename_axis("id").reset_index()
    history = pd.DataFrame(
        {
            "id": fine["id"].repeat(len(lengths)).array,
            "year": np.tile(lengths.index, len(fine)),
            "count": counts.by_year[fitted].ravel(),
        }
    )
    yearly_exposure = np.outer(_base(fine), lengths) * recorded_by_year[fitted]
    history["density"] = history["count"] / pd.Series(yearly_exposure.ravel()).replace(0, np.nan)
    for level in (fine, coarse):
        level["density"] = level["count"] / _base(level) / years
    if (recorded_by_year[fitted] < 1).any():
        fine[RECORDED] = recorded[fitted]
        coarse[RECORDED] = (_base(fine) * fine[RECORDED]).groupby(fine["parent"]).sum().to_numpy() / _base(
            coarse
        )
        history[RECORDED] = recorded_by_year[fitted].ravel()
        for level in (fine, coarse):
            level["density"] /= level[RECORDED]
    shares = coverage.shares[fitted]
    by_step = counts.by_step[fitted]
    return Densities(
        geography=geography,
        fine=fine,
        coarse=coarse,
        left_out=left_out,
        history=history,
        timeline=counts.timeline,
        selection=selection,
        ledger=counts.ledger,
        start=period.start,
        end=period.end,
        years=years,
        unit=unit,
        step=step,
        by_step=np.where((shares == 0) & (by_step == 0), np.nan, by_step),
        covered=shares if ((shares > 0) & (shares < 1)).any() else None,
    )


def _recorded_by_year(coverage: Coverage, period: Period, step: Resolution) -> NDArray[np.float64]:
    """(unit, calendar year): the share of the period's days in that year that are on record."""
    starts = period.first_days(step)
    ends = np.append(starts[1:], np.datetime64(period.end) + 1)
    days = (ends - np.maximum(starts, np.datetime64(period.start))).astype(float)
    year = pd.DatetimeIndex(starts).year.to_numpy()
    in_year = (year[:, None] == np.unique(year)) * days[:, None]
    missing = (1 - coverage.shares * coverage.on_record) @ in_year / in_year.sum(axis=0)
    return (1 - missing).round(12)


def values_of(geography: Geography, selection: Selection) -> Densities:
    """A column of the boundaries as it stands. A coarse unit has the mean of its fine ones, and no period."""
    units = _units(geography, np.nan)
    name, units["density"] = _measure(geography, selection.column or "")
    fitted, left_out = _set_aside(units, geography, {f"{name} is missing": ~np.isfinite(units["density"])})
    fine = units[fitted].reset_index(drop=True)
    coarse = fine.groupby("parent").agg({"count": "first", "area_km2": "sum", "density": "mean"})
    chosen = Selection(
        only=selection.only, only_level=selection.only_level, column=name, levels=selection.levels
    )
    return Densities(
        geography, fine, coarse.rename_axis("id").reset_index(), left_out, selection=chosen, unit=name
    )


def with_recorded_last(table: pd.DataFrame) -> pd.DataFrame:
    """Few tables have that column, so it must not move those that scripts find by position."""
    return table[[*table.columns.drop(RECORDED), RECORDED]] if RECORDED in table else table


def _units(geography: Geography, counts: np.ndarray | float) -> pd.DataFrame:
    return pd.DataFrame(geography.fine[["id", "parent"]]).assign(
        count=counts, area_km2=geography.fine["area_km2"]
    )


def _base(level: pd.DataFrame) -> pd.Series:
    if "exposure" in level:
        return level["exposure"]
    return level["denominator"] / PER if "denominator" in level else level["area_km2"]


def _measure(geography: Geography, asked: str) -> tuple[str, np.ndarray]:
    columns = list(geography.measures)
    if (name := find_column(asked, columns)) is None:
        way_out = f"Choose from: {listed(columns, 30)}." if columns else "Join a table that has it."
        raise InputError(f"The boundaries have no numeric column {asked}. {way_out}")
    return name, geography.measures[name].to_numpy()


def _set_aside(
    units: pd.DataFrame, geography: Geography, faults: dict[str, pd.Series]
) -> tuple[np.ndarray, pd.DataFrame]:
    """Which units can be fitted, and a table of the rest. ``faults`` has the units for each reason."""
    names = geography.names
    faults = faults | {f"in no {names.coarse}": units["parent"] == NO_PARENT}
    reason = np.select(list(faults.values()), list(faults), default="")
    if (reason != "").all():
        raise InputError(
            f"Every {names.fine} in this region is left out ({listed(np.unique(reason))}). Choose a larger "
            "region."
        )
    left_out = units.assign(reason=reason).loc[reason != "", ["id", "parent", "count", "reason"]]
    return reason == "", left_out.reset_index(drop=True)
