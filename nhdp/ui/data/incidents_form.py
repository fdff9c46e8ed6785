"""The second step of adding a dataset: its incidents, or a table of counts."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from nhdp import geo
from nhdp.reading.formats.opening import open_tables
from nhdp.reading.rows.kinds import incident_tables, unread_notes
from nhdp.reading.rows.pipeline import Progress
from nhdp.reading.rows.repeats import repeats_at_a_glance
from nhdp.ui.data.incident_columns_form import ask_for_columns, show_first_rows
from nhdp.ui.data.uploads import answer, chosen_files, remembered
from nhdp.ui.data.widgets import pick_column, show_notes
from nhdp.ui.text import explained

_INCIDENTS, _COUNTS = "One row for each incident", "Counts by area and year"


class Source(NamedTuple):
    """Files whose columns are settled, and how to read them."""

    files: list[str]
    read: Callable[[geo.Geography, Progress], geo.Dataset]
    choices: Hashable  # all that ``read`` depends on
    size: int
    located: tuple[list[geo.TextTable], list[geo.IncidentColumns]] | None = None


def ask_for_incidents(geography: geo.Geography | None) -> Source | None:
    st.subheader("2. Incidents")
    kind = st.radio(
        "What the files hold",
        [_INCIDENTS, _COUNTS],
        horizontal=True,
        label_visibility="collapsed",
        **answer("kind"),
    )
    with explained():
        return _ask_for_points(geography) if kind == _INCIDENTS else _ask_for_counts(geography)
    return None


def _ask_for_points(geography: geo.Geography | None) -> Source | None:
    paths = chosen_files(
        "Incident files (CSV, Excel, JSON or a point layer, zipped or not)",
        "incidents",
        help="Each row needs a location, or the id of its area. Add as many files as you have, such as one "
        "a year.",
    )
    if not paths:
        return None
    given = remembered("incident-tables", paths, lambda: open_tables(paths))
    tables = _ask_for_tables(given, remembered("incident-kinds", paths, lambda: incident_tables(given)))
    each = ask_for_columns(tables, geography) if tables else None
    if each is None:
        return None
    choices, size = (*tables, *each), sum(table.path.stat().st_size for table in tables)
    show_notes(remembered("incident-repeats", choices, lambda: repeats_at_a_glance(tables, each)))

    def read(geography: geo.Geography, progress: Progress) -> geo.Dataset:
        dataset = geo.read_incidents(tables, geography, each, progress=progress)
        return replace(dataset, row_notes=(*unread_notes(given, tables), *dataset.row_notes))

    return Source([table.name for table in tables], read, choices, size, (tables, each))


def _ask_for_tables(given: list[geo.TextTable], likely: list[geo.TextTable]) -> list[geo.TextTable]:
    """Only where a zip or a workbook holds several."""
    if len({id(table.scratch) for table in given}) == len(given):
        return given
    chosen = st.multiselect(
        "Tables to read",
        range(len(given)),
        [number for number, table in enumerate(given) if table in likely],
        lambda number: f"{number + 1}. {given[number].name}",
        help="Outcomes, arrests and searches are not incidents, and are left out to begin with.",
        **answer("tables", [table.name for table in given]),
    )
    return [given[number] for number in sorted(chosen)]


def _ask_for_counts(geography: geo.Geography | None) -> Source | None:
    paths = chosen_files(
        "Table of counts (CSV, Excel or Parquet)",
        "counts",
        several=False,
        help="A row for each small area and year, with its id, the year, and one or more columns of counts. "
        "Or a row for each area, and a column for each year.",
    )
    if not paths:
        return None
    (path,) = paths
    table = remembered("count-table", path, lambda: geo.open_table(path))
    if geography is None:
        st.info("Add the boundaries, so that the table's ids can be matched to them.")
        return None
    guess = remembered("count-guess", (table, geography), lambda: geo.guess_count_columns(table, geography))
    st.caption("These are guesses. Change any that are wrong.")
    left, right = st.columns(2)
    with left:
        id_column = pick_column("Area id", table.columns, guess.id)
    with right:
        year = pick_column("Year", table.columns, guess.year, none="In the columns' names")
    values = st.multiselect(
        "Columns of counts",
        table.columns,
        guess.values,
        help="They are added up, and you can pick among them later. Leave out a total of the others.",
        **answer("counts", table.columns, guess.values),
    )
    show_first_rows(table, [id_column, year, *values])
    columns = geo.CountColumns(id_column, year, tuple(values))
    if not columns.is_complete:
        st.info("Choose the columns that hold the ids, the year and the counts.")
        return None
    return Source(
        [table.name], lambda geography, _: geo.read_counts(table, geography, columns), (table, columns), 0
    )
