"""The offer to fit another pair of census levels, and what the two fits say together."""

import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.analysis.scales import CORE, GONE, HOLDS, PARTLY, Scales
from nhdp.analysis.zones import zones_of
from nhdp.exports.formats import file_name
from nhdp.geo.levels import census_pairs, describe_pair, geoids_of, own_pair
from nhdp.geo.writing import table_bytes
from nhdp.ui.maps import show_sheet
from nhdp.ui.runs.starting import run_of
from nhdp.ui.stored import cached_geography
from nhdp.ui.tables import figures_column
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.maps.two_scales import two_scales_sheet
from nhdp.views.text.places import zone_count
from nhdp.views.text.scales import scale_findings
from nhdp.workspace.datasets import find_dataset
from nhdp.workspace.runs import Run


def offer_other_pairs(run: Run, analysis: Analysis) -> None:
    user = visitor()
    record = run.record()
    if not (
        user.is_analyst
        and analysis.densities.has_counts
        and geoids_of(analysis.densities.geography) is not None
    ):
        return
    if not (dataset := find_dataset(record.dataset_id, user)):
        return
    with explained():
        geography = cached_geography(dataset.id)
        own = own_pair(geography)
        others = [pair for pair in census_pairs(geography) if pair != (record.selection.levels or own)]
        if not others:
            if analysis.names.fine == "block group":
                st.caption(
                    "To see whether the zones come from where the lines were drawn, fit the city's blocks "
                    "too, and open both runs on the Compare page."
                )
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Is it real, or is it where the lines were drawn?** Compare with", width="content")
            # Other small areas say the most, so those come first.
            others.sort(key=lambda pair: pair[0] == analysis.names.fine)
            pressed = [pair for pair in others if st.button(describe_pair(pair), icon=":material/compare:")]
        for pair in pressed:
            changes: dict[str, object] = {"levels": None if pair == own else pair}
            if pair[0] != analysis.names.fine:
                changes["without_busiest"] = ()
            selection = record.selection.model_copy(update=changes)
            other = run_of(dataset, selection, record.settings)
            st.switch_page("pages/6_Compare.py", query_params={"run": run.id, "other": other.id})


def show_scales(scales: Scales) -> None:
    show_sheet(two_scales_sheet(scales), "compare-maps", 700)
    st.header("Do the zones hold?")
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in scale_findings(scales)))
    st.caption(
        "**Shared** is how much of a zone's incidents lie in zones of the other map. It "
        f"**{HOLDS.lower()}** from a half. Below that, **{CORE.lower()}** if one of the other map's zones "
        f"lies mostly inside it, and it holds **{PARTLY.lower()}** from 15%. The rest are "
        f"**{GONE.lower()}**."
    )
    number = st.column_config.NumberColumn
    text = st.column_config.TextColumn
    sides = scales.sides[::-1]
    for column, side, other in zip(st.columns(2, gap="large"), sides, sides[::-1], strict=True):
        own_zones = zones_of(side).table
        if own_zones.empty:
            continue
        column.subheader(plain(f"Zones by {side.names.fine}"))
        zones = scales.zones(side)
        titles = {
            "zone": number("Zone"),
            "name": text("Name", width=290),
            "verdict": text(f"By {other.names.fine}"),
            "count": figures_column("Incidents"),
            "share_in_other": figures_column("Shared"),
        }
        table = zones.assign(
            count=own_zones.apply(zone_count, axis=1) if side.densities.has_counts else "",
            share_in_other=zones["share_in_other"].map("{:.0%}".format),
        )[list(titles)]
        column.dataframe(table, hide_index=True, column_config=titles)
    st.download_button(
        "Download the verdicts (CSV)",
        table_bytes(scales.table(), ".csv"),
        file_name("synthetic" if scales.small.synthetic else "", ".csv", "zones-at-two-scales"),
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
