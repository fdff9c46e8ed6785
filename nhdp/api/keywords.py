"""Turning the keywords of ``nhdp.analyze`` into a request and settings, and wording errors in their terms."""

import difflib
import inspect
import os
import textwrap
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from nhdp.errors import InputError, worded
from nhdp.model.prior import preset
from nhdp.model.settings import Settings
from nhdp.options import Option
from nhdp.reading.formats.table import cell_text
from nhdp.reading.request import OPTIONS, PER_FILE, Request, Source

# The flags --from and --to, what people call the layer of names, and the two arguments that come first.
_ALIASES = {
    "from_": "start",
    "from": "start",
    "to": "end",
    "neighbourhoods": "names",
    "neighborhoods": "names",
}
_KEYWORDS = {"fine": "areas", "points": "incidents"}
_TYPES = {
    "file": "Data",
    "text": "str",
    "column": "str",
    "switch": "bool",
    "number": "float",
    "filters": "Mapping[str, Any]",
    "overrides": "Mapping[str, Mapping[str, Any]]",
}
# Python takes these in more forms than a command line can.
_OWN_TYPES = {"hexagons": "int | str", "levels": "str | Sequence[str]", "only": "Path | Sequence[str]"}

Call = TypeVar("Call", bound=Callable[..., Any])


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


def with_request_keywords(call: Call) -> Call:
    """Have a function with ``**more`` show each option of a request as a typed keyword, with its help."""
    signature = inspect.signature(call)
    *own, more = signature.parameters.values()
    keywords = list(request_keywords(signature.parameters))
    call.__signature__ = signature.replace(parameters=[*own, *keywords, more])  # type: ignore[attr-defined]
    entries = (f"{each.name}: {OPTIONS[each.name].described(_in_backticks)}" for each in keywords)
    lines = (
        textwrap.fill(entry, 110, initial_indent=" " * 8, subsequent_indent=" " * 12) for entry in entries
    )
    call.__doc__ = (call.__doc__ or "").replace("        **more:", "\n".join([*lines, "        **more:"]))
    return call


def request_keywords(taken: Container[str]) -> Iterator[inspect.Parameter]:
    """A keyword parameter for each option of a request that is not already ``taken``."""
    for name, option in OPTIONS.items():
        if name not in taken and name not in _KEYWORDS:
            kind = inspect.Parameter.KEYWORD_ONLY
            yield inspect.Parameter(
                name, kind, default=option.default, annotation=_type_in_words(name, option)
            )


def request_of(areas: object, incidents: object, keywords: dict[str, Any]) -> tuple[Request, dict[str, Any]]:
    """The request, and the keywords that are left for the fit."""
    given = {_ALIASES.get(name, name): value for name, value in keywords.items() if value is not None}
    of_request = OPTIONS.keys() - _KEYWORDS.keys()
    of_fit = {*Settings().by_name(), "prior", "preset"}
    for name in sorted(given.keys() - of_request - of_fit):
        near = difflib.get_close_matches(name, [*of_request, *of_fit], 1)
        suggestion = f" Did you mean {near[0]}?" if near else ""
        raise InputError(f"There is no setting called {name!r}.{suggestion}")
    chosen = {name: given.pop(name) for name in of_request & given.keys()}
    chosen |= {"fine": areas, "points": incidents}
    request = Request(**{name: _value(name, value) for name, value in chosen.items() if value is not None})
    request.check()
    return request, given


def settings_of(model: str, seed: int, keywords: dict[str, Any]) -> Settings:
    if "prior" in keywords and "preset" in keywords:
        raise InputError("A preset is a prior. Give one of them.", about=("prior", "preset"))
    prior = keywords.pop("prior") if "prior" in keywords else preset(keywords.pop("preset", "paper"))
    settings = Settings(prior, seed=seed, model=model)
    for name, value in keywords.items():
        if isinstance(value, str):
            settings = settings.changed(name, value)
        else:
            settings = settings.with_value(name, value)
    return settings


def _in_backticks(setting: str) -> str:
    return f"`{_KEYWORDS.get(setting, setting)}`"


def _type_in_words(name: str, option: Option) -> str:
    if name in _OWN_TYPES:
        return f"{_OWN_TYPES[name]} | None"
    kind = _TYPES[option.kind]
    if option.choices:
        kind = f"Literal[{', '.join(map(repr, option.choices))}]"
    if option.repeats:
        kind = f"{kind} | Sequence[{kind}]"
    return kind if option.default is not None else f"{kind} | None"


def _value(name: str, given: Any) -> Any:
    """A keyword's value, in the form that a request holds."""
    option = OPTIONS[name]
    if name == "only":
        return _region(given)
    if name == "levels":
        return given if isinstance(given, str) else _texts(given, name)
    if option.kind == "file" and option.repeats:
        several = given if isinstance(given, list | tuple | Iterator) else [given]
        return [_source(each, name) for each in several]
    if option.kind == "file":
        return _source(given, name)
    if option.kind == "filters":
        filters = _mapping(given, name, "A filter maps columns to values, as in {'offence': ['Robbery']}.")
        return {str(column): _texts(values, name) for column, values in filters.items()}
    if option.kind == "overrides":
        return _file_choices(given)
    if option.repeats:
        return _texts(given, name)
    return cell_text(given) if option.kind == "column" else given


def _file_choices(given: object) -> dict[str, dict[str, Any]]:
    advice = "Map a part of a file's name to its own keywords, as in {'2019': {'date': 'Occurred'}}."
    return {
        str(part): {
            name: _value(name, value) if name in PER_FILE and value is not None else value
            for name, value in _mapping(choices, "for_file", advice).items()
        }
        for part, choices in _mapping(given, "for_file", advice).items()
    }


def _mapping(given: object, setting: str, advice: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise InputError(advice, about=(setting,))
    return given


def _region(only: Any) -> Path | list[str]:
    if isinstance(only, pd.DataFrame):
        raise InputError("A region is a list of ids. Give the frame's column of ids.", about=("only",))
    is_file = isinstance(only, os.PathLike) or (isinstance(only, str) and Path(only).is_file())
    return Path(only) if is_file else _texts(only, "only")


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
