"""Finding areas by their names, streets and ids."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

from nhdp.geo.places.streets import are_only_trimmings, search_words

Key = TypeVar("Key")
Words = frozenset[str]
_BETWEEN_PLACES = re.compile(r"[,&/@]|\b(?:and|at)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Findable(Generic[Key]):
    """An area, with the words of each street or neighbourhood in its name, and of all that it has."""

    key: Key
    named: list[Words]
    places: list[Words]
    words: Words


def findable(key: Key, id: str, name: str, streets: Iterable[str]) -> Findable[Key]:
    """An area as ``find`` takes it. ``key`` is what a search gives back."""
    named = _places_in(name)
    places = [*named, *map(_words, streets), frozenset(search_words(id))]
    return Findable(key, named, places, frozenset().union(*places))


def find(text: str, areas: list[Findable[Key]]) -> list[Key]:
    """The areas that have all the words of the text, or else words that begin so.

    Those named after what was typed come first, and otherwise the order is kept. Where some areas have the
    very streets, the others are left out, so that "South Street" doesn't find S 5th St.
    """
    wanted = _places_in(text)
    if not wanted:
        return []
    words = frozenset().union(*wanted)
    found = [area for area in areas if words <= area.words]
    found = found or [area for area in areas if all(_begins_any(word, area.words) for word in words)]
    fewest = min((_missing(wanted, area.places) for area in found), default=0)
    found = [area for area in found if _missing(wanted, area.places) == fewest]
    return [area.key for area in sorted(found, key=lambda area: _missing(wanted, area.named))]


def _missing(wanted: list[Words], places: list[Words]) -> int:
    """How many of the wanted places are not among these. Broad, and Broad St, are both N Broad St."""
    return sum(
        not any(words <= place and are_only_trimmings(place - words) for place in places) for words in wanted
    )


def _begins_any(start: str, words: Words) -> bool:
    if are_only_trimmings([start]):  # or S, for South, would find every St
        return start in words
    return any(word.startswith(start) for word in words)


def _places_in(text: str) -> list[Words]:
    return [words for part in _BETWEEN_PLACES.split(text) if (words := _words(part))]


@lru_cache(maxsize=1 << 14)  # a street runs through many areas
def _words(place: str) -> Words:
    return frozenset(search_words(place))
