"""A run as one file, which another installation can import. It is a zip of the run's folder."""

import hashlib
import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from shapely.errors import ShapelyError

from nhdp.analysis.job_kinds import FIT
from nhdp.analysis.jobs import job_of
from nhdp.analysis.results import Analysis
from nhdp.errors import InputError
from nhdp.folders import SAMPLE_CITY
from nhdp.geo.densities import Densities
from nhdp.geo.periods import EARLIEST, LATEST
from nhdp.model.result import Fit
from nhdp.model.settings import Settings
from nhdp.reading.formats.text import readable
from nhdp.reading.limits import UNITS
from nhdp.space import NoSpaceError, temporary_folder, temporary_space
from nhdp.workspace import disk, journal, launching, storage, validation
from nhdp.workspace.dataset_names import name_from_files
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.densities import OPTIONAL_FILES, density_files, read_densities, write_densities
from nhdp.workspace.fits import read_fit, write_fit
from nhdp.workspace.new_runs import made_now, new_record, store_run
from nhdp.workspace.run_records import LONGEST_NAME, RunRecord, checked_name
from nhdp.workspace.runs import Run
from nhdp.workspace.users import LOCAL_USER, User
from nhdp.workspace.validation import require

SUFFIX = ".nhdp"
IMPORTED = "imported-"  # how the dataset id of an imported run begins
_RESULT = ("result/fit.json", "result/fit.npz")
_WORDS_A_UNIT = 20  # the most rows of place names that a file may have for each area

# What a file may unpack to. No real run comes near that growth.
_MOST_GROWTH = 300  # times its own size
_LEAST_ROOM = 2 * 10**8  # bytes
_MOST_ROOM = 4 * 10**9  # bytes


@dataclass(frozen=True, eq=False)
class RunFile:
    """What a run file holds, in memory."""

    record: RunRecord
    densities: Densities
    fit: Fit | None  # none in a file from ``nhdp densities``

    @cached_property
    def analysis(self) -> Analysis:
        if self.fit is None:
            raise InputError("That run has densities but no result yet. Fit it first.")
        return Analysis(self.densities, self.fit, self.record.synthetic)

    def with_fit(self, fit: Fit) -> "RunFile":
        record = self.record.model_copy(update={"settings": fit.settings, **made_now(LOCAL_USER)})
        return RunFile(record, self.densities, fit)


def unfitted(densities: Densities, files: Sequence[Path], name: str = "", synthetic: bool = False) -> RunFile:
    """A run with no fit yet, of densities from outside the workspace.

    Without a ``name``, the first of their ``files`` gives one.
    """
    synthetic = synthetic or any(file.resolve().parent == SAMPLE_CITY for file in files)
    if densities.source:  # a ready-made table, whose run is named as its file is
        dataset_name = name or files[0].name.partition(".")[0] or "Densities"
        run_name = dataset_name[:LONGEST_NAME]
    else:
        dataset_name = name or name_from_files([file.name for file in files[:1]])
        run_name = ""
    dataset = DatasetRecord(id="", name=dataset_name, synthetic=synthetic)
    return RunFile(new_record(dataset, densities, Settings(), run_name), densities, None)


def run_file_bytes(content: RunFile) -> bytes:
    """A run as the bytes of a file. Who made it, and whether it is published, stay behind."""
    packed = io.BytesIO()
    with temporary_folder() as folder:
        _fill(content, folder)
        record = content.record.model_copy(update={"owner": "", "published": False, "purpose": "kept"})
        storage.write_record(folder / "run.json", record)
        with zipfile.ZipFile(packed, "w") as archive:  # its large parts are compressed already
            for path in sorted(filter(Path.is_file, folder.rglob("*"))):
                archive.write(path, path.relative_to(folder).as_posix())
    return packed.getvalue()


def read_run_file(path: Path) -> RunFile:
    """The run in a file, which can be anyone's, so its sizes and contents are checked."""
    with readable(path), path.open("rb") as file, temporary_folder() as folder:
        room = min(max(_MOST_GROWTH * path.stat().st_size, _LEAST_ROOM), _MOST_ROOM)
        try:
            with storage.intact(folder), temporary_space(), zipfile.ZipFile(file) as archive:
                _unpack(archive, folder, room)
                return _read_unpacked(folder, room)
        except NoSpaceError:
            raise
        except storage.NewerFormatError:
            raise InputError(
                f"{path.name} was saved by a newer version of nhdp. Upgrade to open it."
            ) from None
        except MemoryError:
            raise InputError(f"{path.name} is too large for this computer's free memory.") from None
        except (InputError, IndexError, TypeError, AttributeError, RuntimeError, ShapelyError) as error:
            cause = error.__cause__
            why = f" ({cause})" if isinstance(cause, validation.InvalidContentError) else ""
            raise InputError(
                f"{path.name} is damaged, or is not a run of nhdp{why}. Export it again."
            ) from error


