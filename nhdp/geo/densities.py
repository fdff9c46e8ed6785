"""The result of a selection: incidents a year per km² of land, at both levels."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from nhdp.errors import InputError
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


@dataclass(frozen=True, eq=False)
class Densities:
    """All that a run keeps of the data. It holds no single incidents.

    Attributes:
        geography: the selected region, left-out units included.
        fine: [id, parent, count, area_km2, density], the units to fit, sorted by id. ``selection.per``
            adds a ``denominator``. With ``selection.column``, ``density`` is that column and ``count`` NaN.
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
        return "value" if self.selection.column else "rate" if self.selection.per else "density"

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
        return _base(self.fine) * (self.years or 1) if self.has_counts else pd.Series(1.0, self.fine.index)

    @property
    def average(self) -> float:
        """The density of the whole map."""
        return float(np.average(self.fine["density"], weights=self.exposure))

    @property
    def units_to_fit(self) -> pd.DataFrame:
        """``fine`` with its ``exposure``."""
        return self.fine.assign(exposure=self.exposure)

    def named(self, level: Level) -> pd.DataFrame:
        """``fine`` or ``coarse``, with a last column ``name`` if the areas have names."""
        table = self.fine if level == "fine" else self.coarse
        return (
            table.assign(name=self.geography.place_names(level, table["id"]))
            if self.geography.has_place_names
            else table
        )

    def by_coarse(self, densities: np.ndarray) -> np.ndarray:
        """Of the coarse units, from densities whose last axis is the fine ones."""
        group, exposure = (
            pd.Index(self.coarse["id"]).get_indexer(self.fine["parent"]),
            self.exposure.to_numpy(),
        )
        sums = [np.bincount(group, row * exposure) for row in densities.reshape(-1, len(group))]
        return np.reshape(sums, (*densities.shape[:-1], -1)) / np.bincount(group, exposure)

    def by_year(self, units: pd.DataFrame) -> pd.DataFrame:
        """[year, count, density] of some rows of ``fine`` together, less any sliver of a year."""
        lengths = pd.Series(self.year_lengths)
        lengths = lengths[lengths >= min(0.1, lengths.max())]
        counts = self.history[self.history["id"].isin(units["id"])].groupby("year")["count"].sum()
        counts = counts[lengths.index].where(counts >= self.smallest)
        density = counts / lengths / _base(self.fine)[units.index].sum()
        return pd.DataFrame(
            {"year": lengths.index, "count": counts.to_numpy(), "density": density.to_numpy()}
        )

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
        return [
            f"Left out ({reason})"
            + f", with {round(sum(counts), 2):,.15g} of the counted incidents" * self.has_counts
            + f": {listed(ids, len(ids))}."
            for reason, ids, counts in self.left_out.groupby("reason")[["id", "count"]].agg(list).itertuples()
        ]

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
    geography: Geography,
    selection: Selection,
    period: Period,
    step: Resolution,
    notes: tuple[str, ...],
) -> Densities:
    lengths = pd.Series(period.year_lengths())
    years = float(lengths.sum())
    units = _units(geography, counts.by_year.sum(axis=1))
    unusable, why, unit = units["area_km2"] <= 0, "no land", UNIT
    if selection.per:
        name, units["denominator"] = _measure(geography, selection.per)
        unusable, why = ~(units["denominator"] > 0), f"{name} is zero or missing"
        unit = f"incidents per {PER:,} {name} a year"
    fitted, left_out = _set_aside(units, geography, unusable, why)
    fine = units[fitted].reset_index(drop=True)
    coarse = fine.drop(columns="id").groupby("parent").sum().rename_axis("id").reset_index()
    for level in (fine, coarse):
        level["density"] = level["count"] / _base(level) / years
    history = pd.DataFrame(
        {
            "id": fine["id"].repeat(len(lengths)).array,
            "year": np.tile(lengths.index, len(fine)),
            "count": counts.by_year[fitted].ravel(),
            "density": (counts.by_year[fitted] / np.outer(_base(fine), lengths)).ravel(),
        }
    )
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
        notes=notes,
        by_step=counts.by_step[fitted],
    )


def values_of(geography: Geography, selection: Selection) -> Densities:
    """A column of the boundaries as it stands. A coarse unit has the mean of its fine ones, and no period."""
    units = _units(geography, np.nan)
    name, units["density"] = _measure(geography, selection.column or "")
    fitted, left_out = _set_aside(units, geography, ~np.isfinite(units["density"]), f"{name} is missing")
    fine = units[fitted].reset_index(drop=True)
    coarse = fine.groupby("parent").agg({"count": "first", "area_km2": "sum", "density": "mean"})
    chosen = Selection(
        only=selection.only, only_level=selection.only_level, column=name, levels=selection.levels
    )
    return Densities(
        geography, fine, coarse.rename_axis("id").reset_index(), left_out, selection=chosen, unit=name
    )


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
    units: pd.DataFrame, geography: Geography, unusable: pd.Series, why: str
) -> tuple[np.ndarray, pd.DataFrame]:
    """Which units can be fitted, and a table of the rest."""
    names = geography.names
    reason = np.select([unusable, units["parent"] == NO_PARENT], [why, f"in no {names.coarse}"], default="")
    if (reason != "").all():
        raise InputError(
            f"Every {names.fine} in this region is left out ({listed(np.unique(reason))}). Choose a larger "
            "region."
        )
    left_out = units.assign(reason=reason).loc[reason != "", ["id", "parent", "count", "reason"]]
    return reason == "", left_out.reset_index(drop=True)
