"""The zones, by name, and the way to fit without one busy address."""

import pandas as pd
import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.analysis.zones import zones_of
from nhdp.exports.cached_render import ZoneLink
from nhdp.remembering import while_alive
from nhdp.ui.results.explorer import go_to
from nhdp.ui.runs.starting import run_of
from nhdp.ui.tables import figures_column
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.text import places
from nhdp.wording import rounded
from nhdp.workspace.datasets import find_dataset
from nhdp.workspace.runs import Run

_IN_A_ROW = 3  # cards
_CARDS = 6  # the most zones that get a card
_LINKS_HEIGHT = 56  # pixels
_TEXT_TITLES = {
    "interval": "90% interval",
    "one_address": places.ONE_ADDRESS,
    "trend": "Trend",
    "offences": "Main offences",
    "days": "Busiest days",
    "hours": "Busiest hours",
}


def show_zone_links(zones: list[ZoneLink], has_counts: bool) -> int:
    """The answer in one line above the maps. Returns the height that it takes."""
    # The container is always there, so that the maps keep their place and their view.
    with st.container(horizontal=True, vertical_alignment="center", key="zone-links"):
        if not zones:
            return 0
        kind = "Busiest" if has_counts else "High"
        noun = "zones" if len(zones) > 1 else "zone"
        st.markdown(f"**{kind} {noun}**", width="content")
        for number, name, busiest_id in zones:
            label = f"**{number}** {plain(name)}"
            st.button(label, f"zone-link-{number}", on_click=go_to, args=[("fine", busiest_id)])
    return _LINKS_HEIGHT


def show_zones(run: Run, analysis: Analysis) -> None:
    with st.spinner("Working out the findings…"):
        zones = zones_of(analysis).table
    if zones.empty:
        return
    st.header("Where it is high")
    is_in_zone = zones_of(analysis).numbers > 0
    lowest = rounded(units_of(analysis, "fine")["value"][is_in_zone].min())
    order = (
        "the incidents that the model expects in them" if analysis.densities.has_counts else "size and level"
    )
    st.caption(
        plain(
            f"A zone joins touching {analysis.names.fine_plural} of the top clusters, here from {lowest} "
            f"{analysis.densities.unit} up. They are ranked by {order}."
        )
    )
    for first in range(0, min(len(zones), _CARDS), _IN_A_ROW):
        row = zones[first : first + _IN_A_ROW]
        for column, (_, zone) in zip(st.columns(_IN_A_ROW), row.iterrows(), strict=False):
            with column.container(border=True, height="stretch", gap="xsmall"):
                _show_card(run, analysis, zone)
    if len(zones) > _CARDS:
        with st.expander(f"All {len(zones):,} zones"):
            _show_table(analysis)


def offer_fit_without(run: Run, unit_id: str, key: str) -> None:
    """A button that fits again, less the incidents at this fine unit's busiest point."""
    user = visitor()
    record = run.record()
    if not user.is_analyst:
        return
    dataset = find_dataset(record.dataset_id, user)
    why_not = f"This needs the run's dataset. Or give nhdp analyze --without-busiest {plain(unit_id)}."
    pressed = st.button(
        "Fit without it",
        key,
        None if dataset else why_not,
        icon=":material/wrong_location:",
        disabled=not dataset,
    )
    if pressed and dataset:
        selection = record.selection.model_copy(
            update={"without_busiest": (*record.selection.without_busiest, unit_id)}
        )
        with explained():
            st.query_params["run"] = run_of(dataset, selection, record.settings).id
            st.rerun()


def _show_card(run: Run, analysis: Analysis, zone: pd.Series) -> None:
    st.markdown(f"##### {zone['zone']}\\. {plain(zone['name'])}")
    st.markdown(plain(f"It has {places.zone_size(analysis, zone)}. {places.zone_level(analysis, zone)}"))
    if zone["one_address"]:
        st.markdown(f":orange-badge[{places.ONE_ADDRESS}] {plain(places.at_one_point(zone['point_share']))}")
    if details := places.zone_details(zone):
        st.caption("  \n".join(f"**{label}:** {plain(text)}" for label, text in details.items()))
    with st.container(horizontal=True, height="stretch", vertical_alignment="bottom"):
        st.button(
            "Show on the map",
            f"zone-{zone['zone']}",
            icon=":material/my_location:",
            on_click=go_to,
            args=[("fine", zone["busiest_id"])],
        )
        if zone["one_address"]:
            offer_fit_without(run, zone["point_id"], f"without-zone-{zone['zone']}")


@while_alive
def _table(analysis: Analysis) -> pd.DataFrame:
    """The zones as text, without the columns of which nothing is known."""
    zones = zones_of(analysis).table
    table = zones.assign(
        count=zones.apply(places.zone_count, axis=1) if analysis.densities.has_counts else "",
        **zones[["incident_share", "land_share"]].map(places.share_in_words),
        ratio=zones["ratio"].map(places.times, na_action="ignore"),
        interval=zones.apply(places.ratio_range, axis=1).where(zones["ratio_lower"].notna()),
        trend=zones.apply(places.trend_in_words, axis=1),
        one_address=zones["one_address"].map({0: "", 1: "Yes"}),
    )
    return table.loc[:, (table.notna() & (table != "")).any()]


def _show_table(analysis: Analysis) -> None:
    table = _table(analysis)
    number = st.column_config.NumberColumn
    titles = {
        "zone": number("Zone", pinned=True),
        "name": st.column_config.TextColumn("Name", pinned=True),
        "areas": number("Areas"),
        "count": figures_column("Incidents"),
        "incident_share": figures_column("Of all"),
        "land_share": figures_column("Of the land"),
        "ratio": figures_column("× the average"),
        **{name: st.column_config.TextColumn(title) for name, title in _TEXT_TITLES.items()},
    }
    known = [name for name in titles if name in table]
    st.dataframe(table[known], hide_index=True, column_config=titles)
