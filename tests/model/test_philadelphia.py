import json

import numpy as np
import pandas as pd
import pytest

import nhdp
from nhdp import geo

PAPERS_TOP_CLUSTER = [
    "421010081025",
    "421010085004",
    "421010093004",
    "421010094003",
    "421010095003",
    "421010096002",
]


@pytest.fixture(scope="module")
def west(shared):
    """West Philadelphia's violent crime, from the published counts."""
    folder = shared / "data" / "philadelphia"
    geography = geo.build_geography(geo.read_layer(folder / "Census_Block_Groups_2010.zip"))
    table = geo.open_table(folder / "block_group_counts_2006_2018.csv")
    dataset = geo.read_counts(
        table, geography, geo.CountColumns(id="GEOID10", year="year", values=("violent",))
    )
    return dataset.densities(
        geo.Selection(only=(folder / "west_philadelphia_ids.txt").read_text().split())
    ).fine


@pytest.mark.parametrize("preset", ["paper", "script"])
def test_ten_seeds_find_the_papers_top_cluster(west, preset):
    assert west.set_index("id").density["421010093004"] == pytest.approx(822.8, abs=0.05)
    for seed in range(10):
        fit = nhdp.fit(west.density, west.parent, nhdp.preset(preset), seed=seed)
        assert fit.converged
        assert west.id[fit.fine_labels == fit.fine_labels.max()].tolist() == PAPERS_TOP_CLUSTER
        assert fit.fine.means[-1] == pytest.approx(775, abs=0.5)


def test_the_whole_city_agrees_with_a_long_independent_run(shared):
    table = pd.read_csv(shared / "reference" / "philadelphia_density.csv")
    known = json.loads((shared / "reference" / "philadelphia_posteriors.json").read_text())["city_paper"]
    fit = nhdp.fit(table.density, table.parent)
    assert fit.converged
    for name, statistic in known["statistics"].items():
        error = statistic["sd"] * np.sqrt(1 / fit.checks[name].ess + 1 / 1000)
        assert fit.traces[name].mean() == pytest.approx(statistic["mean"], abs=4 * error)
