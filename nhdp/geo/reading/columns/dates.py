"""Finding the columns that say when a row happened."""

import pandas as pd
import pyarrow as pa

from nhdp.geo.headers import bare, best_named, name_rank
from nhdp.geo.reading.values.dates import (
    RESOLUTIONS,
    date_texts,
    parse_date,
    without_time,
)
from nhdp.geo.reading.values.numbers import is_blank

MONTH_NAMES = (r".*(month|monat)|month.*|mo|(mes|mois)(d[eou].*|hecho|ocorrencia|estatistica)?",)
_YEAR_WORDS = r"year|yr|annee|jahr|anio|ano"
_DATE_NAMES = (
    r".*(dat|fecha|time|day|month|year|yr|occur|period|when|zeit|monat|jahr|annee|stamp).*|.*dt"
    r"|(an|ano|anio|mes|mois|dia|jour|tag|tattag)|(ano|anio|mes|mois|dia)(d[eou]|hecho|ocorr|bo|estat).*",
)
_LATER_DATE_NAMES = (
    r".*(updat|modif|edit|creat|load|clos|clear|birth|actualiz|atualiz|miseajour|aktualis|geandert|nacim|nascim"
    r"|naissance|geburt).*|end.*|.*end(date|time)?|.*(fin|fim|ende)",
)
_IN_UTC = r"(?::\d\d(?:\.\d+)? ?(?:Z|UTC|GMT|\+00(?::?00)?)|^1\d{9}(?:\d{3})?(?:\.0*)?)$"
_AT_MIDNIGHT = r"[T ]00:00:00"
_DATES_TRIED = 200


def guess_date_column(sample: pd.DataFrame) -> str | None:
    """The most finely dated column, preferring when it happened to when it was edited, and local to UTC."""
    ranks = {}
    for column in sample:
        blank = is_blank(sample[column])
        cells = sample[column][~blank].head(_DATES_TRIED)
        is_named = name_rank(column, _DATE_NAMES) == 0
        looks_dated = r"\d[-/. ]+\w+[-/., ]+\d|^(?:19|20)\d\d-\d\d$|[^\W\d]{3}\.? (?:de )?(?:19|20)\d\d$"
        if cells.empty or not (is_named or cells.str.contains(looks_dated).mean() >= 0.5):
            continue
        texts = without_time(pa.array(cells)).to_pylist()
        dates = [dated for text in texts if (dated := parse_date(text, False) or parse_date(text, True))]
        if len(dates) >= len(texts) / 2:
            ranks[column] = (
                name_rank(column, _LATER_DATE_NAMES) == 0,
                blank.mean() > 0.5,
                min(RESOLUTIONS.index(dated.resolution) for dated in dates),
                is_utc(sample[column]),
                not is_named,
            )
    return min(ranks, key=ranks.__getitem__, default=None)


def is_utc(cells: pd.Series) -> bool:
    """Whether these are moments in UTC. A column of midnights is plain dates, whatever its zone."""
    stamps = cells[cells.str.contains(_IN_UTC) | (name_rank(str(cells.name), (".*(utc|gmt)",)) == 0)]
    return not stamps.str.contains(_AT_MIDNIGHT).all()


def date_parts(sample: pd.DataFrame, column: str) -> tuple[str, ...]:
    """The column and, if it holds only years, those of the month and the day that go with it."""
    parts = [column]
    years = sample[column][~is_blank(sample[column])]
    if years.empty or not years.str.fullmatch(r"\d{4}(\.0*)?").all():
        return (column,)
    stem = pd.Series([bare(column)]).str.replace(_YEAR_WORDS, "", n=1, regex=True).iloc[0]
    for words in ("month|mo|mes|mois|monat", "day|dia|jour|tag"):
        names = (rf"{stem}({words})|({words}){stem}", words)
        if (part := best_named(sample.columns, names)) is None:
            break
        tried = pa.Table.from_pandas(sample.loc[years.index[:_DATES_TRIED], [*parts, part]])
        texts = date_texts(tried, [*parts, part]).to_pylist()
        if sum(parse_date(text, False) is not None for text in texts) < len(texts) / 2:
            break
        parts.append(part)
    return tuple(parts)
