"""Below the maps of two runs: what differs, and whether it is more than noise."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from nhdp.analysis.comparison import FATES, Comparison
from nhdp.analysis.results import HOT_MULTIPLE, Analysis
from nhdp.ui.page import set_in_address
from nhdp.ui.state import following
from nhdp.ui.tables import figures_column, show_areas
from nhdp.ui.text import explained, plain
from nhdp.ui.whatif.trials import seed_noise
from nhdp.views.charts.flow import flow_chart
from nhdp.views.text.comparison import changes, differences, periods, telling_labels
from nhdp.views.text.figures import reported_counts, reported_densities
from nhdp.views.text.settings import setting_title
from nhdp.wording import chance, counted, sentence_case
from nhdp.workspace.runs import Run

_MULTIPLES = (1.5, HOT_MULTIPLE, 3.0, 5.0, 10.0)  # of the average, from which an area can be called hot


def show_differences(comparison: Comparison, first: Run) -> None:
    left, right = st.columns(2, gap="large")
    noise = None
    with left:
        st.header("What changed")
        place = st.container()
        with explained():
            noise = seed_noise(first)
        place.markdown("\n".join(f"- {plain(sentence)}" for sentence in changes(comparison, noise)))
        _show_agreement(comparison, noise)
    with right:
        st.header("What differs")
        if found := differences(comparison):
            st.dataframe(pd.DataFrame(found, columns=[" ", *comparison.labels]), hide_index=True)
        else:
            st.markdown("The data and the settings are the same.")
    for column, level in zip(st.columns(2, gap="large"), comparison.levels, strict=False):
        name = sentence_case(comparison.first.names.of(level))
        moved = comparison.moved(level)
        column.header(f"How the {plain(comparison.first.names.of(level))} clusters moved")
        column.altair_chart(flow_chart(comparison, level), width="stretch")
        if len(moved):
            titles = {"id": name, "move": "Moved", "old": "From cluster", "new": "To cluster"}
            figures, figure_titles = _reported(comparison.second, moved, comparison.labels[1], "second")
            with column.expander(
                f"The {plain(counted(len(moved), comparison.first.names.of(level)))} that moved"
            ):
                show_areas(moved.assign(**figures), titles | figure_titles)


def _reported(
    side: Analysis, areas: pd.DataFrame, label: str, key: str
) -> tuple[dict[str, list[str]], dict[str, Any]]:
    """Some areas' counts and densities in one run: as columns, and those columns' titles."""
    columns = {}
    titles = {}
    if side.densities.has_counts:
        columns[f"{key}_count"] = reported_counts(areas)
        titles[f"{key}_count"] = figures_column(f"Incidents in {label}")
    columns[f"{key}_density"] = reported_densities(areas, side.densities)
    titles[f"{key}_density"] = figures_column(f"{sentence_case(side.densities.quantity)} in {label}")
    return columns, titles


def labels_of(first: Run, second: Run) -> tuple[str, str]:
    """Labels for two runs: their names, or whatever else tells them apart."""
    old = first.record()
    new = second.record()
    changed = old.settings.differences(new.settings)
    ways = [
        (
            record.label,
            record.settings.describe(),
            ", ".join(f"{setting_title(name)}: {values[side]}" for name, values in changed.items()),
            f"Fitted {record.created.astimezone():%d %b, %H:%M:%S}",
        )
        for side, record in enumerate((old, new))
    ]
    return telling_labels(*ways)


def pick_multiple(comparison: Comparison) -> float:
    if not comparison.in_time:
        return HOT_MULTIPLE

    def keep(multiple: float) -> None:
        set_in_address("hot", None if multiple == HOT_MULTIPLE else f"{multiple:g}")

    linked = next((each for each in _MULTIPLES if f"{each:g}" == st.query_params.get("hot")), HOT_MULTIPLE)
    return st.selectbox(
        "What is hot",
        _MULTIPLES,
        format_func=lambda multiple: f"Hot is {multiple:g} × the average",
        label_visibility="collapsed",
        width=220,
        **following("hot", linked, keep),
    )


def show_hot_spots(comparison: Comparison, multiple: float) -> None:
    assert comparison.in_time
    spots = comparison.hot_spots(multiple)
    earlier, later = periods(comparison)
    first, second = (comparison.sides[side].densities.period for side in comparison.in_time)
    st.header(f"Hot spots from {earlier} to {later}")
    caption = (
        f"Hot is above {multiple:g} times the period's own average. Those listed are more likely than not."
    )
    if second.start <= first.end:
        caption += " The periods overlap, so these chances overstate the change."
    st.caption(caption)
    titles = {"id": sentence_case(comparison.first.names.fine), "chance_in_words": figures_column("Chance")}
    spots = spots.assign(chance_in_words=spots["chance"].map(chance))
    for side, period, key in zip(comparison.in_time, (earlier, later), ("earlier", "later"), strict=True):
        figures, figure_titles = _reported(
            comparison.sides[side], comparison.tables("fine")[side], period, key
        )
        spots = spots.assign(**figures)
        titles |= figure_titles
    titled = [f"{fate.capitalize()}: {(spots['fate'] == fate).sum():,}" for fate in FATES[::-1]]
    for column, fate in zip(st.tabs(titled), FATES[::-1], strict=True):
        found = spots[spots["fate"] == fate].sort_values(["chance", "later"], ascending=False)
        if len(found):
            with column:
                show_areas(found, titles, height=min(250, 35 * len(found) + 38))


def _show_agreement(comparison: Comparison, noise: Comparison | None) -> None:
    rows = [
        (
            sentence_case(pair.first.names.of(level)),
            between,
            np.count_nonzero(found.moves),
            found.vi,
            found.rand,
        )
        for level in comparison.levels[::-1]
        for between, pair in (("The two runs", comparison), ("Two seeds of the first", noise))
        if pair and (found := pair.agreements.get(level))
    ]
    number = st.column_config.NumberColumn
    st.dataframe(
        pd.DataFrame(rows, columns=["Level", "Between", "Moved", "vi", "rand"]),
        hide_index=True,
        column_config={
            "vi": number("VI", format="%.2f", help="The variation of information, in bits. 0 is the same."),
            "rand": number(
                "Adjusted Rand", format="%.2f", help="1 is the same, and 0 no more alike than chance."
            ),
        },
    )
