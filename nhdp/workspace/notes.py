"""Notes as they are stored: each text, and how much is at stake in it."""

from typing import Any

from nhdp.errors import Note, stake_of
from nhdp.workspace import storage


class NotedRecord(storage.Record):
    """The base of the records that carry notes."""

    notes: tuple[str, ...]
    stakes: tuple[float, ...] = ()  # of each note. Earlier releases stored none.

    def weighed_notes(self) -> tuple[str, ...]:
        """The notes, each with its stake if that was stored."""
        if len(self.stakes) != len(self.notes):
            return self.notes
        return tuple(map(Note.of, self.notes, self.stakes))


def note_fields(notes: tuple[str, ...]) -> dict[str, Any]:
    """The fields of a ``NotedRecord`` that holds these notes."""
    return {"notes": notes, "stakes": tuple(map(stake_of, notes))}
