"""The time that a dataset's rows cover, and the period that a selection takes from it."""

from dataclasses import dataclass
from functools import cached_property

from nhdp.errors import InputError, Note
from nhdp.geo import strays
from nhdp.geo.periods import EARLIEST, LATEST, Period
from nhdp.geo.rows import Rows
from nhdp.geo.selection import Selection, describe_dates
from nhdp.geo.unfinished import Unfinished, unfinished_end


@dataclass(frozen=True, eq=False)
class Extent:
    """The rows' extent in time. ``recorded`` is the period that they really cover, if that was stored."""

    rows: Rows
    recorded: Period | None

    @cached_property
    def default_period(self) -> Period:
        """What a selection with no dates covers: neither stray dates, nor an unfinished last period."""
        if self._unfinished:
            return self._unfinished.before(self._without_strays)
        return self._without_strays

    def period_of(self, selection: Selection) -> Period:
        """The period to count: the selection's dates, filled in, checked and widened to whole rows."""
        if stated := self.rows.stated_period:
            if _with_chosen_dates(stated, selection) != stated:
                raise InputError(
                    f"The rows have no dates, so their period ({describe_dates(*stated)}) can't be narrowed."
                )
            return stated
        covered = self.rows.period
        start, end = _with_chosen_dates(self.default_period, selection)
        if start > end:
            if selection.start and selection.end:
                raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
            start, end = _with_chosen_dates(covered, selection)  # the one date given is among the strays
        if start > covered.end or end < covered.start or start < EARLIEST or end > LATEST:
            raise InputError(
                f"The rows run from {covered.start} to {covered.end}, and the chosen period is "
                f"{describe_dates(selection.start, selection.end)}. Choose dates within the rows'."
            )
        return self.rows.widened(Period(start, end))

    def notes(self, selection: Selection, period: Period) -> list[str]:
        """Notes on a ``period`` that was widened, leaves out stray dates, or may have an unfinished end."""
        rows = self.rows
        notes: list[str] = []
        if _with_chosen_dates(period, selection) != period:
            text = (
                f"The rows are dated by {rows.dated_by}, so the period is widened to "
                f"{describe_dates(*period)}."
            )
            notes.append(Note(text))
        if rows.stated_period:
            return notes
        notes += strays.stray_notes(rows, self._without_strays, period, bool(selection.end))
        if unfinished := self._unfinished:
            is_left_out = period.end < unfinished.period.start
            is_left_out_by_choice = is_left_out and selection.end is not None
            if not is_left_out_by_choice:
                notes.append(unfinished.note(rows.dated_by, is_left_out))
        return notes

    @cached_property
    def _without_strays(self) -> Period:
        return self.recorded or strays.main_period(self.rows)

    @cached_property
    def _unfinished(self) -> Unfinished | None:
        return unfinished_end(self.rows, self._without_strays)


def _with_chosen_dates(period: Period, selection: Selection) -> Period:
    return Period(selection.start or period.start, selection.end or period.end)
