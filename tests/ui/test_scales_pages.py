import numpy as np
import pandas as pd
import pytest

from nhdp.cli import cli
from nhdp.errors import InputError
from nhdp.geo import build_geography, read_incidents
from nhdp.geo.selection import Selection
from nhdp.model.settings import Settings
from nhdp.reading.sources import layer_of, table_of
from nhdp.workspace.adding_places import give_places
from nhdp.workspace.datasets import save_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import list_runs
from tests.geo.test_levels import BLOCKS, SIDE, incidents
from tests.ui.visiting import press, visit, words

pytestmark = [pytest.mark.usefixtures("no_worker"), pytest.mark.slow]


@pytest.fixture
def stored():
    rng = np.random.default_rng(0)
    points = incidents(np.vstack([rng.uniform(0, SIDE, (4000, 2)), rng.uniform(0.1, 2.9, (3000, 2))]))
    dataset = read_incidents(
        [table_of(points, "incidents")], build_geography(layer_of(BLOCKS, "areas", None, None))
    )
    return save_dataset("Synthetic grid", dataset), dataset


def test_the_data_page_offers_the_other_pairs(stored):
    app = visit("pages/1_Data.py")
    levels = next(box for box in app.selectbox if box.label == "Levels")
    assert levels.options == ["Blocks in block groups", "Blocks in tracts", "Block groups in tracts"]
    assert not levels.set_value(2).run().exception
    assert app.session_state["current-choice"].selection.levels == ("block group", "tract")


def test_the_maps_page_fits_another_pair_and_compares_the_zones(stored):
    record, dataset = stored
    run = start_run(record, dataset.densities(Selection()), Settings(model="counts", draws=100))
    execute(run)
    press(visit("pages/3_Maps.py", run.id), "block groups in tracts")
    (other,) = (each for each in list_runs() if each != run)
    assert (other.record().selection.levels, other.record().settings) == (
        ("block group", "tract"),
        run.record().settings,
    )
    execute(other)
    app = visit("pages/6_Compare.py", run.id, link={"other": other.id})
    assert "The one zone by block holds by block group." in words(app)
    assert "Download the verdicts (CSV)" in [button.label for button in app.get("download_button")]


def test_the_command_gives_the_same_verdicts(stored, tmp_path, capsys):
    record, dataset = stored
    runs = [
        start_run(record, dataset.densities(Selection(levels=levels)), Settings(model="counts", draws=100))
        for levels in (None, ("block group", "tract"))
    ]
    for run in runs:
        execute(run)
    cli(["scales", runs[0].id, runs[1].id, "--out", str(out := tmp_path / "v.csv")], standalone_mode=False)
    assert "The one zone by block holds by block group." in capsys.readouterr().out
    assert pd.read_csv(out)[["by", "zone", "verdict"]].to_numpy().tolist() == [
        ["block group", 1, "Holds"],
        ["block", 1, "Holds"],
    ]
    with pytest.raises(InputError, match="different sizes"):
        cli(["scales", runs[0].id, runs[0].id], standalone_mode=False)


def test_names_reach_a_run_at_other_levels(stored):
    record, dataset = stored
    run = start_run(record, dataset.densities(Selection(levels=("block group", "tract"))), Settings())
    words = pd.DataFrame({"id": dataset.geography.fine["id"], "text": "Old Town"})
    give_places(record.id, dataset.geography.places.with_words("neighbourhood", words))
    assert set(run.densities().named("fine")["name"]) == {"Old Town"}
