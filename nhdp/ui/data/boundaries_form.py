"""The first step of adding a dataset: its two levels of areas."""

from pathlib import Path

import streamlit as st

from nhdp.errors import InputError
from nhdp.geo import (
    BoundaryColumns,
    Geography,
    Layer,
    LevelNames,
    build_geography,
    guess_boundary_columns,
    read_layers,
)
from nhdp.geo.reading.boundary_columns import guess_names
from nhdp.geo.reading.layers import LAYER_SUFFIXES, SHAPEFILE_PARTS
from nhdp.geo.wording import counted
from nhdp.ui.data.uploads import remembered, saved
from nhdp.ui.data.widgets import pick_column, show_notes
from nhdp.ui.text import explained, plain


def ask_for_boundaries() -> Geography | None:
    st.subheader("1. Boundaries")
    st.caption("A zipped shapefile, a shapefile's parts together, GeoJSON or a GeoPackage.")
    fine, _ = _ask_for_layer("fine", "Small areas, such as block groups")
    coarse, coarse_failed = _ask_for_layer(
        "coarse",
        "Large areas, such as tracts (optional)",
        "Not needed for US census block groups, whose GEOIDs name their tracts, or if a column of the "
        "small areas names the large one.",
    )
    if fine is None or coarse_failed:
        return None
    with explained():
        columns = _ask_for_columns(fine, coarse)
        names = _ask_for_names(guess_names(fine, coarse, columns))
        geography = remembered(
            "geography", (fine, coarse, columns, names), lambda: build_geography(fine, coarse, columns, names)
        )
        found = (
            f"{counted(len(geography.fine), names.fine)} in {counted(len(geography.coarse), names.coarse)}"
        )
        st.success(plain(found), icon=":material/check:")
        show_notes(geography.notes)
        return geography
    return None


def _ask_for_layer(level: str, label: str, help: str | None = None) -> tuple[Layer | None, bool]:
    """The layer, and whether files were given that can't be read."""
    files = st.file_uploader(label, accept_multiple_files=True, key=f"{level}-upload", help=help)
    if not files:
        return None, False
    with explained():
        paths = saved(level, files)
        with st.spinner("Reading the boundaries…"):
            layers = remembered(f"{level}-layers", paths, lambda: _read_all(paths))
        if len(layers) == 1:
            return layers[0], False
        position = st.selectbox(
            f"Which layer holds the {'small' if level == 'fine' else 'large'} areas?",
            range(len(layers)),
            0 if level == "fine" else 1,
            format_func=lambda i: f"{i + 1}. {layers[i].name}: {counted(len(layers[i].shapes), 'shape')}",
        )
        return layers[position], False
    return None, True


def _read_all(paths: tuple[Path, ...]) -> list[Layer]:
    whole = [path for path in paths if path.suffix.lower() in (".zip", *LAYER_SUFFIXES)]
    parts = [path for path in paths if path.suffix.lower() in SHAPEFILE_PARTS]
    # With no whole file, reading any other gives the right message about what is missing.
    layers = [layer for path in whole or (parts or paths)[:1] for layer in read_layers(path)]
    return sorted(layers, key=lambda layer: -len(layer.shapes))


def _ask_for_columns(fine: Layer, coarse: Layer | None) -> BoundaryColumns:
    guess = remembered("boundary-guess", (fine, coarse), lambda: guess_boundary_columns(fine, coarse))
    st.caption("These are guesses. Change any that are wrong.")
    cells = [*st.columns(2), *st.columns(2)] if coarse else [*st.columns(3)]
    with cells[0]:
        id_column = pick_column("Id column", fine.columns, guess.id) or guess.id
    with cells[1]:
        parent = pick_column(
            "Large area comes from",
            fine.columns,
            guess.parent,
            none="The large areas' file" if coarse else "The census GEOID",
        )
    with cells[2]:
        land = pick_column(
            "Land area (m²)",
            fine.columns,
            guess.land,
            none="Measure the shapes",
            help="Density is per km² of land. The census's ALAND leaves out water; measured shapes don't.",
        )
    if coarse is None:
        return BoundaryColumns(id_column, parent, None, land)
    with cells[3]:
        coarse_id = pick_column("Id column of the large areas", coarse.columns, guess.coarse_id)
    return BoundaryColumns(id_column, parent, coarse_id, land)


def _ask_for_names(guess: LevelNames) -> LevelNames:
    left, right = st.columns(2)
    fine = left.text_input("A small area is called a", guess.fine, max_chars=30).strip() or guess.fine
    coarse = right.text_input("A large area is called a", guess.coarse, max_chars=30).strip() or guess.coarse
    if fine == coarse:
        raise InputError("The two levels have the same name. Call them different things.")
    return LevelNames(fine=fine, coarse=coarse)
