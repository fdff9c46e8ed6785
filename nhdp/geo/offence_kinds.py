"""Which kind of offence each label of a column names, by the words and codes in ``offence_words.toml``."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

_FITTING_SHARE = 0.75  # of a column's distinct codes
_LONGEST_LABEL = 200  # characters that are looked at


class _Language(NamedTuple):
    markers: re.Pattern[str]  # words that show a label to be in this language
    short: list[tuple[str, re.Pattern[str]]]  # a word, and its abbreviations
    rules: list[tuple[str, re.Pattern[str]]]  # a kind, and its words. The first that matches wins.

    def kind_of(self, text: str) -> str:
        for word, pattern in self.short:
            text = pattern.sub(word, text)
        return next((kind for kind, pattern in self.rules if pattern.search(text)), "")


@lru_cache(maxsize=64)
def kinds_of(column: str, labels: tuple[str, ...]) -> dict[str, str]:
    """The kind of offence that each label names, or a blank if it is not recognised.

    One language is chosen for all the labels, since VIOL is not always French.
    """
    texts = [_plain(label) for label in labels]
    telling = [re.sub(rf"\b({_vocabulary()['shared']})\b", " ", text) for text in texts]
    language = max(
        _languages(),
        key=lambda each: sum(bool(each.markers.search(text) or each.kind_of(text)) for text in telling),
    )
    codes = [re.sub(r"\.0$", "", label.strip().upper()) for label in labels]
    of_code = _scheme(column, codes)
    return {
        label: language.kind_of(text) or of_code.get(code, "")
        for label, text, code in zip(labels, texts, codes, strict=True)
    }


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(files("nhdp.geo").joinpath("offence_words.toml").read_text(encoding="utf-8"))


@cache
def _languages() -> list[_Language]:
    return [
        _Language(
            re.compile(rf"\b(?:{words['markers']})\b"),
            [(word, re.compile(rf"\b(?:{short})\b")) for word, short in words.get("short", {}).items()],
            [(kind, re.compile(rf"\b(?:{pattern})")) for kind, pattern in words["rules"]],
        )
        for words in _vocabulary()["languages"].values()
    ]


def _plain(label: str) -> str:
    letters = unicodedata.normalize("NFKD", label[:_LONGEST_LABEL].casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[a-z0-9]+", unaccented))


def _scheme(column: str, codes: Sequence[str]) -> dict[str, str]:
    """The kind of each code, in the numbering schemes that the column fits.

    A bare number means different things in different schemes, so the column as a whole must fit one.
    """
    fits = {
        "summary": "ucr" in column.lower() and _mostly(r"[12]?\d00", codes),
        "detailed": _mostly(r"\d\d[0A-Z]?", codes)
        and any(re.fullmatch(r"\d\d[A-Z]", code) for code in codes),
    }
    schemes = (_vocabulary()["codes"][name] for name in fits if fits[name])
    return {code: kind for scheme in schemes for kind, listed in scheme.items() for code in listed.split()}


def _mostly(scheme: str, codes: Sequence[str]) -> bool:
    """Whether most of the codes have a scheme's form.

    Agencies add a few codes of their own, and fill gaps with 999, 0 or a word.
    """
    fits = [
        bool(re.fullmatch(scheme, code)) for code in codes if not re.fullmatch(r"9{2,}|0+|-\d+|\D*", code)
    ]
    return bool(fits) and sum(fits) >= _FITTING_SHARE * len(fits)
