"""Options and reports that several commands share."""

import inspect
import time
from collections.abc import Callable, Iterable
from dataclasses import is_dataclass, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from nhdp.errors import InputError, worded
from nhdp.model.prior import preset
from nhdp.model.samplers.running import Progress
from nhdp.model.settings import Settings
from nhdp.reading.request import OPTIONS

if TYPE_CHECKING:
    import pandas as pd

_REPORT_SECONDS = 2.0  # between two lines on the progress of one step
_SEVERAL_FILES = ("--points", "--counts")


def option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


PresetOption = Annotated[str | None, option("--preset", "NAME", "paper (the default) or script.")]
SeedOption = Annotated[int | None, option("--seed", "N", "One seed gives one result. Default: 0.")]
ChangesOption = Annotated[
    list[str] | None,
    option(
        "--set", "NAME=VALUE", "Change a setting, such as k0=0.2 or 'alpha0=normal(2,1)'. Can be repeated."
    ),
]


SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        envvar="NHDP_SCHEDULER",
        help="Run the fits on this Dask cluster. Default: this machine's cores.",
        show_default=False,
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]
TableArgument = Annotated[
    Path, typer.Argument(help="A table with id, parent and density, as `nhdp densities` writes.")
]


def flag_of(setting: str) -> str:
    declared = OPTIONS[setting].flag if setting in OPTIONS else ""
    return declared.replace("/", " or ") or "--" + setting.replace("_", "-")


def with_flags(message: InputError | str) -> str:
    """The message, ending with the flags of the settings that it is about."""
    return worded(message, lambda setting, value: f"{flag_of(setting)} {value}".strip())


def read_units(path: Path) -> "pd.DataFrame":
    from nhdp.reading.unit_tables import read_unit_table
    from nhdp.wording import listed

    units = read_unit_table(path)
    if left_out := units.attrs["left_out"]:
        typer.echo(f"Note: {path.name} marks these as left out: {listed(left_out, len(left_out))}.", err=True)
    return units


def check_not_an_input(out: Path, inputs: Iterable[Path | None]) -> None:
    if any(path and path.resolve() == out.resolve() for path in inputs):
        raise InputError(f"--out would overwrite the input {out.name}. Choose another name.")


def settings_from(
    preset_name: str | None, seed: int | None, changes: list[str] | None, base: Settings | None = None
) -> Settings:
    settings = base or Settings()
    if preset_name is not None:
        settings = replace(settings, prior=preset(preset_name))
    if seed is not None:
        settings = replace(settings, seed=seed)
    for change in changes or []:
        name, equals, text = change.partition("=")
        if not equals:
            raise InputError(f"--set {change} has no value. Write it as NAME=VALUE, such as k0=0.2.")
        settings = settings.changed(name, text)
    return settings


def listed_values(given: list[str] | None) -> list[str]:
    """The values of an option that can be repeated, or hold a list such as ``A,B``."""
    return [value.strip() for text in given or [] for value in text.split(",")]


class Printer:
    """Writes progress to stderr: each new step at once, and a long one again every few seconds."""

    def __init__(self) -> None:
        self.step = ""
        self.printed = -_REPORT_SECONDS

    def say(self, line: str, step: str = "") -> None:
        if step != self.step or time.monotonic() - self.printed >= _REPORT_SECONDS:
            self.step = step
            self.printed = time.monotonic()
            typer.echo(line, err=True)

    def share(self, done: float, doing: str) -> None:
        self.say(f"{done:4.0%}  {doing}", doing)

    def tally(self, noun: str, done: int, total: int) -> None:
        self.say(f"Done {done:,} of {total:,} {noun}", "end" if done == total else "")

    def sweeps(self, now: Progress) -> None:
        if now.expected_sweeps:
            done = f"{now.sweeps:,} of about {now.expected_sweeps:,} sweeps"
        else:
            done = f"{now.prepared:.0%}"
        self.say(f"{now.stage.capitalize()}: {done}")


class Command(TyperCommand):
    """Takes several files after one ``--points``, which is how a shell passes ``--points *.csv``."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            is_further_file = len(words) > 1 and words[-2] in _SEVERAL_FILES and not word.startswith("-")
            if is_further_file:
                words.append(words[-2])  # the flag again
            words.append(word)
        return super().parse_args(ctx, words)


def as_command(command: Callable[..., None]) -> Callable[..., None]:
    """Have a command's errors name their flags, and Typer see each field of a dataclass of options as one."""
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in parameters.items() if is_dataclass(each.annotation)
    }
    flags = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def flattened(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{flag: values.pop(flag) for flag in flags[name]})
        try:
            command(**values)
        except InputError as error:
            error.args = (with_flags(error),)
            raise

    flat = [flag for name, each in parameters.items() for flag in flags.get(name, {name: each}).values()]
    flattened.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    flattened.__annotations__ = {flag.name: flag.annotation for flag in flat}
    return flattened
