"""Parquet and GeoParquet as cells of text, a batch at a time."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pyproj
import shapely
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES
from nhdp.geo.headers import bare
from nhdp.geo.limits import ROWS
from nhdp.geo.reading.formats.shape_checks import check_crs_text
from nhdp.geo.reading.formats.table import SAMPLE_ROWS, Chunk, TextTable
from nhdp.geo.reading.formats.text import readable
from nhdp.geo.reading.values.points import is_placeholder
from nhdp.wording import counted

_BATCH_ROWS = 1 << 17
_UNREADABLE = (pa.ArrowException, shapely.errors.ShapelyError, pyproj.exceptions.ProjError)
_BAD_METADATA = (ValueError, LookupError, TypeError, AttributeError)


class ParquetTable(TextTable):
    """Points become two more columns: degrees, or x and y as they are if their system isn't stated."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
        self._geometry: str | None = None
        self._to_degrees: pyproj.Transformer | None = None
        with self._opened() as file:
            self._rows = file.metadata.num_rows
            ROWS.check(self._rows, name)
            schema = file.schema_arrow
            geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
            shapes = geo.get("columns", {})
            self._fields = [f for f in schema.names if f not in shapes and not f.startswith("__index_level_")]
            if len(set(self._fields)) < len(self._fields):
                raise InputError(f"{name} has two columns of one name. Rename one, and export it again.")
            added: tuple[str, ...] = ()
            if shapes:
                self.is_map = True
                added = self._find_points(file, geo["primary_column"], shapes[geo["primary_column"]])
        if {bare(column) for column in self._fields} & set(added):
            added = tuple(f"point {column}" for column in added)
        super().__init__(path, name, [*(field.strip() for field in self._fields), *added])
        if added and added[0].endswith("longitude"):
            self.located_by = self.columns[-2], self.columns[-1]

    def whole(self) -> pd.DataFrame:
        return self._frame([chunk.cells for chunk in self.chunks(self.columns)])

    def _chunks(self, columns: Sequence[str]) -> Generator[Chunk, None, None]:
        done = not_points = 0
        for cells, others in self._batches(columns, _BATCH_ROWS):
            done += len(cells)
            not_points += others
            yield Chunk(cells, [], done / self._rows)
        if not_points:
            self.note(
                f"{self.name}: no location for {counted(not_points, 'shape')} other than a single point."
            )

    def _first_rows(self) -> pd.DataFrame:
        for cells, _ in self._batches(self.columns, SAMPLE_ROWS):
            return self._frame([cells])
        return self._frame([])

    def _find_points(self, file: pq.ParquetFile, column: str, about: dict) -> tuple[str, ...]:
        """Names for the columns of coordinates: none, if the shapes are lines or areas."""
        kinds = about.get("geometry_types") or ["Point"]
        is_readable = about.get("encoding", "WKB").lower() in ("wkb", "point")
        if not (is_readable and any("Point" in kind for kind in kinds)):
            return ()
        self._geometry, self.is_map = column, False
        stated = about.get("crs", DEGREES)
        check_crs_text(json.dumps(stated), self.name)
        crs = pyproj.CRS.from_user_input(stated) if stated else None
        if crs and not crs.is_engineering:
            self._to_degrees = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
            return "longitude", "latitude"
        for batch in file.iter_batches(_BATCH_ROWS, columns=[column]):
            x, y, _ = self._points(batch[column])
            if (np.abs(x) > 180).sum() + (np.abs(y) > 90).sum() > np.isfinite(x).sum() / 2:
                return "x", "y"
            break
        return "longitude", "latitude"

    def _batches(self, columns: Sequence[str], rows: int) -> Iterator[tuple[pa.Table, int]]:
        """Cells, and how many of their shapes are not points."""
        field_of = dict(zip(self.columns, self._fields, strict=False))
        fields = [field_of[column] for column in columns if column in field_of]
        geometry = [self._geometry] if len(fields) < len(columns) else []
        with self._opened() as file:
            for batch in file.iter_batches(rows, columns=[*fields, *geometry]):
                cells = {column: batch[field_of[column]] for column in columns if column in field_of}
                not_points = 0
                if geometry:
                    x, y, not_points = self._points(batch[self._geometry])
                    cells |= {self.columns[-2]: pa.array(x), self.columns[-1]: pa.array(y)}
                yield pa.table({column: _as_text(cells[column]) for column in columns}), not_points

    def _points(self, shapes: pa.Array) -> tuple[NDArray[np.float64], NDArray[np.float64], int]:
        shapes = getattr(shapes, "storage", shapes)
        if pa.types.is_struct(shapes.type):
            x, y = (np.array(pc.struct_field(shapes, axis), dtype=float) for axis in "xy")
            not_points = 0
        else:
            found = shapely.from_wkb(shapes.to_numpy(zero_copy_only=False), on_invalid="ignore")
            sizes = shapely.get_num_coordinates(found)
            x, y = coordinates = np.full((2, len(found)), np.nan)
            coordinates[:, sizes == 1] = shapely.get_coordinates(found[sizes == 1]).T
            not_points = int((sizes > 1).sum())
        if self._to_degrees:
            # (0, 0) and (-1, -1) mean no location in every system, and must not become a place.
            moved = ~is_placeholder(x, y)
            x[moved], y[moved] = self._to_degrees.transform(x[moved], y[moved])
        return x, y, not_points

    def _frame(self, tables: list[pa.Table]) -> pd.DataFrame:
        if not tables:
            return pd.DataFrame(columns=self.columns, dtype="str")
        frame = pa.concat_tables(tables).to_pandas().apply(lambda cells: cells.str.strip())
        return frame.set_axis(frame.index + 1)

    @contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        try:
            with readable(self.path), self.path.open("rb") as file:
                yield pq.ParquetFile(file, pre_buffer=False, buffer_size=1 << 20)
        except InputError:
            raise
        except _UNREADABLE + _BAD_METADATA as error:
            raise InputError(f"{self.name} is damaged or cut short. Download or export it again.") from error


def _as_text(values: pa.Array) -> pa.Array:
    """Whole numbers have no decimals or exponent, since they are often ids. What is missing is blank."""
    values = getattr(values, "storage", values)
    if pa.types.is_dictionary(values.type):
        return _as_text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_finite(values), values, None)
        is_whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**63))
        whole = pc.if_else(is_whole, values, None).cast(pa.int64(), safe=False).cast(pa.string())
        return pc.coalesce(whole, values.cast(pa.string())).fill_null("")
    try:
        return values.cast(pa.string()).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        # Bytes that aren't text are usually shapes, which the readers know as hex.
        cells = values.to_pylist()
        texts = ["" if v is None else v.hex() if isinstance(v, bytes) else str(v) for v in cells]
        return pa.array(texts, pa.string())
