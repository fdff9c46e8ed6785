"""The files' rows become one dataset, in which none is lost."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.dataset import Dataset
from nhdp.geo.headers import find_column
from nhdp.geo.options import DEFAULT_EDGE
from nhdp.geo.periods import Resolution, day_number
from nhdp.geo.places.from_addresses import address_words
from nhdp.geo.rows import COUNT_COLUMNS, NO_HOUR, Category, Rows
from nhdp.geo.strays import recorded_period
from nhdp.reading.checks.repeats import repeats_among
from nhdp.reading.formats.table import name_within_file
from nhdp.reading.recipe import Recipe
from nhdp.reading.rows.filter_columns import FilterColumns
from nhdp.reading.rows.locate import Locations
from nhdp.reading.rows.locate_ids import AreaIds
from nhdp.reading.rows.parse import ParsedFile
from nhdp.reading.rows.parse_dates import read_days
from nhdp.reading.rows.plan import Plan
from nhdp.reading.rows.weights import with_withdrawals
from nhdp.reading.values.case_numbers import incident_codes
from nhdp.reading.values.labels import Codebook
from nhdp.wording import listed

_TABLE = "table"  # the column of offences, where each table is of one
_ADDRESS = "\0address"  # which no column can be called


def assemble(
    plan: Plan,
    files: list[ParsedFile],
    locations: Locations | AreaIds,
    filters: FilterColumns,
    addresses: Codebook,
) -> Dataset:
    """Join the parsed files into a dataset, with its rows sorted by day and its areas named by streets."""
    tables = [file.plan.table for file in files]
    names = tuple(table.name for table in tables)
    if not locations.any_on_map:
        raise InputError(
            f"No row of {listed(names)} falls on the map. Check that the boundaries are of the same place, "
            f"that the coordinates are in {' and '.join(files[0].recipe.locator)}, and their coordinate "
            "system."
        )
    notes = [note for file in files for note in file.notes]
    if isinstance(locations, AreaIds):
        notes += locations.notes()
    rows = _joined_rows(plan, files, locations, filters, notes)
    notes += repeats_among(tables, rows, [file.rows for file in files])
    if addresses.rows:
        addresses.pad_to(len(rows.day))
        rows.categories[_ADDRESS] = addresses.finish()
    rows = rows.sorted_by_day()
    streets = rows.categories.pop(_ADDRESS, None)  # They name the areas, and are never stored.

    offences = (find_column(file.recipe.offence or "", rows.categories) for file in files)
    offence = COUNT_COLUMNS if len(rows.counts) > 1 else next(filter(None, offences), None)
    if rows.counts and not offence and (by_table := _table_as_offence(rows, names)):
        offence = _TABLE
        rows = replace(rows, categories=rows.categories | {_TABLE: by_table})
    count = next(filter(None, (file.recipe.count for file in files)), "")
    rows, weighing = with_withdrawals(rows, rows.categories.get(offence or ""), count)
    geography = locations.geography
    dataset = Dataset(
        geography,
        rows,
        offence,
        names,
        (*notes, *plan.notes, *weighing),
        recorded_period(rows),
        _facts(plan, rows, geography.names.fine, count),
        recipe=Recipe(tuple(file.recipe for file in files)).as_json(),
    )
    if not streets:
        return dataset
    words = address_words(streets, rows, dataset.shares_within(DEFAULT_EDGE), geography.fine["id"])
    return dataset.with_places(geography.places.with_words("address", words))


def _joined_rows(
    plan: Plan,
    files: list[ParsedFile],
    locations: Locations | AreaIds,
    filters: FilterColumns,
    notes: list[str],
) -> Rows:
    """The rows of all the files, still in the files' order."""
    period = None if plan.files[0].date_parts else plan.files[0].recipe.period
    resolution: Resolution = "day"
    sizes = [file.rows for file in files]
    if period:
        day = np.full(sum(sizes), day_number(period.start), np.int32)
    else:
        day, resolution = _days(files, plan.is_of_counts, notes)
    id_hash = _id_hashes(files)
    place, points = locations.finish()
    return Rows(
        day,
        place,
        points,
        resolution,
        filters.finish(),
        _counts(files, notes) if plan.is_of_counts else {},
        malformed=sum(len(file.malformed) for file in files),
        incident=None if id_hash is None else incident_codes(id_hash, day),
        stated_period=period,
        hour=_hours(files),
        weight=None if plan.is_of_counts else _weights(files),
        source=np.repeat(np.arange(len(files), dtype=np.min_scalar_type(len(files))), sizes),
        id_hash=id_hash,
    )


