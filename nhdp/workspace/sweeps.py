"""Sweeps in the app: a run for each point of a grid, which wait behind all single fits."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from nhdp.errors import InputError
from nhdp.geo import Densities
from nhdp.locations import workspace_folder
from nhdp.model.grid import Point, grid_of
from nhdp.workspace import journal, launching, queue, storage
from nhdp.workspace.datasets import read_densities
from nhdp.workspace.run_records import RunRecord, Status
from nhdp.workspace.runs import Run, list_runs, run_at
from nhdp.workspace.users import LOCAL_USER, User


class SweepRecord(storage.Record):
    base: RunRecord  # the data, the owner, and the settings that don't vary
    varied: dict[str, list[str]]
    points: list[Point]


@dataclass(frozen=True)
class Sweep:
    id: str
    folder: Path

    def record(self) -> SweepRecord:
        if not self.folder.exists():
            raise InputError("That sweep has been deleted. Choose another.")
        return storage.read_record(self.folder / "sweep.json", SweepRecord)

    def readable_record(self) -> SweepRecord | None:
        with suppress(InputError):
            return self.record()
        return None

    def belongs_to(self, user: User) -> bool:
        record = self.readable_record()
        return user.may_change(record.base.owner if record else None)

    def densities(self) -> Densities:
        return read_densities(self.folder)

    def run(self, number: int) -> Run:
        return run_at(f"{self.id}-{number:03}")

    def statuses(self) -> list[Status]:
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
        statuses, made, turn = self.statuses(), self._made_before(user), queue.next_turn()
        for number, (point, status) in enumerate(zip(record.points, statuses, strict=True)):
            if status.state == "done" or status.active:
                continue
            changes = {"settings": point.settings, "name": launching.varied_name(record.base, point.settings)}
            self.run(number).delete()
            fill = partial(self._fill, made.get(point.settings))
            run = launching.store_run(self.run(number).id, record.base.model_copy(update=changes), fill)
            if not run.has_ended():
                with storage.writable():
                    queue.join(run.id, self.id, turn)
                    queue.ensure_worker()
                turn += 1

    def delete(self) -> None:
        """Its runs go too, except those that were kept."""
        for run in self._stored_runs():
            if not (record := run.readable_record()) or record.purpose == "sweep":
                run.delete()
        with storage.writable():
            storage.remove_folder(self.folder)

    def _stored_runs(self) -> list[Run]:
        return [run for run in list_runs() if run.id.startswith(f"{self.id}-")]

    def _made_before(self, user: User) -> dict[object, Run]:
        base = self.record().base
        return {
            record.settings: run
            for run in list_runs(user)
            if (record := run.readable_record())
            and (record.dataset_id, record.selection) == (base.dataset_id, base.selection)
            and run.status().state == "done"
        }

    def _fill(self, earlier: Run | None, folder: Path) -> None:
        launching.sharing_densities(self.folder)(folder)
        if earlier:
            (result := folder / earlier.result_folder.name).mkdir()
            storage.share_files(earlier.result_folder.iterdir(), result)


def start_sweep(run: Run, varied: Mapping[str, Sequence[str]], user: User = LOCAL_USER) -> Sweep:
    """Vary a run's settings, on its data."""
    base = run.record().model_copy(update=launching.made_now(user) | {"purpose": "sweep"})
    points, densities = grid_of(base.settings, varied), run.densities()
    for settings in {(p.settings.model, p.settings.transform): p.settings for p in points}.values():
        launching.job_of(densities, settings)
    launching.check_may_start(user)
    sweep = _sweep_at(storage.new_id())
    values = {name: list(dict.fromkeys(texts)) for name, texts in varied.items()}
    with storage.writable(), storage.atomic(sweep.folder) as draft:
        draft.mkdir()
        launching.sharing_densities(run.folder)(draft)
        storage.write_record(draft / "sweep.json", SweepRecord(base=base, varied=values, points=points))
    journal.note("sweep asked", sweep=sweep.id, user=user.name, fits=len(points))
    sweep.resume(user)
    return sweep


def list_sweeps(user: User = LOCAL_USER) -> list[Sweep]:
    """The user's own, the newest first."""
    sweeps = map(_sweep_at, storage.stored_ids(workspace_folder() / "sweeps"))
    return [sweep for sweep in sweeps if sweep.belongs_to(user)]


def _sweep_at(sweep_id: str) -> Sweep:
    return Sweep(sweep_id, workspace_folder() / "sweeps" / sweep_id)
