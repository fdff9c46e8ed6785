"""The command reference, from what Typer would print for ``--help``."""

import re
from collections.abc import Iterator
from typing import Any

import typer

from docs.tools.prose import bullet, docstring, paragraph
from nhdp.cli import cli

_INTRODUCTION = """Every command prints its results on stdout, and its progress on stderr. On bad input it
prints one message and exits with 2. Ctrl-C stops it with 130, and leaves no file half-written.
`nhdp COMMAND --help` prints the same flags as this page, and
`python -m nhdp` works wherever `nhdp` does. `nhdp --version` prints the version."""


def commands_page() -> Iterator[str]:
    group: Any = typer.main.get_command(cli)
    yield from ("# Commands", paragraph(_INTRODUCTION))
    yield "\n".join(
        paragraph(f"[`nhdp {name}`](#nhdp-{name}): {docstring(command.help)[0]}", "- ", "  ")
        for name, command in group.commands.items()
    )
    for name, command in group.commands.items():
        context = typer.Context(command, info_name=name)
        records = list(filter(None, (each.get_help_record(context) for each in command.params)))
        arguments = [each.name.upper() for each in command.params if each.param_type_name == "argument"]
        flags = ["[FLAGS]"] if len(records) > len(arguments) else []
        yield from (f"## `nhdp {name}`", f"```\n{' '.join(['nhdp', name, *arguments, *flags])}\n```")
        yield from docstring(command.help)
        if records:
            yield "\n".join(_flag(*record) for record in records)


def _flag(flag: str, about: str) -> str:
    if not flag.startswith("-"):
        flag = flag.split()[0].upper()
    return bullet(flag, re.sub(r"\s*\[([^][]*)\]$", r" (\1)", about))
