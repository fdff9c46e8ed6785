"""What a user asks to have read and counted. Each option is declared here, for every door.

The command imports this module to list its flags, so it imports no large library.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date as Day
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Union

from nhdp.errors import InputError
from nhdp.geo.options import EDGE, NO_PILES, ONCE, RESOLUTIONS
from nhdp.options import Option, column, file, options_of, text
from nhdp.wording import listed

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = Union[Path, "pd.DataFrame"]  # a file, or a frame that the caller holds
Kind: TypeAlias = Literal["incidents", "counts"]

# The options that mean nothing for a column taken as it stands.
_OF_ROWS = ("points", "counts", "start", "end", "where", "group", "per", "without_busiest")
# The options that mean nothing for hexagons.
_OF_BOUNDARIES = ("coarse", "id", "parent", "land", "join", "name_column", "area", "per", "levels")
_OF_INCIDENTS = ("incident_id", "address")  # those that mean nothing for a table of counts
# The options that only describe another's file.
_DETAILS = {
    "coarse": ("coarse_id", "coarse_name_column", "coarse_layer", "coarse_crs"),
    "join": ("join_id",),
    "only": ("only_level",),
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to read, and which rows to count. Whatever is not named is guessed."""

    fine: Source | None = file(
        "The small areas, in any map format. Without them, hexagons are laid.",
        label="Small areas, such as block groups",
    )
    hexagons: int | str | None = text(
        "RES",
        "Lay H3 cells of this resolution, or auto. `fine` is then only an outline.",
        label="Size of the hexagons",
        choices=("auto", *map(str, RESOLUTIONS)),
    )
    coarse: Source | None = file(
        "The large areas, unless census GEOIDs or a column of `fine` name them.",
        label="Large areas, such as tracts (optional)",
    )
    id: str | None = column("The column of `fine` that holds ids.", label="Id column")
    parent: str | None = column(
        "The column of `fine` that names the large area.", label="Large area comes from", without="No column"
    )
    coarse_id: str | None = column(
        "The column of `coarse` that holds ids.", label="Id column of the large areas"
    )
    land: str | None = column(
        "The column of `fine` with land areas in m², which can leave out water as shapes don't.",
        label="Land area (m²)",
        without="Measure the shapes",
    )
    fine_layer: str | None = text(
        "NAME", "The layer, if `fine` has several.", label="Layer of the small areas"
    )
    coarse_layer: str | None = text(
        "NAME", "The layer, if `coarse` has several.", label="Layer of the large areas"
    )
    fine_crs: str | None = text(
        "CRS", "Such as EPSG:2272, if `fine` names none.", label="Coordinate system of the small areas"
    )
    coarse_crs: str | None = text(
        "CRS", "Such as EPSG:2272, if `coarse` names none.", label="Coordinate system of the large areas"
    )
    county: Sequence[str] = text(
        "CODE",
        "Cut `fine` to a county, such as 42101. Areas that the incidents don't cover would seem safe.",
        label="Which counties are your incidents from?",
        repeats=True,
    )
    levels: str | Sequence[str] | None = text(
        "FINE,COARSE", "Two US census levels, of block, block-group, tract and county."
    )
    join: Source | None = file(
        "A table with a row for each small area, of figures to divide by or to cluster.",
        label="Population or other figures",
    )
    join_id: str | None = column("The column of `join` that holds ids.", label="Id column of the table")
    name_column: str | None = column(
        "The column of `fine` with what locals call the areas.", label="Name column", without="None"
    )
    coarse_name_column: str | None = column(
        "The column of `coarse` with what locals call the areas.",
        label="Names of the large areas",
        without="None",
    )
    fine_called: str | None = text(
        "WORD", "What one small area is called, such as beat.", label="A small area is called a"
    )
    coarse_called: str | None = text(
        "WORD", "What one large area is called, such as district.", label="A large area is called a"
    )
    names: Sequence[Source] = file(
        "Neighbourhoods, as polygons or points with a column of names.", label="Neighbourhoods", repeats=True
    )
    streets: Sequence[Source] = file(
        "Lines with a column of names, such as TIGER roads, to draw and to name areas by.",
        label="Streets",
        repeats=True,
    )
    water: Sequence[Source] = file("Rivers and lakes to draw, as polygons.", label="Water", repeats=True)

    points: Sequence[Source] = file(
        "Incidents, or tables of counts by area. Which they are is found from what they hold.",
        label="Incident files or tables of counts",
        repeats=True,
    )
    counts: Sequence[Source] = file("Like `points`, for files that are known to be counts.", repeats=True)
    table: Sequence[str] = text(
        "TEXT",
        "Read only the files or sheets with this in their names.",
        label="Tables to read",
        repeats=True,
    )
    kind: Kind | None = text(
        "KIND",
        "Whether a row is an incident, or the counts of an area.",
        label="The rows are",
        choices=("incidents", "counts"),
        is_per_file=True,
    )
    value: Sequence[str] = column(
        "A column of counts in a table of counts. Several are added up.",
        label="Columns of counts",
        repeats=True,
        is_per_file=True,
    )
    blanks: Literal["gap", "zero"] | None = text(
        "MEANING",
        "What a blank or withheld count stands for. It is a gap unless you say so.",
        label="A blank count is a",
        choices=("gap", "zero"),
        is_per_file=True,
    )
    x: str | None = column(
        "The column of longitudes or eastings.", label="Longitude or x", without="None", is_per_file=True
    )
    y: str | None = column(
        "The column of latitudes or northings.", label="Latitude or y", without="None", is_per_file=True
    )
    location: str | None = column(
        "A column of whole points: WKT, WKB or (lat, lon).",
        label="Or whole points",
        without="None",
        is_per_file=True,
    )
    crs: str | None = text(
        "CRS",
        "The points' coordinate system, unless it is longitude and latitude (EPSG:4326).",
        label="Coordinate system",
        is_per_file=True,
    )
    area: str | None = column(
        "Place rows by the small area's id in this column.",
        label="Area's id",
        without="Use the coordinates",
        is_per_file=True,
    )
    spelling: Literal["near", "exact"] | None = text(
        "MATCH",
        "Whether a name that matches no area is taken for the one left over that is spelled nearly so. It "
        "is, with a note, unless you say that they must be exact.",
        label="Match of areas' names",
        choices=("near", "exact"),
        is_per_file=True,
    )
    date: str | None = column(
        "The column of dates, months or years.", label="Date", without="No column", is_per_file=True
    )
    day_first: bool | None = Option(
        "switch",
        "How to read 01/02/2024, if the other dates don't show it.",
        label="Order of day and month",
        flag="--day-first/--month-first",
        is_per_file=True,
    ).field()
    incident_id: str | None = column(
        "The id that an incident's rows share, so that it can be counted once.",
        label="Incident id",
        without="None",
        is_per_file=True,
    )
    address: str | None = column(
        "The addresses whose streets name the areas.", label="Address", without="None", is_per_file=True
    )
    offence: str | None = column("The column of offences.", label="Offence", without="None", is_per_file=True)
    count: str | None = column(
        "How many incidents a row stands for.", label="Count", without="One for each row", is_per_file=True
    )
    for_file: Mapping[str, Mapping[str, Any]] = Option(
        "overrides",
        "A choice for only the files or sheets with this in their names, where it differs from the others'.",
        "TEXT:OPTION=VALUE",
    ).field()

    start: Day | str | None = text(
        "DAY",
        "The first day, as 2024-03-31. With `end`, it gives the period of files that have no dates.",
        label="First day covered",
        flag="--from",
    )
    end: Day | str | None = text(
        "DAY", "The last day, which is included.", label="Last day covered", flag="--to"
    )
    where: Mapping[str, Sequence[str]] = Option(
        "filters", "Keep these values of a column.", "COL=A,B"
    ).field()
    only: Path | Sequence[str] | None = file("Keep the areas listed, of either level.", metavar="IDS_FILE")
    only_level: Literal["fine", "coarse"] | None = text(
        "LEVEL", "Whose ids `only` lists, if both levels use them.", choices=("fine", "coarse")
    )
    edge: float = EDGE.field()
    group: str | None = text(
        "NAME",
        "Keep a group of offences: violent, all-violence, property, homicide, robbery, burglary, or one "
        "saved in the app.",
    )
    once: bool = ONCE.field()
    no_piles: bool = NO_PILES.field()
    without_busiest: Sequence[str] = text(
        "ID", "Leave out the busiest point of this small area.", repeats=True
    )
    per: str | None = column("Divide by thousands of this column, not by land.")
    column: str | None = column("Take this column of the boundaries as it stands, with no incidents.")

    def check(self) -> None:
        """Refuse values that are out of range and options that don't go together, before any file is read."""
        for name in filter(self.has, OPTIONS):
            _check_value(name, getattr(self, name))
        for choices in self.for_file.values():
            _check_file_choices(choices)
        if self.has("hexagons") or not self.has("fine"):
            self._check_hexagons()
        if self.has("levels") and self.pair is None:
            raise InputError(
                "Give two census levels, the smaller first, such as block,tract.", about=("levels",)
            )
        if self.column:
            self._refuse(
                _OF_ROWS,
                "A column is clustered as it stands. Leave out the incidents, their filters and divisor.",
            )
        else:
            self._check_rows()
        for name, details in _DETAILS.items():
            if not self.has(name):
                self._refuse(details, "A setting describes a file that was not given. Give that too.", name)

    def has(self, name: str) -> bool:
        """Whether the option of this name was given, and is not empty."""
        value = getattr(self, name)
        return value is not None and not (isinstance(value, str | list | tuple | dict) and not value)

    @property
    def resolution(self) -> int | None:
        """The hexagons' H3 resolution, or None if it is left to the data."""
        return None if self.hexagons in (None, True, "auto") else int(self.hexagons or 0)

    @property
    def pair(self) -> tuple[str, str] | None:
        """The levels, however they were spelled: ``block-groups`` is ``block group``."""
        words = self.levels.split(",") if isinstance(self.levels, str) else self.levels or ()
        names = [re.sub(r"block[-_ ]?group", "block group", word.strip().lower()) for word in words]
        names = [re.sub(r"s$", "", name.replace("counties", "county")) for name in names]
        return (names[0], names[1]) if len(names) == 2 else None

    @property
    def days(self) -> tuple[Day | None, Day | None]:
        """The first and the last day, where they were given."""
        return _day(self.start, "start"), _day(self.end, "end")

    @property
    def files(self) -> list[Path]:
        """Every file that the request names, the incidents' first."""
        others = (self.fine, self.coarse, self.join, self.only, *self.names, *self.streets, *self.water)
        return [source for source in (*self.counts, *self.points, *others) if isinstance(source, Path)]

    def _check_hexagons(self) -> None:
        if not (self.has("points") or self.has("counts")):
            raise InputError(
                "Give boundaries, or incidents with coordinates to lay hexagons over.",
                about=("fine", "points"),
            )
        of_outline = () if self.has("fine") else ("fine_layer", "fine_crs", "county")
        self._refuse(
            (*_OF_BOUNDARIES, *of_outline),
            "This setting is for boundaries, and the areas are hexagons. Leave it out.",
        )

    def _check_rows(self) -> None:
        if not (self.has("points") or self.has("counts")):
            raise InputError(
                "There are only boundaries. Give incidents or a table of counts too. If that one source "
                "holds the incidents, give it as incidents, and hexagons are laid over them.",
                about=("points", "counts"),
            )
        if self.has("points") and self.has("counts"):
            raise InputError("Give either incidents, or a table of counts.", about=("points", "counts"))
        if self.has("counts") or self.kind == "counts":
            self._refuse(_OF_INCIDENTS, "This setting is for incidents. Leave it out with a table of counts.")
        if self.location not in (None, "none"):
            self._refuse(("x", "y"), "Give either two columns of coordinates, or one of points.", "location")

    def _refuse(self, names: Sequence[str], message: str, *also: str) -> None:
        if given := tuple(filter(self.has, names)):
            raise InputError(message, about=(*given, *also))


