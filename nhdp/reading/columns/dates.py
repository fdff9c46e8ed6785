"""Finding the columns that say when a row happened."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from nhdp.geo.headers import bare, best_named, name_matches, name_rank
from nhdp.reading.values.dates import (
    QUARTER_NAMES,
    RESOLUTIONS,
    YEAR_NAMES,
    date_texts,
    order_evidence,
    parse_date,
    without_time,
)
from nhdp.reading.values.numbers import is_blank
from nhdp.reading.values.period_labels import plain_dates

MONTH_NAMES = (r".*(month|monat)|month.*|mo|(mes|mois)(d[eou].*|hecho|ocorrencia|estatistica)?",)
_DATE_NAMES = (
    r".*(dat|fecha|time|day|month|year|yr|occur|period|when|zeit|monat|jahr|jaar|annee|stamp|quarter|trimestre|quartal).*|.*dt"
    r"|(fy|qtr|an|ano|anio|anno|any|mes|mois|dia|jour|tag|tattag)|(ano|anio|mes|mois|dia)(d[eou]|hecho|ocorr|bo|estat).*",
)
_LATER_DATE_NAMES = (
    r".*(updat|modif|edit|creat|load|clos|clear|birth|dob|actualiz|atualiz|miseajour|aktualis|geandert|nacim|nascim"
    r"|naissance|geburt).*|end.*|.*end(date|time)?|.*(fin|fim|ende)",
)
_REPORT_NAMES = (
    r".*(report|rpt|rprt|record|enter|filed|regist|denuncia|apertura|comunica|elabora|declar|plainte|meld|angelegt"
    r"|anzeige|arrest|approv|publi).*",
)
_OCCURRENCE_NAMES = (
    r".*(occ|hecho|ocorr|ocurr|fato|fait|tat(zeit|tag|datum)|offen[cs]e|incident|crime|commi[st]).*",
)
_IN_UTC = r"(?::\d\d(?:\.\d+)? ?(?:Z|UTC|GMT|\+00(?::?00)?)|^1\d{9}(?:\d{3})?(?:\.0*)?)$"
_OFF_UTC = r":\d\d(?:\.\d+)? ?[-+](?:0[1-9]|1\d)(?::?\d\d)?$"
_AT_MIDNIGHT = r"[T ]00:00:00"
_DATES_TRIED = 200  # of each column
_A_WEEK = 7  # days
_UNIX_EPOCH_YEAR = 1970  # where a spreadsheet's day numbers land when they are read as seconds
_NEARLY_ALL = 0.9  # of a column's cells, since a few are mistyped
_FEW_OLD = (0.002, 0.1)  # the least and the most of the rows that are long before the first report
_A_MONTH = 31  # days
_LONGEST_DELAY = 366  # days between two columns, beyond which neither is the other's report
_OFTEN = 0.2  # of the rows


class _DateRank(NamedTuple):
    """What tells against a column of dates, the weightiest first. The least rank is the likeliest."""

    is_of_a_later_event: bool
    is_mostly_blank: bool
    coarseness: int  # a position in ``RESOLUTIONS``
    is_of_reports_or_often_blank: bool
    is_in_utc: bool
    occurrence_name_rank: int
    is_unnamed: bool

    def is_as_usable_as(self, other: "_DateRank") -> bool:
        """Whether the two are alike in the three weightiest."""
        return self[:3] == other[:3]


def guess_date_column(sample: pd.DataFrame) -> str | None:
    return next(iter(likely_date_columns(sample)), None)


def likely_date_columns(sample: pd.DataFrame) -> list[str]:
    """The column of when it happened, and not of when it was reported or edited.

    There are several if nothing decides among them.
    """
    ranks = _date_ranks(sample)
    for column in collapsed_date_columns(sample, ranks):
        del ranks[column]
    best = [column for column in ranks if ranks[column] == min(ranks.values())]
    if best and (report := _cut_by_report(sample, best[0], ranks)):
        return [report]
    if len(best) < 2:
        return best
    days = pd.DataFrame({column: sample_days(sample[column]) for column in best})
    chosen = best[0]
    rivals = []
    for other in best[1:]:
        gaps = (days[other] - days[chosen]).dropna().dt.days
        if gaps.empty:
            continue
        are_far_apart = gaps.abs().median() > _LONGEST_DELAY
        go_either_way = min((gaps > _A_MONTH).mean(), (gaps < -_A_MONTH).mean()) > _OFTEN
        if are_far_apart or go_either_way:
            rivals.append(other)
        elif (gaps < 0).sum() > 2 * (gaps > 0).sum():  # An incident comes before its report.
            chosen = other
    return [chosen, *rivals]


def collapsed_date_columns(sample: pd.DataFrame, columns: Iterable[str] | None = None) -> list[str]:
    """The columns that put every row in one week, where another has the rows in other years.

    Such a column is damaged, or is the day of the export.
    """
    columns = list(_date_ranks(sample) if columns is None else columns)
    if len(columns) < 2:
        return []
    days = {column: sample_days(sample[column]).dropna() for column in columns}
    days = {column: each for column, each in days.items() if len(each)}
    of_events = [column for column in days if not name_matches(column, _LATER_DATE_NAMES)]

    def is_collapsed(column: str) -> bool:
        own = days[column]
        if (own.max() - own.min()).days > _A_WEEK or _date_resolution(sample[column]) != "day":
            return False
        others = (days[other].dt.year for other in of_events if other != column)
        year = own.iloc[0].year
        if any((years != year).mean() > 0.5 and years.nunique() > 1 for years in others):
            return True
        return year == _UNIX_EPOCH_YEAR and len(of_events) > 1

    return [column for column in of_events if is_collapsed(column)]


def _date_resolution(cells: pd.Series) -> str | None:
    text = without_time(pa.array(cells[~is_blank(cells)].head(1))).to_pylist()[0]
    dated = parse_date(text, False) or parse_date(text, True)
    return dated and dated.resolution


def sample_days(cells: pd.Series) -> pd.Series:
    """Each cell's day, or NaT, with day and month in whichever order more of the cells show."""
    codes, distinct = pd.factorize(without_time(pa.array(cells)).to_pandas())
    texts = list(distinct)
    day_first, month_first, _ = order_evidence(texts)
    dates = (parse_date(text, len(day_first) > len(month_first)) for text in texts)
    return (
        pd.to_datetime(pd.Series([dated and dated[0] for dated in dates], dtype=object))
        .take(codes)
        .reset_index(drop=True)
    )


