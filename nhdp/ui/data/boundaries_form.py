"""The first step of adding a dataset: its two levels of areas, or hexagons in their place."""

from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from nhdp.geo.geography import Geography
from nhdp.geo.options import RESOLUTIONS
from nhdp.geo.places.hexagons import width_in_words
from nhdp.reading.handover import whole_files
from nhdp.reading.pipeline import Resolution
from nhdp.reading.request import OPTIONS, Request
from nhdp.ui.data.answers import Answers
from nhdp.ui.data.download_form import ask_for_county, county_layers, forget_county
from nhdp.ui.data.names_form import ask_for_layers
from nhdp.ui.data.option_fields import help_of, option_field, option_grid
from nhdp.ui.data.questions import ask
from nhdp.ui.data.uploads import answer, chosen_files, widget_name
from nhdp.ui.data.widgets import show_guesses, show_notes
from nhdp.ui.state import following
from nhdp.ui.text import explained, plain
from nhdp.wording import counted, listed

_COLUMNS = ("id", "parent", "land", "name_column", "coarse_id", "coarse_name_column")
_CALLED = ("fine_called", "coarse_called")


class Boundaries(NamedTuple):
    """The files of the two levels. They ``failed`` if some were given that can't be taken."""

    fine: Path | None = None
    coarse: Path | None = None
    failed: bool = False


def ask_for_boundaries() -> Boundaries:
    st.subheader("1. Boundaries")
    st.caption(
        "A shapefile (zipped, or its parts together), GeoJSON, a GeoPackage, KML or most other map files. "
        "With none, hexagons are laid over the incidents."
    )
    with explained():
        if fine := _one_file("fine"):
            forget_county()
        else:
            with st.expander("Or download any US county's block groups", icon=":material/cloud_download:"):
                fine = ask_for_county()
        coarse = _one_file("coarse", help_of("coarse"))
        if coarse and not fine:
            st.info("Add the small areas too.")
        return Boundaries(fine, coarse, failed=bool(coarse and not fine))
    return Boundaries(failed=True)


def ask_for_more() -> dict[str, Any]:
    """Ask for the further files, and return them by their options' names.

    What came with a downloaded county is used, unless the user gives their own.
    """
    given: dict[str, Any] = {
        name: (path,) if OPTIONS[name].repeats else path for name, path in county_layers().items()
    }
    with st.expander("Add neighbourhoods, streets or population", icon=":material/signpost:"), explained():
        given |= {name: paths for name, paths in ask_for_layers().items() if paths}
        if tables := chosen_files(OPTIONS["join"].label, "join", help_of("join"), several=False):
            given["join"] = tables[0]
    return given


def show_boundaries(request: Request, resolution: Resolution, answers: Answers) -> None:
    """What the boundaries came to, with the fields that correct it."""
    choices = resolution.map
    ask("map", [choices.question], answers)
    for name in ("fine_crs", "coarse_crs"):
        if answers.has(name) or name in getattr(choices.question, "about", ()):
            option_field(name, None, (), answers)
    if "county" in choices.candidates:
        option_field("county", (), choices.candidates["county"], answers)
    if "id" in choices.candidates:
        _show_levels(resolution, answers)
    _show_hexagons(request, resolution, answers)
    if "join_id" in choices.candidates:
        option_field("join_id", choices.recipe.join_id, choices.candidates["join_id"], answers)
        if choices.joined_columns:
            added = choices.joined_columns
            st.success(
                plain(f"Joined {counted(len(added), 'column')}: {listed(added)}"), icon=":material/check:"
            )


def _one_file(level: str, help: str | None = None) -> Path | None:
    paths = whole_files(chosen_files(OPTIONS[level].label, level, help))
    if len(paths) < 2:
        return next(iter(paths), None)
    position = st.selectbox(
        f"Which file holds the {'small' if level == 'fine' else 'large'} areas?",
        range(len(paths)),
        format_func=lambda at: f"{at + 1}. {paths[at].name}",
        **answer("file", level, [path.name for path in paths]),
    )
    return paths[position]


def _show_levels(resolution: Resolution, answers: Answers) -> None:
    recipe = resolution.map.recipe
    geography = resolution.map.geography
    with st.container():  # one, so that the fields below keep their place
        if geography:
            st.success(plain(_describe(geography)), icon=":material/check:")
            show_guesses(id=recipe.id, large_area=recipe.parent, land=recipe.land, name=recipe.name_column)
            show_notes(geography.notes)
    with st.expander("Correct the boundaries' columns", icon=":material/edit:"):
        names = [name for name in _COLUMNS if name in resolution.map.candidates]
        option_grid([*names, *_CALLED], recipe, resolution.map.candidates, answers)


def _describe(geography: Geography) -> str:
    found = counted(len(geography.fine), geography.names.fine)
    if geography.has_one_level:
        return found
    return f"{found} in {counted(len(geography.coarse), geography.names.coarse)}"


def _show_hexagons(request: Request, resolution: Resolution, answers: Answers) -> None:
    """Offer hexagons, and their size.

    Any boundaries stay as they are, unless the user makes them the outline.
    """
    files = resolution.recipe.files
    if not (answers.has("hexagons") or (files and all(file.locator for file in files))):
        return
    if request.has("fine"):
        is_outline = following(
            widget_name("outline"),
            answers.has("hexagons"),
            lambda is_on: answers.keep("hexagons", (), "auto" if is_on else None),
        )
        if not st.toggle("Use hexagons, with these boundaries as their outline", **is_outline):
            return
    sizes = {"auto": "Chosen from the incidents"}
    sizes |= {str(each): f"{width_in_words(each)} across" for each in RESOLUTIONS}
    size = following(
        widget_name("hexagons"),
        answers.get("hexagons", (), "auto"),
        lambda size: answers.keep("hexagons", (), size),
    )
    st.selectbox(OPTIONS["hexagons"].label, list(sizes), format_func=sizes.__getitem__, **size)
    if geography := resolution.map.geography:
        st.info(plain(geography.notes[0]), icon=":material/hexagon:")
        show_notes(geography.notes[1:])
