"""The formats of an export, by suffix."""

import math
import re
import warnings
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

import pandas as pd

from nhdp.analysis.tables import zones_table, zones_with_shapes
from nhdp.errors import InputError
from nhdp.exports.export import CAVEAT, Export
from nhdp.geo import Geography, writing
from nhdp.geo.format_limits import Tell, unused_name
from nhdp.geo.names import Level
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.workspace import run_file

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
SHARED_SUFFIXES = (*FIGURE_SUFFIXES, ".html")  # these are made to be passed on, so their counts are whole
NEED_SHAPES = (*writing.MAP_SUFFIXES, *SHARED_SUFFIXES, run_file.SUFFIX)
SUFFIXES = (*writing.TABLE_SUFFIXES, *NEED_SHAPES, ".nc")
LAYERS = (
    *(
        "clusters",
        "one-map",
        "posterior-mean",
        "interval",
        "above-threshold",
        "certainty",
        "hidden-hot-spots",
    ),
    *("plausible-range", "getis-ord", "trends", "how-sure", "chance-of-rising", "through-time", "forecast"),
)
_LONGEST_STEM = 60
_CLUSTER_COLUMNS = {"fine_cluster", "f_cluster"}  # the second is its name in a shapefile


def check_export(path: Path | None, level: str = "fine", above: float | None = None) -> None:
    """Refuse what can't be written, before any long work."""
    if path:
        writing.check_target(path, SUFFIXES)
    if level not in ("fine", "coarse", "zones"):
        raise InputError(f"The level is {level}. Choose fine, coarse or zones.", about=("level",))
    if above is not None and not (isinstance(above, Real) and math.isfinite(above)):
        raise InputError(f"The threshold is {above}. Give a density.", about=("above",))


def check_layer(layer: str) -> None:
    """Refuse what no run has, before any long work."""
    if layer not in ("", *LAYERS):
        raise InputError(f"There is no layer {layer}. Choose from {', '.join(LAYERS)}.", about=("layer",))


def write_export(export: Export, path: Path) -> list[str]:
    """Write the file, and return notes on the names and texts that had to change."""
    notes: list[str] = []
    if export.smallest and path.suffix.lower() not in SHARED_SUFFIXES:
        notes.append(
            f"{path.name} is exact. Only reports and figures withhold counts under {export.smallest:,}."
        )
    writing.write_file(export_bytes(export, path.suffix.lower(), notes.append), path)
    return list(dict.fromkeys(notes))  # two layers can give the same note


def export_bytes(export: Export, suffix: str, tell: Tell = warnings.warn) -> bytes:
    analysis = export.analysis
    # Each of these three takes a while to import.
    if suffix == ".html":
        from nhdp.exports.report import report_html

        return report_html(export).encode()
    if suffix in FIGURE_SUFFIXES:
        from nhdp.exports.report import figure_of

        return figure_of(export, suffix)
    if suffix == ".nc":
        from nhdp.exports.draws import draws_bytes

        return draws_bytes(analysis)
    if suffix == run_file.SUFFIX:
        return run_file.run_file_bytes(run_file.RunFile(export.record, analysis.densities, analysis.fit))
    if suffix == ".xlsx":
        return writing.workbook_bytes(_sheets(export, tell), tell)
    geography = analysis.densities.geography
    is_map = suffix in writing.MAP_SUFFIXES or (suffix == ".parquet" and geography.has_shapes)
    shapes = geography if is_map else None
    if suffix in writing.BOTH_LEVELS:
        more = {"zones": zones_with_shapes(analysis)} if len(analysis.zones) else {}
        return levels_bytes(_tables(export, tell), shapes, suffix, more_layers=more, tell=tell)
    if export.level != "zones":
        tables = _tables(export, tell) if export.level == "fine" else export.tables
        return levels_bytes(tables, shapes, suffix, export.level, tell=tell)
    if not geography.has_shapes:
        raise InputError("Zones are made from the areas' shapes, and this run has none.", about=("fine",))
    zones = zones_with_shapes(analysis)
    if is_map:
        return writing.layer_bytes({"zones": zones}, suffix, tell)
    return writing.table_bytes(zones.drop(columns="geometry"), suffix, tell)


def _sheets(export: Export, tell: Tell) -> dict[str, pd.DataFrame]:
    sheets = {str(level): table for level, table in _tables(export, tell).items()}
    if len(export.analysis.zones):
        sheets["zones"] = zones_table(export.analysis)
    facts = {"Run": export.record.label, "Note": CAVEAT, **export.about_data()}
    if how := how_counts_are_shown(export.analysis):
        facts["Counts"] = how
    about = [*facts.items(), *(row[:2] for row in export.rows()), *export.about_fit().items()]
    return sheets | {"about": pd.DataFrame(about, columns=["item", "value"])}


def _tables(export: Export, tell: Tell) -> dict[Level, pd.DataFrame]:
    """Both levels' results. A user's column that has the name of a result follows them, under another."""
    given = export.given
    is_earlier_result = given is not None and not _CLUSTER_COLUMNS.isdisjoint(given.columns)
    if given is None or is_earlier_result:
        return export.tables
    fine = export.tables["fine"]
    # The results' names are made from the table's own.
    for column in given.columns.drop("name", errors="ignore"):
        if not given[column].equals(fine[column].head(len(given))):
            name = unused_name(column, {each.lower() for each in fine.columns})
            fine = fine.assign(**{name: given[column]})
            tell(f"The results have a column {column}, so the table's own is written as {name}.")
    return export.tables | {"fine": fine}


def levels_bytes(
    tables: Mapping[Level, pd.DataFrame],
    geography: Geography | None,
    suffix: str,
    level: str = "fine",
    more_layers: Mapping[str, pd.DataFrame] | None = None,
    tell: Tell = warnings.warn,
) -> bytes:
    """Both levels where the format holds both, and with their shapes if a geography is given."""
    chosen = {
        str(name): table for name, table in tables.items() if suffix in writing.BOTH_LEVELS or name == level
    }
    if geography is None:
        if suffix == ".xlsx":
            return writing.workbook_bytes(chosen, tell)
        return writing.table_bytes(chosen[level], suffix, tell)
    shapes = {name: getattr(geography, name)[["id", "geometry"]] for name in chosen}
    layers = {name: table.merge(shapes[name], "left", "id") for name, table in chosen.items()}
    return writing.layer_bytes(layers | dict(more_layers or {}), suffix, tell)


def file_name(label: str, suffix: str, part: str = "") -> str:
    """Of letters, digits and hyphens only, whatever the label holds."""
    words = re.findall(r"[^\W_]+", label.lower())
    synthetic = ["synthetic"] if "synthetic" in words else []
    stem = "-".join(word for word in words if word != "synthetic")[:_LONGEST_STEM].strip("-")
    return "-".join(filter(None, ["nhdp", *synthetic, stem, part])) + suffix
