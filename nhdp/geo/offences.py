"""Groups of offences, found from the names or the US codes in a file."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from nhdp.errors import InputError

# Each kind's words; its summary UCR code; its NIBRS and Illinois FBI codes. The first match wins.
_KINDS = {
    "": (r"recover|possess|receiv|fraud|identity|\btools?\b|\bnon criminal", "", ""),
    "homicide": (
        r"homicid|murder|manslaughter|\bmord|totschlag|meurtre|asesinato|feminicid",
        "100",
        "09A 09B 01A 01B",
    ),
    "rape": (
        r"\brape|sex\w* (assault|abuse)|violacion|estupro|vergewaltigung|\bviols?\b",
        "200",
        "11A 11B 11C 02",
    ),
    "robbery": (r"robber|carjack|\braub|\broubo", "300", "120 03"),
    "aggravated assault": (
        r"\bagg\w* (assault|battery)|(assault|battery)\W+agg|felony assault"
        r"|assault w\w*\W+(a )?(dangerous|deadly)",
        "400",
        "13A 04A 04B",
    ),
    "other violence": (
        r"assault|battery|violen|sex\w* offen|lesion|korperverletzung",
        "800 1700",
        "13B 13C 11D 08A 08B 17",
    ),
    "burglary": (r"burglar|breaking|break and enter|einbruch|cambriolage", "500", "220 05"),
    "theft": (
        r"theft|larceny|shoplift|stolen vehicle|vehicle crime|hurto|furto|diebstahl",
        "600 700",
        "23A 23B 23C 23D 23E 23F 23G 23H 240 06 07",
    ),
    "arson": (r"\barson\b|brandstiftung", "900", "200 09"),
}
_FITTING_SHARE = 0.75  # of a column's distinct codes
_VIOLENT = ("homicide", "rape", "robbery", "aggravated assault")
_GROUPS = {
    "violent": ("Violent crime, as in the paper", _VIOLENT),
    "all-violence": ("All violence, with lesser assaults", (*_VIOLENT, "other violence")),
    "property": ("Property crime", ("burglary", "theft", "arson")),
    **{kind: (kind.capitalize(), (kind,)) for kind in ("homicide", "robbery", "burglary")},
}


@dataclass(frozen=True)
class OffenceGroup:
    """The ``labels`` of ``column`` that belong to a group, and its kinds that no label names."""

    title: str
    column: str
    labels: tuple[str, ...]
    missing: tuple[str, ...]

    @property
    def caveat(self) -> str:
        return f"The files name no {' or '.join(self.missing)}." if self.missing else ""

    def describe(self) -> str:
        return f"{self.title}: {'; '.join(self.labels)}. {self.caveat}".strip()


def offence_groups(column: str, labels: Sequence[str]) -> dict[str, OffenceGroup]:
    """The groups that some label belongs to, by name."""
    kind_of, found = _kinds(column, labels), {}
    for name, (title, kinds) in _GROUPS.items():
        if members := tuple(label for label in labels if kind_of[label] in kinds):
            missing = tuple(kind for kind in kinds if kind not in kind_of.values())
            found[name] = OffenceGroup(title, column, members, missing)
    return found


def find_group(name: str, column: str | None, choices: Mapping[str, Sequence[str]]) -> OffenceGroup:
    if name not in _GROUPS:
        raise InputError(f"There is no offence group called {name!r}. Choose from: {', '.join(_GROUPS)}.")
    groups = offence_groups(column, choices[column]) if column else {}
    if name not in groups:
        where = (
            f"No offence in {column} is plainly in the group {name}"
            if column
            else "No column of offences was found"
        )
        raise InputError(f"{where}. Name the offences instead.", about=("where",))
    return groups[name]


def _kinds(column: str, labels: Sequence[str]) -> dict[str, str]:
    codes = [re.sub(r"\.0$", "", label.strip().upper()) for label in labels if label]
    # A bare number means different things in different schemes, so the column as a whole must fit one.
    is_summary = bool(re.search("ucr", column, re.IGNORECASE)) and _mostly(r"[12]?\d00", codes)
    is_detailed = _mostly(r"\d\d[0A-Z]?", codes) and any(re.fullmatch(r"\d\d[A-Z]", code) for code in codes)

    def kind(label: str) -> str:
        text = (
            unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower().replace("-", " ")
        )
        code = re.sub(r"\.0$", "", label.strip().upper())
        for name, (words, summary, detailed) in _KINDS.items():
            schemes = summary.split() * is_summary + detailed.split() * is_detailed
            if re.search(words, text) or code in schemes:
                return name
        return ""

    return {label: kind(label) for label in labels}


def _mostly(scheme: str, codes: list[str]) -> bool:
    """Agencies add a few codes of their own, and fill gaps with 999, 0 or a word."""
    fits = [
        bool(re.fullmatch(scheme, code)) for code in codes if not re.fullmatch(r"9{2,}|0+|-\d+|\D+", code)
    ]
    return bool(fits) and sum(fits) >= _FITTING_SHARE * len(fits)
