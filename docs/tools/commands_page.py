"""The command reference, from what Typer would print for ``--help``. Each flag is described once."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import typer

from docs.tools.prose import bullet, docstring, in_a_sentence, paragraph
from nhdp.cli import cli

_INTRODUCTION = """Every command prints its results on stdout, and its progress on stderr. On bad input it
prints one message and exits with 2. Ctrl-C stops it with 130, and leaves no file half-written.
`nhdp COMMAND --help` lists all of a command's flags, and `python -m nhdp` works wherever `nhdp` does.
`nhdp --version` prints the version."""

# Each shared set is the flags that ``nhdp analyze`` has in common with this command.
_SHARED_WITH_ANALYZE = {
    "Flags for reading": "densities",
    "Flags for fitting": "check",
    "Flags for writing": "export",
}


class Flag(NamedTuple):
    """A flag or an argument, as ``--help`` prints it."""

    usage: str  # such as "--seed N"
    help: str

    @property
    def name(self) -> str:
        first_word = self.usage.split()[0]
        return first_word if first_word.startswith("-") else first_word.upper()


def commands_page() -> Iterator[str]:
    group: Any = typer.main.get_command(cli)
    flags = {name: _flags_of(command) for name, command in group.commands.items()}
    shared = {
        heading: [flag for flag in flags[name] if flag in flags["analyze"]]
        for heading, name in _SHARED_WITH_ANALYZE.items()
    }
    described_under = {flag: heading for heading, members in shared.items() for flag in members}

    yield from ("# Commands", paragraph(_INTRODUCTION))
    for name, command in group.commands.items():
        heading = f"`nhdp {name}`"
        yield f"## {heading}"
        yield from docstring(command.help)
        links = _links(flags[name], shared, described_under)
        own = [flag for flag in flags[name] if flag not in described_under]
        if own:
            yield _list(own)
        if links:
            opening = "It also takes" if own else "It takes"
            yield paragraph(f"{opening} {in_a_sentence(links)}.")
        described_under |= dict.fromkeys(own, heading)
    for heading, members in shared.items():
        yield from (f"## {heading}", _list(members))


def _flags_of(command: Any) -> list[Flag]:
    context = typer.Context(command, info_name=command.name)
    records = (parameter.get_help_record(context) for parameter in command.params)
    return [Flag(*record) for record in records if record]


def _links(flags: list[Flag], shared: dict[str, list[Flag]], described_under: dict[Flag, str]) -> list[str]:
    """Links to the shared sets that a command takes whole, and to its other flags that stand elsewhere."""
    whole_sets = [heading for heading, members in shared.items() if set(members) <= set(flags)]
    links = [f"the [{heading.lower()}]({_anchor(heading)})" for heading in whole_sets]
    for flag in flags:
        heading = described_under.get(flag)
        if heading and heading not in whole_sets:
            links.append(f"[`{flag.name}`]({_anchor(heading)})")
    return links


def _anchor(heading: str) -> str:
    return "#" + heading.strip("`").lower().replace(" ", "-")


def _list(flags: list[Flag]) -> str:
    return "\n".join(map(_entry, flags))


def _entry(flag: Flag) -> str:
    usage = flag.usage if flag.usage.startswith("-") else flag.name
    # Markdown could take Typer's closing "[required]" for a link.
    return bullet(usage, re.sub(r"\s*\[([^][]*)\]$", r" (\1)", flag.help))
