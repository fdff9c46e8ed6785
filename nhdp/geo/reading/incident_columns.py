"""Guessing which columns of an incident file hold the location, the date and the offence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyproj

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES
from nhdp.geo.reading.codebook import MOST_LABELS
from nhdp.geo.reading.dates import RESOLUTIONS, parse_date, without_time
from nhdp.geo.reading.headers import best_named, name_rank
from nhdp.geo.reading.numbers import coordinates, is_blank
from nhdp.geo.reading.text_table import TextTable

_X_NAMES = (
    r"longitude?|lon|lng|long",
    r"(point|geo|pos)?x",
    r".*longitude?.*|.*(lon|lng)",
    r"x(coord|block).*|.*coord.*x|easting",
)
_Y_NAMES = (
    r"latitude?|lat",
    r"(point|geo|pos)?y",
    r".*latitude?.*|.*lat",
    r"y(coord|block).*|.*coord.*y|northing",
)
_DATE_NAMES = (r".*(dat|fecha|time|day|month|year|yr|occur|period|when).*|.*dt|ano|annee|jahr",)
_LATER_DATE_NAMES = (r".*(updat|modif|edit|creat|load|clos|clear|birth).*|end.*|.*end(date|time)?",)
_OFFENCE_NAMES = (
    r"offen[cs]e|crime|(offen[cs]e|crime|primary|incident)(type|category|group|name)|textgeneralcode",
    r".*(offen[cs]e|crime|ofns).*(desc|type|categ).*|category|type|delito",
    r".*(offen[cs]e|ucr|nibrs|categ|desc).*",
)
_DATES_TRIED = 200


@dataclass(frozen=True)
class IncidentColumns:
    """``day_first`` settles 01/02/2024; with ``None`` the other dates in the file must settle it."""

    x: str | None = None
    y: str | None = None
    date: str | None = None
    offence: str | None = None
    crs: str = DEGREES
    day_first: bool | None = None


def guess_incident_columns(table: TextTable, crs: str = DEGREES) -> IncidentColumns:
    """What can't be guessed is ``None``."""
    sample, in_degrees = table.sample, parse_crs(crs).is_geographic
    x, y = (_guess_coordinate(sample, names, in_degrees) for names in (_X_NAMES, _Y_NAMES))
    return IncidentColumns(x, y, guess_date_column(sample), guess_offence_column(sample), crs)


def guess_offence_column(sample: pd.DataFrame) -> str | None:
    return best_named(
        (column for column in sample if sample[column].nunique() <= MOST_LABELS), _OFFENCE_NAMES
    )


def parse_crs(text: str) -> pyproj.CRS:
    advice = "Give its EPSG code, such as EPSG:4326 for longitude and latitude."
    try:
        crs = pyproj.CRS.from_user_input(text.strip())
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"The coordinate system {text[:60]!r} is not known. {advice}") from error
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{text[:60]} is not a coordinate system for maps. {advice}")
    return crs


def guess_date_column(sample: pd.DataFrame) -> str | None:
    """The most finely dated column, preferring when it happened to when it was edited, and local to UTC."""
    ranks = {}
    for column in sample:
        cells = sample[column][~is_blank(sample[column])].head(_DATES_TRIED)
        is_named = name_rank(column, _DATE_NAMES) == 0
        if cells.empty or not (is_named or cells.str.contains(r"\d[-/. ]\w+[-/., ]+\d").any()):
            continue
        texts = without_time(pa.array(cells)).to_pylist()
        dates = [dated for text in texts if (dated := parse_date(text, False) or parse_date(text, True))]
        if len(dates) >= len(texts) / 2:
            ranks[column] = (
                name_rank(column, _LATER_DATE_NAMES) == 0,
                is_blank(sample[column]).mean() > 0.5,
                min(RESOLUTIONS.index(dated.resolution) for dated in dates),
                cells.str.contains(r":\d\d(?:\.\d+)? ?(?:Z|UTC|\+00(?::?00)?)$").any(),
            )
    return min(ranks, key=ranks.__getitem__, default=None)


def _guess_coordinate(sample: pd.DataFrame, names: tuple[str, ...], in_degrees: bool) -> str | None:
    ranks = {}
    for column in sample:
        if (rank := name_rank(column, names)) < len(names):
            sizes = np.abs(coordinates(pa.array(sample[column])))
            sizes = sizes[sizes > 0]
            ranks[column] = (not len(sizes) or (np.median(sizes) <= 180) != in_degrees, rank)
    return min(ranks, key=ranks.__getitem__, default=None)
