"""Guessing which columns of incident files hold the location, the date, the offence and the incident's id."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd
import pyarrow as pa

from nhdp.geo.geography import DEGREES
from nhdp.geo.headers import find_column, name_matches, name_rank, require_column
from nhdp.geo.periods import Period
from nhdp.reading.columns.dates import guess_date_column
from nhdp.reading.columns.locations import find_locators, named_coordinates
from nhdp.reading.columns.offences import guess_offence_column
from nhdp.reading.columns.places import guess_address_column
from nhdp.reading.formats.table import TextTable
from nhdp.reading.values.case_numbers import NO_ID, id_hashes
from nhdp.reading.values.counts import is_missing
from nhdp.reading.values.numbers import coordinates
from nhdp.reading.values.points import Locator
from nhdp.reading.values.systems import parse_crs

_COLUMN_FIELDS = ("x", "y", "location", "date", "offence", "incident", "address", "count", "area")
_COUNT_NAMES = (
    r"(offen[cs]e|crime|incident|victimi[sz]ation)?s?(count|cnt)|(number|num|no|n|total)(of)?(offen[cs]e|crime|incident)s"
    r"|victimi[sz]ations|cantidad(registrada|de(delitos|hechos|casos))?|quantidade|qtde?|anzahl|fallzahl",
)
_BARE_PLURALS = r"(offen[cs]e|crime|incident)s"  # as in "# offenses". It can also hold their codes.
_MOST_REPEATS = 0.75  # of the rows, beyond which a column is a code and no id
_AGREEING = 0.8  # of the rows that repeat an id
_FEWEST_DATES = 5  # with fewer, rows share a date by chance
_NUMBER = r"(number|num|nbr|no|nr|key)"
_CASE = r"(incident|inc|case|report|rpt|complaint|cmplnt|occurrence|event|crime|offen[cs]e|dr)"
_CASE_ABROAD = (
    r"(incidente?|caso|denuncia|hecho|delito|carpeta|expediente"
    r"|ocorrencia|boletim|bo|dossier|plainte|affaire)"
)
# A bare "id" is not among these: it often numbers the rows of one export.
_ID_NAMES = (
    rf"(incident|case){_NUMBER}|dckey|ccn",
    rf"{_CASE}+(unique)?{_NUMBER}|(numero|num|nro|no|n)(de|del|da|do|du|d)?{_CASE_ABROAD}|folio|aktenzeichen"
    r"|(vorgangs|fall)(nummer|nr|id)",
    rf"{_CASE}+(unique)?id|(id|codigo)(de|del|da|do|du|d)?{_CASE_ABROAD}|{_CASE_ABROAD}id",
)


@dataclass(frozen=True)
class IncidentColumns:
    """Which columns of an incident file hold what.

    Attributes:
        x, y: the coordinates, such as longitude and latitude.
        date: the day, month or year of the incident.
        offence: its kind.
        crs: the coordinates' system.
        day_first: how to read 01/02/2024. With None, the other dates must settle it.
        location: whole points, for a file with no ``x`` and ``y``.
        incident: the id that the rows of one incident share.
        period: the time that is covered, for a file with no ``date``.
        address: the addresses whose streets name the areas.
        count: how many incidents a row stands for.
        area: the small area's id. With it, rows are placed by that and not by coordinates.
    """

    x: str | None = None
    y: str | None = None
    date: str | None = None
    offence: str | None = None
    crs: str = DEGREES
    day_first: bool | None = None
    location: str | None = None
    incident: str | None = None
    period: Period | None = None
    address: str | None = None
    count: str | None = None
    area: str | None = None

    @property
    def locator(self) -> Locator:
        """The columns that hold each row's point. There are none if rows are placed by ``area``."""
        if self.area:
            return ()
        if self.x and self.y:
            return self.x, self.y
        return (self.location,) if self.location else ()


