"""The layers that name the areas, for a new dataset or a stored one."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st

from nhdp import geo
from nhdp.errors import InputError
from nhdp.reading.formats.opening import open_tables
from nhdp.reading.formats.shapes import ARCHIVE_SUFFIXES, LAYER_SUFFIXES, SHAPEFILE_PARTS
from nhdp.reading.rows.kinds import incident_tables
from nhdp.reading.sources import with_surroundings
from nhdp.ui.data.uploads import NEW_DATASET, chosen_files, forget_draft, remembered
from nhdp.ui.state import close_dialog
from nhdp.ui.stored import cached_dataset
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import counted
from nhdp.workspace.launching import give_places

_NAMING = "naming"  # a form of its own, so that it leaves a half-made dataset alone
_LAYERS = {
    "names": ("Neighbourhoods", "Polygons or points, with a column of names."),
    "streets": ("Streets", "Lines with a column of names, such as TIGER roads. The main ones are drawn."),
    "water": ("Water", "Polygons of rivers and lakes."),
}


def ask_for_layers(form: str = NEW_DATASET) -> dict[str, tuple[Path, ...]]:
    return {
        setting: whole_files(chosen_files(label, setting, help, form=form))
        for setting, (label, help) in _LAYERS.items()
    }


def whole_files(paths: tuple[Path, ...]) -> tuple[Path, ...]:
    """Not a shapefile's other parts. With no whole file, reading any gives the right message."""
    whole = tuple(path for path in paths if path.suffix.lower() in (*ARCHIVE_SUFFIXES, *LAYER_SUFFIXES))
    return whole or (tuple(path for path in paths if path.suffix.lower() in SHAPEFILE_PARTS) or paths)[:1]


def with_layers(
    geography: geo.Geography, layers: Mapping[str, tuple[Path, ...]], form: str = NEW_DATASET
) -> geo.Geography:
    with st.spinner("Reading names and streets…"):
        return remembered(
            "surroundings", (geography, *layers.values()), lambda: with_surroundings(geography, layers), form
        )


def _stop_naming() -> None:
    forget_draft(_NAMING)
    close_dialog()


@st.dialog("Add names and streets", width="medium", on_dismiss=_stop_naming)
def ask_for_names(dataset_id: str) -> None:
    st.markdown("They go to this dataset and to your runs of it. No count or result changes.")
    with explained():
        stored = cached_dataset(dataset_id).geography
        geography = with_layers(stored, ask_for_layers(_NAMING), _NAMING)
        if paths := chosen_files(
            "Incident files with addresses", "addresses", "Only their streets are kept.", form=_NAMING
        ):
            with st.spinner("Reading the addresses…"):
                geography = remembered(
                    "addressed", (geography, paths), lambda: _with_addresses(geography, paths), _NAMING
                )
        if geography is stored:
            return
        names = geography.place_names("fine", geography.fine["id"])
        named = [name for name in names if name]
        found = f"{len(named):,} of {counted(len(names), geography.names.fine)} have a name"
        st.success(plain(found + (f", such as {named[0]}." if named else ".")), icon=":material/check:")
        if st.button("Save the names", type="primary"):
            give_places(dataset_id, geography.places, visitor())
            _stop_naming()
            st.rerun()


def _with_addresses(geography: geo.Geography, paths: tuple[Path, ...]) -> geo.Geography:
    tables = incident_tables(open_tables(paths))
    if not any(geo.guess_incident_columns(table).address for table in tables):
        raise InputError(f"No column of street addresses was found in {tables[0].name}. Remove the file.")
    return geo.read_incidents(tables, geography).geography
