"""Tables of areas."""

from typing import Any

import pandas as pd
import streamlit as st


def show_areas(table: pd.DataFrame, titles: dict[str, Any], **options: Any) -> None:
    """The columns that have titles, after the areas' names if they have any."""
    has_names = "name" in table and (table["name"] != "").any()
    columns = ["name"] * bool(has_names) + [name for name in titles if name in table]
    st.dataframe(table[columns], hide_index=True, column_config={"name": "Name", **titles}, **options)
