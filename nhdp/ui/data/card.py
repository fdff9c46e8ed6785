"""The card that says how the files were read."""

import streamlit as st

from nhdp.geo.card import TITLE, reading_card
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.writing import table_bytes
from nhdp.ui.text import plain
from nhdp.wording import counted


def show_card(dataset: Dataset, densities: Densities, is_open: bool) -> None:
    with st.expander(f"**{TITLE}**", is_open, icon=":material/fact_check:"):
        lines = [f"- **{name}:** {plain(text)}" for name, text in reading_card(dataset, densities).items()]
        half = (len(lines) + 1) // 2
        for column, part in zip(st.columns(2), (lines[:half], lines[half:]), strict=True):
            column.markdown("\n".join(part))
        if unmatched := dataset.geography.unmatched:
            st.download_button(
                f"Download the {counted(len({each for _, each, _ in unmatched}), 'unmatched id')}",
                table_bytes(dataset.geography.unmatched_table(), ".csv"),
                "unmatched_ids.csv",
                "text/csv",
                on_click="ignore",
                icon=":material/download:",
            )
