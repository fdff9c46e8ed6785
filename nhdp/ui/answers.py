"""Any answer on a page: its maps, the story of the area that was clicked, and its sections below."""

from functools import partial
from itertools import groupby
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.ui.data.widgets import show_notes
from nhdp.ui.results.explorer import show_explorer
from nhdp.ui.stored import answer_for_visitor
from nhdp.ui.tables import SWATCH_COLUMN, figures_column, swatch
from nhdp.ui.text import plain
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.blocks import Block, Cards, Cell, Chart, Listing, Paragraph, Section, Sentences
from nhdp.views.maps import UnitKey
from nhdp.wording import sentence_case

_ROWS_IN_FULL = 15  # A longer table scrolls.


def show_answer(answer: Answer, bar: DeltaGenerator) -> None:
    """``bar`` is the row of controls above the maps, where the search box goes."""
    answer = answer_for_visitor(answer)
    show_explorer(answer, answer.sheet, partial(_show_story, answer), bar)
    sections = answer.sections
    for is_half, grouped in groupby(sections, lambda section: section.is_half):
        band = list(grouped)
        places = st.columns(len(band), gap="large") if is_half else [st.container() for _ in band]
        for section, place in zip(band, places, strict=True):
            with place:
                _show_section(section)
                if section is sections[0]:
                    st.caption(plain(f"Based on {answer.densities.describe_basis()}. {answer.disclosure}"))
                    show_notes([*answer.period_notes, *answer.notes])


def show_heading(answer: Answer, key: UnitKey) -> int:
    """An area's name and id. Returns its position."""
    level, unit_id = key
    geography = answer.densities.geography
    ids = getattr(answer.densities, level)["id"]
    position = int(pd.Index(ids).get_loc(unit_id))
    name = list(geography.place_names(level, ids))[position]
    kind = sentence_case(geography.names.of(level))
    with st.container(gap=None):
        st.markdown(f"#### {plain(name or unit_id)}")
        st.caption(plain(f"{kind} {unit_id}" if name else kind))
    return position


def show_chart(chart: Chart) -> None:
    st.markdown(f"**{plain(chart.title)}**")
    st.altair_chart(chart.chart, width="stretch")
    st.caption(plain(chart.legend))


def _show_story(answer: Answer, key: UnitKey) -> None:
    story = answer.story(key[0], show_heading(answer, key))
    st.markdown("\n\n".join(map(_markdown, story.paragraphs)))
    for chart in story.charts:
        show_chart(chart)


def _show_section(section: Section) -> None:
    """Tables that have titles come last, each on a tab."""
    st.header(plain(section.title))
    tabbed = [block for block in section.blocks if isinstance(block, Listing) and block.title]
    for block in section.blocks:
        if block not in tabbed:
            _show_block(block)
    if tabbed:
        for tab, listing in zip(st.tabs([plain(each.title) for each in tabbed]), tabbed, strict=True):
            with tab:
                _show_listing(listing)


def _show_block(block: Block) -> None:
    """Pictures are left out, since the live maps are above."""
    match block:
        case Sentences():
            st.markdown("\n".join(f"- {plain(sentence)}" for sentence in block.sentences))
        case Paragraph(is_quiet=True):
            st.caption(_markdown(block))
        case Paragraph():
            st.markdown(_markdown(block))
        case Listing():
            _show_listing(block)
        case Cards():
            for card in block.cards:
                st.markdown(f"**{card.rank}. {plain(card.title)}** {_markdown(card.summary)}")
                st.caption(plain(" · ".join(f"{label}: {text}" for label, text in card.details.items())))


def _markdown(paragraph: Paragraph) -> str:
    lead = f"**{plain(paragraph.lead)}**" if paragraph.lead else ""
    space = " " if paragraph.text.startswith(" ") else ""
    stress = f" **{plain(paragraph.stress)}**" if paragraph.stress else ""
    return f"{lead}{space}{plain(paragraph.text)}{stress}"


def _show_listing(listing: Listing) -> None:
    if not listing.rows:
        st.markdown(plain(listing.if_empty))
        return
    table: dict[str, list[str]] = {}
    titles: dict[str, Any] = {}
    for position, column in enumerate(listing.columns):
        cells = [Cell.of(row[position]) for row in listing.rows]
        if any(cell.colour for cell in cells):
            table["colour"] = [swatch(cell.colour) for cell in cells]
            titles["colour"] = SWATCH_COLUMN
        table[column.title] = [cell.in_words() for cell in cells]
        if column.kind == "figure":
            titles[column.title] = figures_column(column.title, column.help or None)
    is_short = len(listing.rows) <= _ROWS_IN_FULL
    st.dataframe(
        pd.DataFrame(table), hide_index=True, height="content" if is_short else "auto", column_config=titles
    )
