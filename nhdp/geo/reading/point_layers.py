"""GeoJSON, GeoPackages and shapefiles as tables, by way of a temporary GeoParquet file for each layer."""

import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.reading.features import read_frames
from nhdp.geo.reading.parquet import ParquetTable
from nhdp.geo.reading.table import TextTable
from nhdp.geo.reading.unpacking import safe_name


def open_point_layers(path: Path, name: str, kind: str, folder: Path) -> list[TextTable]:
    """``kind`` is the suffix that the file's content deserves."""
    suffixes = (".geojson", ".json") if kind == "geojson" else (f".{kind}",)
    if path.suffix.lower() not in suffixes:
        path = shutil.copyfile(path, folder / f"{safe_name(path.stem)}.{kind}")
    layers = read_frames(path)
    if not layers:
        raise InputError(f"{name} is JSON or a database with no map layer. Export it as CSV or GeoJSON.")
    tables: list[TextTable] = []
    for position, (label, frame) in enumerate(layers):
        file = folder / f"{position}.parquet"
        _with_plain_columns(frame).to_parquet(file, index=False)
        tables.append(ParquetTable(file, name + label.removeprefix(path.name)))
    return tables


def _with_plain_columns(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A property of GeoJSON can be a number in one feature, and text or a list in the next."""
    for column in frame.columns[frame.dtypes == "object"]:
        frame[column] = pd.array([_text(value) for value in frame[column].tolist()], "str")
    return frame


def _text(value: object) -> str:
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
