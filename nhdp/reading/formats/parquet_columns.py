"""What the columns of a Parquet file hold, and their values as text."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

_UTC_ZONES = {"UTC", "ETC/UTC", "GMT", "ETC/GMT", "Z", "+00:00"}


class Leaf(NamedTuple):
    """A column, or one part of a nested column."""

    path: tuple[str, ...]
    frequency: str | None  # of a pandas period, which is stored as a number

    @property
    def name(self) -> str:
        return ".".join(self.path)

    def text_in(self, batch: pa.RecordBatch) -> pa.Array:
        values = batch[self.path[0]]
        for key in self.path[1:]:
            values = pc.struct_field(values, [key])
        return as_text(_periods(values, self.frequency) if self.frequency else values)


def leaves_of(field: pa.Field, above: tuple[str, ...] = ()) -> Iterator[Leaf]:
    """The column itself, or each innermost part of a nested one."""
    path = (*above, field.name)
    # A GeoJSON shape stays whole, since its bare pair would be read with the latitude first.
    if pa.types.is_struct(field.type) and field.type.get_field_index("coordinates") < 0:
        for part in field.type:
            yield from leaves_of(part, path)
    else:
        yield Leaf(path, _frequency(field))


def shape_columns(footer: pq.FileMetaData) -> dict[str, dict]:
    """GeoParquet's description of each column of shapes, the main one first."""
    metadata = footer.metadata or {}
    if b"geo" in metadata:
        geo = json.loads(metadata[b"geo"])
        columns: dict[str, dict] = geo.get("columns", {})
        return columns and {geo["primary_column"]: columns[geo["primary_column"]]} | columns
    return {
        column.name: _stated_system(json.loads(column.logical_type.to_json()).get("crs"), metadata)
        for column in footer.schema
        if str(column.logical_type).startswith(("Geometry", "Geography"))
    }


def as_text(values: pa.Array) -> pa.Array:
    """A column of any type as text.

    Whole numbers have no decimals or exponent, since they are often ids. What is missing is blank.
    """
    values = getattr(values, "storage", values)
    if pa.types.is_dictionary(values.type):
        return as_text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_floating(values.type):
        return _number_text(values.cast(pa.float32()) if pa.types.is_float16(values.type) else values)
    if pa.types.is_timestamp(values.type) and (values.type.tz or "UTC").upper() not in _UTC_ZONES:
        values = pc.local_timestamp(values)  # or London's winter would pass for UTC
    try:
        return values.cast(pa.string()).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array(map(_cell_text, values.to_pylist()), pa.string())


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    # Bytes that aren't text are usually shapes, which the readers know as hex.
    return cell.hex() if isinstance(cell, bytes) else str(cell)


def _number_text(values: pa.Array) -> pa.Array:
    values = pc.if_else(pc.is_finite(values), values, None)
    is_whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**63))
    whole = pc.if_else(is_whole, values, None).cast(pa.int64(), safe=False).cast(pa.string())
    return pc.coalesce(whole, values.cast(pa.string())).fill_null("")


def _frequency(field: pa.Field) -> str | None:
    """The frequency of a column of pandas periods. Arrow knows that type only once pandas has written one."""
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return getattr(field.type, "freq", None)


def _periods(ordinals: pa.Array, frequency: str) -> pa.Array:
    """Months and calendar years as they are written, and any other period as its start."""
    encoded = pc.dictionary_encode(getattr(ordinals, "storage", ordinals))
    periods = pd.PeriodIndex.from_ordinals(encoded.dictionary.to_numpy(), freq=frequency)
    texts = periods.astype(str) if periods.freqstr in ("M", "Y-DEC") else periods.start_time.astype(str)
    return pa.array(texts, pa.string()).take(encoded.indices)


def _stated_system(crs: str | dict | None, metadata: dict[bytes, bytes]) -> dict:
    """The system of Parquet's own type of shape. With none stated, it is longitude and latitude."""
    if not isinstance(crs, str) or not crs:
        return {"crs": crs} if crs else {}
    scheme, _, value = crs.partition(":")
    if scheme == "projjson":
        return {"crs": json.loads(metadata[value.encode()])}
    if scheme == "srid":
        return {"crs": None if value == "0" else f"EPSG:{value}"}
    return {"crs": crs}
