"""Grids of settings in the app: a run for each point, which wait behind all single fits.

Pages and stored files call a grid a sweep. In the code, a sweep is only ever a pass of the sampler.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from nhdp.analysis.jobs import job_of
from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo.densities import Densities
from nhdp.model.grid import Point, grid_of
from nhdp.workspace import journal, launching, queue, storage
from nhdp.workspace.densities import read_densities
from nhdp.workspace.new_runs import made_now, sharing_densities, store_run
from nhdp.workspace.run_names import varied_name
from nhdp.workspace.run_records import RunRecord, Status
from nhdp.workspace.runs import Run, list_runs, run_at
from nhdp.workspace.users import LOCAL_USER, User


class GridRecord(storage.Record):
    base: RunRecord  # the data, the owner, and the settings that don't vary
    varied: dict[str, list[str]]  # each varied setting's values, as they were typed
    points: list[Point]


@dataclass(frozen=True)
class Grid:
    """A handle on a stored grid, whose points are runs."""

    id: str
    folder: Path

    def record(self) -> GridRecord:
        if not self.folder.exists():
            raise InputError("That sweep has been deleted. Choose another.")
        return storage.read_record(self.folder / "sweep.json", GridRecord)

    def readable_record(self) -> GridRecord | None:
        with suppress(InputError):
            return self.record()
        return None

    def belongs_to(self, user: User) -> bool:
        record = self.readable_record()
        return user.may_change(record.base.owner if record else None)

    def densities(self) -> Densities:
        return read_densities(self.folder)

    def run(self, number: int) -> Run:
        """The run of the point at this position."""
        return run_at(f"{self.id}-{number:03}")

    def statuses(self) -> list[Status]:
        """Each point's status. One whose run was deleted counts as cancelled."""
        runs = map(self.run, range(len(self.record().points)))
        line = queue.waiting_ids()
        return [run.status(line) if run.folder.exists() else Status("cancelled") for run in runs]

    def cancel(self) -> None:
        for run in self._stored_runs():
            run.cancel()

    def resume(self, user: User = LOCAL_USER) -> None:
        """Put in line every point that has no result and isn't waiting for one."""
        launching.check_may_start(user)
        record = self.record()
        statuses = self.statuses()
        made = self._made_before(user)
        turn = queue.next_turn()
        for number, (point, status) in enumerate(zip(record.points, statuses, strict=True)):
            if status.state == "done" or status.active:
                continue
            changes = {"settings": point.settings, "name": varied_name(record.base, point.settings)}
            self.run(number).delete()
            fill = partial(self._fill, made.get(point.settings))
            run = store_run(self.run(number).id, record.base.model_copy(update=changes), fill)
            if not run.has_ended():  # it has if it took an earlier run's result
                with storage.writable():
                    queue.join(run.id, self.id, turn)
                    queue.ensure_worker()
                turn += 1

    def delete(self) -> None:
        """Delete the grid and its runs, except those that were kept."""
        for run in self._stored_runs():
            record = run.readable_record()
            if record is None or record.purpose == "sweep":
                run.delete()
        with storage.writable():
            storage.remove_folder(self.folder)

    def _stored_runs(self) -> list[Run]:
        return [run for run in list_runs() if run.id.startswith(f"{self.id}-")]

    def _made_before(self, user: User) -> dict[object, Run]:
        """The user's finished fits of the same data, by their settings."""
        base = self.record().base
        return {
            record.settings: run
            for run in list_runs(user)
            if (record := run.readable_record())
            and (record.dataset_id, record.selection) == (base.dataset_id, base.selection)
            and run.status().state == "done"
        }

    def _fill(self, earlier: Run | None, folder: Path) -> None:
        """Give a point's folder the grid's densities, and the result of any ``earlier`` fit."""
        sharing_densities(self.folder)(folder)
        if earlier:
            result = folder / earlier.result_folder.name
            result.mkdir()
            storage.share_files(earlier.result_folder.iterdir(), result)


def start_grid(run: Run, varied: Mapping[str, Sequence[str]], user: User = LOCAL_USER) -> Grid:
    """Fit a run's data under every combination of some settings, such as ``{"k0": ["0.1", "1"]}``."""
    base = run.record().model_copy(update=made_now(user) | {"purpose": "sweep"})
    densities = run.densities()
    points = grid_of(base.settings, varied, observe=lambda settings: job_of(densities, settings).observations)
    # Refuse now what can't be fitted. One point of each model and transform stands for the others.
    examples = {(point.settings.model, point.settings.transform): point.settings for point in points}
    for settings in examples.values():
        job_of(densities, settings)
    launching.check_may_start(user)
    grid = _grid_at(storage.new_id())
    values = {name: list(dict.fromkeys(texts)) for name, texts in varied.items()}
    with storage.writable(), storage.atomic(grid.folder) as draft:
        draft.mkdir()
        sharing_densities(run.folder)(draft)
        storage.write_record(draft / "sweep.json", GridRecord(base=base, varied=values, points=points))
    journal.note("sweep asked", sweep=grid.id, user=user.name, fits=len(points))
    grid.resume(user)
    return grid


def list_grids(user: User = LOCAL_USER) -> list[Grid]:
    """The user's own grids, the newest first."""
    grids = map(_grid_at, storage.stored_ids(workspace_folder() / "sweeps"))
    return [grid for grid in grids if grid.belongs_to(user)]


def _grid_at(grid_id: str) -> Grid:
    return Grid(grid_id, workspace_folder() / "sweeps" / grid_id)
