"""The formats of an export, by suffix."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

import pandas as pd

from nhdp.analysis.tables import zones_with_shapes
from nhdp.analysis.zones import COLUMNS
from nhdp.errors import InputError
from nhdp.exports.export import CAVEAT, Export
from nhdp.geo import Geography, writing
from nhdp.geo.names import Level
from nhdp.workspace import run_file

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
NEED_SHAPES = (*writing.MAP_SUFFIXES, *FIGURE_SUFFIXES, ".html", run_file.SUFFIX)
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


def write_export(export: Export, path: Path) -> None:
    writing.write_file(export_bytes(export, path.suffix.lower()), path)


def export_bytes(export: Export, suffix: str) -> bytes:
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
        facts = {"Run": export.record.label, "Note": CAVEAT, **export.about_data()}
        about = [*facts.items(), *(row[:2] for row in export.rows()), *export.about_fit().items()]
        sheets = {str(level): table for level, table in export.tables.items()}
        sheets |= {"zones": analysis.zones[list(COLUMNS)]} if len(analysis.zones) else {}
        return writing.workbook_bytes(sheets | {"about": pd.DataFrame(about, columns=["item", "value"])})
    geography = analysis.densities.geography
    is_map = suffix in writing.MAP_SUFFIXES or (suffix == ".parquet" and geography.has_shapes)
    if export.level == "zones" and suffix not in writing.BOTH_LEVELS:
        if not geography.has_shapes:
            raise InputError("Zones are made from the areas' shapes, and this run has none.", about=("fine",))
        zones = zones_with_shapes(analysis)
        return (
            writing.layer_bytes({"zones": zones}, suffix)
            if is_map
            else writing.table_bytes(zones.drop(columns="geometry"), suffix)
        )
    more = (
        {"zones": zones_with_shapes(analysis)}
        if suffix in writing.BOTH_LEVELS and len(analysis.zones)
        else {}
    )
    return levels_bytes(export.tables, geography if is_map else None, suffix, export.level, more)


def levels_bytes(
    tables: Mapping[Level, pd.DataFrame],
    geography: Geography | None,
    suffix: str,
    level: str = "fine",
    more_layers: Mapping[str, pd.DataFrame] | None = None,
) -> bytes:
    """Both levels where the format holds both, and with their shapes if a geography is given."""
    chosen = {
        str(name): table for name, table in tables.items() if suffix in writing.BOTH_LEVELS or name == level
    }
    if geography is None:
        return (
            writing.workbook_bytes(chosen)
            if suffix == ".xlsx"
            else writing.table_bytes(chosen[level], suffix)
        )
    shapes = {name: getattr(geography, name)[["id", "geometry"]] for name in chosen}
    return writing.layer_bytes(
        {name: table.merge(shapes[name], "left", "id") for name, table in chosen.items()}
        | dict(more_layers or {}),
        suffix,
    )


def file_name(label: str, suffix: str, part: str = "") -> str:
    """Of letters, digits and hyphens only, whatever the label holds."""
    words = re.findall(r"[^\W_]+", label.lower())
    synthetic = ["synthetic"] * ("synthetic" in words)
    stem = "-".join(word for word in words if word != "synthetic")[:_LONGEST_STEM].strip("-")
    return "-".join(filter(None, ["nhdp", *synthetic, stem, part])) + suffix
