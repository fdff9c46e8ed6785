"""Ids are text, but spreadsheets treat them as numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

GEOID_PREFIX = r"\d{3}[0-9A-Z]{4}US"  # as in 1500000US, before a GEOID
# NHGIS's GEOID, with a zero after the state and the county.
GISJOIN = r"^G(\d\d)0(\d{3})0(\d{6}(?:\d|\d{4})?|)$"
_TRACT_NAME = re.compile(r"(?i)(?:(?:census )?tract )?(\d{1,4})(?:\.(\d\d?))?(?:[,;] .*county.*)?")
_PLAINLY_A_TRACT = re.compile(r"(?i)\d{1,4}\.(?!0+$)\d\d?|(census )?tract \d.*")


@lru_cache(maxsize=1 << 17)  # a map's ids are matched against many columns
def loose_form(text: str) -> str:
    """An id without what a spreadsheet may have done to it, to compare by.

    It is the same for ``06075``, ``6075``, ``6075.0`` and ``0500000US06075``, and for any letter case.
    """
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    text = re.sub(r"""^(?:'|="(?=.*"$))(.*?)"?$""", r"\1", text)  # How spreadsheets are told to keep text.
    text = re.sub(GISJOIN, r"\1\2\3", text)
    if re.fullmatch(r"[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})+", text):  # grouped in thousands
        text = re.sub(r"\D", "", text)
    # Scientific notation is an id only while it has every digit.
    if (parts := re.fullmatch(r"(\d)[.,](\d+)[eE]\+(\d\d)", text)) and len(parts[2]) == int(parts[3]):
        text = parts[1] + parts[2]
    number = re.fullmatch(rf"(?i)(?:{GEOID_PREFIX})?0*(\d+?)(?:\.0*|,00?)?", text)
    return number[1] if number else text.casefold()


def find_ids(wanted: Iterable[str], known: Iterable[str]) -> NDArray[np.int32]:
    """The position of each id among the known ones, or -1. A loose match counts if it is the only one."""
    wanted = list(wanted)
    known = list(known)
    found = _find(wanted, known)
    if (found >= 0).all() or not any(map(_PLAINLY_A_TRACT.fullmatch, [*wanted, *known])):
        return found
    # 200 can be the tract 2 or the tract 200, so the reading that matches more goes first.
    codes = [_tract_code(name) for name in known]
    if len(set(codes)) < len(codes):  # as in two counties
        return found
    as_tracts = _find([_tract_code(name) for name in wanted], codes)
    first, second = sorted((found, as_tracts), key=lambda each: -len(set(each) - {-1}))
    return np.where((first < 0) & ~np.isin(second, first), second, first)


def _tract_code(text: str) -> str:
    """The six digits that end a tract's GEOID, from its name or GEOID: 8.01 is 000801. Other text stays."""
    if name := _TRACT_NAME.fullmatch(text.strip()):
        return name[1].zfill(4) + (name[2] or "").ljust(2, "0")
    return text[-6:] if re.fullmatch(r"\d{10,11}", text) else text


def _find(wanted: list[str], known: list[str]) -> NDArray[np.int32]:
    """Each id's position, or -1: by its exact text, or else its loose form, or else its plain name."""
    exact = {name: position for position, name in enumerate(known)}
    found = np.array([exact.get(name, -1) for name in wanted], dtype=np.int32)
    for form in (loose_form, _plain_name):
        if len(unmatched := np.flatnonzero(found < 0)):
            position_of = _unambiguous(exact, form)
            found[unmatched] = [position_of.get(form(wanted[at]), -1) for at in unmatched]
    return found


def _unambiguous(position_of: dict[str, int], form: Callable[[str], str]) -> dict[str, int]:
    forms = [form(name) for name in position_of]
    uses = Counter(forms)
    return {each: at for each, at in zip(forms, position_of.values(), strict=True) if uses[each] == 1}


@lru_cache(maxsize=1 << 17)
def _plain_name(text: str) -> str:
    """A name without accents, case or marks: ``São Brás`` and ``sao-bras`` are the same.

    Marks between digits stay, since 1.10 is not 11.0.
    """
    if not re.search(r"[^\W\d]{2}", text):
        return loose_form(text)
    letters = unicodedata.normalize("NFKD", text.replace("&", " and ")).casefold()
    unaccented = re.sub("[\u0300-\u036f]", "", letters)
    return re.sub(r"(?<!\d)[\s'’`.,/()_‐‑–—-]+|[\s'’`.,/()_‐‑–—-]+(?!\d)", "", unaccented)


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
    return tuple(ids[1:] if _starts_with_heading(ids, names) else ids)


def _starts_with_heading(ids: list[str], known: set[str]) -> bool:
    if len(ids) < 2 or ids[0] in known:
        return False
    if re.fullmatch(r"(?i)(geo)?_?id\d*", ids[0]):
        return True
    has_digit = [bool(re.search(r"\d", name)) for name in ids]
    return not has_digit[0] and all(has_digit[1:])
