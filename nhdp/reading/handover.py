"""What a form needs beside the pipeline: to hand its uploads over, and to name a stored dataset's areas."""

from collections.abc import Sequence
from pathlib import Path

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.reading.columns.incidents import guess_incident_columns
from nhdp.reading.direct import read_incidents
from nhdp.reading.formats.archives import safe_name
from nhdp.reading.formats.opening import open_tables
from nhdp.reading.formats.shapes import ARCHIVE_SUFFIXES, LAYER_SUFFIXES, SHAPEFILE_PARTS
from nhdp.reading.formats.table import name_within_file
from nhdp.reading.formats.text import read_text
from nhdp.reading.resolve.tables import incident_tables
from nhdp.reading.sources import with_context_layers

__all__ = [
    "name_within_file",
    "read_text",
    "safe_name",
    "whole_files",
    "with_addresses",
    "with_context_layers",
]


def whole_files(paths: Sequence[Path]) -> tuple[Path, ...]:
    """The map files among some uploads, without a shapefile's other parts.

    If there is no whole file, one other is kept, since reading it gives the right message.
    """
    whole = tuple(path for path in paths if path.suffix.lower() in (*ARCHIVE_SUFFIXES, *LAYER_SUFFIXES))
    parts = tuple(path for path in paths if path.suffix.lower() in SHAPEFILE_PARTS)
    return whole or (parts or tuple(paths))[:1]


def with_addresses(geography: Geography, paths: Sequence[Path]) -> Geography:
    """The geography with the streets of some incident files, from which its areas are named."""
    tables = incident_tables(open_tables(paths))
    if not any(guess_incident_columns(table).address for table in tables):
        raise InputError(f"No column of street addresses was found in {tables[0].name}. Remove the file.")
    return read_incidents(tables, geography).geography
