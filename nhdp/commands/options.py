"""Options and reports that several commands share."""

import time
from typing import Annotated, Any

import typer

from nhdp.errors import InputError
from nhdp.model.prior import preset
from nhdp.model.sampling import Progress
from nhdp.model.settings import Settings

_REPORT_SECONDS = 2.0


def option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


PresetOption = Annotated[str, option("--preset", "NAME", "paper (the default) or script.")]
SeedOption = Annotated[int, option("--seed", "N", "One seed gives one result. Default: 0.")]
ChangesOption = Annotated[
    list[str] | None,
    option(
        "--set", "NAME=VALUE", "Change a setting, such as k0=0.2 or 'alpha0=normal(2,1)'. Can be repeated."
    ),
]


def settings_from(preset_name: str, seed: int, changes: list[str] | None) -> Settings:
    settings = Settings(preset(preset_name), seed=seed)
    for change in changes or []:
        name, equals, text = change.partition("=")
        if not equals:
            raise InputError(f"--set {change} has no value. Write it as NAME=VALUE, such as k0=0.2.")
        settings = settings.changed(name, text)
    return settings


def listed_values(given: list[str] | None) -> list[str]:
    """The values of an option that can be repeated, or hold a list such as ``A,B``."""
    return [value.strip() for text in given or [] for value in text.split(",")]


class TallyPrinter:
    """Writes how many jobs are done to stderr, every few seconds and at the end."""

    def __init__(self, noun: str) -> None:
        self.noun, self.printed = noun, -_REPORT_SECONDS

    def __call__(self, done: int, total: int) -> None:
        if done == total or time.monotonic() - self.printed >= _REPORT_SECONDS:
            self.printed = time.monotonic()
            typer.echo(f"Done {done:,} of {total:,} {self.noun}", err=True)


class ProgressPrinter:
    """Writes a line to stderr every few seconds."""

    def __init__(self) -> None:
        self.printed = -_REPORT_SECONDS

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() - self.printed >= _REPORT_SECONDS:
            self.printed = time.monotonic()
            typer.echo(
                f"{progress.stage.capitalize()}: {progress.sweeps:,} of about {progress.expected_sweeps:,} "
                "sweeps",
                err=True,
            )
