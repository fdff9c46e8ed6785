"""A form's field for any option of a request, made from its declaration."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from nhdp.options import NONE
from nhdp.reading.request import OPTIONS
from nhdp.ui.data.answers import Answers, Files
from nhdp.ui.data.uploads import widget_name
from nhdp.ui.state import following
from nhdp.wording import sentence_case

_DATE_ORDERS = {
    "": "Tell from the dates",
    "day": "Day first (31/03/2024)",
    "month": "Month first (03/31/2024)",
}
_IS_DAY_FIRST = {"": None, "day": True, "month": False}
_LONGEST_TEXT = 80  # characters
_NAMES_IN_HELP = {"fine": "the small areas", "coarse": "the large areas", "join": "the table"}


def option_grid(
    names: Sequence[str],
    recipe: object,
    candidates: Mapping[str, Sequence[str]],
    answers: Answers,
    files: Files = (),
    width: int = 2,
) -> None:
    """Lay out the fields of these options.

    Each field shows the user's answer, or else what the ``recipe`` has.
    """
    cells = [
        cell for _ in range(0, len(names), width) for cell in st.columns(width, vertical_alignment="bottom")
    ]
    for name, cell in zip(names, cells, strict=False):
        with cell:
            option_field(name, getattr(recipe, name), candidates.get(name, ()), answers, files)


def option_field(
    name: str,
    guess: Any,
    candidates: Sequence[str],
    answers: Answers,
    files: Files = (),
    title: Callable[[str], str] = str,
) -> None:
    option = OPTIONS[name]
    value = answers.get(name, files, guess)
    keep = partial(answers.keep, name, files)
    looks: dict[str, Any] = {"label": option.label, "help": help_of(name)}

    def bound(shown: Any, keep: Callable[[Any], None] = keep) -> Any:
        return following(widget_name("field", name, files, list(candidates)), shown, keep)

    if name == "day_first":
        order = next(key for key, is_first in _IS_DAY_FIRST.items() if is_first is value)
        edits = bound(order, lambda key: keep(_IS_DAY_FIRST[key]))
        st.selectbox(options=list(_DATE_ORDERS), format_func=_DATE_ORDERS.__getitem__, **looks, **edits)
    elif option.repeats:
        # An answer can be a kind of count, which the recipe has spelled out as its columns.
        chosen = value if set(value) <= set(candidates) else [each for each in guess if each in candidates]
        st.multiselect(options=candidates, format_func=title, **looks, **bound(list(chosen)))
    elif option.choices:
        st.selectbox(options=option.choices, format_func=sentence_case, **looks, **bound(value))
    elif option.kind == "column":
        no_column = NONE if option.without else ""
        columns = [no_column, *candidates] if option.without or value not in candidates else candidates
        titles = {no_column: option.without or "Choose a column"}
        shown = value if value in candidates else no_column
        st.selectbox(
            options=columns, format_func=lambda each: titles.get(each, each), **looks, **bound(shown)
        )
    else:
        edits = bound(value or "", lambda text: keep(text.strip()))
        st.text_input(max_chars=_LONGEST_TEXT, **looks, **edits)


def help_of(name: str) -> str:
    return sentence_case(OPTIONS[name].in_words(lambda other: _NAMES_IN_HELP.get(other, other)))
