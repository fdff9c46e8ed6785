"""Names that a table and a map spell differently, such as Aarhus and Århus."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np
from numpy.typing import NDArray

_MOSTLY_MATCHED = 0.7  # of the table's names or the map's, or else the two are of different places
_MOST_LEFT_OVER = 300  # on each side, since every pair is compared
_ALIKE = 0.87  # difflib's ratio of likeness, from 0 to 1
_SHORTEST = 4  # letters, of a name that is taken for a part of a longer one
_LINKS = re.compile(r"\b[a-z]\.(\w{1,2}\.)+|\b[ey]\b")  # as in Berg a.I. and Pesaro e Urbino
# North Park is not South Park, nor the whole of Park.
_PARTS = re.compile(
    r"(north|south)?(east|west)(ern)?|(north|south)(ern)?|central|centre|center|upper|lower|inner|outer|old|new"
    r"|nor[dt]e?|su[drl]|o?este?|ouest|ost|mitte|centro|alt[oa]|baj[oa]|baix[oa]|[nsew]|[ivx]+|\d+"
    r"|totals?|all|region|metro(politan)?|other|rest|unknown|(ins)?gesamt"
)


def with_near_names(
    names: Sequence[str], unit: NDArray[np.int32], known: Sequence[str]
) -> tuple[NDArray[np.int32], dict[str, str]]:
    """Match each name that is left over to an area that is left over, where it can only be that one.

    ``unit`` is each distinct name's position among the ``known``, or -1. It is returned filled in, with the
    area that was taken for each name.
    """
    unmatched = [at for at in np.flatnonzero(unit < 0).tolist() if names[at]]
    unnamed = np.setdiff1d(np.arange(len(known)), unit).tolist()
    is_same_place = (unit >= 0).sum() >= _MOSTLY_MATCHED * min(len(names), len(known))
    if not is_same_place or max(len(unmatched), len(unnamed)) > _MOST_LEFT_OVER:
        return unit, {}
    words_of = {area: _words(known[area]) for area in unnamed}
    pairs = [
        (at, area)
        for at in unmatched
        if (words := _words(names[at]))
        for area in unnamed
        if _are_near(words, words_of[area])
    ]
    of_name = Counter(at for at, _ in pairs)
    of_area = Counter(area for _, area in pairs)
    sure = [(at, area) for at, area in pairs if of_name[at] == of_area[area] == 1]
    filled = unit.copy()
    for at, area in sure:
        filled[at] = area
    return filled, {names[at]: known[area] for at, area in sure}


def _words(name: str) -> list[str]:
    unaccented = re.sub(
        "[\u0300-\u036f]", "", unicodedata.normalize("NFKD", _LINKS.sub(" ", name)).casefold()
    )
    return re.findall(r"[^\W\d_]+|\d+", unaccented)


def _are_near(one: list[str], other: list[str]) -> bool:
    if list(filter(_PARTS.fullmatch, one)) != list(filter(_PARTS.fullmatch, other)):
        return False
    shorter, longer = sorted((one, other), key=len)
    if sum(len(word) for word in shorter if word.isalpha()) < _SHORTEST:
        return False
    if set(shorter) <= set(longer):
        return True
    return SequenceMatcher(None, "".join(one), "".join(other)).ratio() >= _ALIKE
