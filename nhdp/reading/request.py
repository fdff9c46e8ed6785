"""From files to densities in one step, for the command and for ``nhdp.analyze``."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date as Day
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import pyproj

from nhdp.errors import InputError, Note
from nhdp.geo.card import reading_card
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.headers import find_column, require_column
from nhdp.geo.ids import split_ids
from nhdp.geo.names import Level
from nhdp.geo.offences import Saved, find_group
from nhdp.geo.periods import Period
from nhdp.geo.places.hexagons import RESOLUTIONS
from nhdp.geo.selection import DEFAULT_EDGE, LARGEST_EDGE, Pair, Selection
from nhdp.reading.boundaries.census import as_plain_table
from nhdp.reading.boundaries.counties import counties, cut_to_counties
from nhdp.reading.boundaries.guesses import census_level, guess_boundary_columns
from nhdp.reading.boundaries.layers import Layer
from nhdp.reading.boundaries.measures import join_table, open_joined_table
from nhdp.reading.boundaries.nesting import build_geography
from nhdp.reading.columns.area_ids import guess_id_column
from nhdp.reading.columns.dates import describe_sample_days, likely_date_columns
from nhdp.reading.columns.incidents import (
    IncidentColumns,
    columns_of_each,
    guess_incident_columns,
    with_area,
)
from nhdp.reading.columns.locations import named_coordinates
from nhdp.reading.formats.table import TextTable
from nhdp.reading.formats.text import read_text
from nhdp.reading.rows.count_tables import guess_count_columns, read_counts
from nhdp.reading.rows.kinds import incident_tables, picked_tables, unread_notes
from nhdp.reading.rows.pipeline import Progress, read_incidents
from nhdp.reading.rows.survey import hexagons_for
from nhdp.reading.sources import Source, layer_of, table_of, tables_of, with_surroundings

_OF_POINTS = (
    "x",
    "y",
    "crs",
    "location",
    "incident_id",
    "address",
    "day_first",
    "offence",
    "count",
    "area",
    "table",
)
_OF_ROWS = ("points", "counts", "start", "end", "where", "group", "per")
_DETAILS = {
    "coarse": ("coarse_id", "coarse_layer", "coarse_crs"),
    "join": ("join_id",),
    "only": ("only_level",),
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to read, and which rows to count. Whatever is not named is guessed.

    The fields are the flags of ``nhdp densities``, which describes each. A source is a path or a frame.
    """

    fine: Source | None = None
    hexagons: int | str | None = None
    coarse: Source | None = None
    id: str | None = None
    parent: str | None = None
    coarse_id: str | None = None
    land: str | None = None
    fine_layer: str | None = None
    coarse_layer: str | None = None
    fine_crs: str | None = None
    coarse_crs: str | None = None
    county: Sequence[str] = ()
    levels: str | Sequence[str] = ()
    join: Source | None = None
    join_id: str | None = None
    name_column: str | None = None
    names: Source | None = None
    streets: Source | None = None
    water: Source | None = None

    points: Sequence[Source] = ()
    counts: Source | None = None
    value: Sequence[str] = ()
    x: str | None = None
    y: str | None = None
    location: str | None = None
    crs: str | None = None
    date: str | None = None
    day_first: bool | None = None
    incident_id: str | None = None
    address: str | None = None
    offence: str | None = None
    count: str | None = None
    area: str | None = None
    table: Sequence[str] = ()

    start: Day | str | None = None
    end: Day | str | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    group: str | None = None
    only: Path | Sequence[str] = ()
    only_level: Level | None = None
    edge: float = DEFAULT_EDGE
    once: bool = False
    no_piles: bool = False
    without_busiest: Sequence[str] = ()
    per: str | None = None
    column: str | None = None

    def __post_init__(self) -> None:
        """Refuse settings that don't go together, before any file is read."""
        if self.has("hexagons") or not self.has("fine"):
            self._check_hexagons()
        if self.has("levels") and self.pair is None:
            raise InputError(
                "Give two census levels, the smaller first, such as block,tract.", about=("levels",)
            )
        if self.column:
            self._refuse(
                (*_OF_ROWS, "without_busiest"),
                "A column is clustered as it stands. Leave out the incidents, their filters and divisor.",
            )
        else:
            self._check_rows()
        for source, details in _DETAILS.items():
            if not self.has(source):
                self._refuse(details, "A setting describes a file that was not given. Give that too.", source)
        if not (isinstance(self.edge, Real) and 0 <= self.edge <= LARGEST_EDGE):
            raise InputError(
                f"The edge is {self.edge}. Give a distance from 0 to {LARGEST_EDGE:g} metres.",
                about=("edge",),
            )
        if self.only_level not in (None, "fine", "coarse"):
            raise InputError(f"The level is {self.only_level}. Choose fine or coarse.", about=("only_level",))

    @property
    def resolution(self) -> int | None:
        """Of the hexagons, unless it is left to the data."""
        if self.hexagons is None or self.hexagons is True or self.hexagons == "auto":
            return None
        if str(self.hexagons) not in map(str, RESOLUTIONS):
            raise InputError(
                f"The hexagons' resolution is {self.hexagons}. Give auto, or {RESOLUTIONS[0]} to "
                f"{RESOLUTIONS[-1]}.",
                about=("hexagons",),
            )
        return int(self.hexagons)

    @property
    def pair(self) -> Pair | None:
        """The levels, however they were spelled: ``block-groups`` is ``block group``."""
        words = self.levels.split(",") if isinstance(self.levels, str) else self.levels
        names = [re.sub(r"block[-_ ]?group", "block group", word.strip().lower()) for word in words]
        names = [re.sub(r"s$", "", name.replace("counties", "county")) for name in names]
        return (names[0], names[1]) if len(names) == 2 else None

    @property
    def files(self) -> list[Path]:
        """The incidents' first."""
        given = (
            self.counts,
            *self.points,
            self.fine,
            self.coarse,
            self.join,
            self.only,
            self.names,
            self.streets,
            self.water,
        )
        return [source for source in given if isinstance(source, Path)]

    def _check_hexagons(self) -> None:
        if not self.has("points"):
            raise InputError(
                "Give boundaries, or incidents with coordinates to lay hexagons over.",
                about=("fine", "points"),
            )
        unsuited = ["coarse", "id", "parent", "land", "join", "name_column", "area", "per", "levels"]
        unsuited += [] if self.has("fine") else ["fine_layer", "fine_crs", "county"]
        self._refuse(unsuited, "This setting is for boundaries, and the areas are hexagons. Leave it out.")

    def _check_rows(self) -> None:
        if not (self.has("points") or self.has("counts")):
            raise InputError(
                "There are only boundaries. Give incidents or a table of counts too. If that one source "
                "holds the incidents, give it as incidents, and hexagons are laid over them.",
                about=("points", "counts"),
            )
        if self.has("points") and self.has("counts"):
            raise InputError("Give either incidents, or a table of counts.", about=("points", "counts"))
        if self.has("counts") != self.has("value"):
            raise InputError(
                "A table of counts goes with the name of its column. If each row is one incident, give it "
                "as incidents, even with no coordinates.",
                about=("counts", "value", "points"),
            )
        if self.has("counts"):
            self._refuse(_OF_POINTS, "This setting is for incidents. Leave it out with a table of counts.")
        if self.location:
            self._refuse(("x", "y"), "Give either two columns of coordinates, or one of points.", "location")

    def has(self, name: str) -> bool:
        value = getattr(self, name)
        return value is not None and not (isinstance(value, str | list | tuple | dict) and not value)

    def _refuse(self, names: Sequence[str], message: str, *also: str) -> None:
        if given := tuple(filter(self.has, names)):
            raise InputError(message, about=(*given, *also))


