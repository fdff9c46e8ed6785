"""Stage 5, account: the files' rows become one dataset, in which none is lost."""

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.geo.headers import find_column
from nhdp.geo.periods import Period, Resolution, day_number
from nhdp.geo.places.from_addresses import address_words
from nhdp.geo.rows import NO_HOUR, Rows
from nhdp.geo.selection import DEFAULT_EDGE
from nhdp.geo.strays import recorded_period
from nhdp.reading.columns.dates import is_report_date
from nhdp.reading.columns.incidents import IncidentColumns
from nhdp.reading.formats.pages import cut_off_notes
from nhdp.reading.rows.filter_columns import FilterColumns
from nhdp.reading.rows.parse import ParsedFile
from nhdp.reading.rows.parse_dates import read_days
from nhdp.reading.rows.place import AreaIds, Locations
from nhdp.reading.rows.plan import Plan
from nhdp.reading.rows.repeats import repeats_among
from nhdp.reading.rows.weights import with_withdrawals
from nhdp.reading.values.case_numbers import incident_codes, with_days
from nhdp.reading.values.labels import Codebook
from nhdp.wording import listed


def account_for(
    plan: Plan,
    files: list[ParsedFile],
    locations: Locations | AreaIds,
    filters: FilterColumns,
    addresses: Codebook,
) -> Dataset:
    geography = locations.geography
    tables, first = [file.plan.table for file in files], files[0].plan.columns
    names = tuple(table.name for table in tables)
    if not locations.any_on_map:
        raise InputError(
            f"No row of {listed(names)} falls on the map. Check that the boundaries are of the same place, "
            f"that the coordinates are in {' and '.join(first.locator)}, and their coordinate system."
        )
    period = None if first.date else first.period
    day, resolution, date_notes = _days(files, period)
    incident = _incidents(files, day)
    place, points = locations.finish()
    malformed = sum(len(file.malformed) for file in files)
    rows = Rows(
        day,
        place,
        points,
        resolution,
        filters.finish(),
        {},
        malformed,
        incident,
        period,
        _hours(files),
        _weights(files),
    )
    repeats = repeats_among(tables, rows, [file.rows for file in files])
    cut_off = cut_off_notes({file.plan.table: file.rows for file in files})
    notes = (*cut_off, *repeats, *(note for file in files for note in file.notes), *date_notes, *plan.notes)
    offences = (find_column(file.plan.columns.offence or "", rows.categories) for file in files)
    offence, in_order = next(filter(None, offences), None), rows.sorted_by_day()
    count = next(filter(None, (file.plan.columns.count for file in files)), "")
    in_order, weighing = with_withdrawals(in_order, in_order.categories.get(offence or ""), count)
    facts = _facts([file.plan.columns for file in files], count * bool(weighing), incident is not None)
    dataset = Dataset(
        geography, in_order, offence, names, (*notes, *weighing), recorded_period(in_order), facts
    )
    if not addresses.rows:
        return dataset
    addresses.pad_to(len(day))
    words = address_words(addresses.finish(), rows, dataset.shares_within(DEFAULT_EDGE), geography.fine["id"])
    return dataset.with_places(geography.places.with_words("address", words))


def _facts(each: list[IncidentColumns], count: str, has_repeats: bool) -> dict[str, str]:
    row = (
        f"as many incidents as its {count} says"
        if count
        else "one report (some incidents have several)"
        if has_repeats
        else "one incident"
    )
    places = dict.fromkeys(
        f"the area's id in {own.area}" if own.area else " and ".join(own.locator) for own in each
    )
    dates = dict.fromkeys(
        own.date + ", the day of the report" * is_report_date(own.date) for own in each if own.date
    )
    return {
        "A row is": f"{row}, placed by {' or '.join(places)}",
        "Date": f"the column {' or '.join(dates)}" if dates else "none, so you gave the period",
    }


def _weights(files: list[ParsedFile]) -> NDArray[np.float32] | None:
    blocks = (block for file in files for block in file.counts or [np.ones(file.rows, np.float32)])
    return np.concatenate(list(blocks)) if any(file.counts for file in files) else None


def _hours(files: list[ParsedFile]) -> NDArray[np.uint8] | None:
    blocks = (block for file in files for block in file.hours or [np.full(file.rows, NO_HOUR, np.uint8)])
    return np.concatenate(list(blocks)) if any(file.hours for file in files) else None


def _days(files: list[ParsedFile], period: Period | None) -> tuple[NDArray[np.int32], Resolution, list[str]]:
    if period:
        return np.full(sum(file.rows for file in files), day_number(period.start), np.int32), "day", []
    days, resolution, notes = read_days([file.dates for file in files if file.dates])
    return np.concatenate(days), resolution, notes


def _incidents(files: list[ParsedFile], day: NDArray[np.int32]) -> NDArray[np.int32] | None:
    keys = np.zeros(len(day) * any(file.case_numbers for file in files), dtype=np.uint64)
    for file, end in zip(files, np.cumsum([file.rows for file in files]), strict=True):
        while file.case_numbers:  # each block is freed as it is used
            hashes = file.case_numbers.pop()
            span = slice(end - len(hashes), end)
            keys[span], end = with_days(hashes, day[span]), span.start
    return incident_codes(keys)
