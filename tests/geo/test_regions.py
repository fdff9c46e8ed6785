"""Maps on which both levels are numbered from 1."""

import pandas as pd
import pytest

from nhdp import InputError, geo
from nhdp.cli import cli
from nhdp.ui.choice import Choice
from nhdp.workspace.datasets import save_dataset
from tests.geo import town
from tests.ui.visiting import visit

BEATS = town.squares().assign(id=list("1234"), district=list("1122")).drop(columns="GEOID")


@pytest.fixture
def dataset(tmp_path):
    table = geo.open_table(town.write_csv(tmp_path / "rows.csv"))
    return geo.read_incidents([table], geo.build_geography(geo.Layer("beats", BEATS)))


@pytest.mark.parametrize("column", [None, "ALAND"])
@pytest.mark.parametrize(("level", "ids"), [("coarse", ["3", "4"]), ("fine", ["2"]), (None, ["2"])])
def test_a_region_knows_its_level_and_one_stored_without_keeps_its_meaning(dataset, column, level, ids):
    stored = {"only": ["2"], "column": column} | ({"only_level": level} if level else {})
    densities = dataset.densities(geo.Selection.model_validate(stored))
    assert (densities.fine["id"].tolist(), densities.selection.only_level) == (ids, level)
    assert ("were read as beats" in " ".join(densities.notes)) == (level is None)


def test_an_id_of_the_other_level_is_refused(dataset):
    with pytest.raises(InputError, match="1 id that no district has: 4"):
        dataset.densities(geo.Selection(only=("2", "4"), only_level="coarse"))


def test_the_command_takes_the_level(dataset, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    BEATS.to_file("beats.geojson")
    (tmp_path / "ids.txt").write_text("2")
    flags = "--fine beats.geojson --points rows.csv --only ids.txt --only-level coarse --out out.csv"
    cli(["densities", *flags.split()], standalone_mode=False)
    assert pd.read_csv("out.csv")["id"].tolist() == [3, 4]


def test_the_page_selects_the_district_that_was_chosen_and_asks_about_typed_ids(dataset, no_worker):
    stored = Choice(dataset_id=save_dataset("Town", dataset).id, selection=geo.Selection(only=("2",)))
    app = visit("pages/1_Data.py", **{"current-choice": stored})

    def beats():
        return next((each.value for each in app.metric if each.label == "Beats"), None)

    assert (beats(), app.radio[0].value) == ("1", "fine")
    app.radio[0].set_value("coarse").run()
    assert beats() == "2"
    next(box for box in app.selectbox if box.label == "Region").select("Chosen districts").run()
    next(box for box in app.multiselect if box.label == "Districts").set_value(["1"]).run()
    assert (beats(), app.metric[0].value) == ("2", "3")
