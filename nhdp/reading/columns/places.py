"""Finding the columns that say where, in words: an incident's address, and a shape's name."""

from collections.abc import Iterable

import pandas as pd

from nhdp.geo.headers import best_named, name_matches, name_rank
from nhdp.geo.places.streets import STREET_WORDS

_ADDRESS_NAMES = (
    r".*(address|addr|street|intersection|direccion|domicilio|calle|endereco|logradouro|adresse|strasse|straat).*|rua|rue|voie",
    r".*(block|location|place|site|lugar|local|lieu|ort).*",
)
_OF_A_PERSON = (r".*(victim|suspect|offender|arrestee|caller|home|resid|mail|owner).*",)
_NAME_NAMES = (
    r"(map|full|display|label|st|street|road)(name|nm)",
    r"(name|nm|nom|nome|nombre|naam|label|title)(en)?\d*",
    r".*(neighbou?rhood|nhood|hood|community|barrio|bairro|quartier|suburb|locality|stadtteil).*",
    r".*(name|nm|nom|nome|nombre|naam)\d*",
)
_TRIED = 500  # addresses of each column
_NAMES_TRIED = 10_000  # of each column of a layer
_MANY_STREETS = 50  # distinct values, from which a column is as varied as addresses are


def guess_address_column(sample: pd.DataFrame) -> str | None:
    """A column that is named for addresses, and whose values look like streets."""
    likeness = {}
    for column in sample:
        rank = name_rank(column, _ADDRESS_NAMES)
        if rank == len(_ADDRESS_NAMES) or name_matches(column, _OF_A_PERSON):
            continue
        cells = sample[column][sample[column].str.strip() != ""].head(_TRIED)
        share = cells.map(lambda text: bool(STREET_WORDS.search(text))).mean() if len(cells) else 0.0
        has_words = cells.str.contains(r"[^\W\d]{3}").mean() >= 0.8 if len(cells) else False
        if share >= 0.5 or (rank == 0 and has_words and cells.nunique() >= 20):
            variety = min(cells.nunique() / min(len(cells), _MANY_STREETS), 1)  # "Public street" names none
            likeness[column] = max(share, 0.1) * variety * (sample[column].str.strip() != "").mean()
    return max(likeness, key=likeness.__getitem__, default=None)


def any_name_column(columns: Iterable[pd.Series]) -> str | None:
    """The best-named column of names, whatever they look like, for a layer that was given for them."""
    return best_named((str(cells.name) for cells in columns if (cells != "").any()), _NAME_NAMES)


def guess_name_column(columns: Iterable[pd.Series], of_areas: bool = True) -> str | None:
    """The column with the names of a layer's areas, or else of its streets.

    Areas' names are words that mostly differ. "Block Group 2" is a code, though "5th Ave" is a street.
    """
    ranks = {}
    for cells in columns:
        if (rank := name_rank(str(cells.name), _NAME_NAMES)) == len(_NAME_NAMES):
            continue
        filled = cells[cells != ""].head(_NAMES_TRIED)
        is_mostly_blank = len(filled) <= min(len(cells), _NAMES_TRIED) / 2
        if is_mostly_blank or filled.str.contains(r"[^\W\d]{2}").mean() < 0.8:
            continue
        is_code = filled.str.contains(r"\d").mean() > 0.3 or filled.nunique() < 0.6 * len(filled)
        if not (of_areas and is_code):
            ranks[str(cells.name)] = (filled.str.contains(r"[_\n]").any(), rank, filled.str.isupper().all())
    return min(ranks, key=ranks.__getitem__, default=None)
