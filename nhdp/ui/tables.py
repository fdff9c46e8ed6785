"""Tables of areas."""

from typing import Any
from urllib.parse import quote

import pandas as pd
import streamlit as st

SWATCH_COLUMN = st.column_config.ImageColumn("", width=36, pinned=True)


def swatch(colour: str) -> str:
    """A square of colour, as a picture, which is far quicker to send than a styled table."""
    square = (
        "<svg xmlns='http://www.w3.org/2000/svg' width='20' height='20'><rect width='20' height='20' "
        f"fill='{colour}'/></svg>"
    )
    return f"data:image/svg+xml,{quote(square)}"


def figures_column(title: str, meaning: str | None = None) -> Any:
    """A column of figures that are worded already, so that tables and sentences round alike."""
    return st.column_config.TextColumn(title, alignment="right", help=meaning)


def show_areas(table: pd.DataFrame, titles: dict[str, Any], **options: Any) -> None:
    """Show the columns that have titles, after the areas' names if they have any."""
    has_names = "name" in table and (table["name"] != "").any()
    columns = [name for name in titles if name in table]
    if has_names:
        columns.insert(0, "name")
    st.dataframe(table[columns], hide_index=True, column_config={"name": "Name", **titles}, **options)
