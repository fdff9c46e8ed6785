"""What is read, and what is made of it: dataset → selection → densities.

The readers live in ``nhdp.reading``, and scripts reach them here, under their released names.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nhdp.geo.dataset import Dataset
    from nhdp.geo.densities import Densities
    from nhdp.geo.geography import Geography
    from nhdp.geo.ledger import Ledger
    from nhdp.geo.names import LevelNames
    from nhdp.geo.selection import Selection
    from nhdp.geo.writing import write_unit_table
    from nhdp.reading.boundaries.counties import counties, cut_to_counties
    from nhdp.reading.boundaries.guesses import BoundaryColumns, guess_boundary_columns
    from nhdp.reading.boundaries.layers import Layer, UnknownCrsError, read_layer, read_layers
    from nhdp.reading.boundaries.measures import join_table, open_joined_table
    from nhdp.reading.boundaries.nesting import build_geography
    from nhdp.reading.columns.incidents import IncidentColumns, guess_incident_columns
    from nhdp.reading.direct import CountColumns, guess_count_columns, read_counts, read_incidents
    from nhdp.reading.formats.opening import open_table, open_tables
    from nhdp.reading.formats.table import TextTable
    from nhdp.reading.unit_tables import read_unit_table

__all__ = [
    "BoundaryColumns",
    "CountColumns",
    "Dataset",
    "Densities",
    "Geography",
    "IncidentColumns",
    "Layer",
    "Ledger",
    "LevelNames",
    "Selection",
    "TextTable",
    "UnknownCrsError",
    "build_geography",
    "counties",
    "cut_to_counties",
    "guess_boundary_columns",
    "guess_count_columns",
    "guess_incident_columns",
    "join_table",
    "open_joined_table",
    "open_table",
    "open_tables",
    "read_counts",
    "read_incidents",
    "read_layer",
    "read_layers",
    "read_unit_table",
    "write_unit_table",
]

_MODULES = {
    "BoundaryColumns": "reading.boundaries.guesses",
    "CountColumns": "reading.direct",
    "Dataset": "geo.dataset",
    "Densities": "geo.densities",
    "Geography": "geo.geography",
    "IncidentColumns": "reading.columns.incidents",
    "Layer": "reading.boundaries.layers",
    "Ledger": "geo.ledger",
    "LevelNames": "geo.names",
    "Selection": "geo.selection",
    "TextTable": "reading.formats.table",
    "UnknownCrsError": "reading.boundaries.layers",
    "build_geography": "reading.boundaries.nesting",
    "counties": "reading.boundaries.counties",
    "cut_to_counties": "reading.boundaries.counties",
    "guess_boundary_columns": "reading.boundaries.guesses",
    "guess_count_columns": "reading.direct",
    "guess_incident_columns": "reading.columns.incidents",
    "join_table": "reading.boundaries.measures",
    "open_joined_table": "reading.boundaries.measures",
    "open_table": "reading.formats.opening",
    "open_tables": "reading.formats.opening",
    "read_counts": "reading.direct",
    "read_incidents": "reading.direct",
    "read_layer": "reading.boundaries.layers",
    "read_layers": "reading.boundaries.layers",
    "read_unit_table": "reading.unit_tables",
    "write_unit_table": "geo.writing",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, since the readers themselves import this package."""
    if name in _MODULES:
        return getattr(importlib.import_module(f"nhdp.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'nhdp.geo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
