"""Checking and mending our own copy of a shapefile or a GeoPackage, before GDAL sees it."""

import re
import sqlite3
import struct
from contextlib import closing, suppress
from pathlib import Path

from nhdp.errors import InputError
from nhdp.geo import limits

_SHAPEFILE_MARK, _SQLITE_MARK = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_GEOPACKAGE_ID = int.from_bytes(b"GPKG")
_HEADER_BYTES = 100
# A vertex with a height and a measure takes 32 bytes, and a shape's own header at most 128.
_MOST_VERTEX_BYTES, _MOST_SHAPE_BYTES = 32, 128
_SNIFFED_BYTES = 1 << 24
_NAMES_A_FILE = re.compile(
    r"\b(init|file|model|\w*grids)\s*=\s*(?!@null\b(?!,))|parameterfile|proj4_grids|://(?!proj\.org/schemas/)",
    re.IGNORECASE,
)


def damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged, or is not what its name says. Download or export it again.")


def check_crs_text(text: str, name: str) -> None:
    """PROJ would open any grid or definition that a coordinate system names."""
    if _NAMES_A_FILE.search(text):
        raise InputError(
            f"The coordinate system of {name} refers to another file or an address, which is never opened. "
            "Export it again in WGS 84."
        )


def prepare_shapefile(path: Path, name: str, most: limits.Limit) -> None:
    """Refuse parts that don't belong together, and supply a missing index or code page."""
    size, index = path.stat().st_size, path.with_suffix(".shx")
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if not header.startswith(_SHAPEFILE_MARK) or 2 * int.from_bytes(header[24:28]) > size:
        raise damaged(name)
    if not index.exists():
        index.write_bytes(_index_of(path, header, name, most))
    shapes = (index.stat().st_size - _HEADER_BYTES) // 8
    most.check(shapes, name)
    limits.VERTICES.check((size - shapes * _MOST_SHAPE_BYTES) // _MOST_VERTEX_BYTES, name)

    with path.with_suffix(".dbf").open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    rows, first_row, row_bytes = struct.unpack_from("<IHH", start, 4)
    if rows != shapes or first_row + rows * row_bytes > path.with_suffix(".dbf").stat().st_size:
        raise InputError(
            f"The parts of {name} are cut short or don't belong together: the .dbf doesn't have a row for "
            f"each of {shapes:,} shapes. Download or export it again."
        )
    if not path.with_suffix(".cpg").exists() and not start[first_row:].isascii():
        with suppress(UnicodeDecodeError):  # Other code pages are almost never valid UTF-8.
            start[first_row:].decode()
            path.with_suffix(".cpg").write_text("UTF-8")
    if path.with_suffix(".prj").exists():
        check_crs_text(path.with_suffix(".prj").read_text("latin-1"), name)


def _index_of(path: Path, header: bytes, name: str, most: limits.Limit) -> bytes:
    """A .shx lists where each shape starts and its length, in two-byte words."""
    entries, position, end = bytearray(), _HEADER_BYTES // 2, int.from_bytes(header[24:28])
    with path.open("rb") as file:
        while position < end:
            file.seek(2 * position)
            _, length = struct.unpack(">II", file.read(8))
            entries += struct.pack(">II", position, length)
            position += 4 + length
            most.check(len(entries) // 8, name)
    return header[:24] + struct.pack(">I", (_HEADER_BYTES + len(entries)) // 2) + header[28:] + entries


def prepare_geopackage(path: Path, name: str, most: limits.Limit) -> list[str]:
    """The tables of shapes. Views, triggers and virtual tables can run GDAL's functions, so they go."""
    with path.open("rb") as file:
        if file.read(len(_SQLITE_MARK)) != _SQLITE_MARK:
            raise damaged(name)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(
            f"""PRAGMA trusted_schema = OFF; PRAGMA application_id = {_GEOPACKAGE_ID};
            PRAGMA writable_schema = ON;
            DELETE FROM sqlite_master WHERE NOT coalesce(
                sql IS NULL OR sql LIKE 'CREATE TABLE %' OR sql LIKE 'CREATE INDEX %'
                OR sql LIKE 'CREATE UNIQUE INDEX %', 0);"""
        )
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        stored = {row[0].lower() for row in database.execute("SELECT name FROM pragma_table_list")}
        computed = "SELECT 1 FROM pragma_table_list t, pragma_table_xinfo(t.name) c WHERE c.hidden = 2"
        named = [row[0] for row in database.execute("SELECT table_name FROM gpkg_geometry_columns")]
        tables = [table for table in named if table.lower() in stored]
        if database.execute(computed).fetchone() or (named and not tables):
            raise InputError(
                f"{name} computes its content with views or formulas, which are never run. Export the layer "
                "to a new GeoPackage."
            )
        used = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id IN (SELECT srs_id FROM gpkg_geometry_columns)"
        systems = database.execute(used)
        for system in systems.fetchall():
            for column, value in zip(systems.description, system, strict=True):
                if column[0].lower().startswith("definition"):
                    check_crs_text(str(value), name)
        for table in tables:
            quoted = table.replace('"', '""')
            most.check(database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()[0], name)
    return tables
