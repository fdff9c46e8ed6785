"""Turning the keywords of ``nhdp.analyze`` into a request and settings, and wording errors in their terms."""

import difflib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from nhdp.errors import InputError, worded
from nhdp.model.prior import preset
from nhdp.model.settings import Settings
from nhdp.reading.formats.table import cell_text
from nhdp.reading.request import Request
from nhdp.reading.sources import Source

_SOURCES, _LISTS = (
    ("coarse", "join", "counts", "names", "streets", "water"),
    ("county", "value", "without_busiest", "table"),
)
# The flags --from and --to, what people call the layer of names, and the two arguments that come first.
_ALIASES = {
    "from_": "start",
    "from": "start",
    "to": "end",
    "neighbourhoods": "names",
    "neighborhoods": "names",
}
_KEYWORDS = {"fine": "areas", "points": "incidents"}


def as_keyword(setting: str, value: str) -> str:
    return f"{_KEYWORDS.get(setting, setting)}={repr(value) if value else '...'}"


@contextmanager
def with_keywords() -> Iterator[None]:
    """Have an error end with the keywords that it is about."""
    try:
        yield
    except InputError as error:
        error.args = (worded(error, as_keyword),)
        raise


def request_of(areas: object, incidents: object, keywords: dict[str, Any]) -> tuple[Request, dict[str, Any]]:
    """The request, and the keywords that are left for the fit."""
    given = {_ALIASES.get(name, name): value for name, value in keywords.items() if value is not None}
    of_request = {each.name for each in fields(Request)} - set(_KEYWORDS)
    of_fit = {*Settings().by_name(), "prior", "preset"}
    for name in sorted(given.keys() - of_request - of_fit):
        near = difflib.get_close_matches(name, [*of_request, *of_fit], 1)
        raise InputError(
            f"There is no setting called {name!r}." + "".join(f" Did you mean {n}?" for n in near)
        )
    chosen = {name: given.pop(name) for name in of_request & given.keys()}
    chosen |= {name: _source(chosen[name], name) for name in _SOURCES if name in chosen}
    chosen |= {name: _texts(chosen[name], name) for name in _LISTS if name in chosen}
    if not isinstance(chosen.get("levels", ""), str):
        chosen["levels"] = _texts(chosen["levels"], "levels")
    if not isinstance(where := chosen.get("where", {}), Mapping):
        raise InputError("A filter maps columns to values, as in {'offence': ['Robbery']}.", about=("where",))
    chosen["where"] = {str(column): _texts(values, "where") for column, values in where.items()}
    if "only" in chosen:
        only = chosen["only"]
        if isinstance(only, pd.DataFrame):
            raise InputError("A region is a list of ids. Give the frame's column of ids.", about=("only",))
        is_file = isinstance(only, os.PathLike) or (isinstance(only, str) and Path(only).is_file())
        chosen["only"] = Path(only) if is_file else _texts(only, "only")
    several = (
        incidents if isinstance(incidents, list | tuple | Iterator) else [incidents] * (incidents is not None)
    )
    return Request(
        fine=None if areas is None else _source(areas, "fine"),
        points=[_source(each, "points") for each in several],
        **chosen,
    ), given


def settings_of(model: str, seed: int, keywords: dict[str, Any]) -> Settings:
    if "prior" in keywords and "preset" in keywords:
        raise InputError("A preset is a prior. Give one of them.", about=("prior", "preset"))
    prior = keywords.pop("prior") if "prior" in keywords else preset(keywords.pop("preset", "paper"))
    settings = Settings(prior, seed=seed, model=model)
    for name, value in keywords.items():
        settings = (
            settings.changed(name, value) if isinstance(value, str) else settings.with_value(name, value)
        )
    return settings


def _source(given: object, setting: str) -> Source:
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, str | os.PathLike):
        return Path(given).expanduser()
    raise InputError(
        f"This is a {type(given).__name__}. Give a frame, or the path of a file.", about=(setting,)
    )


def _texts(given: Any, setting: str) -> list[str]:
    """One value or several, as the readers would write them."""
    values = list(given) if pd.api.types.is_list_like(given) else [given]
    if not values:
        raise InputError(
            "The list is empty, so it would keep nothing. Fill it, or leave it out.", about=(setting,)
        )
    return [cell_text(value) for value in values]
