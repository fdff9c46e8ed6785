"""The streets in an address, in one spelling and without any house number."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

import pandas as pd

_TYPE_SPELLINGS = {
    "St": "street st str",
    "Ave": "avenue ave av aven",
    "Rd": "road rd",
    "Blvd": "boulevard blvd blv bl bd",
    "Dr": "drive dr drv",
    "Ln": "lane ln la",
    "Pl": "place pl",
    "Ct": "court ct",
    "Ter": "terrace ter terr",
    "Pkwy": "parkway pkwy pky pkw",
    "Hwy": "highway hwy",
    "Expy": "expressway expy expwy exp",
    "Fwy": "freeway fwy",
    "Cir": "circle cir",
    "Sq": "square sq",
    "Way": "way wy",
    "Plz": "plaza plz",
    "Aly": "alley aly",
    "Trl": "trail trl",
    "Cres": "crescent cres",
    "Close": "close",
    "Pike": "pike",
}
_TYPES = {spelling: usual for usual, spellings in _TYPE_SPELLINGS.items() for spelling in spellings.split()}
_DIRECTIONS = {
    spelling: short.upper()
    for short, long in zip(
        ("n", "s", "e", "w", "ne", "nw", "se", "sw"),
        ("north", "south", "east", "west", "northeast", "northwest", "southeast", "southwest"),
        strict=True,
    )
    for spelling in (short, long)
}
_SMALL_WORDS = {
    "of",
    "the",
    "de",
    "del",
    "da",
    "do",
    "dos",
    "das",
    "des",
    "du",
    "la",
    "le",
    "los",
    "der",
    "am",
}
# Roads that are known by a number after their kind, such as Route 1 or Calle 45.
_NUMBERED = re.compile(
    r"(i|us|sr|route|rte|hwy|highway|interstate|avenue|calle|carrera|avenida|rua)[ -]?\d{1,3}[a-z]?"
    r"|[abm]\d{1,4}"
)
_ORDINAL = re.compile(r"0*(\d{1,3})(st|nd|rd|th|e|er)")
_JUNCTION = re.compile(r"\s*[/\\&@]+\s*|\s+(?:and|at|esq\w*|y)\s+")
_LEADING = re.compile(
    r"^(?:(?:on or near|in front of|corner of|near|unit block(?: of)?|[nsew]b)\s+"
    r"|\S*\d\S*\s*(?:-\s*\d\S*\s*)?(?:block|blk)\b(?: of)?\s*)+"
)
_FRACTION = re.compile(r"(?<=\d)\s*/\s*(?=\d+\b)")
_FLAT = re.compile(
    r"\s*(?:#|\b(?:apt|apartment|unit|suite|ste|flat|fl|floor|rm|room|bldg|lot|no|nr|num|n°|nº)\b).*"
)
# What agencies write in place of a street.
_NO_STREET = re.compile(
    r".*\b(unknown|unk|redacted|withheld|confidential|not available|no location|homeless|none|null|n a)\b.*"
    r"|(parking|shopping|sports|recreation|park|open|picnic|bus|coach|theatre|conference|exhibition|further|higher)"
    r"( area| space| station| centre)?|supermarket|(petrol|police) station|nightclub|hospital|prison|airport"
    r"|airfield|added|pedestrian subway|concert hall|educational building|theme"
    r"|adventure park|race track|ferry terminal"
    r"|motorway service area|street|road|residence|other|block|intersection"
)
STREET_WORDS = re.compile(
    rf"\w\W+({'|'.join(_TYPES)})\b|\b(calle|avenida|carrera|rua|rue|via|chemin|allee)\W+\w|\w(stra(ss|ß)e|str\b|straat|gasse|weg|gatan)",
    re.IGNORECASE,
)


def streets_in(address: str) -> list[str]:
    """The streets that an address names: one for a house or a block, and several for a junction."""
    text = unicodedata.normalize("NFC", address).lower()
    text = _FRACTION.sub("-", text) if "/" in text else text
    # After the street come the town and the postcode.
    street_part = next(filter(_could_name_a_street, text.split(",")), "")
    names = map(street_name, _JUNCTION.split(street_part.strip()))
    return list(dict.fromkeys(name for name in names if name))


def _could_name_a_street(text: str) -> bool:
    has_words = re.search(r"[^\W\d]{2}|\bi-", text)
    return bool(has_words and _FLAT.sub("", text).strip())


def street_name(text: str) -> str:
    """A street's name in its usual spelling, such as ``N Broad St``. It is blank if it is no street's."""
    return _spelled(_LEADING.sub("", text.lower().strip()))


@lru_cache(maxsize=1 << 16)
def _spelled(text: str) -> str:
    text = _FLAT.sub("", text)
    words = re.sub(r"[^\w'’-]+", " ", re.sub(r"^(i|us|sr)- (?=\d)", r"\1-", text)).split()
    numbered = next((words[start:] for start in (0, 1) if _NUMBERED.fullmatch(" ".join(words[start:]))), None)
    if numbered:
        return " ".join(
            word.upper() if len(word) <= 2 or word[1] in "-0123456789" else word.title() for word in numbered
        )
    words = _without_numbers(words)
    if not re.search(r"[^\W\d]", "".join(words)) or _NO_STREET.fullmatch(" ".join(words)):
        return ""
    quadrant = [_DIRECTIONS[words.pop()]] if len(words) > 2 and words[-1] in _DIRECTIONS else []
    kind = [_TYPES[words.pop()]] if len(words) > 1 and words[-1] in _TYPES else []
    side = [_DIRECTIONS[words.pop(0)]] if len(words) > 1 and words[0] in _DIRECTIONS else []
    return " ".join([*side, titled(" ".join(words)), *kind, *quadrant])


def one_spelling(streets: Sequence[str], rows: Sequence[float]) -> dict[str, str]:
    """The name to use for each of the streets, which have so many ``rows``.

    A street written without its kind, or with that cut short, is the commonest that it could be.
    """
    commonest: dict[str, str] = {}
    for street in pd.Series(rows, list(streets), float).groupby(level=0).sum().sort_values().index:
        start, _, kind = street.rpartition(" ")
        if kind in _TYPE_SPELLINGS:
            commonest |= {f"{start} {kind[:letters]}".strip(): street for letters in range(len(kind))}
    return {
        street: street if street.rpartition(" ")[2] in _TYPE_SPELLINGS else commonest.get(street, street)
        for street in streets
    }


def search_words(text: str) -> set[str]:
    """The words in one spelling, so that "North Broad Street and Erie" finds N Broad St & W Erie Ave."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"\w+", re.sub(r"['’]", "", unaccented))
    return {_search_spelling(word) for word in words if word != "and"}


def are_only_trimmings(words: Iterable[str]) -> bool:
    """Whether these search words are all directions or kinds of street, which people leave out."""
    return all(word in _TYPE_SPELLINGS or word.lower() in _DIRECTIONS for word in words)


def _search_spelling(word: str) -> str:
    if ordinal := _ORDINAL.fullmatch(word):
        return ordinal[1]
    return _TYPES.get(word) or _DIRECTIONS.get(word, word)


def stem(street: str) -> str:
    """A street's name without its side and kind: ``N Broad St`` and ``S Broad St`` are both ``Broad``."""
    words = [
        word for word in street.split() if word not in _TYPE_SPELLINGS and word.lower() not in _DIRECTIONS
    ]
    return " ".join(words) or street


def titled(name: str) -> str:
    """The name with capitals, if it is all in one case. One that has both is left as it was written."""
    name = " ".join(name.replace("_", " ").split())
    if not (name.islower() or name.isupper()):
        return name
    words = [
        word if number and word in _SMALL_WORDS else _capitalized(word)
        for number, word in enumerate(name.lower().split())
    ]
    return " ".join(words)


def _capitalized(word: str) -> str:
    if word[0].isdigit():
        return word
    # McKean, O'Neil and Smith-Jones have a second capital.
    return re.sub(r"(^mc|^o['’]|^|[-/(])(\w)", lambda part: part[1].title() + part[2].upper(), word)


def _without_numbers(words: list[str]) -> list[str]:
    """A street's words without house numbers. All that keep a digit are ordinals.

    A house number ends the name, unless it comes first.
    """
    kept: list[str] = []
    for position, word in enumerate(words):
        if word.isalpha() and word[0] != "x":
            kept.append(word)
            continue
        rest = [each for each in words[position + 1 :] if each not in _DIRECTIONS]
        is_short_number = word.isdecimal() and len(word) <= 3
        is_before_kind = len(rest) == 1 and rest[0] in _TYPES
        has_name = not set(kept) <= set(_DIRECTIONS)
        if ordinal := _ORDINAL.fullmatch(word):
            kept.append("".join(ordinal.groups()))
        elif is_short_number and is_before_kind and not has_name:  # N 5 St is N 5th St
            kept.append(_ordinal(int(word)))
        elif re.search(r"\d|^x{2,}$|^-+$", word) or word.isnumeric():
            if has_name:
                break
        else:
            kept.append(word)
    return kept


def _ordinal(number: int) -> str:
    if 10 <= number % 100 <= 20:
        return f"{number}th"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"
