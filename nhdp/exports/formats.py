"""The formats of an export, by suffix."""

import math
import re
import warnings
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

import pandas as pd

from nhdp.errors import InputError
from nhdp.exports.export import CAVEAT, Export, about_data, rows_of
from nhdp.geo import writing
from nhdp.geo.format_limits import Tell
from nhdp.geo.geography import Geography
from nhdp.geo.names import Level
from nhdp.views.answers import trends
from nhdp.views.answers.answer import Answer
from nhdp.workspace import run_file

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
SHARED_SUFFIXES = (*FIGURE_SUFFIXES, ".html")  # these are made to be passed on, so their counts are whole
NEED_SHAPES = (*writing.MAP_SUFFIXES, *SHARED_SUFFIXES, run_file.SUFFIX)
SUFFIXES = (*writing.TABLE_SUFFIXES, *NEED_SHAPES, ".nc")
LAYERS = (
    "clusters",
    "one-map",
    "posterior-mean",
    "interval",
    "above-threshold",
    "certainty",
    "hidden-hot-spots",
    "plausible-range",
    "getis-ord",
    *trends.LAYERS,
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


def write_export(export: Export[Answer], path: Path) -> list[str]:
    """Write the file, and return notes on the names and texts that had to change."""
    notes: list[str] = []
    if export.smallest and path.suffix.lower() not in SHARED_SUFFIXES:
        notes.append(
            f"{path.name} is exact. Only reports and figures withhold counts under {export.smallest:,}."
        )
    writing.write_file(export_bytes(export, path.suffix.lower(), notes.append), path)
    return list(dict.fromkeys(notes))  # two layers can give the same note


def export_bytes(export: Export[Answer], suffix: str, tell: Tell = warnings.warn) -> bytes:
    """The file's content. ``tell`` is given each note on what had to change."""
    if suffix in export.own_formats:
        return export.own_formats[suffix]()
    if suffix in SHARED_SUFFIXES:
        from nhdp.exports.report import figure_of, report_html  # slow to import

        return report_html(export).encode() if suffix == ".html" else figure_of(export, suffix)
    if suffix not in (*writing.TABLE_SUFFIXES, *writing.MAP_SUFFIXES):
        raise InputError(f"Only a fit can be written as {suffix}. Choose a table, a map file or a report.")
    answer = export.answer
    names = list(answer.table_titles) if suffix in writing.BOTH_LEVELS else [export.level]
    for name in names:
        for note in answer.table_notes(name):
            tell(note)
    if suffix == ".xlsx":
        sheets = {name: answer.table(name) for name in names}
        return writing.workbook_bytes(sheets | {"about": _about(export)}, tell)
    if suffix in writing.MAP_SUFFIXES or (suffix == ".parquet" and answer.densities.geography.has_shapes):
        return writing.layer_bytes({name: answer.with_shapes(name) for name in names}, suffix, tell)
    return writing.table_bytes(answer.table(export.level), suffix, tell)


def _about(export: Export[Answer]) -> pd.DataFrame:
    """A workbook's last sheet, which says where its figures came from."""
    answer = export.answer
    facts = {"Run": export.origin.title, "Note": CAVEAT, **about_data(answer, export.origin)}
    if answer.disclosure:
        facts["Counts"] = answer.disclosure
    about = [*facts.items(), *(row[:2] for row in rows_of(answer)), *export.about_method().items()]
    return pd.DataFrame(about, columns=["item", "value"])


def levels_bytes(
    tables: Mapping[Level, pd.DataFrame],
    geography: Geography | None,
    suffix: str,
    level: str = "fine",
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
    return writing.layer_bytes(layers, suffix, tell)


def file_name(label: str, suffix: str, part: str = "") -> str:
    """Of letters, digits and hyphens only, whatever the label holds."""
    words = re.findall(r"[^\W_]+", label.lower())
    synthetic = ["synthetic"] if "synthetic" in words else []
    stem = "-".join(word for word in words if word != "synthetic")[:_LONGEST_STEM].strip("-")
    return "-".join(filter(None, ["nhdp", *synthetic, stem, part])) + suffix
