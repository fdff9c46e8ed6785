"""Noticing files that hold the same incidents, which would then count twice."""

import filecmp
import itertools
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from nhdp.errors import Note
from nhdp.geo.rows import ALONE, FIRST_PLACE, NO_DATE, Rows
from nhdp.reading.columns.locations import sample_points
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.values.case_numbers import NO_ID, id_hashes, mixed
from nhdp.reading.values.dates import parse_date, without_time
from nhdp.wording import counted, listed

# Fewer rows than this can be alike by chance.
_FEWEST_ROWS = 3
_SHORTEST_OVERLAP = 3  # days. Files that are cut by UTC date share one.
_A_WEEK = 7  # days
_MANY_SHARED = 0.25  # of a file's rows in the days that both cover
_FEWEST_SHARED = 10  # rows, beyond those that are alike by chance
_MOST_NOTES = 3  # on pairs of files


def repeats_at_a_glance(tables: Sequence[TextTable], columns: Sequence[FileRecipe]) -> list[str]:
    """Warnings from the files' bytes and first rows, before anything is loaded."""
    if len(tables) < 2 or not all(own.locator for own in columns):
        return []
    glances = [_glance(table, own) for table, own in zip(tables, columns, strict=True)]
    warnings = []
    repeating = set()
    for i, j in itertools.combinations(range(len(tables)), 2):
        rows, ids = glances[i]
        other_rows, other_ids = glances[j]
        names = f"{tables[i].name} and {tables[j].name}"
        if j in repeating:
            continue
        if _same_file(tables[i], tables[j]):
            warnings.append(
                f"{names} are the same file, so each of its incidents would count twice. Remove one."
            )
        elif len(rows) >= _FEWEST_ROWS and rows == other_rows:
            warnings.append(f"{names} start with the same rows, which would count twice. Remove one.")
        elif not ids.isdisjoint(other_ids):
            warnings.append(f"{names} overlap: some incidents are in both, with the same id and date.")
        else:
            continue
        repeating.add(j)
    return warnings


def repeats_among(tables: Sequence[TextTable], rows: Rows, sizes: Sequence[int]) -> list[str]:
    """Notes from all the rows, which are still in the files' order, ``sizes`` of them to a file."""
    ends = np.cumsum(sizes)
    spans = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
    if rows.counts:
        return _shared_periods(tables, rows, spans)
    copies = _copies(tables, rows, spans, sizes)
    notes = list(copies.values())
    if rows.incident is None and not copies:
        notes += _same_days_and_points(tables, rows, spans)
    if rows.incident is not None and len(tables) > 1:
        notes += _shared_ids(tables, rows.incident, spans, copies)
    return notes


def _copies(
    tables: Sequence[TextTable], rows: Rows, spans: list[slice], sizes: Sequence[int]
) -> dict[int, str]:
    """A note on each file that is a copy of an earlier one, by the copy's position."""
    notes: dict[int, str] = {}
    alike: dict[tuple[int, int], list[int]] = defaultdict(list)
    for j, span in enumerate(spans):
        if sizes.count(sizes[j]) == 1:
            continue
        earlier = alike[sizes[j], _fingerprint(rows, span)]
        same_file = bool(earlier) and _same_file(tables[earlier[0]], tables[j])
        if same_file or (earlier and sizes[j] >= _FEWEST_ROWS):
            likeness = "are the same file" if same_file else "hold the same dates and places"
            text = (
                f"{tables[earlier[0]].name} and {tables[j].name} {likeness}, so each of its incidents counts "
                "twice."
            )
            notes[j] = Note.of(text, sizes[j] / sum(sizes))
        earlier.append(j)
    return notes


def _shared_ids(
    tables: Sequence[TextTable], incident: NDArray[np.int32], spans: list[slice], copies: Collection[int]
) -> list[str]:
    """Notes on files, other than plain copies, with incidents that an earlier file has too."""
    notes = []
    first_file = np.full(incident.max() + 1, len(tables))
    for j, span in enumerate(spans):
        codes = np.unique(incident[span])
        codes = codes[codes != ALONE]
        first_file[codes] = np.minimum(first_file[codes], j)
        if j in copies:
            continue
        shared = np.bincount(first_file[codes])[:j]
        notes += [
            f"{tables[i].name} and {tables[j].name} overlap in {counted(int(shared[i]), 'incident')} "
            "with the same id and date. Each counts twice, unless incidents are counted once."
            for i in np.flatnonzero(shared).tolist()
        ]
    return notes


