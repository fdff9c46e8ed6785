"""Writing tables and layers of units, in the format that a suffix names. Text stays text in each."""

import io
import json
import os
import re
import secrets
import tempfile
import warnings
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
import xlsxwriter

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES
from nhdp.syncing import sync
from nhdp.wording import listed

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".json")
MAP_SUFFIXES = (".gpkg", ".geojson", ".geoparquet", ".zip")
BOTH_LEVELS = (".xlsx", ".gpkg", ".zip")  # the others hold one table
# Spreadsheets run text that starts so as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
PLAIN_NUMBER = r"-?(0|[1-9]\d{0,9})(\.\d+)?([eE][-+]?\d+)?"

_LONGEST_SHAPEFILE_TEXT = 254
_SHAPEFILE_NAMES = {  # at most ten letters
    "fine_cluster": "f_cluster",
    "coarse_cluster": "c_cluster",
    "fine_certainty": "f_certain",
    "coarse_certainty": "c_certain",
    "estimate_sd": "est_sd",
    "estimate_lower": "est_lower",
    "estimate_upper": "est_upper",
    "chance_above": "p_above",
    "hidden_hot_spot": "hidden",
    "denominator": "denom",
    "fine_cluster_name": "f_name",
    "coarse_cluster_name": "c_name",
    "forecast_lower": "fc_lower",
    "forecast_upper": "fc_upper",
    "chance_rising": "p_rising",
    "trend_chance": "p_trend",
    "incident_share": "inc_share",
    "ratio_lower": "ratio_low",
    "ratio_upper": "ratio_high",
    "point_share": "pt_share",
    "one_address": "one_addr",
}


def check_target(path: Path | str, suffixes: Collection[str] = TABLE_SUFFIXES) -> None:
    """Refuse a path that can't be written, before any long work is done."""
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Can't tell the format of {path.name}. End its name in {listed(suffixes, 20)}.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises for a forbidden folder)
        raise InputError(f"Can't write {path.name}: there is no folder {path.parent}. Make it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Can't write {path.name}: {path.parent} is read-only. Choose another folder.")


def write_unit_table(frame: pd.DataFrame, path: Path | str) -> None:
    check_target(path)
    write_file(table_bytes(frame, Path(path).suffix.lower()), Path(path))


def write_file(content: bytes, path: Path) -> None:
    """A failure leaves any older file as it was."""
    draft = path.with_name(f".{secrets.token_hex(4)}.draft")
    try:
        try:
            draft.write_bytes(content)
            sync(draft)
            draft.replace(path)
            sync(path.parent)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Can't write {path} ({error.strerror}). Close it if it is open, or choose another name."
        ) from error


def table_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    if suffix == ".xlsx":
        return workbook_bytes({"table": frame})
    if suffix == ".parquet":
        return bytes(frame.to_parquet(index=False))
    if suffix == ".json":
        records = frame.astype(object).where(frame.notna(), None).to_dict("records")
        return json.dumps(records, ensure_ascii=False, indent=1, default=str).encode()
    safe = frame.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_as_text)
    text = safe.to_csv(index=False, sep="\t" if suffix == ".tsv" else ",", lineterminator="\n")
    # Without a byte-order mark, Excel takes UTF-8 for a legacy code page.
    return bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        heading, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (title, cells) in enumerate(frame.items()):
                sheet.write_string(0, column, str(title), heading)
                for row, cell in enumerate(cells.tolist(), 1):
                    if pd.isna(cell):
                        continue
                    if isinstance(cell, int | float):
                        sheet.write(row, column, cell)
                    else:  # the general call would make formulas and links of some text
                        sheet.write_string(row, column, str(cell), text)
            sheet.autofit(400)
    return content.getvalue()


def layer_bytes(layers: Mapping[str, pd.DataFrame], suffix: str) -> bytes:
    """Of tables with a ``geometry`` in degrees. GeoJSON and GeoParquet hold only the first."""
    frames = {name: gpd.GeoDataFrame(table, crs=DEGREES) for name, table in layers.items()}
    first, content = next(iter(frames.values())), io.BytesIO()
    if suffix in (".geoparquet", ".parquet"):
        first.to_parquet(content, index=False)
        return content.getvalue()
    if suffix == ".geojson":
        wound = first.set_geometry(shapely.orient_polygons(first.geometry.array), crs=DEGREES)
        return str(wound.to_json(drop_id=True, ensure_ascii=False, default=str)).encode()
    try:
        with tempfile.TemporaryDirectory(prefix="nhdp-export-") as scratch, warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # of names that a shapefile shortens
            return _gdal_bytes(frames, suffix, Path(scratch))
    except (OSError, pyogrio.errors.DataLayerError, pyogrio.errors.DataSourceError) as error:
        raise InputError(f"Can't make a {suffix} file of this ({error}). Choose another format.") from error


def _gdal_bytes(frames: Mapping[str, gpd.GeoDataFrame], suffix: str, scratch: Path) -> bytes:
    if suffix == ".gpkg":
        for name, frame in frames.items():
            # Older GIS tools warn of a later version.
            options = {"dataset_options": {"VERSION": "1.2"}, "promote_to_multi": True}
            own = {"FID": _unused("fid", frame.columns), "GEOMETRY_NAME": _unused("geom", frame.columns)}
            pyogrio.write_dataframe(frame, scratch / "units.gpkg", name, layer_options=own, **options)
        return (scratch / "units.gpkg").read_bytes()
    content = io.BytesIO()
    for name, frame in frames.items():
        if any(len(text.encode()) > _LONGEST_SHAPEFILE_TEXT for text in frame.get("id", ())):
            raise InputError("An id is too long for a shapefile, which would cut it. Choose a GeoPackage.")
        short = {long: _unused(brief, frame.columns) for long, brief in _SHAPEFILE_NAMES.items()}
        pyogrio.write_dataframe(frame.rename(columns=short), scratch / f"{name}.shp", encoding="UTF-8")
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in sorted(scratch.iterdir()):
            archive.write(part, part.name)
    return content.getvalue()


def _unused(name: str, columns: pd.Index) -> str:
    taken = {str(column).lower() for column in columns}
    return next(each for each in (name, *(f"{name[:7]}_{n}" for n in range(1, 100))) if each not in taken)


def _as_text(cell: object) -> object:
    is_formula = isinstance(cell, str) and FORMULA.match(cell) and not re.fullmatch(PLAIN_NUMBER, cell)
    return f"'{cell}" if is_formula else cell