def describe_sample_days(cells: pd.Series) -> str:
    days = sample_days(cells)
    return f"the first rows run from {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}"


def unreadable_dates(sample: pd.DataFrame) -> str:
    """A sentence on a column that is named as dates but can't be read, or a blank if there is none."""
    column = best_named(sample.columns, (r"date|fecha|datum", r"(date|fecha|datum).*|.*(date|datum)"))
    if column is None or is_blank(sample[column]).all():
        return ""
    example = sample[column][~is_blank(sample[column])].iloc[0][:40]
    return f"Column {column} has a form that can't be read, such as {example}. Write dates as 2024-03-31. "


def is_report_date(column: str) -> bool:
    """Whether a column is named for when an incident was reported, and not for when it happened."""
    return name_matches(column, _REPORT_NAMES)


def _cut_by_report(sample: pd.DataFrame, earlier: str, ranks: dict[str, _DateRank]) -> str | None:
    """The report's column, if the file is of a period's reports and no column is named as the offence's.

    Counting by it loses no row, and the old incidents at its start stand in for those not yet reported.
    """
    reports = [
        column for column in ranks if is_report_date(column) and ranks[column].is_as_usable_as(ranks[earlier])
    ]
    if not reports or earlier in reports or name_matches(earlier, _OCCURRENCE_NAMES):
        return None
    first_report = sample_days(sample[reports[0]]).min()
    long_before = sample_days(sample[earlier]) < first_report - pd.Timedelta(days=_A_MONTH)
    return reports[0] if _FEW_OLD[0] < long_before.mean() < _FEW_OLD[1] else None


