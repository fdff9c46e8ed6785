"""The top of a run's Maps page, kept in the run's folder so that the maps needn't wait for the analysis.

The file is only a cache. If it is missing, damaged or out of date, it is made again.
"""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

import nhdp
from nhdp.analysis.detail import USUAL_DETAIL
from nhdp.analysis.results import Analysis
from nhdp.errors import InputError
from nhdp.geo import Densities
from nhdp.model.result import Fit
from nhdp.views.maps.encoding import sheet_packed
from nhdp.views.maps.run import run_sheet
from nhdp.views.maps.shapes import pack_shapes
from nhdp.views.text.findings import doubts
from nhdp.workspace import storage
from nhdp.workspace.places import places_version
from nhdp.workspace.run_file import import_run
from nhdp.workspace.runs import Run
from nhdp.workspace.users import LOCAL_USER, User

_FILE = "first_look.json"
_ZONES_LINKED = 3


class ZoneLink(NamedTuple):
    zone: int
    name: str
    busiest_id: str


class Look(storage.Record):
    basis: str = ""  # all that it was made from and that can change
    packed: str = Field(pattern="^[A-Za-z0-9+/=]+$")  # the sheet, which goes into a script
    layers: dict[str, str]  # each one's name, by its key
    zones: list[ZoneLink]
    doubts: list[str]


def opening_threshold(analysis: Analysis) -> float:
    """Rounded, since it is shown in a box."""
    return float(f"{analysis.usual_threshold:.4g}")


def look_at(run: Run, analysis: Analysis, threshold: float) -> Look:
    """Only the view that a kept run opens on is stored."""
    if (analysis.detail, threshold, run.record().purpose) != (
        USUAL_DETAIL,
        opening_threshold(analysis),
        "kept",
    ):
        return _made(analysis, threshold)
    basis = f"{_code_digest()} {places_version(run.folder)}"
    with suppress(InputError):
        if (stored := storage.read_record(run.folder / _FILE, Look)).basis == basis:
            return stored
    look = _made(analysis, threshold).model_copy(update={"basis": basis})
    with suppress(OSError):  # a full or read-only disk only costs the next visitor some time
        storage.write_record(run.folder / _FILE, look)
    return look


def prepare(run: Run, densities: Densities, fit: Fit) -> None:
    """Store the look before anyone asks for it."""
    analysis = Analysis(densities, fit, run.record().synthetic, detail=USUAL_DETAIL)
    look_at(run, analysis, opening_threshold(analysis))


def import_to_view(path: Path, user: User = LOCAL_USER) -> Run:
    """Import a run file, with its maps ready if they are slow to draw."""
    run = import_run(path, user)
    if run.record().is_slow_to_draw and run.result_folder.exists():
        prepare(run, run.densities(), run.fit())
    return run


def _made(analysis: Analysis, threshold: float) -> Look:
    with ThreadPoolExecutor(1) as beside:  # Shapely lets go of the interpreter, and both results are kept
        beside.submit(getattr, analysis.densities, "neighbours")
        beside.submit(pack_shapes, analysis.densities.geography)
        sheet = run_sheet(analysis, threshold)
    leading = analysis.zones[list(ZoneLink._fields)].head(_ZONES_LINKED)
    return Look(
        packed=sheet_packed(sheet),
        layers={layer.key: layer.name for layer in sheet.layers},
        zones=[ZoneLink(*row) for row in leading.to_numpy().tolist()],
        doubts=doubts(analysis),
    )


@cache
def _code_digest() -> str:
    """The version number would miss a change between two installs from git."""
    sources = sorted(Path(nhdp.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
