from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nhdp import geo
from nhdp.errors import InputError
from nhdp.geo.places.gazetteer import Places
from nhdp.geo.profile import Profile
from nhdp.workspace import datasets
from nhdp.workspace.densities import read_densities, write_densities
from tests.geo import town


@pytest.fixture
def dataset(tmp_path):
    return town.read(town.write_csv(tmp_path / "incidents.csv"), land=(1e6, 1e6, 1e6, 0))


@pytest.fixture
def count_dataset(tmp_path):
    path = town.write_csv(tmp_path / "n.csv", [[town.IDS[0], 2020, 3, 4]], ["id", "year", "a/b", "file"])
    return geo.read_counts(geo.open_table(path), town.geography())


def assert_same(one, other):
    for name, value in vars(one).items():
        if isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(value, getattr(other, name))
        elif isinstance(value, geo.Geography | Places):
            assert_same(value, getattr(other, name))
        elif isinstance(value, Profile):
            np.testing.assert_equal(value, getattr(other, name))
        elif isinstance(value, np.ndarray):
            np.testing.assert_array_equal(value, getattr(other, name))
        else:
            assert value == getattr(other, name)


@pytest.mark.parametrize("kind", ["dataset", "count_dataset"])
def test_a_stored_dataset_gives_the_same_densities(request, kind):
    dataset = request.getfixturevalue(kind)
    record = datasets.save_dataset("../My town", dataset)
    loaded = datasets.load_dataset(record.id)
    assert datasets.list_datasets() == [record]
    assert (loaded.choices, loaded.notes) == (dataset.choices, dataset.notes)
    assert_same(loaded.densities(geo.Selection()), dataset.densities(geo.Selection()))


def test_densities_read_back_unchanged(dataset, tmp_path):
    densities = dataset.densities(geo.Selection(where={"offence": ["Arson"]}, only=town.TRACTS[1:], edge=0))
    write_densities(tmp_path, densities)
    shapes_only = replace(densities.geography, measures=pd.DataFrame())  # a run keeps no unused columns
    assert_same(read_densities(tmp_path), replace(densities, geography=shapes_only))


@pytest.mark.parametrize("file", ["rows.npz", "rows.json", "shapes_fine.parquet"])
def test_a_damaged_file_is_explained(dataset, home, file):
    record = datasets.save_dataset("Town", dataset)
    path = home / "datasets" / record.id / file
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        datasets.load_dataset(record.id)


def test_a_damaged_dataset_leaves_the_list_standing_and_can_be_deleted(dataset, home):
    good = datasets.save_dataset("Good", dataset)
    bad = datasets.save_dataset("Bad", dataset)
    (home / "datasets" / bad.id / "dataset.json").write_text("{")
    assert datasets.list_datasets() == [good]
    assert [record.id for record in datasets.list_datasets(include_damaged=True) if record.problem] == [
        bad.id
    ]
    datasets.delete_dataset(bad.id)
    assert datasets.list_datasets(include_damaged=True) == [good]


def test_an_id_cannot_lead_out_of_the_datasets_folder(dataset, home):
    record = datasets.save_dataset("Town", dataset)
    datasets.delete_dataset("../datasets")
    assert datasets.list_datasets() == [record]
    with pytest.raises(InputError, match="no longer stored"):
        datasets.load_dataset(f"../datasets/{record.id}")


def test_the_sample_city_is_imported_once(monkeypatch):
    record = datasets.sample_dataset()
    assert (record.id, record.synthetic, record.label) == ("sample-city", True, "Sample city (synthetic)")
    loaded = datasets.load_dataset(record.id)
    assert (loaded.offence_column, loaded.geography.names.coarse, loaded.notes) == ("offence", "tract", ())
    monkeypatch.delattr(datasets, "read_incidents")
    assert datasets.sample_dataset() == record
