"""What is stored about a run, beside its densities and its result."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from nhdp.analysis.job_kinds import FIT, JobKind, Options
from nhdp.errors import InputError
from nhdp.geo.names import LevelNames
from nhdp.geo.selection import Selection
from nhdp.model.settings import Settings
from nhdp.model.summaries.convergence import Check
from nhdp.workspace import storage
from nhdp.workspace.dataset_names import labelled
from nhdp.workspace.fits import FitRecord

RunState = Literal["queued", "running", "done", "cancelled", "failed"]
Purpose = Literal["kept", "trial", "sweep"]  # only kept runs are listed
LONGEST_NAME = 200  # characters
DRAWING = "drawing"  # the stage after a large fit
_SLOW_TO_DRAW = 3000  # fine units, from which a fit's maps are drawn in advance


class RunRecord(storage.Record):
    """What a run is of, who made it, and who may see it."""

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
    kind: str = Field(default=FIT, exclude=True)  # a fit's file names no kind, in any release

    @property
    def label(self) -> str:
        return labelled(self.name, self.synthetic)

    @property
    def is_slow_to_draw(self) -> bool:
        """Whether its maps are worth making before anyone asks."""
        return self.purpose == "kept" and self.fine_units >= _SLOW_TO_DRAW


class JobRecord(RunRecord):
    """The record of a run of any kind but a fit. It stores its kind and options in place of settings."""

    kind: str
    options: dict[str, Any]  # as JSON, so that a run of an unknown kind can still be listed and deleted
    settings: Settings = Field(default_factory=Settings, exclude=True)  # unused

    def options_for(self, kind: JobKind[Options]) -> Options:
        """The stored options, as the kind's own model."""
        try:
            return kind.options.model_validate(self.options)
        except ValidationError as error:
            raise InputError("This version of nhdp can't use that job's options. Start a new job.") from error


class _StatedKind(storage.Record):
    kind: str = FIT


def read_run_record(path: Path) -> RunRecord:
    """The record in a ``run.json``, which is a ``JobRecord`` unless its run is a fit."""
    is_fit = storage.read_record(path, _StatedKind).kind == FIT
    return storage.read_record(path, RunRecord if is_fit else JobRecord)


class RunProgress(storage.Record):
    """How far a run has come. Only a fit has sweeps, traces and checks."""

    stage: str = "preparing"
    share_done: float = 0.0
    seconds_left: float | None = None
    sweeps: int = 0
    trace_sweeps: list[int] = Field(default_factory=list)
    traces: dict[str, list[list[float]]] = Field(default_factory=dict)
    checks: dict[str, Check] = Field(default_factory=dict)
    attempt: int = 1


class Ending(storage.Record):
    """Why a run has no result."""

    state: Literal["cancelled", "failed"]
    message: str = ""


@dataclass(frozen=True)
class Status:
    """Where a run stands at one moment."""

    state: RunState
    message: str = ""  # why it failed
    ahead: int = 0  # runs before it in line
    progress: RunProgress | None = None
    outcome: FitRecord | None = None  # of a fit that is done

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


def checked_name(name: str) -> str:
    """The name without its outer spaces. An empty or overlong one is refused."""
    if not 0 < len(name.strip()) <= LONGEST_NAME:
        raise InputError(f"A run's name needs 1 to {LONGEST_NAME} characters. Type another.")
    return name.strip()
