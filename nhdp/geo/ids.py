"""Ids are text, but spreadsheets treat them as numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

GEOID_PREFIX = r"\d{3}[0-9A-Z]{4}US"


def loose_form(text: str) -> str:
    """The same for ``06075``, ``6075``, ``6075.0`` and ``0500000US06075``, and for any letter case."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    text = re.sub(r"""^(?:'|="(?=.*"$))(.*?)"?$""", r"\1", text)  # How spreadsheets are told to keep text.
    if re.fullmatch(r"[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})+", text):
        text = re.sub(r"\D", "", text)
    # Scientific notation is an id only while it has every digit.
    if (parts := re.fullmatch(r"(\d)[.,](\d+)[eE]\+(\d\d)", text)) and len(parts[2]) == int(parts[3]):
        text = parts[1] + parts[2]
    number = re.fullmatch(rf"(?i)(?:{GEOID_PREFIX})?0*(\d+?)(?:\.0*|,00?)?", text)
    return number[1] if number else text.casefold()


def find_ids(wanted: Iterable[str], known: Iterable[str]) -> NDArray[np.int32]:
    """The position of each id among the known ones, or -1. A loose match counts if it is the only one."""
    exact = {name: position for position, name in enumerate(known)}
    forms = [loose_form(name) for name in exact]
    uses = Counter(forms)
    loose = {form: at for form, at in zip(forms, exact.values(), strict=True) if uses[form] == 1}
    found = [exact[name] if name in exact else loose.get(loose_form(name), -1) for name in wanted]
    return np.array(found, dtype=np.int32)


def split_ids(text: str, known: Iterable[str]) -> tuple[str, ...]:
    """The ids in a typed list: one a line, or parted by commas, semicolons or spaces."""
    names = set(known)
    ids: list[str] = []
    for line in text.splitlines():
        line = line.strip().strip('"')
        for piece in [line] if line in names else re.split(r"[,;\t]", line):
            piece = piece.strip().strip('"')
            words = piece.split()
            is_several = piece not in names and all(re.search(r"\d", word) for word in words)
            ids += words if is_several else [piece]
    has_digit = [bool(re.search(r"\d", name)) for name in ids]
    has_heading = (
        len(ids) > 1
        and ids[0] not in names
        and (re.fullmatch(r"(?i)(geo)?_?id\d*", ids[0]) or (not has_digit[0] and all(has_digit[1:])))
    )
    return tuple(ids[1:] if has_heading else ids)
