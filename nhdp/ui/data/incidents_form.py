"""The second step of adding a dataset: its incidents, or a table of counts."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from nhdp import geo
from nhdp.geo.reading.incidents import Progress
from nhdp.ui.data.uploads import remembered, saved
from nhdp.ui.data.widgets import pick_column
from nhdp.ui.text import explained, plain

_INCIDENTS, _COUNTS = "One row for each incident", "Counts by area and year"
_DATE_ORDERS = {
    "Tell from the dates": None,
    "Month first (03/31/2024)": False,
    "Day first (31/03/2024)": True,
}
_PREVIEW_ROWS = 3


class Source(NamedTuple):
    """Files whose columns are settled, and how to read them."""

    files: list[str]
    read: Callable[[geo.Geography, Progress], geo.Dataset]


def ask_for_incidents(geography: geo.Geography | None) -> Source | None:
    st.subheader("2. Incidents")
    kind = st.radio(
        "What the files hold", [_INCIDENTS, _COUNTS], horizontal=True, label_visibility="collapsed"
    )
    with explained():
        return _ask_for_points() if kind == _INCIDENTS else _ask_for_counts(geography)
    return None


def _ask_for_points() -> Source | None:
    files = st.file_uploader(
        "Incident files (CSV, or gzipped CSV)",
        accept_multiple_files=True,
        key="incidents-upload",
        help="Each row needs a date and two coordinates. Add as many files as you have, such as one a year.",
    )
    if not files:
        return None
    paths = saved("incidents", files)
    tables = remembered("incident-tables", paths, lambda: [geo.open_table(path) for path in paths])
    first = tables[0]
    guess = remembered("incident-guess", first, lambda: geo.guess_incident_columns(first))
    st.caption(f"These are guesses from {plain(first.name)}. Change any that are wrong.")
    cells = [*st.columns(3), *st.columns(3)]
    with cells[0]:
        x = pick_column("Longitude or x", first.columns, guess.x)
    with cells[1]:
        y = pick_column("Latitude or y", first.columns, guess.y)
    crs = cells[2].text_input(
        "Coordinate system",
        guess.crs,
        help="EPSG:4326 is longitude and latitude. For feet or metres, give the EPSG code from the data's "
        "documentation, such as EPSG:2272.",
    )
    with cells[3]:
        date = pick_column("Date", first.columns, guess.date)
    with cells[4]:
        offence = pick_column("Offence", first.columns, guess.offence, none="None")
    order = cells[5].selectbox("Order of day and month", list(_DATE_ORDERS))
    _preview(first, [x, y, date, offence])
    if not (x and y and date):
        st.info("Choose the columns that hold the two coordinates and the date.")
        return None
    columns = geo.IncidentColumns(x, y, date, offence, crs.strip() or guess.crs, _DATE_ORDERS[order])
    return Source(
        [table.name for table in tables],
        lambda geography, progress: geo.read_incidents(tables, geography, columns, progress=progress),
    )


def _ask_for_counts(geography: geo.Geography | None) -> Source | None:
    file = st.file_uploader(
        "Table of counts (CSV)",
        key="counts-upload",
        help="A row for each small area and year, with its id, the year, and one or more columns of counts.",
    )
    if file is None:
        return None
    (path,) = saved("counts", [file])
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
        year = pick_column("Year", table.columns, guess.year)
    values = st.multiselect(
        "Columns of counts",
        table.columns,
        guess.values,
        help="They are added up, and you can pick among them later. Leave out a total of the others.",
    )
    _preview(table, [id_column, year, *values])
    if not (id_column and year and values):
        st.info("Choose the columns that hold the ids, the year and the counts.")
        return None
    columns = geo.CountColumns(id_column, year, tuple(values))
    return Source([table.name], lambda geography, _: geo.read_counts(table, geography, columns))


def _preview(table: geo.TextTable, chosen: list[str | None]) -> None:
    """The first rows, with the chosen columns in front."""
    order = list(dict.fromkeys(column for column in (*chosen, *table.columns) if column))
    st.dataframe(table.sample[order].head(_PREVIEW_ROWS), hide_index=True)
