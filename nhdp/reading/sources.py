"""A source is a file, or a frame that the caller holds. Both go through the same readers and checks."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.reading import limits
from nhdp.reading.boundaries.context_layers import with_neighbourhoods, with_streets, with_water
from nhdp.reading.boundaries.layers import Layer, holds_polygons, layer_from, read_layer
from nhdp.reading.formats.archives import Scratch
from nhdp.reading.formats.opening import open_table, open_tables, table_from
from nhdp.reading.formats.shapes import read_frames
from nhdp.reading.formats.table import TextTable, distinct_names
from nhdp.reading.request import Source


def layer_of(source: Source, name: str, layer: str | None, crs: str | None) -> Layer:
    """The one layer of polygons in a source. ``name`` is what messages call a frame."""
    if isinstance(source, Path):
        return read_layer(source, layer, crs)
    frame = _plain(source)
    if not isinstance(frame, gpd.GeoDataFrame) or not holds_polygons(frame):
        raise InputError(f"The frame of {name} holds no polygons. Give a GeoDataFrame of areas, or a file.")
    return layer_from(name, frame, crs)


def frames_of(source: Source, name: str) -> list[tuple[str, gpd.GeoDataFrame]]:
    """The name and shapes of each of a source's layers, of any kind of shape."""
    if isinstance(source, Path):
        return read_frames(source, limits.UNITS)
    if not isinstance(frame := _plain(source), gpd.GeoDataFrame):
        raise InputError(f"The frame of {name} holds no shapes. Give a GeoDataFrame, or a file.")
    return [(name, frame)]


def with_context_layers(geography: Geography, layers: Mapping[str, Sequence[Source]]) -> Geography:
    """The geography with its context ``layers``, which can be ``names``, ``streets`` and ``water``."""
    for setting, add in (("names", with_neighbourhoods), ("streets", with_streets), ("water", with_water)):
        if sources := layers.get(setting):
            try:
                geography = add(
                    geography, [frame for source in sources for frame in frames_of(source, setting)]
                )
            except InputError as error:
                raise InputError(*error.args, about=(setting,)) from error
    return geography


def tables_of(sources: Sequence[Source], name: str) -> list[TextTable]:
    """Every table in the sources, those of files first. ``name`` is what messages call a frame."""
    tables = open_tables(source for source in sources if isinstance(source, Path))
    for number, source in enumerate(sources, 1):
        if not isinstance(source, Path):
            tables.append(table_of(source, name if len(sources) == 1 else f"{name} {number}"))
    return tables


def table_of(source: Source, name: str) -> TextTable:
    """The one table in a source. ``name`` is what messages call a frame."""
    if isinstance(source, Path):
        return open_table(source)
    scratch = Scratch()
    table = table_from(_plain(source), name, scratch.new_folder() / "frame.parquet")
    table.scratch = scratch
    return table


def _plain(given: pd.DataFrame) -> pd.DataFrame:
    """A new frame, as a file would give it: named columns, an index that means nothing, one geometry."""
    frame = pd.DataFrame(given)
    is_shapes = [_holds_shapes(cells) for _, cells in frame.items()]
    active = getattr(given, "active_geometry_name", None)
    shapes = [cells for label, cells in frame.loc[:, is_shapes].items() if active in (None, label)]
    frame = frame.loc[:, np.logical_not(is_shapes)]
    holds_ids = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    is_repeated = set(frame.index.names) <= set(frame.columns)
    frame = frame.reset_index(drop=is_repeated or not holds_ids, allow_duplicates=True)
    reserved = ["geometry"] if shapes else []
    names = distinct_names([*reserved, *(str(label).strip() for label in frame.columns)])
    frame.columns = names[len(reserved) :]
    frame.attrs = {}
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(shapes[0]).array.copy()) if shapes else frame


def _holds_shapes(cells: pd.Series) -> bool:
    first = cells.dropna().head(1) if cells.dtype == object else ()
    return cells.dtype.name == "geometry" or any(isinstance(cell, shapely.Geometry) for cell in first)
