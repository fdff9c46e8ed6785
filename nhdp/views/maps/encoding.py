"""A sheet as the plain data that the browser draws. Units are numbered in the geography's order."""

import base64
import hashlib
import json
import re
import zlib
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nhdp.geo.names import Level
from nhdp.remembering import while_alive
from nhdp.views.maps.scales import NO_VALUE, Scale
from nhdp.views.maps.shapes import pack_shapes
from nhdp.views.maps.sheet import MapLayer, MapSheet, Panel

# "<" could end a script tag, Jinja reads "{{", "{%" and "{#", and st_folium rewrites what follows "_".
# In JSON these occur only inside strings, where an escape means the same.
_UNSAFE = re.compile(r"[<_]|\{(?=[{%#])")


def script_literal(data: object) -> str:
    """JSON that reaches the browser unchanged through folium, st_folium and an HTML script tag."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def sheet_literal(sheet: MapSheet) -> str:
    return script_literal(encode_sheet(sheet))


@while_alive
def sheet_packed(sheet: MapSheet) -> str:
    """The sheet as compressed text, at a fifth of the size.

    Streamlit copies and parses what it sends several times over.
    """
    text = json.dumps(encode_sheet(sheet), separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 4)).decode()


def encode_sheet(sheet: MapSheet) -> dict[str, Any]:
    """The sheet's ``shapes`` and ``content``, with digests so that the browser redoes only what changed."""
    fine = sheet.geography.fine
    ids: dict[Level, pd.Index] = {"fine": pd.Index(fine["id"]), "coarse": pd.Index(fine["parent"].unique())}
    rows = {level: pd.Index(sheet.units(level).ids).get_indexer(ids[level]) for level in ids}
    scales = list(dict.fromkeys(panel.scale for layer in sheet.layers for panel in layer.panels))
    packed = pack_shapes(sheet.geography)
    parents = ids["coarse"].get_indexer(fine["parent"]).tolist()
    content = {
        "units": {level: _units(sheet, level, ids[level], rows[level]) for level in ids},
        "scales": [_scale(scale) for scale in scales],
        "layers": [_layer(layer, scales, rows) for layer in sheet.layers],
        "note": sheet.note,
    }
    return {
        "shapes": {**vars(packed), "parents": parents, "digest": _digest([packed.digest, parents])},
        "content": {**content, "digest": _digest(content)},
    }


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]


def _by_shape(values: ArrayLike, rows: np.ndarray, missing: object) -> list[Any]:
    """Values in the geography's order. A shape that is left out has row -1, which picks ``missing``."""
    padded = [*np.asarray(values).tolist(), missing]
    return [padded[row] for row in rows.tolist()]


def _units(sheet: MapSheet, level: Level, ids: pd.Index, rows: np.ndarray) -> dict[str, Any]:
    units = sheet.units(level)
    return {
        "places": sheet.geography.place_names(level, ids.to_series()).tolist(),
        "name": units.name,
        "ids": ids.tolist(),
        "leftOut": np.flatnonzero(rows < 0).tolist(),
        "facts": [[label, _by_shape(column, rows, "")] for label, column in units.facts.items()],
    }


def _scale(scale: Scale) -> dict[str, Any]:
    return {
        "title": scale.title,
        "unit": scale.unit,
        "palette": scale.palette,
        "classes": scale.classes,
        "remarks": scale.remarks,
        "ticks": [_label_at(scale, value, label) for value, label in scale.ticks],
    }


def _label_at(scale: Scale, value: float, label: str) -> dict[str, Any]:
    return {"label": label, "at": round(float(scale.positions(value)), 4), "colour": scale.colours(value)[0]}


def _layer(layer: MapLayer, scales: list[Scale], rows: dict[Level, np.ndarray]) -> dict[str, Any]:
    marks = sorted((value, label) for label, value in layer.marks.items() if np.isfinite(value))
    return {
        "name": layer.name,
        "key": layer.key,
        "caption": layer.caption,
        "moments": list(layer.moments),
        "lastLeads": layer.last_leads,
        "marks": [_label_at(layer.panels[0].scale, value, label) for value, label in marks],
        "markedScale": scales.index(layer.panels[0].scale),
        "panels": [_panel(panel, scales, rows[panel.level]) for panel in layer.panels],
    }


def _panel(panel: Panel, scales: list[Scale], rows: np.ndarray) -> dict[str, Any]:
    encoded = {
        "title": panel.title,
        "level": panel.level,
        "scale": scales.index(panel.scale),
        "steps": _by_shape(panel.scale.steps(panel.values), rows, NO_VALUE),
    }
    if panel.groups is not None:
        encoded["groups"] = _by_shape(np.unique(panel.groups, return_inverse=True)[1], rows, NO_VALUE)
    if panel.highlight is not None:
        encoded["highlight"] = np.flatnonzero(_by_shape(panel.highlight, rows, False)).tolist()
    if panel.zones is not None and np.any(panel.zones):
        encoded["zones"] = _by_shape(panel.zones, rows, 0)
    if panel.frames is not None:  # a byte each, since there can be millions
        steps = np.where(rows >= 0, panel.scale.steps(panel.frames)[:, rows], NO_VALUE).astype(np.int8)
        encoded["frames"] = [base64.b64encode(frame.tobytes()).decode() for frame in steps]
    return encoded