class Reading(NamedTuple):
    densities: Densities
    has_points: bool
    notes: tuple[str, ...]  # on all that was odd or left out
    crs: pyproj.CRS | str  # that the small areas came in
    card: dict[str, str]


def read_request(
    request: Request, tell: Callable[[str], object], progress: Progress, saved: Saved | None = None
) -> Reading:
    """``tell`` is given each guess as it is made, so that it is known even if reading then fails."""
    start, end = _day(request.start, "start"), _day(request.end, "end")
    period, fine = Period(start, end) if start and end else None, None
    if request.fine is not None:
        fine = cut_to_counties(
            layer_of(request.fine, "areas", request.fine_layer, request.fine_crs), request.county
        )
    geography = _geography(request, fine, tell) if fine and not request.has("hexagons") else None
    given = tables_of(request.points, "incidents")
    tables = picked_tables(given, request.table) if request.table else incident_tables(given)
    each = _incident_columns(request, tables, geography, period, tell) if tables else []
    if each and each[0].offence and not find_column("offence", tables[0].columns):
        where = {each[0].offence if name == "offence" else name: kept for name, kept in request.where.items()}
        request = replace(request, where=where)
    if geography is None:
        outline = fine.shapes.union_all() if fine else None
        geography = _with_layers(request, hexagons_for(tables, each, request.resolution, outline))
    selection = Selection(
        **{
            name: getattr(request, name)
            for name in (
                "where",
                "only_level",
                "edge",
                "once",
                "no_piles",
                "without_busiest",
                "per",
                "column",
            )
        },
        start=start,
        end=end,
        levels=request.pair,
        only=_region(request.only, geography, request.pair),
    )
    if request.column:
        dataset = Dataset.of_boundaries(geography)
    elif request.counts is not None:
        dataset = _from_counts(request, table_of(request.counts, "counts"), geography, tell)
    else:
        dataset = read_incidents(tables, geography, each, list(selection.where), progress)
    if request.group:
        group = find_group(request.group, dataset.offence_column, dataset.choices, saved)
        if find_column(group.column, selection.where):
            raise InputError(f"Two filters choose from {group.column}. Give one.", about=("group", "where"))
        tell(group.describe(dataset.offence_sizes))
        selection = selection.model_copy(update={"where": selection.where | {group.column: group.labels}})
    densities = dataset.densities(selection)
    notes = (*unread_notes(given, tables), *dataset.notes, *densities.notes, *densities.describe_left_out())
    return Reading(
        densities, dataset.has_points, notes, fine.crs if fine else DEGREES, reading_card(dataset, densities)
    )


