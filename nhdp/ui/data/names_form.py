"""The layers that name the areas, for a new dataset or a stored one."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st

from nhdp.geo.geography import Geography
from nhdp.reading.handover import whole_files, with_addresses, with_context_layers
from nhdp.reading.request import OPTIONS
from nhdp.ui.data.option_fields import help_of
from nhdp.ui.data.uploads import NEW_DATASET, chosen_files, forget_draft, remembered
from nhdp.ui.state import close_dialog
from nhdp.ui.stored import cached_dataset
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import counted
from nhdp.workspace.adding_places import give_places

_NAMING = "naming"  # a form of its own, so that it leaves a half-made dataset alone


def ask_for_layers(form: str = NEW_DATASET) -> dict[str, tuple[Path, ...]]:
    return {
        name: whole_files(chosen_files(OPTIONS[name].label, name, help_of(name), form=form))
        for name in ("names", "streets", "water")
    }


def _with_layers(geography: Geography, layers: Mapping[str, tuple[Path, ...]]) -> Geography:
    with st.spinner("Reading names and streets…"):
        return remembered(
            "context_layers", (geography, layers), lambda: with_context_layers(geography, layers), _NAMING
        )


def _stop_naming() -> None:
    forget_draft(_NAMING)
    close_dialog()


@st.dialog("Add names and streets", width="medium", on_dismiss=_stop_naming)
def ask_for_names(dataset_id: str) -> None:
    st.markdown("They go to this dataset and to your runs of it. No count or result changes.")
    with explained():
        stored = cached_dataset(dataset_id).geography
        geography = _with_layers(stored, ask_for_layers(_NAMING))
        if paths := chosen_files(
            "Incident files with addresses", "addresses", "Only their streets are kept.", form=_NAMING
        ):
            with st.spinner("Reading the addresses…"):
                geography = remembered(
                    "addressed", (geography, paths), lambda: with_addresses(geography, paths), _NAMING
                )
        if geography is stored:
            return
        names = geography.place_names("fine", geography.fine["id"])
        named = [name for name in names if name]
        found = f"{len(named):,} of {counted(len(names), geography.names.fine)} have a name"
        ending = f", such as {named[0]}." if named else "."
        st.success(plain(found + ending), icon=":material/check:")
        if st.button("Save the names", type="primary"):
            give_places(dataset_id, geography.places, visitor())
            _stop_naming()
            st.rerun()
