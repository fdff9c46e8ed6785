"""The result of a selection: incidents a year per km² of land, at both levels."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.geography import NO_PARENT, Geography
from nhdp.geo.ledger import Ledger
from nhdp.geo.periods import Period, Resolution
from nhdp.geo.selection import Selection
from nhdp.geo.tally import Tally

UNIT = "incidents per km² a year"


@dataclass(frozen=True, eq=False)
class Densities:
    """All that a run keeps of the data. It holds no single incidents.

    Attributes:
        geography: the selected region, left-out units included.
        fine: [id, parent, count, area_km2, density], the units to fit, sorted by id.
        coarse: [id, count, area_km2, density], the totals of ``fine``, sorted by id.
        left_out: [id, parent, count, reason].
        history: [id, year, count, density] of each unit of ``fine``. Density allows for part years.
        timeline: [period, count], where a period is the first day of a ``step``: a month or a year.
        notes: sentences on what might mislead in this selection.
    """

    geography: Geography
    fine: pd.DataFrame
    coarse: pd.DataFrame
    left_out: pd.DataFrame
    history: pd.DataFrame
    timeline: pd.DataFrame
    selection: Selection
    ledger: Ledger
    start: date
    end: date
    years: float
    unit: str = UNIT
    step: Resolution = "month"
    notes: tuple[str, ...] = ()

    @property
    def year_lengths(self) -> dict[int, float]:
        """How much of each calendar year the period covers: a sliver makes for a noisy ``history``."""
        return Period(self.start, self.end).year_lengths()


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
    units = pd.DataFrame(geography.fine[["id", "parent", "area_km2"]])
    units.insert(2, "count", counts.by_year.sum(axis=1))
    reason = np.select(
        [units["area_km2"] <= 0, units["parent"] == NO_PARENT],
        ["no land", f"in no {geography.names.coarse}"],
        default="",
    )
    fitted = reason == ""
    if not fitted.any():
        raise InputError(
            f"No {geography.names.fine} in this region has both land and a {geography.names.coarse}. "
            "Choose a larger region."
        )
    fine = units[fitted].reset_index(drop=True)
    coarse = fine.groupby("parent")[["count", "area_km2"]].sum().rename_axis("id").reset_index()
    for level in (fine, coarse):
        level["density"] = level["count"] / level["area_km2"] / years
    left_out = units.assign(reason=reason).loc[~fitted, ["id", "parent", "count", "reason"]]
    history = pd.DataFrame(
        {
            "id": fine["id"].repeat(len(lengths)).array,
            "year": np.tile(lengths.index, len(fine)),
            "count": counts.by_year[fitted].ravel(),
            "density": (counts.by_year[fitted] / np.outer(fine["area_km2"], lengths)).ravel(),
        }
    )
    return Densities(
        geography=geography,
        fine=fine,
        coarse=coarse,
        left_out=left_out.reset_index(drop=True),
        history=history,
        timeline=counts.timeline,
        selection=selection,
        ledger=counts.ledger,
        start=period.start,
        end=period.end,
        years=years,
        step=step,
        notes=notes,
    )
