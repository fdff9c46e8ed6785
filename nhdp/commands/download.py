"""``nhdp download``: real data in one step."""

import os
import re
import shlex
import subprocess
from typing import Annotated

import typer

from nhdp.commands.options import Printer, option
from nhdp.errors import InputError


def download(
    *,
    years: Annotated[
        str | None, option("--years", "YEARS", "As 2024 or 2016-2018. Default: the last three whole years.")
    ] = None,
    county: Annotated[
        str | None, option("--county", "COUNTY", "Get only this county's block groups: 'Cook, IL' or 17031.")
    ] = None,
    census: Annotated[int, option("--census", "YEAR", "Block groups of 2010 or 2020. Default: 2020.")] = 2020,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download again what is already kept.")] = False,
) -> None:
    """Get Philadelphia's incidents and block groups, or any US county's block groups.

    The county's roads, water and population come too. The files are kept in the workspace.
    Prints the command to run next.
    """
    from nhdp.downloads.block_groups import download_county
    from nhdp.downloads.philadelphia import download_philadelphia, usual_years

    if county is not None and years is not None:
        raise InputError(
            "--years is for Philadelphia's incidents, and --county gets block groups alone. Leave one out."
        )
    if county is not None:
        fetched = download_county(county, census, refresh, Printer().share)
        notes = tuple(fetched.notes)
        points = ["YOUR_INCIDENTS.csv"]
        out = "densities.csv"
        advice = "With your file of incidents, run:"
    else:
        city = download_philadelphia(
            usual_years() if years is None else _years(years), census, refresh, Printer().share
        )
        fetched = city.county
        notes = city.notes
        points = [str(path) for path in city.incidents]
        out = "philadelphia.csv"
        advice = f"For the densities of {city.name}, run:"
    for note in notes:
        typer.echo(f"Note: {note}", err=True)
    words = ["nhdp", "densities", "--fine", str(fetched.boundaries)]
    for setting, other in fetched.others.items():
        words += [f"--{setting}", str(other)]
    for incidents in points:
        words += ["--points", incidents]
    words += ["--out", out]
    typer.echo(f"The files are in {fetched.boundaries.parent}. {advice}", err=True)
    typer.echo(subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words))


def _years(text: str) -> range:
    found = re.fullmatch(r"(\d{4})(?:\s*[-–:]\s*(\d{4}))?", text.strip())
    if not found:
        raise InputError(f"--years {text} is not a year or a run of years. Write it as 2024 or 2016-2018.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
