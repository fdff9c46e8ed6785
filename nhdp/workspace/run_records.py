"""What is stored about a run, beside its densities and its result."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import Field

from nhdp.errors import InputError
from nhdp.geo import LevelNames, Selection
from nhdp.model.settings import Settings
from nhdp.model.summaries.convergence import Check
from nhdp.workspace import storage
from nhdp.workspace.dataset_names import labelled
from nhdp.workspace.fits import FitRecord

RunState = Literal["queued", "running", "done", "cancelled", "failed"]
Purpose = Literal["kept", "trial", "sweep"]  # only kept runs are listed
LONGEST_NAME = 200
DRAWING = "drawing"  # the stage after a large fit
_SLOW_TO_DRAW = 3000  # fine units


class RunRecord(storage.Record):
    name: str
    created: datetime
    nhdp_version: str
    dataset_id: str
    dataset_name: str
    synthetic: bool
    selection: Selection
    names: LevelNames
    fine_units: int
    coarse_units: int
    settings: Settings
    owner: str = ""
    published: bool = False
    purpose: Purpose = "kept"

    @property
    def label(self) -> str:
        return labelled(self.name, self.synthetic)

    @property
    def is_slow_to_draw(self) -> bool:
        """Whether its maps are worth making before anyone asks."""
        return self.purpose == "kept" and self.fine_units >= _SLOW_TO_DRAW


class RunProgress(storage.Record):
    stage: str = "preparing"
    share_done: float = 0.0
    seconds_left: float | None = None
    sweeps: int = 0
    trace_sweeps: list[int] = Field(default_factory=list)
    traces: dict[str, list[list[float]]] = Field(default_factory=dict)
    checks: dict[str, Check] = Field(default_factory=dict)
    attempt: int = 1


class Ending(storage.Record):
    state: Literal["cancelled", "failed"]
    message: str = ""


@dataclass(frozen=True)
class Status:
    state: RunState
    message: str = ""  # why it failed
    ahead: int = 0  # runs before it in line
    progress: RunProgress | None = None
    outcome: FitRecord | None = None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


def checked_name(name: str) -> str:
    if not 0 < len(name.strip()) <= LONGEST_NAME:
        raise InputError(f"A run's name needs 1 to {LONGEST_NAME} characters. Type another.")
    return name.strip()
