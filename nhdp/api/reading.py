"""Reading the files or frames of a Python call, with progress, guesses and notes on stderr."""

import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyproj

from nhdp.api.keywords import as_keyword
from nhdp.errors import note_lines, ranked, worded
from nhdp.geo.card import card_lines
from nhdp.progress import progress_bar
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request
from nhdp.workspace.offence_groups import saved_groups
from nhdp.workspace.run_file import RunFile, unfitted


class Read(NamedTuple):
    run: RunFile  # the densities and their record, with no fit
    crs: pyproj.CRS | str  # of the user's areas
    guesses: list[str]
    notes: list[str]


def read_for_call(request: Request, areas: object, name: str, aloud: bool) -> Read:
    """``areas`` is as the caller gave it, and ``name`` is what reports call the data."""
    guesses: list[str] = []
    try:
        with progress_bar("Reading", aloud) as report:
            reading = read_request(
                request,
                guesses.append,
                lambda done, file: report(done, f"Reading {file}"),
                saved_groups() if request.group else None,
            )
    finally:
        say(guesses, aloud)
    word = partial(worded, spell=as_keyword)
    say([*card_lines(reading.card), *note_lines(reading.notes, word)], aloud)
    notes = [word(note) for part in ranked(reading.notes) for note in part]

    frames = [each for each in (areas, *request.points) if isinstance(each, pd.DataFrame)]
    is_synthetic = any(frame.attrs.get("synthetic") for frame in frames)
    if not name and not any(isinstance(each, Path) for each in (*request.counts, *request.points)):
        name = "Incidents" if reading.densities.has_counts else "Areas"
    return Read(unfitted(reading.densities, request.files, name, is_synthetic), reading.crs, guesses, notes)


def say(lines: Iterable[str], aloud: bool) -> None:
    for line in lines if aloud else ():
        print(line, file=sys.stderr)
