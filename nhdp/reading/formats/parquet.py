"""Parquet and GeoParquet as cells of text, a batch at a time."""

import json
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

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
from nhdp.reading.formats.parquet_columns import as_text, leaves_of, shape_columns
from nhdp.reading.formats.shape_checks import check_crs_text
from nhdp.reading.formats.table import SAMPLE_ROWS, Chunk, TextTable
from nhdp.reading.formats.text import readable
from nhdp.reading.limits import ROWS
from nhdp.reading.values.points import is_placeholder
from nhdp.wording import counted

_BATCH_ROWS = 1 << 17
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_UNREADABLE = (pa.ArrowException, shapely.errors.ShapelyError, pyproj.exceptions.ProjError)
_BAD_METADATA = (ValueError, LookupError, TypeError, AttributeError)


class ParquetTable(TextTable):
    """A Parquet or GeoParquet file.

    Points become two more columns: degrees, or x and y as they are if their system isn't stated.
    """

    def __init__(self, path: Path, name: str, constants: Mapping[str, str] | None = None) -> None:
        """Read the file's schema. ``constants`` are more columns, each with one value in every row."""
        self.path = path
        self.name = name
        self._geometry: str | None = None
        self._to_degrees: pyproj.Transformer | None = None
        with self._opened() as file:
            self._rows = file.metadata.num_rows
            ROWS.check(self._rows, name)
            shapes = shape_columns(file.metadata)
            fields = [
                field
                for field in file.schema_arrow
                if field.name not in shapes and not field.name.startswith("__index_level_")
            ]
            if len({field.name for field in fields}) < len(fields):
                raise InputError(f"{name} has two columns of one name. Rename one, and export it again.")
            leaves = [leaf for field in fields for leaf in leaves_of(field)]
            added: tuple[str, ...] = ()
            if shapes:
                self.is_map = True
                added = self._find_points(file, *next(iter(shapes.items())))
        names = [leaf.name.strip() for leaf in leaves]
        constants = {column: value for column, value in (constants or {}).items() if column not in names}
        if {bare(column) for column in names} & set(added):
            added = tuple(f"point {column}" for column in added)
        super().__init__(path, name, [*names, *constants, *added])
        self._leaves = dict(zip(self.columns, leaves, strict=False))
        self._constants = dict(zip(self.columns[len(leaves) :], constants.values(), strict=False))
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
        self._geometry = column
        self.is_map = False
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
        leaves = {column: self._leaves[column] for column in columns if column in self._leaves}
        constants = {column: self._constants[column] for column in columns if column in self._constants}
        fields = dict.fromkeys(leaf.path[0] for leaf in leaves.values())
        geometry = [self._geometry] if len(leaves) + len(constants) < len(columns) else []
        with self._opened() as file:
            for batch in file.iter_batches(rows, columns=[*fields, *geometry]):
                cells = {column: leaf.text_in(batch) for column, leaf in leaves.items()}
                cells |= {column: pa.repeat(value, len(batch)) for column, value in constants.items()}
                not_points = 0
                if geometry:
                    x, y, not_points = self._points(batch[self._geometry])
                    cells |= {self.columns[-2]: as_text(pa.array(x)), self.columns[-1]: as_text(pa.array(y))}
                yield pa.table({column: cells[column] for column in columns}), not_points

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


def partition_columns(path_in_zip: str) -> dict[str, str]:
    """The columns that a partitioned dataset keeps only in its folders' names, such as ``offence=Theft``."""
    pairs = (folder.partition("=") for folder in PurePosixPath(path_in_zip).parts[:-1])
    return {
        unquote(column): "" if value == _NULL_PARTITION else unquote(value)
        for column, equals, value in pairs
        if column and equals
    }
