"""The top of a run's Maps page, kept in the run's folder so that the maps needn't wait for the analysis.

The file is only a cache. If it is missing, damaged or out of date, it is made again.
"""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import Field

from nhdp.analysis.detail import USUAL_DETAIL
from nhdp.analysis.disclosure import SharedAnalysis, for_sharing
from nhdp.analysis.findings import better_settings
from nhdp.analysis.results import Analysis
from nhdp.analysis.zones import zones_of
from nhdp.errors import InputError
from nhdp.geo.places.gazetteer import Places
from nhdp.model.result import Fit
from nhdp.remembering import code_digest
from nhdp.views.answers.runs import run_answer
from nhdp.views.maps.encoding import sheet_packed
from nhdp.views.maps.shapes import pack_shapes
from nhdp.workspace import storage
from nhdp.workspace.hosting import smallest_shown
from nhdp.workspace.run_file import import_run
from nhdp.workspace.runs import Run
from nhdp.workspace.users import LOCAL_USER, User

_FILE = "first_look.json"
_SHARED_FILE = "first_look_shared.json"  # what viewers see
_ZONES_LINKED = 3


class ZoneLink(NamedTuple):
    zone: int
    name: str
    busiest_id: str


class CachedRender(storage.Record):
    basis: str = ""  # all that it was made from and that can change
    packed: str = Field(pattern="^[A-Za-z0-9+/=]+$")  # the sheet, which goes into a script
    layers: dict[str, str]  # each one's name, by its key
    tables: dict[str, str]  # each one's title, by its name
    zones: list[ZoneLink]
    doubts: list[str]
    remedies: dict[str, str]  # settings, any one of which answers the doubts


def opening_threshold(analysis: Analysis) -> float:
    """Rounded, since it is shown in a box."""
    return float(f"{analysis.usual_threshold:.4g}")


def render_of(run: Run, analysis: Analysis, threshold: float) -> CachedRender:
    """Only the view that a kept run opens on is stored."""
    if (analysis.detail, threshold, run.record().purpose) != (
        USUAL_DETAIL,
        opening_threshold(analysis),
        "kept",
    ):
        return _made(analysis, threshold)
    densities = analysis.densities
    basis = f"{code_digest()} {_places_digest(densities.geography.places)} {densities.smallest}"
    path = run.folder / (_SHARED_FILE if isinstance(analysis, SharedAnalysis) else _FILE)
    with suppress(InputError):
        if (stored := storage.read_record(path, CachedRender)).basis == basis:
            return stored
    render = _made(analysis, threshold).model_copy(update={"basis": basis})
    with suppress(OSError):  # a full or read-only disk only costs the next visitor some time
        storage.write_record(path, render)
    return render


def prepare(run: Run, fit: Fit) -> None:
    """Store the render before anyone asks for it."""
    try:
        analysis = Analysis(run.densities(), fit, run.record().synthetic, detail=USUAL_DETAIL)
        render_of(run, analysis, opening_threshold(analysis))
        if run.record().owner:  # then there is sign-in, and so there can be viewers
            render_of(run, for_sharing(analysis, smallest_shown()), opening_threshold(analysis))
    except Exception:  # the run is worth keeping, and its page will try again
        logging.getLogger("nhdp").exception("The maps of run %s could not be drawn", run.id)


def import_to_view(path: Path, user: User = LOCAL_USER) -> Run:
    """Import a run file, with its maps ready if they are slow to draw."""
    run = import_run(path, user)
    if run.record().is_slow_to_draw and run.result_folder.exists():
        prepare(run, run.fit())
    return run


def _made(analysis: Analysis, threshold: float) -> CachedRender:
    answer = run_answer(analysis, threshold)
    with ThreadPoolExecutor(1) as beside:  # Shapely lets go of the interpreter, and both results are kept
        beside.submit(getattr, analysis.densities, "neighbours")
        beside.submit(pack_shapes, analysis.densities.geography)
        sheet = answer.sheet
    leading = zones_of(analysis).table[list(ZoneLink._fields)].head(_ZONES_LINKED)
    return CachedRender(
        packed=sheet_packed(sheet),
        layers=answer.layer_titles,
        tables=answer.table_titles,
        zones=[ZoneLink(*row) for row in leading.to_numpy().tolist()],
        doubts=answer.doubts,
        remedies=better_settings(analysis),
    )


def _places_digest(places: Places) -> str:
    tables = (places.words[["kind", "text", "weight"]], places.features.to_wkb())
    return " ".join(str(pd.util.hash_pandas_object(table).sum()) for table in tables)
