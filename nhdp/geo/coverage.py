"""How much of each area's incidents the records hold, month by month. A gap is never a zero, in any model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import SLIGHT, Note
from nhdp.geo import gaps
from nhdp.geo.counting import Counting
from nhdp.geo.periods import day_number
from nhdp.geo.rows import OTHER_UNITS
from nhdp.geo.table_gaps import listed_areas, table_cells, unlisted_are_gaps
from nhdp.geo.tally import Sieve, Tally, matching
from nhdp.geo.unlocated import Loss, find_losses, located_shares
from nhdp.wording import counted, listed

_AS_A_GAP = "That is taken as a gap in the records, and not as no incidents."
_WITHHELD = 0.1  # the share of an offence's rows with a location, below which it is taken to have none


class Coverage(NamedTuple):
    """What the records hold of a tally's units and steps."""

    shares: NDArray[np.float64]  # (unit of the region, step): 0 is a gap
    on_record: NDArray[np.float64]  # the share of each step's days in the period that the files cover
    notes: list[str]


def coverage_of(counting: Counting, counts: Tally) -> Coverage:
    """Find the gaps in a tally's records: in a table's cells, in time, in locations and in districts."""
    rows = counting.rows
    period = counting.period
    step = counting.step
    notes: list[str] = []
    shares = _shares_in_table(counting, notes) if rows.counts else np.ones_like(counts.by_step)
    if rows.points is None and unlisted_are_gaps(rows):
        shares[~listed_areas(rows, len(counting.region))[counting.region]] = 0
    if rows.stated_period:
        return Coverage(shares, np.ones(shares.shape[1]), notes)
    on_record = gaps.on_record(rows, period, step)
    shares = shares * _shares_located(counting, counts, notes)
    shares[_silent_districts(counting, counts, shares, notes)] = 0
    # A row that stands for a quarter is dated by its first month, and speaks for the other two.
    dated_step = np.arange(shares.shape[1]) // rows.months_a_row * rows.months_a_row
    gap_notes = gaps.gap_notes(rows, period, step, on_record)
    return Coverage(shares[:, dated_step], on_record[dated_step], [*gap_notes, *notes])


def _shares_in_table(counting: Counting, notes: list[str]) -> NDArray[np.float64]:
    """(unit, step): the share of its incidents that a table of counts has a figure for."""
    rows = counting.rows
    period = counting.period
    first_days = period.first_days(counting.step).astype(np.int32)
    steps_a_row = len(first_days) if rows.stated_period else rows.months_a_row
    period_of_step = np.arange(len(first_days)) // steps_a_row
    is_inside = (rows.day >= day_number(period.start)) & (rows.day <= day_number(period.end))
    when = np.where(is_inside, period_of_step[np.searchsorted(first_days, rows.day, side="right") - 1], -1)
    where = counting.sieve.where
    shape = (len(counting.region), period_of_step[-1] + 1)
    cells = table_cells(rows, when, matching(rows, slice(None), where), where, counting.offence, shape)
    shares = cells.shares[counting.region]
    is_skipped = cells.is_skipped[counting.region]
    period_names = counting.step_names[::steps_a_row]
    for is_gap in (True, False):
        skipped = is_skipped & ((shares == 0) == is_gap)
        if skipped.any():
            notes.append(_skipped_note(counting, skipped, period_names, is_gap))
    if cells.lacking:
        lacking = (f"{label} in {listed(period_names[at], 2)}" for label, at in cells.lacking.items())
        found = listed(lacking, 3, longest=120)
        notes.append(Note(f"The table has no rows at all for {found}. {_AS_A_GAP}"))
    return shares[:, period_of_step]


