"""Checking and mending our own copy of a shapefile or a GeoPackage, before GDAL sees it."""

import re
import sqlite3
import struct
from contextlib import closing, suppress
from pathlib import Path

from nhdp.errors import InputError
from nhdp.reading import limits

_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_SQLITE_MARK = b"SQLite format 3\x00"
_GEOPACKAGE_ID = int.from_bytes(b"GPKG")
_GEOPACKAGE_VERSION = 10200  # 1.2.0
_CATALOGUE = ("gpkg_spatial_ref_sys", "gpkg_contents", "gpkg_geometry_columns")
_PLAIN_TYPE = re.compile(r"[A-Za-z]\w* ?(\([\d, ]+\))?|")
_COMPUTED_ON_READING = 2  # how SQLite's table_xinfo marks a virtual generated column
_HEADER_BYTES = 100  # of a .shp or a .shx
# A vertex with a height and a measure takes 32 bytes, and a shape's own header at most 128.
_MOST_VERTEX_BYTES = 32
_MOST_SHAPE_BYTES = 128
_SNIFFED_BYTES = 1 << 24
_NAMES_A_FILE = re.compile(
    r"\b(init|file|model|\w*grids)\s*=\s*(?!@null\b(?!,))|parameterfile|proj4_grids|://(?!proj\.org/schemas/)",
    re.IGNORECASE,
)
_BINARY_NAMES_A_FILE = re.compile(
    rb"\+(init|file|model|[a-z_]{0,9}grids) *= *(?!@null\b(?!,))[!-~]|parameterfile|proj4_grids"
)


def damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged, or is not what its name says. Download or export it again.")


def check_crs_text(text: str, name: str) -> None:
    """Refuse a coordinate system that names a grid or a definition, since PROJ would open it."""
    if _NAMES_A_FILE.search(text):
        raise InputError(
            f"The coordinate system of {name} refers to another file or an address, which is never opened. "
            "Export it again in WGS 84."
        )


def check_binary_start(path: Path, name: str) -> None:
    """``check_crs_text`` for formats whose system lies among other metadata, in UTF-8 or UTF-16."""
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES).replace(b"\0", b"").lower()
    if found := _BINARY_NAMES_A_FILE.search(start):
        check_crs_text(found[0].decode(), name)


def prepare_shapefile(path: Path, name: str, most: limits.Limit) -> None:
    """Refuse parts that don't belong together, and supply a missing index or code page."""
    size = path.stat().st_size
    index = path.with_suffix(".shx")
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
    """The .shx of a .shp, which lists where each shape starts and its length, in two-byte words."""
    entries = bytearray()
    position = _HEADER_BYTES // 2
    end = int.from_bytes(header[24:28])
    with path.open("rb") as file:
        while position < end:
            file.seek(2 * position)
            _, length = struct.unpack(">II", file.read(8))
            entries += struct.pack(">II", position, length)
            position += 4 + length
            most.check(len(entries) // 8, name)
    return header[:24] + struct.pack(">I", (_HEADER_BYTES + len(entries)) // 2) + header[28:] + entries


def copy_geopackage(path: Path, copy: Path, name: str, most: limits.Limit) -> list[str]:
    """Copy the tables of shapes, and give their names.

    Views, triggers and virtual tables can run GDAL's functions, so only plain rows go into the copy. That
    needs nothing of a recent SQLite, and no writing to the schema, which macOS forbids.
    """
    with path.open("rb") as file:
        if file.read(len(_SQLITE_MARK)) != _SQLITE_MARK:
            raise damaged(name)
    with closing(sqlite3.connect(copy, isolation_level=None)) as database:
        database.executescript(
            f"""PRAGMA trusted_schema = OFF; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
            PRAGMA application_id = {_GEOPACKAGE_ID}; PRAGMA user_version = {_GEOPACKAGE_VERSION};"""
        )
        database.execute("ATTACH ? AS given", [str(path)])
        plain = "SELECT lower(name) FROM given.sqlite_master WHERE sql LIKE 'CREATE TABLE %' AND rootpage > 0"
        stored = {row[0] for row in database.execute(plain)}
        if not stored.issuperset(_CATALOGUE):
            raise damaged(name)
        for table in _CATALOGUE:
            _copy_table(database, table, name, most)
        named = dict.fromkeys(
            database.execute("SELECT table_name, lower(table_name) FROM gpkg_geometry_columns")
        )
        tables = [table for table, lower in named if lower in stored]
        if named and not tables:
            raise _computed(name)
        used = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id IN (SELECT srs_id FROM gpkg_geometry_columns)"
        systems = database.execute(used)
        for system in systems.fetchall():
            for column, value in zip(systems.description, system, strict=True):
                if column[0].lower().startswith("definition"):
                    check_crs_text(str(value), name)
        for table in tables:
            _copy_table(database, table, name, most)
        database.execute(
            "DELETE FROM main.gpkg_contents WHERE lower(table_name) NOT IN "
            "(SELECT lower(name) FROM main.sqlite_master)"
        )
    return tables


def _copy_table(database: sqlite3.Connection, table: str, name: str, most: limits.Limit) -> None:
    """Copy a table's rows, without its defaults, checks and indexes, which are code."""
    table = _quoted(table)
    columns = database.execute(f"PRAGMA given.table_xinfo({table})").fetchall()
    # Each is (position, name, type, not null, default, place in the primary key, hidden).
    if any(column[6] == _COMPUTED_ON_READING for column in columns):
        raise _computed(name)
    # A SQLite too old for that pragma has no computed columns either.
    columns = columns or database.execute(f"PRAGMA given.table_info({table})").fetchall()
    most.check(database.execute(f"SELECT count(*) FROM given.{table}").fetchone()[0], name)
    definitions = [
        f"{_quoted(column)} {kind if _PLAIN_TYPE.fullmatch(kind) else 'TEXT'}"
        for _, column, kind, *_ in columns
    ]
    if keys := [_quoted(column[1]) for column in columns if column[5]]:
        definitions.append(f"PRIMARY KEY ({', '.join(keys)})")
    database.execute(f"CREATE TABLE main.{table} ({', '.join(definitions)})")
    database.execute(f"INSERT INTO main.{table} SELECT * FROM given.{table}")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _computed(name: str) -> InputError:
    return InputError(
        f"{name} computes its content with views or formulas, which are never run. Export the layer to a "
        "new GeoPackage."
    )
