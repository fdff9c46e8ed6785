"""Hexagons in place of boundaries."""

import streamlit as st

from nhdp.geo import Geography
from nhdp.geo.places.hexagons import RESOLUTIONS, width_in_words
from nhdp.reading.rows.survey import hexagons_for
from nhdp.ui.data.incidents_form import Source
from nhdp.ui.data.uploads import answer, remembered
from nhdp.ui.text import plain


def ask_for_hexagons(source: Source, boundaries: Geography | None) -> Geography | None:
    """Any boundaries stay as they are, unless the user makes them the outline."""
    if not (source.located and all(columns.locator for columns in source.located[1])):
        return boundaries
    if boundaries and not st.toggle(
        "Use hexagons, with these boundaries as their outline", **answer("outline")
    ):
        return boundaries
    tables, each = source.located
    resolution = st.selectbox(
        "Size of the hexagons",
        [0, *RESOLUTIONS],
        format_func=lambda each: f"{width_in_words(each)} across" if each else "Chosen from the incidents",
        **answer("hexagons"),
    )
    with st.spinner("Laying hexagons…"):
        geography = remembered(
            "hexagons",
            (*tables, *((own.locator, own.crs) for own in each), resolution, boundaries),
            lambda: hexagons_for(
                tables, each, resolution or None, boundaries.fine.union_all() if boundaries else None
            ),
        )
    st.info(plain(geography.notes[0]), icon=":material/hexagon:")
    return geography
