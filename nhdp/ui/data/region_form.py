"""The filter that keeps a part of the map."""

import streamlit as st

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.names import Level
from nhdp.reading.handover import read_text
from nhdp.ui.data.filter_form import FilterForm
from nhdp.ui.data.uploads import saved
from nhdp.ui.text import explained, plain
from nhdp.wording import plural, sentence_case

_LEVELS: tuple[Level, Level] = ("fine", "coarse")
_FILES_READ = "region-files-read"


def pick_region(geography: Geography, form: FilterForm) -> None:
    names = geography.names
    kinds = {"The whole map": "whole", f"Chosen {names.coarse_plural}": "chosen", "A list of ids": "typed"}
    present = next(title for title, kind in kinds.items() if kind == form.filters.region)
    st.selectbox(
        "Region",
        list(kinds),
        **form.widget("region", present, lambda title: form.change(region=kinds[title])),
    )
    if form.filters.region == "chosen":
        st.multiselect(
            plain(sentence_case(names.coarse_plural)),
            list(geography.coarse["id"]),
            placeholder="Choose or type",
            **form.field("chosen_ids"),
        )
    elif form.filters.region == "typed":
        _ask_for_ids(geography, form)


def _ask_for_ids(geography: Geography, form: FilterForm) -> None:
    def keep(text: str) -> None:
        form.change(typed_ids=text, typed_level=None)

    names = geography.names
    st.text_area(
        plain(f"Ids of {names.fine_plural} or {names.coarse_plural}"),
        placeholder="One on each line",
        **form.widget("typed_ids", form.filters.typed_ids, keep),
    )
    turn = st.session_state.get(_FILES_READ, 0)
    if file := st.file_uploader("Or fill the list from a text file", key=f"region-file-{turn}"):
        with explained():
            keep(read_text(saved("region", [file])[0]))
            st.session_state[_FILES_READ] = turn + 1  # which empties the uploader
            st.rerun()
    if _are_in_both_levels(form.filters.typed_ids, geography):
        st.radio(
            "Both levels use these ids. Which do you mean?",
            _LEVELS,
            None,
            lambda level: plain(sentence_case(plural(names.of(level)))),
            **form.field("typed_level"),
        )


def _are_in_both_levels(text: str, geography: Geography) -> bool:
    try:
        ids = geography.ids_in(text)
    except InputError:  # it is explained where the densities would be
        return False
    return bool(ids) and len(geography.levels_with(ids)) == 2