def _table_as_offence(rows: Rows, names: tuple[str, ...]) -> Category | None:
    """Each row's table as its offence, if the tables of counts are for the same periods."""
    periods = pd.DataFrame({"day": rows.day, "source": rows.source}).drop_duplicates()
    labels = tuple(map(name_within_file, names))
    if rows.source is None or periods["day"].is_unique or len(set(labels)) < len(labels):
        return None
    return Category(rows.source, labels)


def _facts(plan: Plan, rows: Rows, area_name: str, count: str) -> dict[str, str]:
    """How the rows were read, for the card."""
    recipes = [file.recipe for file in plan.files]
    dates = " or ".join(dict.fromkeys(file.dated_by for file in plan.files))
    if plan.is_of_counts:
        ids = " or ".join(dict.fromkeys(own.area or " and ".join(own.locator) for own in recipes))
        place = f"of one {area_name}, by the id in" if recipes[0].area else "at one point, placed by"
        return {
            "A row is": f"the counts {place} {ids}",
            "Counts": _describe_counts(plan, rows),
            "Date": f"{dates}, by {rows.dated_by}" if dates else "none, so you gave the period",
        }
    row = "one incident"
    if rows.weight is not None:
        row = f"as many incidents as its {count} says"
    elif rows.incident is not None:
        row = "one report (some incidents have several)"
    places = (f"the area's id in {own.area}" if own.area else " and ".join(own.locator) for own in recipes)
    return {
        "A row is": f"{row}, placed by {' or '.join(dict.fromkeys(places))}",
        "Date": dates or "none, so you gave the period",
    }


def _describe_counts(plan: Plan, rows: Rows) -> str:
    columns = dict.fromkeys(column for file in plan.files for column in file.recipe.value)
    if len(rows.counts) > 1:
        return f"the sum of {listed(rows.counts, 6)}"
    return f"the column{'s' if len(columns) > 1 else ''} {listed(columns, 3)}"


def _days(
    files: list[ParsedFile], are_counts: bool, notes: list[str]
) -> tuple[NDArray[np.int32], Resolution]:
    """Each row's day. The order of day and month that each file turns out to have goes into its recipe."""
    found = read_days([file.dates for file in files if file.dates], are_counts)
    notes += found.notes
    for file, day_first in zip(files, found.day_first, strict=True):
        file.recipe = replace(file.recipe, day_first=day_first)
    return np.concatenate(found.days), found.resolution


def _counts(files: list[ParsedFile], notes: list[str]) -> dict[str, NDArray[np.float64]]:
    """Each column of counts, through all the tables. One that a table lacks is a gap there."""
    if all(len(file.counts) == 1 for file in files):  # whatever each calls it
        name = next(iter(files[0].counts))
        return {name: np.concatenate([counts for file in files for counts in file.counts.values()])}
    names: list[str] = []
    for file in files:
        names += [name for name in file.counts if not find_column(name, names)]
    frames = [
        pd.DataFrame(file.counts).rename(columns=lambda name: find_column(name, names)) for file in files
    ]
    for file, frame in zip(files, frames, strict=True):
        if lacking := [name for name in names if name not in frame]:
            text = (
                f"{file.recipe.name} has no column {listed(lacking)}, which is taken as a gap in its records."
            )
            notes.append(Note.on("value", text))
    return {str(name): counts.to_numpy() for name, counts in pd.concat(frames).items()}


def _weights(files: list[ParsedFile]) -> NDArray[np.float32] | None:
    if not any(file.counts for file in files):
        return None
    blocks = [next(iter(file.counts.values()), np.ones(file.rows)) for file in files]
    return np.concatenate(blocks, dtype=np.float32)


def _hours(files: list[ParsedFile]) -> NDArray[np.uint8] | None:
    blocks = (block for file in files for block in file.hours or [np.full(file.rows, NO_HOUR, np.uint8)])
    return np.concatenate(list(blocks)) if any(file.hours for file in files) else None


def _id_hashes(files: list[ParsedFile]) -> NDArray[np.uint64] | None:
    """The hash of each row's incident id. It takes the hashes out of the files, to save memory."""
    if not any(file.id_hashes for file in files):
        return None
    hashes = np.zeros(sum(file.rows for file in files), dtype=np.uint64)
    for file, end in zip(files, np.cumsum([file.rows for file in files]), strict=True):
        while file.id_hashes:  # each block is freed as it is used
            block = file.id_hashes.pop()
            hashes[end - len(block) : end] = block
            end -= len(block)
    return hashes
