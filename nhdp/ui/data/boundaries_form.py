"""The first step of adding a dataset: its two levels of areas."""

from functools import partial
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
from nhdp.reading.boundaries.census import as_plain_table
from nhdp.reading.boundaries.counties import counties, cut_to_counties
from nhdp.reading.boundaries.guesses import census_level, guess_names
from nhdp.reading.boundaries.layers import UnknownCrsError
from nhdp.reading.boundaries.measures import join_table, open_joined_table
from nhdp.reading.boundaries.nesting import are_swapped
from nhdp.reading.columns.area_ids import guess_id_column
from nhdp.ui.data.download_form import ask_for_county, county_layers, forget_county
from nhdp.ui.data.names_form import ask_for_layers, whole_files, with_layers
from nhdp.ui.data.uploads import answer, chosen_files, remembered
from nhdp.ui.data.widgets import pick_column, show_guesses, show_notes
from nhdp.ui.text import explained, plain
from nhdp.wording import counted, listed


def ask_for_boundaries() -> tuple[Geography | None, bool]:
    """The areas, and whether any were given, which they can be without being usable."""
    st.subheader("1. Boundaries")
    st.caption(
        "A shapefile (zipped, or its parts together), GeoJSON, a GeoPackage, KML or most other map files. "
        "With none, hexagons are laid over the incidents."
    )
    fine, fine_failed = _ask_for_layer("fine", "Small areas, such as block groups")
    coarse, coarse_failed = _ask_for_layer(
        "coarse",
        "Large areas, such as tracts (optional)",
        "Not needed for US census block groups, whose GEOIDs name their tracts, or if a column of the "
        "small areas names the large one.",
    )
    if fine is None or coarse_failed:
        return None, bool(fine_failed or coarse_failed or coarse)
    with explained():
        return _ask_for_nesting(fine, coarse), True
    return None, True


def _ask_for_nesting(fine: Layer, coarse: Layer | None) -> Geography:
    if coarse and remembered("swapped", (fine, coarse), partial(are_swapped, fine, coarse)):
        fine, coarse = coarse, fine
        st.info(
            plain(f"{fine.name} has the smaller areas, so the two files were swapped."),
            icon=":material/swap_vert:",
        )
    fine = _ask_for_counties(fine)
    outcome = st.container()
    with st.expander("Correct the boundaries' columns", icon=":material/edit:"):
        columns = _ask_for_columns(fine, coarse)
        names = _ask_for_names(
            remembered("name-guess", (fine, coarse, columns), partial(guess_names, fine, coarse, columns))
        )
    inputs = (fine, coarse, columns, names)
    with outcome:
        with st.spinner("Nesting the areas…"):
            geography = remembered("geography", inputs, partial(build_geography, *inputs))
        found = counted(len(geography.fine), names.fine)
        found += "" if geography.has_one_level else f" in {counted(len(geography.coarse), names.coarse)}"
        st.success(plain(found), icon=":material/check:")
        show_guesses(id=columns.id, large_area=columns.parent, land=columns.land, name=columns.name)
        show_notes(geography.notes)
    return geography


def ask_for_more(geography: Geography) -> Geography:
    """What came with a downloaded county is used, unless the user gives their own."""
    came = {setting: (path,) for setting, path in county_layers().items()}
    with st.expander("Add neighbourhoods, streets or population", icon=":material/signpost:"):
        layers = {setting: paths or came.get(setting, ()) for setting, paths in ask_for_layers().items()}
        tables = chosen_files(
            "Population or other figures",
            "join",
            "A table with a row for each small area, such as a download from data.census.gov. You can "
            "divide by any of its columns of numbers, or cluster one directly.",
            several=False,
        ) or came.get("join", ())
        geography = with_layers(geography, layers)
        return _joined(geography, tables[0]) if tables else geography


def _ask_for_counties(layer: Layer) -> Layer:
    sizes = remembered("counties", layer, lambda: counties(layer))
    if len(sizes) < 2:
        return layer
    chosen = st.multiselect(
        f"The small areas cover {len(sizes):,} counties. Which are your incidents from?",
        sizes.index,
        format_func=lambda county: f"{county or '(blank)'} ({counted(sizes[county], 'area')})",
        placeholder="All of them",
        help="Areas that your incidents don't cover would seem to have no crime. A US county's code is its "
        "state's two digits and its own three: Philadelphia is 42101.",
        **answer("counties", list(sizes.index)),
    )
    return remembered("county-cut", (layer, *chosen), lambda: cut_to_counties(layer, chosen))


