"""Giving names and context layers to a dataset that is stored already."""

from nhdp.geo.levels import regrouped
from nhdp.geo.places.gazetteer import Places
from nhdp.workspace import journal, storage
from nhdp.workspace.datasets import dataset_folder
from nhdp.workspace.geographies import read_geography
from nhdp.workspace.places import write_places
from nhdp.workspace.runs import list_runs
from nhdp.workspace.users import LOCAL_USER, User


def give_places(dataset_id: str, places: Places, user: User = LOCAL_USER) -> None:
    """Store places with a dataset, and with the user's runs of it."""
    runs = [
        run
        for run in list_runs(user, kind=None)
        if (record := run.readable_record()) and record.dataset_id == dataset_id and run.belongs_to(user)
    ]
    with storage.writable():
        folder = dataset_folder(dataset_id)
        write_places(folder, places)
        geography = read_geography(folder)
        for run in runs:
            if levels := run.record().selection.levels:  # its areas are not the dataset's own
                write_places(run.folder, regrouped(geography, levels)[0].places)
            else:
                write_places(run.folder, places)
    journal.note("names added", dataset=dataset_id, user=user.name)