def guess_incident_columns(table: TextTable, crs: str = DEGREES) -> IncidentColumns:
    """Guess which columns of a table of incidents hold what. What can't be guessed is None.

    Where the table has several pairs of coordinates, one in the units of ``crs`` is preferred.
    """
    sample = table.searched
    locator = next(iter(find_locators(table, parse_crs(crs).is_geographic)), ())
    x, y = locator if len(locator) == 2 else (None, None)
    if not locator:
        x, y = named_coordinates(table)
    date = guess_date_column(sample)
    return IncidentColumns(
        x,
        y,
        date,
        guess_offence_column(sample),
        crs,
        location=locator[0] if len(locator) == 1 else None,
        incident=guess_incident_column(table.sample, locator, date),
        address=guess_address_column(sample),
        count=guess_count_column(sample),
    )


def guess_count_column(sample: pd.DataFrame) -> str | None:
    """A column named as a count of incidents, with whole numbers that don't just number the rows."""
    for column in sample:
        if not name_matches(column, (*_COUNT_NAMES, _BARE_PLURALS)):
            continue
        cells = sample[column][~is_missing(sample[column])]
        numbers = pd.Series(
            coordinates(pa.array(cells.str.replace(r"[.,](\d{3})\b", r"\1", regex=True), pa.string()))
        )
        are_whole = len(numbers) and (numbers % 1 == 0).mean() >= 0.9
        numbers_the_rows = len(numbers) > 2 and (numbers.diff().dropna() == 1).all()
        is_plainly_named = not name_matches(column, (_BARE_PLURALS,)) or numbers.median() == 1
        if are_whole and is_plainly_named and not numbers_the_rows:
            return str(column)
    return None


def columns_of_each(tables: Sequence[TextTable], chosen: IncidentColumns) -> list[IncidentColumns]:
    """The chosen columns as each file spells them, and a guess wherever a file has no such column."""
    names = {field: name for field in _COLUMN_FIELDS if (name := getattr(chosen, field))}
    for name in names.values():
        if not any(find_column(name, table.columns) for table in tables):
            require_column(name, tables[0].columns, tables[0].name)
    each = []
    for table in tables:
        found = {field: find_column(name, table.columns) for field, name in names.items()}
        own = replace(chosen, **found)  # type: ignore[arg-type]
        # Where a file's columns differ from the first's, "none" was not said of this file.
        has_other_header = table.columns != tables[0].columns
        if has_other_header or not all(found.values()):
            guess = guess_incident_columns(table, chosen.crs)
            if not own.locator:
                own = replace(own, x=guess.x, y=guess.y, location=guess.location)
            own = replace(
                own,
                date=own.date or guess.date,
                offence=own.offence or guess.offence,
                incident=own.incident or (guess.incident if chosen.incident else None),
                address=own.address or guess.address,
                count=own.count or (guess.count if chosen.count or has_other_header else None),
            )
        each.append(own)
    return each


def guess_incident_column(sample: pd.DataFrame, locator: Locator, date: str | None = None) -> str | None:
    """A column named like a case number, whose rows with one id agree on the place, or else on the date.

    Some cities move each row's point a little, for privacy.
    """
    for column in sorted(sample.columns, key=lambda column: name_rank(column, _ID_NAMES)):
        if not name_matches(column, _ID_NAMES):
            break
        keys = pd.Series(id_hashes(pa.array(sample[column], pa.string())), sample.index)
        keys = keys[keys != NO_ID]
        repeats = keys.duplicated()
        if not len(keys) or repeats.mean() > _MOST_REPEATS:
            continue
        rows = sample.loc[keys.index].assign(**{column: keys})
        witnesses = [list(locator)]
        if date and rows[date].nunique() > _FEWEST_DATES:
            witnesses.append([date])
        if any(rows.duplicated([column, *facts]).sum() >= _AGREEING * repeats.sum() for facts in witnesses):
            return str(column)
    return None