def _joined(geography: Geography, path: Path) -> Geography:
    table = remembered("join-table", path, lambda: open_joined_table(path))
    sample = as_plain_table(table.sample)
    guess = remembered("join-guess", (path, geography), lambda: guess_id_column(sample, geography))
    id_column = pick_column("Id column of the table", list(sample), guess)
    joined = remembered(
        "joined", (path, geography, id_column), lambda: join_table(geography, table, id_column)
    )
    added = joined.measures.columns[len(geography.measures.columns) :]
    st.success(plain(f"Joined {counted(len(added), 'column')}: {listed(added)}"), icon=":material/check:")
    show_notes(joined.notes[len(geography.notes) :])
    return joined


def _ask_for_layer(level: str, label: str, help: str | None = None) -> tuple[Layer | None, bool]:
    """The layer, and whether files were given that can't be read."""
    with explained():
        paths = chosen_files(label, level, help)
        if level == "fine" and paths:
            forget_county()
        elif level == "fine":
            with st.expander("Or download any US county's block groups", icon=":material/cloud_download:"):
                paths = (county,) if (county := ask_for_county()) else ()
        if not paths:
            return None, False
        layers = _ask_for_crs_if_needed(level, paths)
        if not layers:
            return None, True
        if len(layers) == 1:
            return layers[0], False
        position = st.selectbox(
            f"Which layer holds the {'small' if level == 'fine' else 'large'} areas?",
            range(len(layers)),
            0 if level == "fine" else 1,
            format_func=lambda i: f"{i + 1}. {layers[i].name}: {counted(len(layers[i].shapes), 'shape')}",
            **answer("layer", paths),
        )
        return layers[position], False
    return None, True


def _ask_for_crs_if_needed(level: str, paths: tuple[Path, ...]) -> list[Layer]:
    def read_unaided() -> list[Layer]:
        try:
            return _read_all(paths)
        except UnknownCrsError:
            return []

    with st.spinner("Reading the boundaries…"):
        layers = remembered(f"{level}-layers", paths, read_unaided)
    if layers:
        return layers
    st.info(
        "These boundaries are not in longitude and latitude, and don't say what they are in. Add the "
        "shapefile's .prj above, or give the code that their publisher states."
    )
    crs = st.text_input(
        f"Coordinate system of the {'small' if level == 'fine' else 'large'} areas",
        placeholder="EPSG:2272",
        **answer("system", level),
    ).strip()
    return remembered(f"{level}-placed", (paths, crs), lambda: _read_all(paths, crs)) if crs else []


def _read_all(paths: tuple[Path, ...], crs: str | None = None) -> list[Layer]:
    layers = [layer for path in whole_files(paths) for layer in read_layers(path, crs)]
    return sorted(layers, key=lambda layer: -len(layer.shapes))


def _ask_for_columns(fine: Layer, coarse: Layer | None) -> BoundaryColumns:
    guess = remembered("boundary-guess", (fine, coarse), lambda: guess_boundary_columns(fine, coarse))
    cells = [cell for _ in range(3 if coarse else 2) for cell in st.columns(2)]
    with cells[0]:
        id_column = pick_column("Id column", fine.id_choices, guess.id) or guess.id
    with cells[1]:
        parent = pick_column(
            "Large area comes from",
            fine.columns,
            guess.parent,
            none="The large areas' file"
            if coarse
            else "The census GEOID"
            if census_level(fine, id_column)
            else "Nothing: one level",
        )
    with cells[2]:
        land = pick_column(
            "Land area (m²)",
            fine.columns,
            guess.land,
            none="Measure the shapes",
            help="Density is per km² of land. The census's ALAND leaves out water; measured shapes don't.",
        )
    with cells[3]:
        name = pick_column(
            "Name column", fine.columns, guess.name, none="None", help="What locals call each area."
        )
    if coarse is None:
        return BoundaryColumns(id_column, parent, None, land, name)
    with cells[4]:
        coarse_id = pick_column("Id column of the large areas", coarse.id_choices, guess.coarse_id)
    with cells[5]:
        coarse_name = pick_column("Names of the large areas", coarse.columns, guess.coarse_name, none="None")
    return BoundaryColumns(id_column, parent, coarse_id, land, name, coarse_name)


def _ask_for_names(guess: LevelNames) -> LevelNames:
    left, right = st.columns(2)
    with left:
        fine = _ask_for_name("A small area is called a", guess.fine)
    with right:
        coarse = _ask_for_name("A large area is called a", guess.coarse)
    if fine == coarse:
        raise InputError("The two levels have the same name. Call them different things.")
    return LevelNames(fine=fine, coarse=coarse)


def _ask_for_name(label: str, guess: str) -> str:
    return st.text_input(label, guess, max_chars=30, **answer(label, guess)).strip() or guess
