"""From boundary and incident files to densities: files → dataset → selection → densities."""

from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.geography import Geography
from nhdp.geo.ledger import Ledger
from nhdp.geo.names import LevelNames
from nhdp.geo.nesting import build_geography
from nhdp.geo.reading.boundary_columns import BoundaryColumns, guess_boundary_columns
from nhdp.geo.reading.counts import CountColumns, guess_count_columns, read_counts
from nhdp.geo.reading.incident_columns import IncidentColumns, guess_incident_columns
from nhdp.geo.reading.incidents import read_incidents
from nhdp.geo.reading.layers import Layer, read_layer, read_layers
from nhdp.geo.reading.text_table import TextTable, open_table
from nhdp.geo.selection import Selection
from nhdp.geo.tables import read_unit_table, write_unit_table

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
    "build_geography",
    "guess_boundary_columns",
    "guess_count_columns",
    "guess_incident_columns",
    "open_table",
    "read_counts",
    "read_incidents",
    "read_layer",
    "read_layers",
    "read_unit_table",
    "write_unit_table",
]
