"""The flags that say what to read and which rows to count, made from the options of a ``Request``."""

import csv
import re
from collections.abc import Iterable
from dataclasses import field, make_dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nhdp.commands.options import check_not_an_input, flag_of, listed_values, option, with_flags
from nhdp.errors import InputError, note_lines
from nhdp.options import Option
from nhdp.reading.request import OPTIONS, PER_FILE, Request
from nhdp.wording import listed

if TYPE_CHECKING:
    from nhdp.reading.pipeline import Reading

_ORDERS = {"true": True, "yes": True, "false": False, "no": False}  # what day_first can be typed as


class _Flags:
    """Each option's value as it was typed."""

    unmatched: Path | None

    def request(self) -> Request:
        given = {name: value for name in OPTIONS if (value := getattr(self, name)) is not None}
        parsed: dict[str, Any] = {
            "county": listed_values(given.get("county")),
            "where": _filters(given.get("where", [])),
            "for_file": _file_choices(given.get("for_file", [])),
        }
        request = Request(**given | parsed)
        request.check()
        return request


def _flag(name: str, declared: Option) -> tuple[str, Any, Any]:
    """A field that Typer reads."""
    help = declared.described(flag_of, "Can be repeated.")
    if declared.kind == "switch":
        flag = typer.Option(declared.flag or flag_of(name), help=help, show_default=False)
        return name, Annotated[bool | None, flag], field(default=declared.default)
    kind: Any = {"file": Path, "number": float}.get(declared.kind, str)
    if declared.takes_several:
        kind = list[kind]
    return (
        name,
        Annotated[kind | None, option(flag_of(name), declared.metavar, help)],
        field(default=declared.default),
    )


_UNMATCHED = Option("file", "Write every id that a table and the map don't share.", "FILE")

if TYPE_CHECKING:
    RequestOptions = _Flags
else:
    RequestOptions = make_dataclass(
        "RequestOptions",
        [_flag(*each) for each in (OPTIONS | {"unmatched": _UNMATCHED}).items()],
        bases=(_Flags,),
        frozen=True,
        kw_only=True,
    )


def read_aloud(request: Request, unmatched: Path | None = None) -> "Reading":
    """Read the request's files, with the guesses, the progress and the notes on stderr."""
    from nhdp.geo.card import card_lines
    from nhdp.geo.writing import check_target, write_unit_table
    from nhdp.reading.pipeline import read_request
    from nhdp.workspace.offence_groups import saved_groups

    if unmatched:
        check_target(unmatched)
        check_not_an_input(unmatched, request.files)
    told = set()

    def progress(done: float, name: str) -> None:
        tenth = int(done * 10)
        if (name, tenth) not in told and done < 1:
            told.add((name, tenth))
            typer.echo(f"Reading {name} ({done:.0%} of all)", err=True)

    reading = read_request(
        request, partial(typer.echo, err=True), progress, saved_groups() if request.group else None
    )
    typer.echo("\n".join(card_lines(reading.card)), err=True)
    if unmatched:
        write_unit_table(reading.densities.geography.unmatched_table(), unmatched)
    say_notes(reading.notes)
    return reading


def say_notes(notes: Iterable[str]) -> None:
    for line in note_lines(notes, with_flags):
        typer.echo(line, err=True)


def _filters(conditions: list[str]) -> dict[str, tuple[str, ...]]:
    filters: dict[str, tuple[str, ...]] = {}
    for condition in conditions:
        column, _, text = (part.strip() for part in condition.partition("="))
        if not (column and text):
            raise InputError(f"--where {condition} needs a column and values, as in offence=Robbery,Arson.")
        values = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
        filters[column] = (*filters.get(column, ()), *(value.strip() for value in values))
    return filters


def _file_choices(typed: list[str]) -> dict[str, dict[str, Any]]:
    """Parse ``--for-file``. ``2019:date=Occurred`` is a choice for the tables with 2019 in their names."""
    choices: dict[str, dict[str, Any]] = {}
    for text in typed:
        if not (parts := re.fullmatch(r"(.+?):([a-z_-]+)=(.+)", text)):
            raise InputError(
                f"--for-file {text} needs a part of a file's name, an option and a value, as in "
                f"2019:date=Occurred. The options are: {listed(PER_FILE, 20).replace('_', '-')}."
            )
        own = choices.setdefault(parts[1], {})
        name = parts[2].replace("-", "_")
        value = parts[3]
        if name == "value":
            own[name] = (*own.get(name, ()), value)
        else:
            own[name] = _ORDERS.get(value.lower(), value) if name == "day_first" else value
    return choices
