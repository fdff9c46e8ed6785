"""What is true of the rows, but would mislead: stray dates, and piles on one point."""

import re
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import Note
from nhdp.geo.ledger import Ledger
from nhdp.geo.periods import Period, day_number, day_of_number
from nhdp.geo.rows import FIRST_PLACE, Rows
from nhdp.wording import counted, listed

_THIN = 0.05  # a year is thin below this share of the busiest; strays are under this share of all rows
UNBROKEN_DAYS = 7
_STRETCH_DAYS = 365
TOO_FEW, OF_NO_CONSEQUENCE = 0.002, "which is too few to change the map."
_SMALLEST_PILE, _PILE_OVER_BUSY = 100, 20


def main_period(rows: Rows) -> Period:
    """The rows' period, less a few dates at either end that would stretch it by over a year."""
    days = rows.day[rows.undated :]
    if rows.points is None or rows.stated_period:
        return rows.stated_period or rows.period
    year_starts = np.searchsorted(days, rows.period.first_days("year").astype(np.int32))
    in_year = np.diff(year_starts, append=len(days))
    busy = np.flatnonzero((in_year >= _THIN * in_year.max()) & (in_year > 1))
    if not len(busy):
        return rows.period
    first, last = year_starts[busy[0]], year_starts[busy[-1]] + in_year[busy[-1]] - 1
    # Files cut by UTC date begin with a few hours of the year before, which are no strays.
    breaks = np.flatnonzero(np.diff(days) > UNBROKEN_DAYS)
    first = breaks[breaks < first].max(initial=-1) + 1
    last = breaks[breaks >= last].min(initial=len(days) - 1)
    first = first if days[first] - days[0] > _STRETCH_DAYS else 0
    last = last if days[-1] - days[last] > _STRETCH_DAYS else len(days) - 1
    if last + 1 - first < (1 - _THIN) * len(days):
        return rows.period
    return Period(day_of_number(days[first]), day_of_number(days[last])).widened(rows.resolution)


def stray_notes(rows: Rows, main: Period, chosen: Period) -> list[str]:
    """On strays that the chosen period leaves out only because it is the main one."""
    days, notes = rows.day[rows.undated :], []
    early, late = positions(days, main)
    for strays, word, is_cut in (
        (days[:early], "before", chosen.start == main.start),
        (days[late:], "after", chosen.end == main.end),
    ):
        if len(strays) and is_cut:
            dates = listed((day_of_number(day) for day in np.unique(strays)), 3)
            notes.append(
                f"Stray dates long {word} the rest would stretch the period and lower every density, so they "
                f"are filtered out: {counted(len(strays), 'row')}, on {dates}. Set the dates to include them."
            )
    return notes


def find_piles(rows: Rows) -> NDArray[np.intp]:
    """Places with a hundred rows or more, and twenty times those of a busy one; the largest first."""
    rows_at = np.bincount(rows.place, minlength=FIRST_PLACE)[FIRST_PLACE:]
    if rows.points is None or not rows_at.any():
        return np.empty(0, np.intp)
    busy = np.quantile(rows_at[rows_at > 0], 0.9, method="lower")
    piles = np.flatnonzero(rows_at >= max(_SMALLEST_PILE, _PILE_OVER_BUSY * busy))
    return piles[np.argsort(-rows_at[piles], kind="stable")] + FIRST_PLACE


def pile_notes(
    rows: Rows, piles: NDArray[np.intp], counted_at: NDArray[np.int64], units_at: Callable[[int], str]
) -> list[str]:
    if rows.points is None or counted_at[piles].max(initial=0) < _SMALLEST_PILE:
        return []
    largest = piles[counted_at[piles].argmax()]
    longitude, latitude = rows.points[largest - FIRST_PLACE]
    others = int(np.count_nonzero(counted_at[piles])) - 1
    more = (
        f", and {counted_at[piles].sum() - counted_at[largest]:,} on {counted(others, 'other point')}"
        * bool(others)
    )
    text = (
        f"{counted_at[largest]:,} incidents lie on one point ({latitude:.5f}, {longitude:.5f}) in "
        f"{units_at(int(largest))}{more}. If that is a police station or a stand-in for unknown addresses, "
        "it makes a false hot spot: leave out the piles."
    )
    return [Note.on("no_piles", text)]


def without_points(notes: Iterable[str]) -> tuple[str, ...]:
    """A pile's coordinates could be someone's address, so they don't go into runs or their exports."""
    return tuple(re.sub(r" \(-?\d+\.\d{5}, -?\d+\.\d{5}\)", "", note) for note in notes)


def is_minor(note: str) -> bool:
    """Whether a note is worth knowing, but no warning."""
    return note.endswith(OF_NO_CONSEQUENCE)


def ledger_notes(ledger: Ledger, repeats: int) -> list[str]:
    notes: list[str] = []
    if 0 < repeats < TOO_FEW * ledger.counted:
        notes.append(f"Rows that repeat an incident are counted too: {repeats:,}, {OF_NO_CONSEQUENCE}")
    elif repeats:
        text = (
            f"Some incidents have several rows, and each row is counted: {counted(repeats, 'repeat')} in "
            "all. To avoid that, count each incident once."
        )
        notes.append(Note.on("once", text))
    if ledger.outside > ledger.counted + ledger.filtered_out:
        notes.append(
            f"Most of the rows ({ledger.outside:,} of {ledger.rows:,}) are outside the map. That is right "
            "if the files cover a wider area. If not, check the boundaries and the coordinate system."
        )
    return notes


def positions(days: NDArray[np.int32], period: Period) -> NDArray[np.intp]:
    return np.searchsorted(days, np.array([day_number(period.start), day_number(period.end) + 1], np.int32))
