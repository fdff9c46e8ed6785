import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from nhdp.experiments.measures import matched
from nhdp.experiments.replicates import Replicate, run_replicate
from nhdp.experiments.studies import Setting
from nhdp.folders import APP_FOLDER
from nhdp.views.charts.simulation_city import fine_grid, tiles

pytestmark = pytest.mark.slow


def test_a_run_shows_the_librarys_scores_until_the_choice_changes():
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120).switch_page(
        "pages/9_Simulation.py"
    )
    app.session_state["worker-started"] = True
    app.run()
    assert not app.exception and not app.table
    assert "Synthetic data" in app.subheader[0].value
    app.selectbox[1].set_value(10)
    app.number_input[0].set_value(1)
    app.pills[0].set_value(["nhdp", "dp"])
    app.button[0].click().run()
    assert not app.exception
    table = app.table[0].value
    expected = run_replicate(Replicate(Setting("mixtures", 10, 10), 1)).measures
    assert table.loc["nHDP"].tolist()[:4] == [f"{value:.2f}" for value in expected.values()]
    assert table.loc["DP", "Tract clusters"] == "–"
    app.number_input[1].set_value(1).run()
    assert not app.exception and not app.table


def test_clusters_take_the_number_of_their_true_partner():
    truth = np.array([0, 0, 0, 1, 1, 1, 1])
    assert matched(np.array([2, 2, 1, 0, 0, 0, 2]), truth).tolist() == [0, 0, 2, 1, 1, 1, 0]


def test_only_the_misplaced_unit_is_crossed():
    city = Replicate(Setting("mixtures", 10, 10), 1).data()
    labels = city.truth.fine_labels.max() - city.truth.fine_labels
    labels[7] = labels.max() + 1
    cells = fine_grid(city, labels).data
    assert cells.index[cells.text == "×"].tolist() == [7]


@pytest.mark.parametrize("count", [2, 10, 25, 50])
def test_tiles_fill_the_square(count):
    cells = tiles(count)
    assert len(cells.drop_duplicates()) == count
    assert ((cells.x2 - cells.x) * (cells.y2 - cells.y)).sum() == pytest.approx(1)