def _date_ranks(sample: pd.DataFrame) -> dict[str, _DateRank]:
    """The rank of each column that holds dates."""
    ranks = {}
    for column in sample:
        blank = is_blank(sample[column])
        cells = sample[column][~blank].head(_DATES_TRIED)
        is_named = name_matches(column, _DATE_NAMES)
        looks_dated = r"\d[-/. ]+\w+[-/., ]+\d|^(?:19|20)\d\d-\d\d$|[^\W\d]{3}\.? (?:de )?(?:19|20)\d\d$"
        if cells.empty or not (is_named or cells.str.contains(looks_dated).mean() >= 0.5):
            continue
        texts = plain_dates(without_time(pa.array(cells)).to_pylist(), column).texts
        dates = [dated for text in texts if (dated := parse_date(text, False) or parse_date(text, True))]
        if len(dates) >= len(texts) / 2:
            ranks[column] = _DateRank(
                is_of_a_later_event=name_matches(column, _LATER_DATE_NAMES),
                is_mostly_blank=blank.mean() > 0.5,
                coarseness=min(RESOLUTIONS.index(dated.resolution) for dated in dates),
                is_of_reports_or_often_blank=is_report_date(column) or blank.mean() > 0.25,
                is_in_utc=is_utc(sample[column]),
                occurrence_name_rank=name_rank(column, _OCCURRENCE_NAMES),
                is_unnamed=not is_named,
            )
    return ranks


def is_utc(cells: pd.Series) -> bool:
    """Whether these are moments in UTC. A column of midnights is plain dates, whatever its zone."""
    if cells.str.contains(_OFF_UTC).any():
        return False  # local times, in a place such as London that is at +00:00 in winter
    is_named_utc = name_matches(str(cells.name), (".*(utc|gmt)",))
    stamps = cells[cells.str.contains(_IN_UTC) | is_named_utc]
    return not stamps.str.contains(_AT_MIDNIGHT).all()


def week_column(sample: pd.DataFrame) -> str | None:
    """The column that numbers the weeks of a year, if there is one."""
    column = best_named(sample.columns, (r"(iso)?(week|wk|semana|semaine|woche|kw)(no|num|number)?",))
    return column if column and sample[column].str.fullmatch(r"[0-5]?\d").all() else None


def date_parts(sample: pd.DataFrame, column: str) -> tuple[str, ...]:
    """The column and, if it holds only years, those of the month and the day, or of the quarter."""
    parts = [column]
    years = sample[column][~is_blank(sample[column])]
    if years.empty or years.str.fullmatch(r"(\d{4}|\d\d)(\.0*)?").mean() < _NEARLY_ALL:
        return (column,)
    stem = pd.Series([bare(column)]).str.replace(YEAR_NAMES[0], "", n=1, regex=True).iloc[0]
    for words, within in (
        ("month|mo|mes|mois|monat|maand", YEAR_NAMES[0]),
        ("day|dia|jour|tag|dag", "month|mes|mois"),
    ):
        names = (rf"{stem}({words})|({words}){stem}", words, rf"({words})(of|de|del|du)?({within})")
        if (part := best_named(sample.columns, names)) is None:
            break
        tried = pa.Table.from_pandas(sample.loc[years.index[:_DATES_TRIED], [*parts, part]])
        texts = date_texts(tried, [*parts, part]).to_pylist()
        if sum(parse_date(text, False) is not None for text in texts) < len(texts) / 2:
            break
        parts.append(part)
    quarter = best_named(sample.columns, QUARTER_NAMES)
    if len(parts) == 1 and quarter and sample[quarter].str.fullmatch(r"(?i)[QT]?[1-4]").mean() > 0.5:
        parts.append(quarter)
    return tuple(parts)
