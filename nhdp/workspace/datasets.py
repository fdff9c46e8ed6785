"""The workspace's datasets: listing, adding, opening and deleting them."""

from pathlib import Path

import filelock

from nhdp import folders
from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.reading.boundaries.layers import read_layer
from nhdp.reading.boundaries.nesting import build_geography
from nhdp.reading.direct import read_incidents
from nhdp.reading.formats.opening import open_table
from nhdp.reading.sources import with_context_layers
from nhdp.workspace import disk, journal, storage
from nhdp.workspace.dataset_files import read_dataset, write_dataset
from nhdp.workspace.dataset_names import labelled
from nhdp.workspace.users import LOCAL_USER, User

SAMPLE_ID = "sample-city"
SAMPLE_NAME = "Sample city (synthetic)"


class DatasetRecord(storage.Record):
    """What the list of datasets shows of one."""

    id: str
    name: str
    synthetic: bool = False
    problem: str | None = None  # why it can't be opened. It can still be deleted.
    owner: str = ""

    @property
    def label(self) -> str:
        return labelled(self.name, self.synthetic)


def list_datasets(include_damaged: bool = False, user: User = LOCAL_USER) -> list[DatasetRecord]:
    """The datasets that the user may use: the newest first, and the sample city last."""
    records = []
    for dataset_id in sorted(storage.stored_ids(_root()), key=lambda found: found == SAMPLE_ID):
        try:
            records.append(dataset_record(dataset_id))
        except InputError as error:
            if include_damaged:
                records.append(DatasetRecord(id=dataset_id, name=dataset_id, problem=str(error)))
    return [record for record in records if user.may_change(None if record.problem else record.owner)]


def find_dataset(dataset_id: str, user: User = LOCAL_USER) -> DatasetRecord | None:
    """A dataset's record, or None if it is gone or is not this user's to use."""
    return next((each for each in list_datasets(user=user) if each.id == dataset_id), None)


def dataset_record(dataset_id: str) -> DatasetRecord:
    """A dataset's record, whoever owns it."""
    record = storage.read_record(dataset_folder(dataset_id) / "dataset.json", DatasetRecord)
    # A folder that was copied or restored under another name goes by that name.
    return record.model_copy(update={"id": dataset_id})


def save_dataset(
    name: str, dataset: Dataset, synthetic: bool = False, user: User = LOCAL_USER
) -> DatasetRecord:
    """Store a dataset under a new id, as the user's own."""
    if not name.strip():
        raise InputError("The dataset has no name. Give it one.")
    disk.check_quota(adding=dataset.rows.day.nbytes + dataset.rows.place.nbytes)
    record = DatasetRecord(id=storage.new_id(), name=name.strip(), synthetic=synthetic, owner=user.name)
    _save(record, dataset)
    journal.note("dataset added", dataset=record.id, user=user.name, rows=len(dataset.rows.day))
    return record


def load_dataset(dataset_id: str) -> Dataset:
    """A stored dataset, with all its rows."""
    return read_dataset(dataset_folder(dataset_id))


def delete_dataset(dataset_id: str) -> None:
    """Delete a dataset. Runs keep their own densities and results, so they outlive it."""
    if storage.is_id(dataset_id):
        with storage.writable():
            storage.remove_folder(_root() / dataset_id)


def sample_dataset() -> DatasetRecord:
    """The synthetic city that ships with nhdp, imported on first use."""
    with storage.writable():
        _root().mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(_root() / ".sample.lock"):
            try:
                return dataset_record(SAMPLE_ID)
            except InputError:
                delete_dataset(SAMPLE_ID)
            record = DatasetRecord(id=SAMPLE_ID, name=SAMPLE_NAME, synthetic=True)
            _save(record, _read_sample_city())
            return record


def is_stored(dataset_id: str) -> bool:
    return storage.is_id(dataset_id) and (_root() / dataset_id).is_dir()


def dataset_folder(dataset_id: str) -> Path:
    """The folder of a stored dataset. The id can come from a link, so it is checked."""
    if not is_stored(dataset_id):
        raise InputError("That dataset is no longer stored. Choose another, or add its files again.")
    return _root() / dataset_id


def _read_sample_city() -> Dataset:
    folder = folders.SAMPLE_CITY
    fine = read_layer(folder / "block_groups.geojson")
    coarse = read_layer(folder / "tracts.geojson")
    context_layers = {name: [folder / file] for name, file in folders.SAMPLE_CONTEXT_LAYERS.items()}
    tables = [open_table(path) for path in sorted(folder.glob("incidents_*.csv.gz"))]
    return read_incidents(tables, with_context_layers(build_geography(fine, coarse), context_layers))


def _save(record: DatasetRecord, dataset: Dataset) -> None:
    with storage.writable(), storage.atomic(_root() / record.id) as draft:
        draft.mkdir()
        write_dataset(draft, dataset)
        storage.write_record(draft / "dataset.json", record)


def _root() -> Path:
    return folders.workspace_folder() / "datasets"
