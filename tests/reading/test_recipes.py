"""What a dataset keeps of how it was read."""

import numpy as np
import pandas as pd
import pyarrow as pa

from nhdp.errors import stake_of
from nhdp.geo import Selection
from nhdp.reading.pipeline import resolve, run_recipe
from nhdp.reading.recipe import Recipe
from nhdp.reading.request import Request
from nhdp.reading.values.case_numbers import id_hashes
from nhdp.workspace.datasets import load_dataset, save_dataset
from tests.reading import grid


def stored(*points, **options):
    dataset = run_recipe(resolve(Request(fine=grid.areas(), points=points, **options)))
    return dataset, load_dataset(save_dataset("Grid", dataset).id)


def hashes(*texts):
    return id_hashes(pa.array(texts)).tolist()


def test_a_stored_dataset_has_its_recipe_and_each_rows_file_id_and_given_weight(tmp_path):
    x, y = grid.corner(0)
    where = {"lon": x + grid.SIDE / 2, "lat": y + grid.SIDE / 2}
    later = pd.DataFrame(
        {"case_number": ["C3", "C1"], "date": ["25/03/2024", "02/03/2024"], "count": [2, -1], **where}
    )
    earlier = pd.DataFrame({"case_number": ["C1", ""], "occurred": ["2024-02-01", "2024-02-02"], **where})
    _, dataset = stored(
        grid.written(later, tmp_path / "march.csv"), grid.written(earlier, tmp_path / "february.csv")
    )

    recipe = Recipe.from_json(dataset.recipe)
    assert (recipe.map.id, recipe.map.parent, recipe.map.land) == ("area_id", "district", None)
    assert [(file.name, file.date, file.day_first, file.count) for file in recipe.files] == [
        ("march.csv", "date", True, "count"),
        ("february.csv", "occurred", None, None),
    ]
    rows = dataset.rows
    assert np.array(dataset.files)[rows.source].tolist() == ["february.csv"] * 2 + ["march.csv"] * 2
    assert rows.id_hash.tolist() == hashes("C1", "", "C1", "C3")
    assert (rows.given_weight.tolist(), rows.weight.tolist()) == ([1, 1, -1, 2], [1, 0, 0, 2])


def test_an_ids_hash_never_changes_since_stored_datasets_hold_it():
    assert hashes("2024-000123", "") == [10532828132480813892, 0]


def test_the_labels_to_count_and_the_notes_stakes_are_stored():
    table = grid.table().assign(offence="Theft")
    before, after = stored(pd.concat([table, table.assign(offence="Total")])[1:])
    assert after.densities(Selection()).fine.equals(before.densities(Selection()).fine)
    assert after.usual == before.usual != {}
    assert list(map(stake_of, after.notes)) == list(map(stake_of, before.notes))


def test_a_changed_answer_redoes_only_what_depends_on_it(tmp_path):
    kept = {}
    computed = []

    def recall(slot, inputs, compute):
        if slot not in kept or kept[slot][0] != inputs:
            computed.append(slot)
            kept[slot] = inputs, compute()
        return kept[slot][1]

    grid.areas().to_file(tmp_path / "areas.geojson")
    files = {
        "fine": tmp_path / "areas.geojson",
        "points": (grid.written(grid.incidents(), tmp_path / "a.csv"),),
    }
    resolve(Request(**files), recall)
    computed.clear()
    assert resolve(Request(**files, offence="none"), recall).recipe.files[0].offence is None
    assert computed == ["group 0", "sheets"]
