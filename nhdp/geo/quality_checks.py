"""What is true of the rows, but would mislead: piles on one point, repeats, and rows off the map."""

import re
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import OF_NO_CONSEQUENCE, SLIGHT, Note, stake_of
from nhdp.geo.ledger import Ledger
from nhdp.geo.rows import FIRST_PLACE, Rows
from nhdp.wording import counted

_MANY_UNLOCATED = 0.15  # of the chosen rows
_MANY_OUTSIDE = 0.1  # of those on the map
_CUT = (
    "If you cut the boundaries out of a larger map, the areas at the edge come out too high: give the whole "
    "map, and choose a region."
)
_FALSE_HOT_SPOT = 0.3  # at stake, however few its rows are, since it can lead the map
_SMALLEST_PILE = 100  # rows
_PILE_OVER_BUSY = 20  # times the rows of a busy point, which is one at the 90th percentile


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
    """A note on the largest pile among the counted rows, if any. ``units_at`` says where a place is."""
    if rows.points is None or counted_at[piles].max(initial=0) < _SMALLEST_PILE:
        return []
    largest = piles[counted_at[piles].argmax()]
    longitude, latitude = rows.points[largest - FIRST_PLACE]
    others = int(np.count_nonzero(counted_at[piles])) - 1
    more = ""
    if others:
        more = f", and {counted_at[piles].sum() - counted_at[largest]:,} on {counted(others, 'other point')}"
    text = (
        f"{counted_at[largest]:,} incidents lie on one point ({latitude:.5f}, {longitude:.5f}) in "
        f"{units_at(int(largest))}{more}. If that is a police station or a stand-in for unknown addresses, "
        "it makes a false hot spot: leave out the piles."
    )
    return [Note.on("no_piles", text, _FALSE_HOT_SPOT)]


def without_points(notes: Iterable[str]) -> tuple[str, ...]:
    """The notes without any pile's coordinates, which could be someone's address, for runs and exports."""
    return tuple(
        Note.of(re.sub(r" \(-?\d+\.\d{5}, -?\d+\.\d{5}\)", "", note), stake_of(note)) for note in notes
    )


def repeat_notes(rows: Rows, once: bool, repeats: int, counted_rows: int) -> list[str]:
    """A note on incidents that have several rows, or on having no ids to count them ``once`` by.

    ``repeats`` are the counted rows whose incident has an earlier one.
    """
    if once and rows.incident is None and rows.id_hash is None:
        text = (
            "No column of incident ids was found, so each row is counted, though you chose to count each "
            "incident once. Name the column, if there is one."
        )
        return [Note.on("incident_id", text)]
    if not repeats:
        return []
    share = repeats / counted_rows
    if share < SLIGHT:
        return [
            Note.of(f"Rows that repeat an incident are counted too: {repeats:,}, {OF_NO_CONSEQUENCE}", share)
        ]
    text = (
        f"Some incidents have several rows, and each row is counted: {counted(repeats, 'repeat')} in "
        "all. To avoid that, count each incident once."
    )
    return [Note.on("once", text, share)]


def ledger_notes(ledger: Ledger, elsewhere: int, has_points: bool) -> list[str]:
    """Notes on chosen rows that were dropped. ``elsewhere`` are those on the map, but outside the region.

    A row with no place could be from anywhere, so it is set against the whole map's rows.
    """
    notes: list[str] = []
    on_the_map = ledger.counted + elsewhere
    chosen = on_the_map + ledger.no_location + ledger.outside
    of_chosen = f"Of the {chosen:,} chosen rows{' on the whole map' if elsewhere else ''}"
    if chosen and ledger.no_location == chosen:
        text = (
            f"None of the {counted(chosen, 'chosen row')} has a location, so the map is empty. Police often "
            "withhold the places of some offences."
        )
        notes.append(Note.of(text, 1))
    elif ledger.no_location > _MANY_UNLOCATED * chosen:
        text = f"{of_chosen}, {ledger.no_location:,} have no location, so the densities are too low."
        notes.append(Note.of(text, ledger.no_location / chosen))
    if not (has_points and ledger.outside):  # Ids that are off the map have a note that names them.
        return notes
    advice = f" {_CUT}" if ledger.shared else ""
    if ledger.outside > on_the_map:
        text = (
            f"Most of the chosen rows ({ledger.outside:,} of {chosen:,}) are outside the map. That is right "
            "if the files cover a wider area. If not, check the boundaries and the coordinate "
            f"system.{advice}"
        )
        notes.append(Note.of(text, ledger.outside / chosen))
    elif ledger.outside >= _MANY_OUTSIDE * on_the_map:
        text = f"{of_chosen}, {ledger.outside:,} are outside the map.{advice}"
        notes.append(Note.of(text, ledger.outside / chosen))
    return notes