def _skipped_note(
    counting: Counting, cells: NDArray[np.bool_], names: NDArray[np.object_], is_gap: bool
) -> Note:
    units, periods = np.nonzero(cells)
    ids = counting.geography.fine["id"].to_numpy()[counting.region]
    found = (
        f"The table has no row for some {counting.rows.dated_by}s of "
        f"{counted(len(set(units)), counting.geography.names.fine)}: "
        f"{listed(ids[units] + ' in ' + names[periods])}."
    )
    if is_gap:
        return Note.of(f"{found} {_AS_A_GAP}", max(cells.mean(), SLIGHT))
    return Note.remark(
        f"{found} Each is taken as no incidents, since those are quiet and zeros are not listed."
    )


def _shares_located(counting: Counting, counts: Tally, notes: list[str]) -> NDArray[np.float64] | float:
    """(unit, step): the share of its incidents that has a location, against the usual share."""
    if not find_losses(counts.chosen, counts.unlocated):
        return 1.0
    region = counting.region
    whole_map = counting._replace(
        region=np.ones_like(region), sieve=_sieve_of_located_offences(counting)
    ).tally()
    if not (losses := find_losses(whole_map.chosen, whole_map.unlocated)):
        return 1.0
    notes.append(_loss_note(losses, counting.step_names))
    return located_shares(losses, whole_map.by_step, counting.geography.fine["parent"])[region]


def _sieve_of_located_offences(counting: Counting) -> Sieve:
    """The count's sieve, less any offence whose places are nearly always withheld.

    Such an offence was never on the map, so its rows are no loss to it.
    """
    sieve = counting.sieve
    offence = counting.offence
    if not (offence and counting.offence_column):
        return sieve
    is_located = counting.rows.place > OTHER_UNITS
    located = np.bincount(offence.codes, is_located) / np.maximum(np.bincount(offence.codes), 1)
    wanted = sieve.where.get(counting.offence_column, range(len(located)))
    kept = [code for code in wanted if code < len(located) and located[code] >= _WITHHELD]
    return sieve._replace(where=sieve.where | {counting.offence_column: kept})


def _loss_note(losses: list[Loss], names: NDArray[np.object_]) -> Note:
    found = listed((f"{loss.unlocated:.0%} in {_first_to_last(names[loss.steps])}" for loss in losses), 3)
    text = (
        f"The share of rows with no location is usually {losses[0].usually:.0%}, but is {found}. The "
        "densities and trends allow for those rows, but nothing says where they are from, so treat any "
        "change in that time with care."
    )
    return Note.of(text, max(loss.share for loss in losses))


def _silent_districts(
    counting: Counting, counts: Tally, shares: NDArray[np.float64], notes: list[str]
) -> NDArray[np.bool_]:
    """(unit, step): whether the unit's whole district has nothing for a time, which is a gap."""
    geography = counting.geography
    sieve = counting.sieve
    level = "id" if geography.has_one_level else "parent"
    districts = geography.fine[level][counting.region]
    is_silent = gaps.silent_cells(counts.by_step, districts) & (shares > 0)
    # An offence can cease somewhere, but not every kind at once.
    if is_silent.any() and (sieve.where or len(sieve.piles)):
        every_row = Sieve(where={}, once=False, piles=np.empty(0, np.intp))
        is_silent &= counting._replace(sieve=every_row).tally().by_step == 0
    if is_silent.any():
        names = counting.step_names
        spans = {
            district: _first_to_last(names[steps])
            for district, steps in zip(districts, is_silent, strict=True)
            if steps.any()
        }
        called = geography.names.fine if geography.has_one_level else geography.names.coarse
        text = (
            f"For a time, {counted(len(spans), called)} had nothing at all where many incidents would be "
            f"usual: {listed((f'{district} in {span}' for district, span in spans.items()), 3)}. {_AS_A_GAP}"
        )
        notes.append(Note.of(text, max(is_silent.any(axis=1).mean(), SLIGHT)))
    return is_silent


def _first_to_last(step_names: NDArray[np.object_]) -> str:
    first = step_names[0]
    last = step_names[-1]
    return str(first) if first == last else f"{first} to {last}"
