"""Tables with one row a unit: what ``nhdp densities`` writes and ``nhdp fit`` reads."""

import json
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from nhdp.errors import InputError
from nhdp.geo.densities import RECORDED
from nhdp.geo.headers import find_column, require_column
from nhdp.geo.writing import FORMULA, MAP_SUFFIXES, PLAIN_NUMBER
from nhdp.reading.boundaries.layers import read_layers
from nhdp.reading.formats.opening import open_table, open_tables
from nhdp.reading.formats.text import read_text, readable
from nhdp.reading.values.numbers import is_blank, table_numbers
from nhdp.wording import listed

# The columns that a count can be divided by, in order of preference.
_BASES = ("exposure", "denominator", "area_km2")
_ROUNDING = 0.02  # of all the counts, by which they can differ from what the densities imply


def read_unit_table(path: Path | str) -> pd.DataFrame:
    """Read a table with the columns id, parent and density, and any others, in the file's order.

    That of a map file also has ``geometry``, in degrees. Rows that an export marks as left out are skipped,
    and their ids are in ``attrs["left_out"]``.

    For example, ``geo.read_unit_table("units.csv")`` reads what ``write_unit_table`` wrote.
    """
    path = Path(path)
    stored_as_text = path.suffix.lower() not in (".parquet", ".json", *MAP_SUFFIXES) or _is_zipped_text(path)
    frame, delimiter = _read_delimited(path) if stored_as_text else (_read_typed(path), ",")
    needed = ("id", "parent", "density")
    frame = frame.rename(columns={require_column(name, list(frame), path.name): name for name in needed})
    if left_out := _left_out(frame):
        frame = frame[~frame["id"].isin(left_out)].drop(columns="left_out")
    if frame.empty:
        raise InputError(f"{path.name} has no rows. It needs one for each unit.")
    for column in needed:
        frame[column] = frame[column].convert_dtypes().astype("str").fillna("")
        if len(blank := frame.index[frame[column] == ""]):
            where = f"{'line' if stored_as_text else 'row'} {listed(blank)}"
            raise InputError(f"{path.name}: {column} is blank in {where}. Fill it in, or remove the row.")
    if len(repeated := frame["id"][frame["id"].duplicated()].unique()):
        raise InputError(f"{path.name} repeats the id {listed(repeated)}. Keep one row for each unit.")
    density = table_numbers(frame["density"], delimiter, path.name)
    if len(bad := frame[~np.isfinite(density)]):
        raise InputError(
            f"{path.name}: the density of {bad['id'].iloc[0]} is {listed(bad['density'][:1])}, which is "
            "not a number. Correct it, or remove the row."
        )
    frame = _with_figures_as_numbers(frame, delimiter, path.name)
    frame.attrs["left_out"] = left_out
    if stored_as_text:
        for column in frame.columns.difference([*needed, "count", RECORDED, *_BASES]):
            frame[column] = _numbers_if_lossless(frame[column])
    return frame.assign(density=density).reset_index(drop=True)


def with_exposure(units: pd.DataFrame, file_name: str) -> pd.DataFrame:
    """The table with an ``exposure`` such that density is count over it, so estimates are in its units."""
    advice = "The count model needs count, and exposure or area_km2, as `nhdp densities` writes."
    base_name = next((name for name in _BASES if name in units), None)
    if "count" not in units or not base_name:
        raise InputError(f"{file_name} has no column {'exposure' if 'count' in units else 'count'}. {advice}")
    count, base = (pd.to_numeric(units[name], errors="coerce").astype(float) for name in ("count", base_name))
    if RECORDED in units and base_name != "exposure":
        base = base * pd.to_numeric(units[RECORDED], errors="coerce")
    if len(bad := units["id"][~np.isfinite(count + base)]):
        raise InputError(f"{file_name}: count or {base_name} is not a number for {listed(bad)}. {advice}")
    if (expected := units["density"] * base).sum() > 0 and count.sum() > 0:
        years = count.sum() / expected.sum()
        if np.abs(count - expected * years).sum() > _ROUNDING * count.sum():
            raise InputError(
                f"{file_name}: density is not in proportion to count over {base_name}. Give a column "
                "exposure, such that density is count over exposure."
            )
        base = base * years
    return units.assign(count=count, exposure=base)


def _left_out(frame: pd.DataFrame) -> list[str]:
    if "left_out" not in frame:
        return []
    reason, density = (frame[name].astype("str").fillna("") for name in ("left_out", "density"))
    return list(frame["id"][(reason != "") & (density == "")])


def _with_figures_as_numbers(frame: pd.DataFrame, delimiter: str, file_name: str) -> pd.DataFrame:
    """The other columns that nhdp reads, under their usual names. One that holds words is left as it is."""
    for name in ("count", RECORDED, *_BASES):
        if (found := find_column(name, list(frame))) is None:
            continue
        frame = frame.rename(columns={found: name})
        if not pd.api.types.is_numeric_dtype(frame[name]):
            text = frame[name].astype("str").fillna("")
            numbers = pd.Series(table_numbers(text, delimiter, file_name), frame.index)
            if (numbers.notna() | is_blank(text)).all():
                frame[name] = numbers.astype(int) if (numbers % 1 == 0).all() else numbers
    return frame


def _as_typed(cell: str) -> str:
    """The cell, without an apostrophe that was written to keep it from being run as a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def _read_delimited(path: Path) -> tuple[pd.DataFrame, str]:
    table = open_tables([path])[0] if path.suffix.lower() == ".xlsx" else open_table(path)
    if path.suffix.lower() == ".xlsx":  # where no apostrophe was needed
        return table.whole(), table.delimiter
    return table.whole().map(_as_typed).rename(columns=_as_typed), table.delimiter


def _is_zipped_text(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return not any(name.lower().endswith(".shp") for name in archive.namelist())
    return False


def _is_geoparquet(path: Path) -> bool:
    with suppress(OSError, pa.ArrowException), path.open("rb") as file:
        return b"geo" in (pq.read_schema(file).metadata or {})
    return False


def _read_typed(path: Path) -> pd.DataFrame:
    try:
        if path.suffix.lower() in MAP_SUFFIXES or _is_geoparquet(path):
            frame = pd.DataFrame(read_layers(path)[0].shapes)
        elif path.suffix.lower() == ".json":
            frame = pd.DataFrame(json.loads(read_text(path)))
        else:
            with readable(path), path.open("rb") as file:
                frame = pd.read_parquet(file)
    except InputError:
        raise
    except (ValueError, TypeError, pa.ArrowException) as error:
        raise InputError(f"{path.name} is damaged or is not a table. Export it again, or as CSV.") from error
    frame = frame.reset_index(drop=frame.index.name is None).rename(columns=str)
    return frame.set_axis(frame.index + 1)


def _numbers_if_lossless(cells: pd.Series) -> pd.Series:
    """The column as numbers if all are plain ones. Codes with leading zeros, and GEOIDs, stay text."""
    filled = cells[cells != ""]
    if filled.empty or not filled.str.fullmatch(PLAIN_NUMBER).all():
        return cells
    return cells.astype(int) if cells.str.fullmatch(r"-?\d+").all() else cells.replace("", None).astype(float)
