"""One count of a dataset's rows: what it is of, and what can be said of the points in it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from nhdp.errors import InputError
from nhdp.geo import gaps, quality_checks
from nhdp.geo.geography import Geography
from nhdp.geo.ids import find_ids
from nhdp.geo.periods import Period, Resolution
from nhdp.geo.rows import Category, Rows
from nhdp.geo.selection import Selection
from nhdp.geo.sharing import sliver_notes
from nhdp.geo.tally import Sieve, Tally, tally
from nhdp.wording import listed


class Counting(NamedTuple):
    """A selection in the terms of one dataset, ready to be tallied."""

    rows: Rows
    geography: Geography  # the whole map
    shares: sparse.csr_array  # (place, fine unit): how each place's incidents are shared out
    region: NDArray[np.bool_]  # for each fine unit, whether it is counted
    period: Period
    sieve: Sieve
    offence_column: str | None

    @property
    def has_points(self) -> bool:
        return self.rows.points is not None

    @property
    def offence(self) -> Category | None:
        return self.rows.categories.get(self.offence_column or "")

    @property
    def step(self) -> Resolution:
        """What the timeline is divided into."""
        return "year" if self.rows.resolution == "year" else "month"

    @property
    def step_names(self) -> NDArray[np.object_]:
        return gaps.step_names(self.period.first_days(self.step), self.step)

    def tally(self) -> Tally:
        """Count the rows into the region's units and the period's steps."""
        return tally(self.rows, self.shares, self.region, self.period, self.step, self.sieve)


def without_busiest_points(counting: Counting, ids: tuple[str, ...]) -> Counting:
    """The same count, less the busiest point of each of these fine units. A repeated id loses another."""
    if not counting.has_points:
        raise _nothing_to_leave_out("A table of counts has no points")
    units = find_ids(ids, counting.geography.fine["id"])
    if (units < 0).any():
        unknown = listed(np.array(ids)[units < 0])
        raise _nothing_to_leave_out(f"No {counting.geography.names.fine} has the id {unknown}")
    rows_at_place = counting.tally().counted_at
    busiest: list[int] = []
    for unit in units:
        rows_in_unit = counting.shares[:, [unit]].toarray()[:, 0] * rows_at_place
        if rows_in_unit.any():
            place = int(rows_in_unit.argmax())
            busiest.append(place)
            rows_at_place[place] = 0
    left_out = np.union1d(counting.sieve.piles, np.array(busiest, np.intp))
    return counting._replace(sieve=counting.sieve._replace(piles=left_out))


def quality_notes(
    counting: Counting, counts: Tally, selection: Selection, piles: NDArray[np.intp]
) -> list[str]:
    """Notes on what could mislead in a count: the dataset's ``piles``, slivers, repeats and dropped rows."""
    rows = counting.rows
    notes = quality_checks.pile_notes(
        rows, piles, counts.counted_at, lambda place: _describe_units_at(counting, place)
    )
    if counting.has_points and selection.edge > 0:
        notes += sliver_notes(counting.geography, counting.region)
    notes += quality_checks.repeat_notes(rows, selection.once, counts.repeats, counts.ledger.counted)
    notes += quality_checks.ledger_notes(counts.ledger, counts.elsewhere, counting.has_points)
    return notes


def _nothing_to_leave_out(reason: str) -> InputError:
    return InputError(f"{reason}, so no point can be left out.", about=("without_busiest",))


def _describe_units_at(counting: Counting, place: int) -> str:
    geography = counting.geography
    ids = geography.fine["id"].iloc[counting.shares[[place]].indices]
    by_id = f"{geography.names.fine} {' or '.join(ids)}"
    name = geography.place_name(ids.iloc[0])
    return f"{name} ({by_id})" if name else by_id
