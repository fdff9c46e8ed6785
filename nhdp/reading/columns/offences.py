"""Finding the column of offences, by its name and by what it holds."""

import pandas as pd

from nhdp.geo.headers import name_matches, name_rank
from nhdp.geo.offence_kinds import kinds_of
from nhdp.reading.values.labels import MOST_LABELS

_CRIME_ABROAD = r"(delito|crimen?|delit|infraction|infracao|infraccion|straftat|delikt|tatbestand)s?"
_NAMES = (
    r"offen[cs]e|crime|(offen[cs]e|crime|primary|incident)(type|category|group|name)|textgeneralcode"
    rf"|(tipo|type|categoria|categorie|nature)?(de|do|d)?{_CRIME_ABROAD}(art)?",
    r".*(offen[cs]e|crime|ofns|crmcd).*(desc|type|categ).*|category|type|natureza.*|rubrica|[ck]ategori[ae]|tipo",
    rf".*(offen[cs]e|ucr|nibrs|categ|desc|{_CRIME_ABROAD}).*|nature|faits?",
)
_OF_SOMETHING_ELSE = (
    r".*(id|date|time|count|number|premise.*|location.*|weapon.*|status.*|outcome.*|se[mt]+ana|weekday)",
)
_LABELS_TRIED = 40  # the commonest of each column
_RECOGNISED = 0.1  # of the rows, in a column that is named for offences
_SURELY = 0.3  # of the rows, in one that is not


def guess_offence_column(sample: pd.DataFrame) -> str | None:
    """A column whose offences are recognised. Words come before codes, and then the likelier name."""
    named = [column for column in sample if name_matches(column, _NAMES)]
    shares = {
        column: recognised_share(sample[column])
        for column in named
        if sample[column].nunique() <= MOST_LABELS
    }
    known = [column for column in shares if shares[column] >= _RECOGNISED]
    if not any(_is_words(sample[column]) for column in known):
        others = (column for column in sample if column not in named and _is_words(sample[column]))
        known += [
            column
            for column in others
            if sample[column].nunique() <= MOST_LABELS and recognised_share(sample[column]) >= _SURELY
        ]
    return min(
        known or [column for column in shares if not name_matches(column, _OF_SOMETHING_ELSE)],
        key=lambda column: (
            not _is_words(sample[column]),
            name_rank(column, _NAMES),
            -sample[column].nunique(),
        ),
        default=None,
    )


def recognised_share(cells: pd.Series) -> float:
    """The share of the rows whose label names a kind of offence that some group holds."""
    sizes = cells.value_counts().head(_LABELS_TRIED)
    kind_of = kinds_of(str(cells.name), tuple(sizes.index))
    recognised = sum(size for label, size in sizes.items() if kind_of[str(label)] not in ("", "other"))
    return float(recognised / max(sizes.sum(), 1))


def _is_words(cells: pd.Series) -> bool:
    filled = cells[cells != ""]
    return len(filled) > len(cells) / 2 and filled.str.contains(r"[A-Za-z]{4}|[^\x00-\x7f]").mean() > 0.5
