"""From boundary and incident files to densities: files → dataset → selection → densities."""

from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.geography import Geography
from nhdp.geo.ledger import Ledger
from nhdp.geo.names import LevelNames
from nhdp.geo.reading.boundaries.counties import counties, cut_to_counties
from nhdp.geo.reading.boundaries.guesses import BoundaryColumns, guess_boundary_columns
from nhdp.geo.reading.boundaries.layers import Layer, UnknownCrsError, read_layer, read_layers
from nhdp.geo.reading.boundaries.measures import join_table, open_joined_table
from nhdp.geo.reading.boundaries.nesting import build_geography
from nhdp.geo.reading.columns.incidents import IncidentColumns, guess_incident_columns
from nhdp.geo.reading.counts.count_tables import CountColumns, guess_count_columns, read_counts
from nhdp.geo.reading.counts.unit_tables import read_unit_table
from nhdp.geo.reading.formats.opening import open_table, open_tables
from nhdp.geo.reading.formats.table import TextTable
from nhdp.geo.reading.incidents.pipeline import read_incidents
from nhdp.geo.selection import Selection
from nhdp.geo.writing import write_unit_table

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
