"""Philadelphia's incidents from the city's Carto SQL API, one file a year."""

import csv
import gzip
import json
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from nhdp.downloads import cache
from nhdp.downloads.fetching import (
    DownloadError,
    QueryError,
    Service,
    SetbackError,
    part_of,
    silent,
    stated_reason,
)
from nhdp.downloads.gaps import gap_notes
from nhdp.progress import ProgressCallback

CITY = Service("Philadelphia's open data service", "https://phl.carto.com", "NHDP_PHILADELPHIA_URL")
FIRST_YEAR = 2006
_FRESH_FOR = timedelta(days=1)  # A copy this new is not fetched again.
_LATE_REPORTS = timedelta(days=31)  # after a year's end, for which it can still change
_PASSES = 2  # tries at a year whose months don't add up
_KEPT = (
    "dc_key",
    "dispatch_date",
    "dispatch_time",
    "dc_dist",
    "psa",
    "ucr_general",
    "text_general_code",
    "location_block",
)
# point_x and point_y are in feet in some rows, whose geometry is in degrees like the rest.
_SELECTED = ", ".join([*_KEPT, "point_x", "point_y", "ST_X(the_geom) AS lng", "ST_Y(the_geom) AS lat"])

_Row = dict[str, Any]


def incidents_of(
    year: int, refresh: bool = False, progress: ProgressCallback = silent
) -> tuple[Path, list[str]]:
    """A file of the incidents whose local date is in ``year``, and notes on it."""
    path = cache.cached_path(f"philadelphia_incidents_{year}.csv.gz")
    fetched = None if refresh else cache.fetched_at(path, CITY.address)
    end = datetime(year + 1, 1, 1, tzinfo=UTC)
    if fetched and fetched < end <= cache.now():
        fetched = None  # Part of a year can't stand in for it once it is over.
    if fetched:
        gaps = _gaps(path, year)
        is_final = fetched >= end + _LATE_REPORTS and not gaps
        if is_final or cache.now() - fetched < _FRESH_FOR:
            return path, gaps
    try:
        rows = _rows_of(year, progress)
    except DownloadError as error:
        if fetched is None:
            raise
        return path, [*gaps, f"{year} is the copy of {fetched:%Y-%m-%d}, as it couldn't be updated. {error}"]
    cache.store(path, CITY.address, partial(_write, rows))
    return path, _gaps(path, year)


def _gaps(path: Path, year: int) -> list[str]:
    return gap_notes(pd.read_csv(path, usecols=["dispatch_date"])["dispatch_date"], year)


def _rows_of(year: int, progress: ProgressCallback) -> list[list[object]]:
    """Fetch a year's rows a month at a time, and check that they add up to the city's own count.

    A month is a page because row numbers needn't survive the city's updates.
    """
    months = [*(date(year, month, 1) for month in range(1, 13)), date(year + 1, 1, 1)]
    for _ in range(_PASSES):
        doing = f"Counting the incidents of {year}"
        step = part_of(progress, 0, 0)
        counts = _select("count(*) AS count", months[0], months[-1], {"count"}, doing, step)
        expected = sum(int(row["count"]) for row in counts)
        if not expected:
            raise DownloadError(
                f"There are no incidents of {year} at {CITY.name}. Choose other years, or try again later."
            )
        rows: list[list[object]] = []
        for i in range(12):
            doing = f"Downloading the incidents of {year}"
            step = part_of(progress, i / 12, 1 / 12)
            columns = {*_KEPT, "point_x", "point_y", "lng", "lat"}
            rows += map(_cells, _select(_SELECTED, months[i], months[i + 1], columns, doing, step))
        if len(rows) == expected:
            return rows
    raise DownloadError(
        f"{CITY.name} counts {expected:,} incidents in {year} but sent {len(rows):,}, so they were not "
        "kept. The city may be updating them. Try again later."
    )


def _select(
    what: str, start: date, stop: date, columns: set[str], doing: str, progress: ProgressCallback
) -> list[_Row]:
    sql = (
        f"SELECT {what} FROM incidents_part1_part2 WHERE dispatch_date >= '{start}' AND dispatch_date < "
        f"'{stop}'"
    )
    return CITY.fetch("/api/v2/sql", partial(_parse, columns), doing, progress, {"q": sql})


def _parse(columns: set[str], body: bytes) -> list[_Row]:
    try:
        answer = json.loads(body)
        # A query that fails midway still has status 200, well-formed JSON and a matching total.
        if "error" in answer:
            raise QueryError(f"could not finish the query (HTTP 200{stated_reason(answer)})")
        rows = answer["rows"]
        if len(rows) != answer["total_rows"]:
            raise SetbackError("broke off its answer")
        if all(columns <= row.keys() for row in rows):
            return list(rows)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise SetbackError("sent something other than a whole table") from error
    raise SetbackError("sent a table without the usual columns")


def _cells(row: _Row) -> list[object]:
    # Were the column typed as a date, it would come as midnight UTC of the local day.
    row["dispatch_date"] = str(row["dispatch_date"])[:10]
    place = ("point_x", "point_y") if row["lng"] is None else ("lng", "lat")
    return [row[column] for column in (*_KEPT, *place)]


def _write(rows: list[list[object]], path: Path) -> None:
    with gzip.open(path, "wt", compresslevel=4, encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([[*_KEPT, "longitude", "latitude"], *rows])
