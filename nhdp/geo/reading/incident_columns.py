"""Guessing which columns of incident files hold the location, the date, the offence and the incident's id."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from nhdp.geo.geography import DEGREES
from nhdp.geo.periods import Period
from nhdp.geo.reading.codebook import MOST_LABELS
from nhdp.geo.reading.headers import best_named, find_column, require_column
from nhdp.geo.reading.incident_dates import guess_date_column as guess_date_column
from nhdp.geo.reading.incident_ids import guess_incident_column
from nhdp.geo.reading.location_columns import Locator, find_locators, named_coordinates
from nhdp.geo.reading.systems import parse_crs as parse_crs
from nhdp.geo.reading.text_table import TextTable

_CRIME_ABROAD = r"(delito|crimen?|delit|infraction|infracao|infraccion|straftat|delikt|tatbestand)s?"
_OFFENCE_NAMES = (
    r"offen[cs]e|crime|(offen[cs]e|crime|primary|incident)(type|category|group|name)|textgeneralcode"
    rf"|(tipo|type|categoria|categorie|nature)?(de|do|d)?{_CRIME_ABROAD}(art)?",
    r".*(offen[cs]e|crime|ofns|crmcd).*(desc|type|categ).*|category|type|natureza.*|rubrica|[ck]ategori[ae]|tipo",
    rf".*(offen[cs]e|ucr|nibrs|categ|desc|{_CRIME_ABROAD}).*|nature|faits?",
)
_COLUMN_FIELDS = ("x", "y", "location", "date", "offence", "incident")


@dataclass(frozen=True)
class IncidentColumns:
    """A row is placed by ``x`` and ``y``, or else by ``location``, a column of whole points.

    ``day_first`` settles 01/02/2024; with ``None`` the other dates must settle it. ``period`` is the time
    covered by files with no ``date``. ``incident`` holds the id that the rows of one incident share.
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

    @property
    def locator(self) -> Locator:
        return (self.x, self.y) if self.x and self.y else (self.location,) if self.location else ()


def guess_incident_columns(table: TextTable, crs: str = DEGREES) -> IncidentColumns:
    """What can't be guessed is ``None``."""
    sample = table.searched
    locator = next(iter(find_locators(table, parse_crs(crs).is_geographic)), ())
    x, y = locator if len(locator) == 2 else (None, None) if locator else named_coordinates(table)
    return IncidentColumns(
        x,
        y,
        guess_date_column(sample),
        guess_offence_column(sample),
        crs,
        location=locator[0] if len(locator) == 1 else None,
        incident=guess_incident_column(table.sample, locator),
    )


def guess_offence_column(sample: pd.DataFrame) -> str | None:
    return best_named(
        (column for column in sample if sample[column].nunique() <= MOST_LABELS), _OFFENCE_NAMES
    )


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
        if table.columns != tables[0].columns or not all(found.values()):
            guess = guess_incident_columns(table, chosen.crs)
            if not own.locator:
                own = replace(own, x=guess.x, y=guess.y, location=guess.location)
            own = replace(
                own,
                date=own.date or guess.date,
                offence=own.offence or guess.offence,
                incident=own.incident or (guess.incident if chosen.incident else None),
            )
        each.append(own)
    return each
