"""Checking what the columns of incident files mean: once for each set of files with the same header."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp import geo
from nhdp.geo.geography import DEGREES
from nhdp.geo.periods import EARLIEST, LATEST, Period
from nhdp.reading.columns.dates import describe_sample_days, likely_date_columns
from nhdp.reading.columns.incidents import columns_of_each, with_area
from nhdp.reading.columns.locations import sample_points
from nhdp.reading.values.dates import order_evidence, without_time
from nhdp.reading.values.points import Locator, could_be_degrees
from nhdp.reading.values.systems import propose_systems
from nhdp.ui.data.uploads import answer, remembered
from nhdp.ui.data.widgets import pick_column, show_guesses
from nhdp.ui.text import plain
from nhdp.wording import listed, sentence_case

_DATE_ORDERS = {
    "Tell from the dates": None,
    "Month first (03/31/2024)": False,
    "Day first (31/03/2024)": True,
}
_ANOTHER_SYSTEM = "Another system"
_PREVIEW_ROWS = 3


def ask_for_columns(
    tables: Sequence[geo.TextTable], geography: geo.Geography | None
) -> list[geo.IncidentColumns] | None:
    """Each file's columns, or ``None`` while a question is open."""
    layouts: dict[tuple[str, ...], list[geo.TextTable]] = {}
    for table in tables:
        layouts.setdefault(tuple(table.columns), []).append(table)
    firsts = [files[0] for files in layouts.values()]
    guesses = remembered("incident-guess", (*firsts, geography), lambda: _guesses(firsts, geography))
    chosen = {}
    for i, (layout, files) in enumerate(layouts.items()):
        if i:
            st.divider()
        if len(layouts) > 1:
            st.markdown(plain(listed([table.name for table in files], 2)))
        chosen[layout] = _ask_about(files, guesses[i], geography, f"incidents-{i}-{files[0].name}")
    each = [columns for table in tables if (columns := chosen[tuple(table.columns)])]
    if len(each) < len(tables):
        return None
    if any(columns.date for columns in each):
        return each
    period = _ask_for_period()
    return [replace(columns, period=period) for columns in each] if period else None


def show_first_rows(table: geo.TextTable, chosen: Sequence[str | None]) -> None:
    """With the chosen columns in front."""
    order = list(dict.fromkeys(column for column in (*chosen, *table.columns) if column))
    st.dataframe(table.sample[order].head(_PREVIEW_ROWS), hide_index=True)


def _guesses(tables: Sequence[geo.TextTable], geography: geo.Geography | None) -> list[geo.IncidentColumns]:
    each = columns_of_each(tables, geo.guess_incident_columns(tables[0]))
    return [with_area(own, table, geography) for table, own in zip(tables, each, strict=True)]


def _ask_for_date(table: geo.TextTable, guess: str | None, key: str) -> str | None:
    """Only where nothing decides between two columns."""
    if len(rivals := remembered(f"{key}-dates", table, lambda: likely_date_columns(table.searched))) < 2:
        return guess
    return st.radio(
        "Which column holds the day of the incident?",
        rivals,
        None,
        plain,
        captions=[f"{sentence_case(describe_sample_days(table.sample[name]))}." for name in rivals],
        **answer(key, "rivals", rivals),
    )


