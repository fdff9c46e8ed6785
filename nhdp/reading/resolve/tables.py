"""Which tables of a zip or a workbook are incidents, and not outcomes, arrests or searches."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby

from nhdp.errors import SLIGHT, InputError, Note, stake_of
from nhdp.reading.columns.offences import guess_offence_column
from nhdp.reading.formats.table import TextTable, name_within_file
from nhdp.wording import listed

_OTHER_RECORDS = re.compile(
    r"(?i)outcome|arrest|search|victim|suspect|offender|calls|citation|collision|crash"
    r"|detenid|detenc|v[ií]ctima|presos|pris[oõ]es|festnahme|tatverd"
)


def incident_tables(tables: Sequence[TextTable]) -> list[TextTable]:
    """The tables of each file that are most like incidents. Files given one by one are all kept."""
    kept = []
    for _, together in groupby(tables, key=lambda table: id(table.scratch or table)):
        members = list(together)
        members = [table for table in members if not _OTHER_RECORDS.search(own_name(table))] or members
        firsts = {tuple(table.columns): table for table in reversed(members)}
        if len(firsts) < 2:
            kept += members
            continue
        likeness = {layout: bool(guess_offence_column(table.searched)) for layout, table in firsts.items()}
        kept += [table for table in members if likeness[tuple(table.columns)] == max(likeness.values())]
    return kept


def picked_tables(tables: Sequence[TextTable], patterns: Sequence[str], setting: str) -> list[TextTable]:
    """The tables with just such a name, or else with a pattern in theirs. A star stands for anything."""
    picked: list[TextTable] = []
    for pattern in patterns:
        anywhere = f"*{pattern.casefold().replace('[', '[[]')}*"
        found = [table for table in tables if pattern in (table.name, own_name(table))]
        if not found:
            found = [table for table in tables if fnmatchcase(table.name.casefold(), anywhere)]
        if not found:
            raise InputError(
                f"No table's name has {pattern} in it. They are: "
                f"{listed((table.name for table in tables), 20)}.",
                about=(setting,),
            )
        picked += found
    return [table for table in tables if table in picked]


def unread_notes(tables: Sequence[TextTable], kept: Sequence[TextTable], by_choice: bool) -> tuple[str, ...]:
    """A note on the tables that are not read, and any of their own notes that matter."""
    if not (others := [table for table in tables if table not in kept]):
        return ()
    why = "since others were chosen" if by_choice else "as another kind of record"
    text = f"Not read, {why}: {listed(map(own_name, others), 10)}."
    note = Note.on("table", text, 0) if by_choice else Note.on("table", text)
    return (note, *(note for table in others for note in table.notes if stake_of(note) >= SLIGHT))


def own_name(table: TextTable) -> str:
    return name_within_file(table.name)