def _geography(request: Request, fine: Layer, tell: Callable[[str], object]) -> Geography:
    if not request.county and len(found := counties(fine)) > 1:
        note = f"{fine.name} covers {len(found):,} counties. If the incidents don't, cut it to theirs."
        fine = replace(fine, notes=(*fine.notes, Note.on("county", note)))
    coarse = None
    if request.coarse is not None:
        coarse = layer_of(request.coarse, "coarse areas", request.coarse_layer, request.coarse_crs)
    columns = guess_boundary_columns(fine, coarse, request.id, request.parent)
    if request.land:
        columns = replace(columns, land=require_column(request.land, fine.columns, fine.name))
    if coarse and request.coarse_id:
        columns = replace(
            columns, coarse_id=require_column(request.coarse_id, coarse.id_choices, coarse.name)
        )
    if request.name_column:
        named = (
            None
            if request.name_column == "none"
            else require_column(request.name_column, fine.columns, fine.name)
        )
        columns = replace(columns, name=named)
    implied = "from the census GEOID" if census_level(fine, columns.id) else "none"
    source = columns.parent or (f"from {coarse.name}" if coarse else implied)
    tell(
        _guess(
            fine.name,
            id=columns.id,
            parent=source,
            land=columns.land or "the shapes' area",
            name=columns.name,
        )
    )
    if coarse:
        tell(_guess(coarse.name, id=columns.coarse_id, name=columns.coarse_name))
    geography = _with_layers(request, build_geography(fine, coarse, columns))
    if request.join is None:
        return geography
    table = (
        open_joined_table(request.join) if isinstance(request.join, Path) else table_of(request.join, "join")
    )
    join_id = request.join_id or guess_id_column(as_plain_table(table.whole()), geography)
    tell(_guess(table.name, id=join_id))
    return join_table(geography, table, join_id)


