"""A grid's cells, filling in as its fits end, and the map of what holds throughout."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.detail import ALL
from nhdp.analysis.results import Analysis
from nhdp.analysis.robustness import Outcome, outcome_of, robustness_table
from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.geo.writing import table_bytes
from nhdp.ui.deleting import confirm_deletion
from nhdp.ui.long_names import pick_by_name
from nhdp.ui.maps import show_sheet
from nhdp.ui.page import set_in_address
from nhdp.ui.results.explorer import pick_detail
from nhdp.ui.runs.tabs_run import open_maps
from nhdp.ui.state import dialog_button, lasting
from nhdp.ui.stored import current_detail
from nhdp.ui.tables import show_areas
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.charts.grid import PICK, grid_chart
from nhdp.views.maps.comparison import robustness_sheet
from nhdp.views.maps.run import SYNTHETIC
from nhdp.views.text.comparison import robustness_sentence
from nhdp.views.text.figures import titled_with_unit
from nhdp.wording import sentence_case
from nhdp.workspace.fits import read_fit
from nhdp.workspace.grids import Grid, GridRecord, list_grids
from nhdp.workspace.run_records import Status

_REFRESH_SECONDS = 1.0


def show_grids() -> None:
    grids = {grid.id: grid for grid in list_grids(visitor())}
    if not grids:
        st.info(
            "A sweep fits the run's data under every combination of some settings, and shows which findings "
            "hold under all of them.",
            icon=":material/grid_view:",
        )
        return
    linked = st.query_params.get("sweep", "")
    chosen = linked if linked in grids else next(iter(grids))
    set_in_address("sweep", chosen)
    with st.container(horizontal=True, vertical_alignment="center"):
        labels = {grid_id: _label(grid) for grid_id, grid in grids.items()}
        chosen = pick_by_name("Sweep", labels, chosen, partial(set_in_address, "sweep"), "sweep-picker")
        pick_detail()
        if dialog_button("Delete", f"delete-{chosen}", icon=":material/delete:", type="tertiary"):
            consequence = "Its fits will be gone for good, except those that you chose to keep."
            confirm_deletion("sweep", chosen, consequence, grids[chosen].delete)
    with explained():
        active = any(status.active for status in grids[chosen].statuses())
        st.fragment(_show_grid, run_every=_REFRESH_SECONDS if active else None)(grids[chosen], active)


def _show_grid(grid: Grid, was_active: bool) -> None:
    if not grid.folder.exists():
        st.rerun()
    record = grid.record()
    statuses = grid.statuses()
    if was_active and not any(status.active for status in statuses):
        st.rerun()
    outcomes = {}
    for number in (number for number, status in enumerate(statuses) if status.state == "done"):
        with suppress(InputError):  # a damaged result shows as failed
            outcomes[number] = _outcome(grid.run(number).result_folder, current_detail(), grid)
    with st.container(horizontal=True, vertical_alignment="center"), explained():
        _show_progress(grid, statuses)
    with st.container():
        for message in dict.fromkeys(status.message for status in statuses if status.state == "failed"):
            st.error(plain(message), icon=":material/error:")
    _show_cells(grid, record, statuses, outcomes)
    if outcomes:
        densities = _densities(grid.folder, grid)
        found = list(outcomes.values())
        st.header("Which hot spots hold?")
        st.markdown(plain(robustness_sentence(densities, found, current_detail())))
        badge = SYNTHETIC if record.base.synthetic else ""
        show_sheet(robustness_sheet(densities, found, badge), "robustness", 440)
        if len(steady := robustness_table(densities, found)):
            titles: dict[str, Any] = {
                "id": sentence_case(record.base.names.fine),
                "count": st.column_config.NumberColumn("Incidents", format="%,.0f"),
                "density": st.column_config.NumberColumn(
                    titled_with_unit(sentence_case(densities.quantity), densities), format="%,.1f"
                ),
                "top_share": st.column_config.ProgressColumn(
                    "Settings that put it in the top cluster", format="percent"
                ),
            }
            show_areas(steady.dropna(axis="columns", how="all"), titles)
        rows = pd.DataFrame(
            record.points[number].values | found.figures for number, found in outcomes.items()
        )
        st.download_button(
            "Download the grid (CSV)",
            table_bytes(rows, ".csv"),
            "sweep.csv",
            on_click="ignore",
            icon=":material/download:",
        )


def _show_progress(grid: Grid, statuses: list[Status]) -> None:
    done = sum(status.state == "done" for status in statuses)
    waiting = [s for s in statuses if s.active]
    if done == len(statuses):
        return
    ahead = min((status.ahead for status in waiting), default=0)
    if ahead:
        state = f"Waiting: number {ahead + 1} in line"
    else:
        state = "Running" if waiting else "Stopped"
    st.progress(done / len(statuses), f"{done} of {len(statuses)} done. {state}.")
    if waiting and st.button("Cancel", icon=":material/stop_circle:"):
        grid.cancel()
        st.rerun()
    if not waiting and st.button("Resume", icon=":material/play_arrow:"):
        grid.resume(visitor())
        st.rerun()


def _show_cells(grid: Grid, record: GridRecord, statuses: list[Status], outcomes: dict[int, Outcome]) -> None:
    names = record.base.names
    figures = {
        "fine_clusters": plain(sentence_case(f"{names.fine} clusters")),
        "coarse_clusters": plain(sentence_case(f"{names.coarse} clusters")),
        "top_units": "Areas in the top cluster",
        "rmse": "Distance from the data",
        "rhat": "Convergence (R-hat)",
    }
    figure = st.segmented_control(
        "Show",
        list(figures),
        default="fine_clusters",
        required=True,
        format_func=figures.__getitem__,
        label_visibility="collapsed",
        **lasting("sweep-figure"),
    )
    chart = grid_chart(record.points, [status.state for status in statuses], outcomes, figure)
    clicked = st.altair_chart(chart, width="stretch", on_select="rerun", key="sweep-grid").selection.get(PICK)
    if clicked and (number := clicked[0]["number"]) in outcomes:
        open_maps(grid.run(number), detail=str(current_detail() or ALL))
    about = {
        "rmse": "The root mean square gap between the estimates and the densities, in "
        f"{plain(_densities(grid.folder, grid).unit)}. Closer is not truer: the Check page tests that. ",
        "rhat": "Below 1.01, the chains agree. ",
    }
    st.caption(f"{about.get(figure, '')}Click a cell to open its run. ⚠ marks a fit that has not converged.")


def _label(grid: Grid) -> str:
    with suppress(InputError):
        record = grid.record()
        made = f"{record.base.created.astimezone():%d %b, %H:%M:%S}"
        return f"{' × '.join(record.varied)} · {record.base.label} · {made}"
    return f"Damaged sweep {grid.id}"


@st.cache_resource(max_entries=2000, show_spinner=False)
def _outcome(result_folder: Path, detail: int | None, _grid: Grid) -> Outcome:
    analysis = Analysis(_densities(_grid.folder, _grid), read_fit(result_folder), detail=detail)
    clusters = clusters_of(analysis)
    return outcome_of(analysis.fit, (clusters.at("fine"), clusters.at("coarse")))


@st.cache_resource(max_entries=4, show_spinner=False)
def _densities(folder: Path, _grid: Grid) -> Densities:
    return _grid.densities()