def _same_days_and_points(tables: Sequence[TextTable], rows: Rows, spans: list[slice]) -> list[str]:
    """Notes on files with no ids to compare, many of whose rows are at the same point on the same day."""
    if len(tables) < 2 or rows.points is None or rows.resolution != "day" or rows.stated_period:
        return []
    days = [rows.day[span][rows.day[span] != NO_DATE] for span in spans]
    ranges = [(int(each.min()), int(each.max())) for each in days]

    def keys(file: int, first: int, last: int) -> NDArray[np.int64]:
        day = rows.day[spans[file]]
        place = rows.place[spans[file]]
        kept = (place >= FIRST_PLACE) & (day >= first) & (day <= last)
        return place[kept].astype(np.int64) << 32 | day[kept].astype(np.uint32)

    notes: list[str] = []
    for i, j in itertools.combinations(range(len(tables)), 2):
        first = max(ranges[i][0], ranges[j][0])
        last = min(ranges[i][1], ranges[j][1])
        if last - first < _SHORTEST_OVERLAP or len(notes) == _MOST_NOTES:
            continue
        fewer, more = sorted((keys(i, first, last), keys(j, first, last)), key=len)
        shared = int(np.isin(fewer, more).sum())
        by_chance = np.isin(fewer + _A_WEEK, more).sum()  # the same points, a week later
        if shared - by_chance >= max(_MANY_SHARED * len(fewer), _FEWEST_SHARED):
            text = (
                f"{tables[i].name} and {tables[j].name} have {counted(shared, 'row')} at the same points on "
                "the same days. If they are the same incidents, they count twice: leave one out."
            )
            notes.append(Note.on("table", text, shared / len(rows.day)))
    return notes


def _shared_periods(tables: Sequence[TextTable], rows: Rows, spans: list[slice]) -> list[str]:
    """A note on tables of counts that both have a figure for the same area and period."""
    cells = [
        pd.DataFrame({"place": rows.place[span], "day": rows.day[span], "table": j}).drop_duplicates()
        for j, span in enumerate(spans)
    ]
    found = pd.concat(cells, ignore_index=True)
    found = found[found["place"] >= FIRST_PLACE]
    shared = found[found.duplicated(["place", "day"], keep=False)]
    if shared.empty:
        return []
    text = (
        f"{listed((tables[j].name for j in shared['table'].unique()), 2, longest=120)} have counts for the "
        "same areas and periods, which are added up. That is right only if they count different incidents."
    )
    return [Note.on("table", text, len(shared) / len(found))]


def _same_file(one: TextTable, other: TextTable) -> bool:
    return filecmp.cmp(one.path, other.path, shallow=False)


def _fingerprint(rows: Rows, span: slice) -> int:
    """A hash of some rows' days and places, whatever their order."""
    if rows.points is None:
        return int(mixed(mixed(rows.place[span].astype(np.uint64)) + rows.day[span].astype(np.uint64)).sum())
    # Saving again can round coordinates, so places are compared by their square kilometre.
    squares = np.floor(rows.points * 100 + 0.123456).astype(np.int64) @ np.array([100_000, 1])
    of_place: NDArray[np.uint64] = mixed(
        np.append(np.zeros(FIRST_PLACE), squares).astype(np.int64).view(np.uint64)
    )
    return int(mixed(of_place[rows.place[span]] + rows.day[span].astype(np.uint64)).sum())


def _glance(table: TextTable, columns: FileRecipe) -> tuple[list[object], set[tuple[int, object]]]:
    """The first rows' places and dates, and their ids with their dates."""
    sample = table.sample
    texts = without_time(pa.array(sample[columns.date], pa.string())).to_pylist() if columns.date else []
    parsed = {text: parse_date(text, bool(columns.day_first)) for text in set(texts)}
    dates = [parsed[text] or text for text in texts] or [None] * len(sample)
    points = sample_points(table, columns.locator).round(4).T.tolist() if columns.locator else []
    hashes = []
    if columns.incident_id:
        hashes = id_hashes(pa.array(sample[columns.incident_id], pa.string())).tolist()
    ids: set[tuple[int, object]] = {pair for pair in zip(hashes, dates, strict=False) if pair[0] != NO_ID}
    first_rows = [*points, dates] if points else []
    return first_rows, ids