def import_run(path: Path, user: User = LOCAL_USER) -> Run:
    """Store the file's run. One that has no result yet is put in line."""
    content = read_run_file(path)
    disk.check_quota(adding=path.stat().st_size)
    # Its dataset isn't here, and a namesake must not lend its fits.
    digest = hashlib.sha256(content.densities.fine.to_csv().encode()).hexdigest()[:16]
    changes = {"dataset_id": IMPORTED + digest, "owner": user.name, "published": False, "purpose": "kept"}
    record = content.record.model_copy(update=changes | {"name": checked_name(content.record.name)})
    if content.fit is None:
        return launching.enqueue(record, user, lambda folder: _fill(content, folder))
    run = store_run(storage.new_id(), record, lambda folder: _fill(content, folder))
    journal.note("run imported", run=run.id, user=user.name)
    return run


def _fill(content: RunFile, folder: Path) -> None:
    write_densities(folder, content.densities)
    if content.fit:
        (folder / "result").mkdir()
        write_fit(folder / "result", content.fit, seconds=0.0)


def _unpack(archive: zipfile.ZipFile, folder: Path, room: int) -> None:
    """Unpack only the parts that a run has, so that every name on disk is one of ours."""
    _check_size(archive, room)
    present = set(archive.namelist())
    wanted = ["run.json", *(file.name for file in density_files(folder))]
    wanted += [name for name in OPTIONAL_FILES if name in present]
    if present.intersection(_RESULT):
        wanted += _RESULT
    archive.extractall(folder, wanted)


def _read_unpacked(folder: Path, room: int) -> RunFile:
    """Read the parts, once their headers show that they would take no more than ``room`` bytes."""
    record = storage.read_record(folder / "run.json", RunRecord)
    require(record.kind == FIT, "it holds another kind of job than a fit")
    _check_tables(folder, record, room)
    for packed in folder.rglob("*.npz"):
        with zipfile.ZipFile(packed) as arrays:
            _check_size(arrays, room)
    result = folder / "result"
    fit = read_fit(result, record.fine_units) if result.exists() else None
    content = RunFile(record, read_densities(folder), fit)
    _check_parts_agree(content)
    return content


def _check_size(archive: zipfile.ZipFile, room: int) -> None:
    require(sum(member.file_size for member in archive.infolist()) <= room, "it unpacks to more than any run")


def _check_tables(folder: Path, record: RunRecord, room: int) -> None:
    years = LATEST.year - EARLIEST.year + 1
    most_rows = {
        "fine": record.fine_units,
        "coarse": record.coarse_units,
        "history": record.fine_units * years,
        "places_words": _WORDS_A_UNIT * UNITS.most,
        "timeline": 12 * years,
    }
    for path in folder.glob("*.parquet"):
        rows = most_rows.get(path.stem.removeprefix("densities_"), UNITS.most)
        room -= validation.table_bytes(path, rows, room)
        require(room >= 0, "it unpacks to more than any run")


def _check_parts_agree(content: RunFile) -> None:
    validation.check_densities(content.densities)
    counted = job_of(content.densities, content.record.settings).observations
    if content.fit is None:
        return
    fitted = content.fit.observations
    mixed = "its parts are of different runs"
    require(content.fit.settings == content.record.settings, mixed)
    require(np.array_equal(content.fit.group, counted.group), mixed)
    require(np.allclose(fitted.y, counted.y) and np.allclose(fitted.seen, counted.seen), mixed)
    if fitted.panel and counted.panel:
        same_counts = _are_close(fitted.panel.counts, counted.panel.counts)
        same_exposure = _are_close(fitted.panel.exposure, counted.panel.exposure)
        require(same_counts and same_exposure, "its periods are of another run")


def _are_close(one: np.ndarray, other: np.ndarray) -> bool:
    return one.shape == other.shape and np.allclose(one, other)