def _with_layers(request: Request, geography: Geography) -> Geography:
    layers = {name: [getattr(request, name)] for name in ("names", "streets", "water") if request.has(name)}
    return with_surroundings(geography, layers)


def _incident_columns(
    request: Request,
    tables: list[TextTable],
    geography: Geography | None,
    period: Period | None,
    tell: Callable[[str], object],
) -> list[IncidentColumns]:
    guess = guess_incident_columns(tables[0], request.crs or IncidentColumns.crs)
    if request.location:
        guess = replace(guess, x=None, y=None, location=request.location)
    elif request.x or request.y:
        x, y = (guess.x, guess.y) if guess.x else named_coordinates(tables[0])
        guess = replace(guess, x=request.x or x, y=request.y or y, location=None)
    if not request.date and len(rivals := likely_date_columns(tables[0].searched)) > 1:
        readings = "; ".join(f"by {name}, {describe_sample_days(tables[0].sample[name])}" for name in rivals)
        raise InputError(
            f"{tables[0].name}: nothing says which column holds the day of the incident: {readings}. Choose "
            "one.",
            about=("date",),
        )
    asked = {name: getattr(request, name) for name in ("date", "address", "offence", "count", "area")}
    asked["incident"] = request.incident_id
    named = {name: column for name, column in asked.items() if column and column != "none"}
    unwanted: dict[str, Any] = {name: None for name, column in asked.items() if column == "none"}
    chosen = replace(guess, day_first=request.day_first, period=period, **named)
    each = [
        with_area(replace(own, **unwanted), table, geography)
        for table, own in zip(tables, columns_of_each(tables, chosen), strict=True)
    ]
    for i, (table, own) in enumerate(zip(tables, each, strict=True)):
        if own not in each[:i]:
            placing = ("area",) if own.area else ("x", "y", "location")
            shown = (*placing, "date", "incident", "address", "offence", "count")
            tell(_guess(table.name, **{name: getattr(own, name) for name in shown}))
    return each


def _from_counts(
    request: Request, table: TextTable, geography: Geography, tell: Callable[[str], object]
) -> Dataset:
    guess = guess_count_columns(table, geography)
    columns = replace(guess, year=request.date or guess.year, values=tuple(request.value))
    tell(_guess(table.name, id=columns.id, year=columns.year))
    return read_counts(table, geography, columns)


def _guess(source: str, **columns: str | None) -> str:
    found = ", ".join(f"{meaning} = {column}" for meaning, column in columns.items() if column)
    return f"{source}: {found or 'no column was recognized'}"


def _region(only: Path | Sequence[str], geography: Geography, pair: Pair | None) -> tuple[str, ...]:
    if not isinstance(only, Path):
        return tuple(only)
    text = read_text(only)
    try:
        ids = split_ids(text, geography.fine["id"]) if pair else geography.ids_in(text)
    except InputError as error:
        raise InputError(f"{only.name}: {error}") from error
    if not ids:
        raise InputError(f"{only.name} lists no ids. Put one on each line, or leave it out.", about=("only",))
    return ids


def _day(day: Day | str | None, setting: str) -> Day | None:
    try:
        return (
            None
            if day is None
            else Day.fromisoformat(f"{day:%Y-%m-%d}" if isinstance(day, Day) else str(day))
        )
    except ValueError as error:
        raise InputError(f"{day} is not a day. Write it as 2024-03-31.", about=(setting,)) from error
