"""The second step of adding a dataset: its incidents or its tables of counts, and how each is read."""

from functools import partial
from pathlib import Path

import streamlit as st

from nhdp.errors import InputError, Question
from nhdp.geo.periods import EARLIEST, LATEST
from nhdp.reading.handover import name_within_file
from nhdp.reading.pipeline import FileGroup, Resolution
from nhdp.reading.request import OPTIONS
from nhdp.ui.data.answers import Answers, Files
from nhdp.ui.data.option_fields import option_field, option_grid
from nhdp.ui.data.questions import ask
from nhdp.ui.data.uploads import answer, chosen_files, remembered, widget_name
from nhdp.ui.data.widgets import show_guesses
from nhdp.ui.state import following
from nhdp.ui.text import explained, plain
from nhdp.wording import listed

_OF_INCIDENTS = (
    *("kind", "date", "day_first"),
    *("x", "y", "location"),
    *("crs", "area", "offence"),
    *("count", "incident_id", "address"),
)
_OF_COUNTS = ("kind", "area", "date", "day_first", "offence", "blanks")
_PREVIEW_ROWS = 3


def ask_for_tables() -> tuple[Path, ...]:
    st.subheader("2. Incidents")
    st.caption(
        "CSV, Excel, JSON or a point layer, zipped or not, with a row for each incident or with counts by "
        "area. Add as many files as you have, such as one a year."
    )
    with explained():
        return chosen_files(OPTIONS["points"].label, "incidents")
    return ()


def show_tables(resolution: Resolution, answers: Answers, from_reading: InputError | None) -> None:
    """How the tables are read, with their questions. ``from_reading`` is one that only all the rows show."""
    questions = [*(group.question for group in resolution.groups), resolution.question, from_reading]
    with st.container():  # one, so that the fields below keep their place
        _pick_tables(resolution, answers)
        ask("tables", questions, answers)
        needs_period = any("start" in question.about for question in questions if question)
        needs_period |= any("start" in getattr(note, "about", ()) for note in resolution.notes)
        if needs_period or answers.has("start") or answers.has("end"):
            _ask_for_period(answers)
    for number, group in enumerate(resolution.groups):
        if number:
            st.divider()
        if len(resolution.groups) > 1:
            st.markdown(plain(listed([table.name for table in group.tables], 2)))
        _show_group(group, answers)


def _pick_tables(resolution: Resolution, answers: Answers) -> None:
    """Ask which tables to read, where a zip or a workbook holds several."""
    given = resolution.given
    files = len({id(table.scratch) for table in given})
    if files < len(given):
        names = list(dict.fromkeys(table.name for table in given))
        is_one_file = files == 1
        chosen = [table.name for table in resolution.tables]
        option_field("table", chosen, names, answers, title=name_within_file if is_one_file else str)


def _ask_for_period(answers: Answers) -> None:
    for name, cell in zip(("start", "end"), st.columns(2), strict=True):
        edits = following(widget_name(name), answers.get(name), partial(answers.keep, name, ()))
        cell.date_input(OPTIONS[name].label, None, EARLIEST, LATEST, format="YYYY-MM-DD", **edits)


def _show_group(group: FileGroup, answers: Answers) -> None:
    recipe = group.recipes[0]
    table = group.tables[0]
    files = tuple(each.name for each in group.tables)
    are_counts = recipe.kind == "counts"
    show_guesses(
        read_as=recipe.kind if recipe.area or recipe.locator else None,
        location=recipe.area or ", ".join(recipe.locator),
        date=recipe.date,
        offence=recipe.offence,
        count=listed(recipe.value, 3) if are_counts else recipe.count,
        address=recipe.address,
    )
    # Once it has had to open, it doesn't shut under the user's hands.
    is_open: list[bool] = remembered(f"open {files[0]}", None, lambda: [False])
    is_open[0] |= _is_for_the_fields(group.question)
    with st.expander("Correct the columns", is_open[0], icon=":material/edit:"):
        files = _pick_scope(files)
        names = list(_OF_COUNTS if are_counts else _OF_INCIDENTS)
        if recipe.area:
            names.append("spelling")
        if are_counts and not recipe.area:
            names += ["x", "y", "crs"]
        columns = list(dict.fromkeys([*table.columns, *filter(None, [recipe.area])]))
        candidates = {name: columns for name in names if OPTIONS[name].kind == "column"}
        option_grid(names, recipe, candidates, answers, files, width=3)
        if are_counts:
            option_field("value", recipe.value, table.columns, answers, files)
        chosen = [recipe.area, *recipe.locator, recipe.date, recipe.offence, recipe.count, *recipe.value]
        order = dict.fromkeys(column for column in (*chosen, *table.columns) if column in table.columns)
        st.dataframe(table.sample[list(order)].head(_PREVIEW_ROWS), hide_index=True)


def _is_for_the_fields(question: InputError | None) -> bool:
    """Whether the question is settled in the fields of the columns.

    It isn't if it has answers of its own, or if boundaries or a period usually settle it.
    """
    if question is None or (isinstance(question, Question) and question.answers):
        return False
    return not {"fine", "start"} & set(question.about)


def _pick_scope(files: Files) -> Files:
    """Ask which files the choices are for.

    One year's file can differ from the others, as in its units or its order of day and month.
    """
    if len(files) == 1:
        return files
    titles = [f"All {len(files)} files", *(f"{number}. {name}" for number, name in enumerate(files, 1))]
    at = st.selectbox(
        "These choices are for", range(len(titles)), format_func=titles.__getitem__, **answer("scope", files)
    )
    return (files[at - 1],) if at else files