OPTIONS = options_of(Request)
PER_FILE = tuple(name for name, option in OPTIONS.items() if option.is_per_file)


def _check_value(name: str, value: object) -> None:
    option = OPTIONS[name]
    spoken = name.replace("_", " ")
    if option.limits:
        least, most = option.limits
        if not (isinstance(value, Real) and least <= float(value) <= most):
            raise InputError(
                f"The {spoken} is {value}. Give from {least:g} to {most:g} {option.metavar.lower()}.",
                about=(name,),
            )
    if option.choices and str(value) not in option.choices and value is not True:
        raise InputError(
            f"The choice of {spoken} is {value}. Choose one of: {listed(option.choices, 20)}.", about=(name,)
        )
    if option.kind == "switch" and value not in (True, False):
        raise InputError(f"The choice of {spoken} is {value!r}. Give true or false.", about=(name,))


def _check_file_choices(choices: Mapping[str, Any]) -> None:
    for name, value in choices.items():
        if name not in PER_FILE:
            raise InputError(
                f"{name} can't be chosen for one file. These can: {listed(PER_FILE, 20)}.",
                about=("for_file",),
            )
        if value is not None:
            _check_value(name, value)


def _day(day: Day | str | None, setting: str) -> Day | None:
    if day is None:
        return None
    try:
        return Day.fromisoformat(f"{day:%Y-%m-%d}" if isinstance(day, Day) else str(day))
    except ValueError as error:
        raise InputError(f"{day} is not a day. Write it as 2024-03-31.", about=(setting,)) from error
