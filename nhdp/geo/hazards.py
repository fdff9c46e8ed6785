"""What is true of the rows, but would mislead: piles on one point, repeats, and rows off the map."""

import re
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import Note
from nhdp.geo.ledger import Ledger
from nhdp.geo.rows import FIRST_PLACE, Rows
from nhdp.wording import counted

TOO_FEW, OF_NO_CONSEQUENCE = 0.002, "which is too few to change the map."
_MANY_UNLOCATED = 1 / 3
_MANY_OUTSIDE = 0.1  # of those on the map
_CUT = (
    "If you cut the boundaries out of a larger map, the areas at the edge come out too high: give the whole "
    "map, and choose a region."
)
_SMALLEST_PILE, _PILE_OVER_BUSY = 100, 20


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


def ledger_notes(ledger: Ledger, repeats: int, elsewhere: int = 0) -> list[str]:
    """``elsewhere`` are the chosen rows outside the region.

    A row with no place could be from anywhere, so it is set against the whole map's rows.
    """
    notes: list[str] = []
    if 0 < repeats < TOO_FEW * ledger.counted:
        notes.append(f"Rows that repeat an incident are counted too: {repeats:,}, {OF_NO_CONSEQUENCE}")
    elif repeats:
        text = (
            f"Some incidents have several rows, and each row is counted: {counted(repeats, 'repeat')} in "
            "all. To avoid that, count each incident once."
        )
        notes.append(Note.on("once", text))
    on_the_map = ledger.counted + elsewhere
    chosen = on_the_map + ledger.no_location + ledger.outside
    if ledger.no_location > _MANY_UNLOCATED * chosen:
        notes.append(
            f"None of the {counted(chosen, 'chosen row')} has a location, so the map is empty. Police often "
            "withhold the places of some offences."
            if ledger.no_location == chosen
            else f"Of the {chosen:,} chosen rows{' on the whole map' if elsewhere else ''}, "
            f"{ledger.no_location:,} have no location, so the densities are too low."
        )
    if ledger.outside > ledger.counted + ledger.filtered_out:
        notes.append(
            f"Most of the rows ({ledger.outside:,} of {ledger.rows:,}) are outside the map. That is right "
            f"if the files cover a wider area. If not, check the boundaries and the coordinate system. {_CUT}"
        )
    elif ledger.shared and ledger.outside >= _MANY_OUTSIDE * on_the_map:
        notes.append(f"Of the {ledger.rows:,} rows, {ledger.outside:,} are outside the map. {_CUT}")
    return notes
