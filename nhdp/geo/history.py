"""A selection's counts by year, quarter or month."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.densities import Densities
from nhdp.wording import counted, listed

PER_YEAR = {"year": 1, "quarter": 4, "month": 12}
_FEWEST_PERIODS = 3  # that a trend takes
_FEWEST_IN_A_PERIOD = 10  # incidents on the whole map
_ENOUGH = {"year": 4, "quarter": 6, "month": _FEWEST_PERIODS}  # periods, to choose that step unasked
_SLIVER = 0.05  # of a period. With less on record, one at either end is dropped.
_MOSTLY = 0.45  # of a period, from which it counts towards the fewest
_WHOLE = 0.98  # of a period, from which it is not marked as a part
_SEASON_ROUNDS = 20  # of fitting the periods' rates and the months' factors in turn
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_SEASON_PRIOR = 30  # incidents that hold each month's rate near the others'


@dataclass(frozen=True, eq=False)
class Calendar:
    """The periods of some densities, less a sliver at either end."""

    densities: Densities
    every: str

    @property
    def per_year(self) -> int:
        return PER_YEAR[self.every]

    @cached_property
    def _steps(self) -> pd.DataFrame:
        """The timeline, with each step's ``span``, and the ``share`` of the span that it makes up."""
        timeline = self.densities.timeline
        days = pd.DatetimeIndex(timeline["period"])
        spans = days.to_period(self.every[0].upper())
        is_yearly = self.densities.step == "year"
        share = np.ones(len(days)) if is_yearly else days.days_in_month / _days_in(spans)
        return timeline.assign(
            span=spans, share=np.where(timeline["recorded"] > 1, self.per_year / 12, share)
        )

    @cached_property
    def recorded(self) -> pd.Series:
        """The share of each period that the files cover."""
        shares = (self._steps["share"] * self._steps["recorded"]).groupby(self._steps["span"]).sum()
        kept = shares.index[shares >= _SLIVER]
        return shares[kept[0] : kept[-1]] if len(kept) else shares[:0]

    @property
    def is_whole(self) -> NDArray[np.bool_]:
        return np.asarray(self.recorded >= _WHOLE)

    @cached_property
    def names(self) -> list[str]:
        return [self._name(span) for span in self.recorded.index]

    @property
    def labels(self) -> list[str]:
        """The names, marked where a period isn't whole."""
        marks = np.select([self.is_whole, self.recorded > 0], ["", " (part)"], " (no records)")
        return [name + mark for name, mark in zip(self.names, marks, strict=True)]

    @property
    def next_name(self) -> str:
        return self._name(self.recorded.index[-1] + 1)

    @property
    def lengths(self) -> NDArray[np.float64]:
        """The length of each period, over that of the average one. February is short."""
        return self._lengths(pd.PeriodIndex(self.recorded.index))

    @property
    def next_length(self) -> float:
        return float(self._lengths(pd.PeriodIndex([self.recorded.index[-1] + 1]))[0])

    def _lengths(self, spans: pd.PeriodIndex) -> NDArray[np.float64]:
        if self.every == "year" or self._is_coarsely_dated:
            return np.ones(len(spans))
        return _days_in(spans) * self.per_year / 365.25

    @property
    def _is_coarsely_dated(self) -> bool:
        """Whether a row stands for more than a month."""
        return self.densities.step == "year" or bool(self._steps["recorded"].max() > 1)

    def describe(self, periods: slice) -> str:
        names = self.names[periods]
        spans = self.recorded.index[periods]
        if (spans[0].start_time.month, spans[-1].end_time.month) == (1, 12):
            names = [str(span.year) for span in spans]
        return " to ".join(dict.fromkeys((names[0], names[-1])))

    def problem(self) -> str:
        """Why these periods can't be followed, or nothing if they can."""
        densities = self.densities
        longest = self.densities.timeline["recorded"].max()
        if self.every != "year" and (densities.step == "year" or longest > 12 / self.per_year):
            return f"The rows aren't dated finely enough to count by {self.every}."
        if (periods := self.usable) < _FEWEST_PERIODS:
            return (
                f"A trend takes at least {_FEWEST_PERIODS} periods, and the records cover "
                f"{counted(periods, self.every) if periods else f'less than half a {self.every}'}."
            )
        if (each := densities.fine["count"].sum() / self.recorded.sum()) < _FEWEST_IN_A_PERIOD:
            return (
                f"There are only {each:.2g} incidents a {self.every}, and a trend takes at least "
                f"{_FEWEST_IN_A_PERIOD}."
            )
        return ""

    def counts(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The counts as (unit, period), and how much of a usual period each stands for."""
        by_step = self.densities.by_step
        steps = self._steps
        assert by_step is not None
        is_in_period = steps["span"].to_numpy()[:, None] == self.recorded.index.to_numpy()
        is_recorded = (steps["recorded"] > 0).to_numpy()
        into = is_in_period & is_recorded[:, None]  # (step, period)
        held = ~np.isnan(by_step) if self.densities.covered is None else self.densities.covered
        covered = held @ (into * self._weights()[:, None])
        return np.nan_to_num(by_step) @ into, covered

    def notes(self) -> list[str]:
        """Notes on the periods and areas that weren't recorded in full."""
        names = np.array(self.names)
        shares = self.recorded.to_numpy()
        notes = []
        if len(parts := names[~self.is_whole & (shares > 0)]):
            notes.append(
                f"The records cover only part of {listed(parts)}. That is allowed for, with the season, so "
                "it doesn't count as a fall."
            )
        if len(gaps := names[shares == 0]):
            notes.append(f"There are no records for {listed(gaps)}. That is taken as unknown, not as a fall.")
        assert self.densities.by_step is not None
        missing = np.isnan(self.densities.by_step) & (self._steps["recorded"] > 0).to_numpy()
        if len(units := np.flatnonzero(missing.any(axis=1))):
            spans = self._steps["span"]
            ids = self.densities.fine["id"]
            gaps_of = (f"{ids[unit]} from {self._name(spans[missing[unit].argmax()])}" for unit in units)
            notes.append(
                f"For a time, {counted(len(units), self.densities.geography.names.fine)} had no records: "
                f"{listed(gaps_of, 3)}. That is taken as a gap in the records, not as a fall."
            )
        incidents = self.densities.fine["count"].sum()
        if (unused := round(incidents - self.counts()[0].sum())) > 0:
            text = (
                f"The history leaves out {counted(unused, 'incident')} from periods that the files barely "
                "cover."
            )
            notes.append(Note.of(text, unused / incidents))
        return notes

    @property
    def usable(self) -> int:
        """The number of periods that are mostly on record."""
        return int((self.recorded >= _MOSTLY).sum())

    def _weights(self) -> NDArray[np.float64]:
        """What each step adds to its period's usual incidents. Half a year can hold far more than half."""
        steps = self._steps
        weights = np.asarray(steps["share"] * steps["recorded"], float)
        if self._is_coarsely_dated:
            return weights
        spans = pd.PeriodIndex(steps["span"])
        weights = weights * self._lengths(spans)
        months = pd.DatetimeIndex(steps["period"]).month.to_numpy() - 1
        span_of = pd.factorize(spans)[0]
        counts = np.asarray(steps["count"] * (weights > 0))
        seasons = _seasons(counts, weights, months, span_of)
        # A whole period keeps its length, whatever its months' seasons are.
        by_span = seasons.reshape(self.per_year, -1)
        lengths = _MONTH_DAYS.reshape(self.per_year, -1)
        seasons = (by_span / np.average(by_span, axis=1, weights=lengths, keepdims=True)).ravel()
        seasonal = weights * seasons[months]
        is_whole = steps["span"].isin(self.recorded.index[self.recorded > 1 - 1e-9]).to_numpy()
        plain_total = np.bincount(span_of, weights)[span_of]
        seasonal_total = np.bincount(span_of, seasonal)[span_of]
        return np.where(is_whole, seasonal * plain_total / np.maximum(seasonal_total, 1e-9), seasonal)

    def _name(self, span: pd.Period) -> str:
        if self.every == "month":
            return str(span.strftime("%b %Y"))
        return f"{span.year} Q{span.quarter}" if self.every == "quarter" else str(span.year)


def calendars(densities: Densities) -> list[Calendar]:
    """The calendars by which these densities can be followed, from years to months."""
    if densities.by_step is None:
        return []
    return [each for each in (Calendar(densities, every) for every in PER_YEAR) if not each.problem()]


def calendar_of(densities: Densities, every: str = "auto") -> Calendar:
    """The calendar by year, quarter or month. ``auto`` is the longest step that gives enough periods."""
    if densities.by_step is None:
        raise InputError(
            "Following change takes incidents with dates, and these densities have none by area and period. "
            "Start from the incidents themselves."
        )
    offered = calendars(densities)
    if every == "auto" and offered:
        return next((each for each in offered if each.usable >= _ENOUGH[each.every]), offered[0])
    if every == "auto":  # the longest step that has enough periods says what else is lacking
        tried = [Calendar(densities, step) for step in (PER_YEAR if densities.step == "month" else ["year"])]
        chosen = next((each for each in tried if each.usable >= _FEWEST_PERIODS), tried[-1])
    else:
        chosen = Calendar(densities, every)
    if problem := chosen.problem():
        if offered:
            raise InputError(
                f"{problem} Count by {' or '.join(each.every for each in offered)}.", about=("every",)
            )
        raise InputError(f"{problem} Add more years, or choose more offences or a larger region.")
    return chosen


def _seasons(
    counts: NDArray[np.float64], weights: NDArray[np.float64], months: np.ndarray, span_of: np.ndarray
) -> NDArray[np.float64]:
    """A factor for each of the 12 months, such that a step's count ≈ weight × period's rate × factor."""
    seasons = np.ones(12)
    for _ in range(_SEASON_ROUNDS):
        exposures = np.bincount(span_of, weights * seasons[months])
        rates = np.bincount(span_of, counts) / np.maximum(exposures, 1e-9)
        expected = np.bincount(months, weights * rates[span_of], 12)
        seasons = (np.bincount(months, counts, 12) + _SEASON_PRIOR) / (expected + _SEASON_PRIOR)
    return seasons


def _days_in(spans: pd.PeriodIndex) -> NDArray[np.int64]:
    return np.asarray((spans.end_time - spans.start_time).days + 1)