def _ask_about(
    files: list[geo.TextTable], guess: geo.IncidentColumns, geography: geo.Geography | None, key: str
) -> geo.IncidentColumns | None:
    names = files[0].columns
    if guess.date and not (guess := replace(guess, date=_ask_for_date(files[0], guess.date, key))).date:
        return None
    summary = st.container()
    is_open = not (guess.locator or guess.area) or not guess.date or bool(_ambiguous_date(files, guess.date))
    form = st.expander("Correct the incidents' columns", is_open, icon=":material/edit:")
    cells = [cell for width in (3, 3, 3) for cell in form.columns(width)]
    with cells[0]:
        x = pick_column(
            "Longitude or x",
            names,
            guess.x or guess.location,
            help="Or one column of whole points, such as POINT (-75.16 39.95) or (39.95, -75.16).",
        )
    with cells[1]:
        y = pick_column("Latitude or y", names, guess.y, none="In the same column")
    with cells[2]:
        offence = pick_column("Offence", names, guess.offence, none="None")
    with cells[3]:
        date = pick_column("Date", names, guess.date, none="No dates")
    order = cells[4].selectbox(
        "Order of day and month", list(_DATE_ORDERS), disabled=not date, **answer(key, "order")
    )
    with cells[5]:
        incident = pick_column(
            "Incident id",
            names,
            guess.incident,
            none="None",
            help="Rows with the same id and date are one incident, which you can then count once.",
        )
    with cells[6]:
        address = pick_column(
            "Address",
            names,
            guess.address,
            none="None",
            help="Its commonest streets give the areas their names.",
        )
    with cells[7]:
        count = pick_column(
            "Count", names, guess.count, none="One for each row", help="How many incidents a row stands for."
        )
    with cells[8]:
        area = pick_column(
            "Area's id",
            names,
            guess.area,
            none="Use the coordinates",
            help="To place each row by the id of its small area.",
        )
    with form:
        show_first_rows(files[0], [area, x, y, date, offence, count, incident, address])
    with summary:
        show_guesses(
            location=area or ", ".join(filter(None, (x, y))),
            date=date,
            offence=offence,
            count=count,
            address=address,
        )
    columns = geo.IncidentColumns(
        date=date,
        offence=offence,
        day_first=_DATE_ORDERS[order],
        incident=incident,
        address=address,
        count=count,
        area=area,
    )
    columns = replace(columns, x=x, y=y) if y and y != x else replace(columns, location=x)
    if not area and (
        not x
        or (columns.location and not sample_points(files[0], columns.locator).size and not guess.location)
    ):
        st.info("Choose the columns that hold the two coordinates, or the one with the area's id.")
        return None
    if date and columns.day_first is None and (unsure := _ambiguous_date(files, date)):
        st.info(
            f"{plain(unsure)} could have the day or the month first, and the first rows don't settle it. "
            "Choose the order above, if you know it."
        )
    crs = DEGREES if area else _ask_for_system(files, columns.locator, geography, key, form)
    return replace(columns, crs=crs) if crs else None


def _ambiguous_date(files: list[geo.TextTable], column: str) -> str | None:
    texts = {
        text
        for table in files
        for text in without_time(pa.array(table.sample[column], pa.string())).unique().to_pylist()
    }
    day_first, month_first, unsure = order_evidence(sorted(texts))
    return unsure[0] if unsure and not (day_first or month_first) else None


def _ask_for_system(
    files: list[geo.TextTable],
    locator: Locator,
    geography: geo.Geography | None,
    key: str,
    form: DeltaGenerator,
) -> str | None:
    samples = remembered(
        f"{key}-points", (*files, locator), lambda: [sample_points(t, locator) for t in files]
    )
    projected = next((xy for xy in samples if could_be_degrees(xy).sum() < xy.shape[1] / 2), None)
    if projected is None:
        with form:
            return _type_system(DEGREES, key) or DEGREES
    if geography is None:
        st.info(
            "The coordinates are in feet or metres. Give their system, or add boundaries to see which fit."
        )
        return _type_system("", key)
    with st.spinner("Finding the coordinate systems that fit…"):
        proposals = remembered(
            f"{key}-systems", (*files, locator, geography), lambda: propose_systems(projected, geography)
        )
    if not proposals:
        st.info("The coordinates are in feet or metres, and no known system puts them on this map.")
        return _type_system("", key)
    codes = {f"{proposal.name} ({proposal.code})": proposal.code for proposal in proposals}
    choice = st.radio(
        "The coordinates are in feet or metres. Which system are they in?",
        [*codes, _ANOTHER_SYSTEM],
        index=None,
        captions=[*(f"Puts {proposal.share:.0%} of the first rows on the map" for proposal in proposals), ""],
        help="The likeliest is first. Systems can differ by a street or two, so check the data's "
        "documentation.",
        **answer(key, "proposal", list(codes)),
    )
    return _type_system("", key) if choice == _ANOTHER_SYSTEM else codes.get(choice or "")


def _type_system(start: str, key: str) -> str:
    return st.text_input(
        "Coordinate system",
        start,
        placeholder="EPSG:2272",
        width=200,
        help="EPSG:4326 is longitude and latitude. For feet or metres, give the EPSG code from the data's "
        "documentation.",
        **answer(key, "system", start),
    ).strip()


def _ask_for_period() -> Period | None:
    st.markdown("With no dates in the rows, give the period that they cover. Densities are per year of it.")
    start, end = (
        cell.date_input(label, None, EARLIEST, LATEST, format="YYYY-MM-DD", **answer(label))
        for cell, label in zip(st.columns(2), ("First day covered", "Last day covered"), strict=True)
    )
    if start and end and start > end:
        st.info("The first day is after the last. Swap them.")
    return Period(start, end) if start and end and start <= end else None
