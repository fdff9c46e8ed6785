"""Each piece of a page's state has one owner, and a widget only shows it and passes edits on.

The address owns what a link or Back must restore. A dataset owns its filters, in ``choice.py``. The tab
owns what is unfinished: a form, an open dialog, a job that is being started.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import streamlit as st

_DIALOG = "open-dialog"


class Following(TypedDict):
    key: str
    on_change: Callable[[], None]


class Lasting(TypedDict):
    key: str
    persist_state: Literal["session"]


@dataclass
class _Widget:
    key: str
    shown: Any
    renewals: int = 0


def following(name: str, value: Any, keep: Callable[[Any], None]) -> Following:
    """The arguments that make a widget show its owner's ``value``, and give each edit to ``keep``."""
    widget: _Widget = st.session_state.setdefault(f"{name}:widget", _Widget(name, value))

    def is_edited() -> bool:
        return bool(st.session_state.get(widget.key, widget.shown) != widget.shown)

    def hand_over() -> None:
        if is_edited():
            edited = st.session_state[widget.key]
            keep(edited)
            widget.shown = edited

    if is_edited():  # a click straight after the edit cut its callback short
        hand_over()
    elif value != widget.shown:
        # A new widget, since the old one's value may be on its way here, and would pass for an edit.
        widget.renewals += 1
        widget.key = f"{name}-{widget.renewals}"
        widget.shown = value
    st.session_state[widget.key] = widget.shown
    return {"key": widget.key, "on_change": hand_over}


def lasting(key: str) -> Lasting:
    """The arguments that make the tab keep a widget's value while the widget is off the page."""
    return {"key": key, "persist_state": "session"}


def dialog_button(label: str, key: str, **looks: Any) -> bool:
    """Whether this button's dialog is open. It stays so when the page is drawn again behind it."""
    st.button(label, key=key, on_click=lambda: st.session_state.update({_DIALOG: key}), **looks)
    return bool(st.session_state.get(_DIALOG) == key)


def close_dialog() -> None:
    st.session_state.pop(_DIALOG, None)


def one_at_a_time() -> threading.Lock:
    """The tab's lock. A second click starts a second script while the first may still be storing things."""
    lock: threading.Lock = st.session_state.setdefault("lock", threading.Lock())
    return lock
