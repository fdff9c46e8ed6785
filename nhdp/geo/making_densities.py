"""Making ``Densities``: by dividing a tally by its exposure, or from a column of the boundaries."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo import gaps
from nhdp.geo.counting import Counting
from nhdp.geo.coverage import Coverage
from nhdp.geo.densities import NO_RECORDS, PER, RECORDED, UNIT, Densities, base_of
from nhdp.geo.geography import NO_PARENT, Geography
from nhdp.geo.headers import find_column
from nhdp.geo.periods import Period, Resolution
from nhdp.geo.profile import profile_of
from nhdp.geo.selection import Selection
from nhdp.geo.tally import Tally
from nhdp.wording import listed


def densities_of(
    counting: Counting, counts: Tally, coverage: Coverage, selection: Selection, with_profile: bool
) -> Densities:
    """The densities of a tally: count / (land × years × the share of them that is on record)."""
    densities = _divided(counting, counts, coverage, selection)
    if counting.has_points and with_profile:
        fitted = np.flatnonzero(counting.geography.fine["id"].isin(densities.fine["id"]))
        profile = profile_of(counting.rows, counts.counted, counting.shares[:, fitted], counting.offence)
        densities = replace(densities, profile=profile)
    if counting.rows.stated_period:  # nothing is known of when in it the incidents fell
        no_history = densities.history[:0]
        no_timeline = densities.timeline[:0]
        return replace(densities, history=no_history, timeline=no_timeline, by_step=None, covered=None)
    return densities


def values_of(geography: Geography, selection: Selection) -> Densities:
    """A column of the boundaries as it stands. A coarse unit has the mean of its fine ones, and no period."""
    units = _units(geography, np.nan)
    name, units["density"] = _measure(geography, selection.column or "")
    is_fitted, left_out = _set_aside(units, geography, {f"{name} is missing": ~np.isfinite(units["density"])})
    fine = units[is_fitted].reset_index(drop=True)
    coarse = fine.groupby("parent").agg({"count": "first", "area_km2": "sum", "density": "mean"})
    chosen = Selection(
        only=selection.only, only_level=selection.only_level, column=name, levels=selection.levels
    )
    return Densities(
        geography, fine, coarse.rename_axis("id").reset_index(), left_out, selection=chosen, unit=name
    )


def _divided(counting: Counting, counts: Tally, coverage: Coverage, selection: Selection) -> Densities:
    geography = counting.geography.cut(counting.region)
    period = counting.period
    year_lengths = pd.Series(period.year_lengths())
    years = float(year_lengths.sum())
    recorded_by_year = _recorded_by_year(coverage, period, counting.step)
    recorded = recorded_by_year @ year_lengths.to_numpy() / years

    units = _units(geography, counts.by_year.sum(axis=1))
    if selection.per:
        name, units["denominator"] = _measure(geography, selection.per)
        faults = {f"{name} is zero or missing": ~(units["denominator"] > 0)}
        unit = f"incidents per {PER:,} {name} a year"
    else:
        faults = {"no land": units["area_km2"] <= 0}
        unit = UNIT
    faults[NO_RECORDS] = pd.Series(recorded == 0)
    is_fitted, left_out = _set_aside(units, geography, faults)

    fine = units[is_fitted].reset_index(drop=True)
    coarse = fine.drop(columns="id").groupby("parent").sum().rename_axis("id").reset_index()
    history = _history(fine, counts.by_year[is_fitted], year_lengths, recorded_by_year[is_fitted])
    for level in (fine, coarse):
        level["density"] = level["count"] / base_of(level) / years
    if (recorded_by_year[is_fitted] < 1).any():
        history[RECORDED] = recorded_by_year[is_fitted].ravel()
        _allow_for_gaps(fine, coarse, recorded[is_fitted])

    covered = coverage.shares[is_fitted]
    by_step = counts.by_step[is_fitted]
    is_gap = (covered == 0) & (by_step == 0)
    is_partly_covered = (covered > 0) & (covered < 1)
    return Densities(
        geography=geography,
        fine=fine,
        coarse=coarse,
        left_out=left_out,
        history=history,
        timeline=_timeline(counting, counts, coverage),
        selection=selection,
        ledger=counts.ledger,
        start=period.start,
        end=period.end,
        years=years,
        unit=unit,
        step=counting.step,
        by_step=np.where(is_gap, np.nan, by_step),
        covered=covered if is_partly_covered.any() else None,
    )


def _history(
    fine: pd.DataFrame, counts: NDArray[np.float64], year_lengths: pd.Series, recorded: NDArray[np.float64]
) -> pd.DataFrame:
    """[id, year, count, density], from ``counts`` and ``recorded`` shares as (unit, calendar year)."""
    history = pd.DataFrame(
        {
            "id": fine["id"].repeat(len(year_lengths)).array,
            "year": np.tile(year_lengths.index, len(fine)),
            "count": counts.ravel(),
        }
    )
    exposure = np.outer(base_of(fine), year_lengths) * recorded
    history["density"] = history["count"] / pd.Series(exposure.ravel()).replace(0, np.nan)
    return history


def _allow_for_gaps(fine: pd.DataFrame, coarse: pd.DataFrame, recorded: NDArray[np.float64]) -> None:
    """Give both tables their ``recorded`` shares of the period, and make their densities of those alone."""
    fine[RECORDED] = recorded
    recorded_base = (base_of(fine) * fine[RECORDED]).groupby(fine["parent"]).sum()
    coarse[RECORDED] = recorded_base.to_numpy() / base_of(coarse)
    for level in (fine, coarse):
        level["density"] /= level[RECORDED]


def _timeline(counting: Counting, counts: Tally, coverage: Coverage) -> pd.DataFrame:
    """[period, count, recorded]. A step for which no area has records is not recorded at all."""
    in_the_files = gaps.recorded_shares(counting.rows, counting.period, counting.step)
    return counts.timeline.assign(recorded=in_the_files * coverage.shares.any(axis=0))


def _recorded_by_year(coverage: Coverage, period: Period, step: Resolution) -> NDArray[np.float64]:
    """(unit, calendar year): the share of the period's days in that year that are on record."""
    starts = period.first_days(step)
    ends = np.append(starts[1:], np.datetime64(period.end) + 1)
    days = (ends - np.maximum(starts, np.datetime64(period.start))).astype(float)
    year = pd.DatetimeIndex(starts).year.to_numpy()
    in_year = (year[:, None] == np.unique(year)) * days[:, None]
    missing = (1 - coverage.shares * coverage.on_record) @ in_year / in_year.sum(axis=0)
    return (1 - missing).round(12)


def _units(geography: Geography, counts: np.ndarray | float) -> pd.DataFrame:
    return pd.DataFrame(geography.fine[["id", "parent"]]).assign(
        count=counts, area_km2=geography.fine["area_km2"]
    )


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
