"""What a selection holds: its totals, its maps, its months, and where every row went."""

import streamlit as st

from nhdp.exports.formats import file_name
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.ledger import OUTCOMES
from nhdp.geo.selection import describe_dates
from nhdp.geo.writing import table_bytes
from nhdp.ui.choice import current_selection
from nhdp.ui.data.card import show_card
from nhdp.ui.data.filter_values import UnfinishedRegionError
from nhdp.ui.data.filters import show_filters
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.maps import show_density_maps
from nhdp.ui.stored import cached_dataset, cached_densities
from nhdp.ui.text import explained, plain
from nhdp.views.charts.timeline import timeline_chart
from nhdp.views.maps.run import SYNTHETIC
from nhdp.wording import counted, listed, rounded, sentence_case
from nhdp.workspace.datasets import DatasetRecord

_ACCOUNT_STYLE = """<style>
.st-key-row-account table { width: 100%; display: table; font-variant-numeric: tabular-nums; }
.st-key-row-account :is(td, th) { border-left: 0; border-right: 0; padding: 0.25rem 0.2rem; }
</style>"""


def show_dataset(record: DatasetRecord) -> None:
    dataset = cached_dataset(record.id)
    side, main = st.columns([1, 3.2], gap="medium")
    with side.container(border=True):
        show_filters(record.id, dataset)
    with main, explained():
        try:
            selection = current_selection(record.id)
        except UnfinishedRegionError:
            st.info("Finish choosing the region to see its densities.", icon=":material/arrow_back:")
            return
        densities = cached_densities(record.id, selection, to_fit=False)
        with side:
            _show_next_step(record, densities)
        _show_overview(record, dataset, densities)


def _show_next_step(record: DatasetRecord, densities: Densities) -> None:
    is_empty = _is_empty(densities)
    if st.button(
        "Next: find clusters",
        type="primary",
        icon=":material/arrow_forward:",
        icon_position="right",
        width="stretch",
        disabled=is_empty,
    ):
        st.switch_page("pages/2_Fit.py", query_params={"dataset": record.id})
    st.download_button(
        "Download densities (CSV)",
        table_bytes(densities.named("fine"), ".csv"),
        file_name(record.label, ".csv", "densities"),
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        width="stretch",
    )


def _show_overview(record: DatasetRecord, dataset: Dataset, densities: Densities) -> None:
    _show_totals(densities)
    # One container however many notes there are, so that the maps keep their place and their view.
    with st.container():
        show_card(dataset, densities, is_open=False)
        if _is_empty(densities):
            show_notes(["No incidents match these filters, so there is nothing to cluster. Widen them."])
        show_notes((*densities.notes, *dataset.notes))
    show_density_maps(densities, key="raw-densities", note=SYNTHETIC if record.synthetic else "")
    left, right = st.columns([3, 2], gap="large")
    with left:
        if not densities.timeline.empty:
            _show_timeline(densities)
        _show_left_out(densities)
    if densities.has_counts:
        with right:
            _show_account(dataset, densities)


def _is_empty(densities: Densities) -> bool:
    return densities.has_counts and not densities.fine["count"].any()


def _show_timeline(densities: Densities) -> None:
    st.subheader(f"Incidents by {densities.step}")
    st.altair_chart(timeline_chart(densities), width="stretch")
    if densities.has_gap_in_step.any():
        st.caption(f"A grey bar is a {densities.step} that the records only partly cover.")
    elif densities.period.widened(densities.step) != densities.period:
        st.caption("A grey bar is a month that the period only partly covers.")


def _show_totals(densities: Densities) -> None:
    names = densities.geography.names
    fine = densities.fine
    totals = _of_incidents(densities) if densities.has_counts else []
    totals.append((sentence_case(names.fine_plural), f"{len(fine):,}"))
    if not densities.geography.has_one_level:
        totals.append((sentence_case(names.coarse_plural), f"{len(densities.coarse):,}"))
    average_title = sentence_case(densities.unit) if densities.has_counts else f"Mean of {densities.unit}"
    totals.append((average_title, rounded(densities.average)))
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        for label, value in totals:
            st.metric(plain(label), value, width="content")


def _of_incidents(densities: Densities) -> list[tuple[str, str]]:
    start, end = densities.period
    years = sum(densities.year_lengths.values())
    length = counted((end - start).days + 1, "day") if years < 1 else f"{years:.3g} year"
    if round(years, 2) > 1:
        length += "s"
    return [("Incidents", f"{densities.fine['count'].sum():,.0f}"), (describe_dates(start, end), length)]


def _show_account(dataset: Dataset, densities: Densities) -> None:
    ledger = densities.ledger
    names = densities.geography.names
    st.subheader("Where every row went")
    lines = ["| Outcome | Rows | Share |", "|:--|--:|--:|"]
    for outcome, rows in ledger.outcomes().items():
        lines.append(f"| {OUTCOMES[outcome][0]} | {rows:,} | {_share(rows, ledger.rows)} |")
    st.container(key="row-account").markdown("\n".join([*lines, f"| **All rows** | **{ledger.rows:,}** | |"]))
    st.html(_ACCOUNT_STYLE)
    if dataset.has_points and ledger.counted:
        edge = densities.selection.edge
        near = f"within {edge:g} m of" if edge else "exactly on the border of"
        st.markdown(
            f"**Shared: {ledger.shared:,}** of the counted ({_share(ledger.shared, ledger.counted)}) "
            f"lie {near} two or more {plain(names.fine_plural)}, and are split equally."
        )
    with st.expander("What the outcomes mean"):
        st.markdown(
            "\n".join(f"- **{OUTCOMES[name][0]}.** {OUTCOMES[name][1]}" for name in ledger.outcomes())
        )
        st.caption(plain(f"Read from {listed(dataset.files, 20)}."))


def _show_left_out(densities: Densities) -> None:
    left_out = densities.left_out
    names = densities.geography.names
    if left_out.empty:
        return
    st.subheader("Left out of the fit")
    st.caption(plain(f"{counted(len(left_out), names.fine)} can't be clustered."))
    st.dataframe(
        left_out.dropna(axis="columns"),
        hide_index=True,
        column_config={
            "id": sentence_case(names.fine),
            "parent": sentence_case(names.coarse),
            "count": st.column_config.NumberColumn("Incidents", format="%.1f"),
            "reason": "Reason",
        },
    )


def _share(part: int, whole: int) -> str:
    return "under 0.1%" if 0 < part < whole / 2000 else f"{part / whole:.1%}"
