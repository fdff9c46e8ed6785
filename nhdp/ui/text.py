"""Showing users' text as text, though Streamlit reads Markdown nearly everywhere."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from nhdp.errors import InputError

_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Escape text for any Streamlit label or message."""
    # Addresses, :emoji: codes and arrows are found after escapes are undone, so they are broken up.
    unlinked = re.sub(r"(:(?=\S)|@|www(?=\.)|[<>-](?=[-=>]))", rf"\1{_WORD_JOINER}", str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(unlinked.split()))


@contextmanager
def explained() -> Iterator[None]:
    """Show bad input as a message, and carry on with the rest of the page."""
    try:
        yield
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
