"""Lists of records in JSON, as portals and their APIs give them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from nhdp.reading import limits
from nhdp.reading.formats.json_text import Json
from nhdp.reading.formats.table import distinct_names

_RECORD_KEYS = {"records", "data", "rows", "results", "items", "value", "features"}
# Lists under these keys describe the records.
_DESCRIPTION_KEYS = {"fields", "columns", "schema", "meta", "metadata", "links", "facet_groups"}
_DEEPEST_LIST = 3  # keys from the top
_DEEPEST_VALUE = 5  # keys from its record
_RECORDS_COMPARED = 100  # of each list, to see whether two are alike


class RecordList(NamedTuple):
    """A list of records, with the ``path`` of keys that leads to it."""

    path: tuple[str, ...]
    records: list[Json]
    holder: Any  # the object that it is in

    @property
    def key(self) -> str:
        return ".".join(self.path)

    @property
    def is_named_as_records(self) -> bool:
        return bool(self.path) and self.path[-1].lower() in _RECORD_KEYS

    @property
    def fields(self) -> set[str]:
        return {field for record in self.records[:_RECORDS_COMPARED] for field in record}


def record_lists(content: Any) -> tuple[list[RecordList], list[str]]:
    """The main list with any that are like it, such as one a year, and the keys of the other lists."""
    if records := _socrata_rows(content):
        return [RecordList(("data",), records, content)], []
    found = list(_lists(content, (), None))
    if not found:
        return [], []
    found = [each for each in found if _DESCRIPTION_KEYS.isdisjoint(each.path)] or found
    main = max(found, key=lambda each: (each.is_named_as_records, len(each.records)))
    alike = {each.key: each for each in found if each is main or _are_alike(each, main)}
    return list(alike.values()), [each.key for each in found if each.key not in alike]


def records_frame(records: list[Json], name: str) -> pd.DataFrame:
    """The records as a table, in which nested values get names such as ``place.lat``."""
    limits.ROWS.check(len(records), name)
    rows = [dict(_cells(record, "", 0)) for record in records]
    limits.COLUMNS.check(len({column for row in rows for column in row}), name)
    return pd.DataFrame(rows)


def _lists(content: Any, path: tuple[str, ...], holder: Any) -> Iterator[RecordList]:
    if isinstance(content, list) and content and all(isinstance(each, dict) for each in content):
        yield RecordList(path, content, holder)
    elif isinstance(content, dict) and len(path) < _DEEPEST_LIST:
        for key, value in content.items():
            yield from _lists(value, (*path, key), content)


def _are_alike(one: RecordList, other: RecordList) -> bool:
    if one.is_named_as_records != other.is_named_as_records:
        return False
    return len(one.fields & other.fields) > len(one.fields | other.fields) / 2


def _cells(record: Json, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    if record.get("type") == "Point" and isinstance(position := record.get("coordinates"), list):
        # As a bare pair, it would be read with the latitude first.
        record = record | {"coordinates": f"POINT ({' '.join(map(str, position))})"}
    for key, value in record.items():
        # A shape below the first level stays one cell, which is read as GeoJSON.
        if isinstance(value, dict) and depth < _DEEPEST_VALUE and not (depth and "coordinates" in value):
            yield from _cells(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def _socrata_rows(content: Any) -> list[Json]:
    """The records of Socrata's rows.json, which names its columns once and gives each row as a list."""
    match content:
        case {"meta": {"view": {"columns": list(columns)}}, "data": [list(), *_] as rows}:
            names = distinct_names(column["name"] for column in columns)
            return [_socrata_row(row, columns, names) for row in rows]
    return []


def _socrata_row(row: list[Any], columns: list[Json], names: list[str]) -> Json:
    record = {}
    for name, column, value in zip(names, columns, row, strict=True):
        if column.get("dataTypeName") == "meta_data":
            continue  # the portal's own ids and times of upload
        has_parts = isinstance(value, list) and "subColumnTypes" in column
        record[name] = dict(zip(column["subColumnTypes"], value, strict=False)) if has_parts else value
    return record
