import json

import numpy as np
import pandas as pd
import pytest
from scipy import special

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


def test_the_maps_of_west_philadelphia_keep_the_papers_top_cluster(shared):
    folder = shared / "data" / "philadelphia"
    result = nhdp.analyze(
        folder / "Census_Block_Groups_2010.zip",
        counts=folder / "block_group_counts_2006_2018.csv",
        value="violent",
        only=folder / "west_philadelphia_ids.txt",
        model="normal",
    )
    assert result.fine.query("fine_cluster_name == 'Highest'")["id"].tolist() == PAPERS_TOP_CLUSTER


def test_the_default_map_of_all_incidents_can_be_read_and_trusts_a_busy_area(shared):
    folder = shared / "data" / "philadelphia"
    fine = nhdp.analyze(
        folder / "Census_Block_Groups_2010.zip", sorted(folder.glob("incidents_201?.csv.gz"))
    ).fine
    sizes = fine["fine_cluster"].value_counts().sort_index()
    assert (len(sizes), fine["coarse_cluster"].max()) == (7, 7)
    assert sizes.max() < 0.4 * len(fine)
    assert sizes.is_monotonic_decreasing
    busy = fine[fine["count"] > 300]
    assert busy["density"].between(busy["estimate_lower"], busy["estimate_upper"]).mean() > 0.99


def test_the_history_model_foresees_a_year_better_than_any_rate_of_fading(shared):
    folder = shared / "data" / "philadelphia"
    units = geo.build_geography(geo.read_layer(folder / "Census_Block_Groups_2010.zip")).fine
    table = pd.read_csv(folder / "block_group_counts_2006_2018.csv", dtype={"GEOID10": str})
    counts = table.pivot_table("violent", "GEOID10", "year").loc[units["id"], :2013].to_numpy()
    history = nhdp.fit_history(counts[:, :-1], units["area_km2"], units["parent"])

    def deviance(expected):
        return special.kl_div(counts[:, -1], expected * counts[:, -1].sum() / expected.sum()).sum()

    faded = [(counts[:, :-1] + 0.1) @ rate ** np.arange(7)[::-1] for rate in np.linspace(0.1, 1, 10)]
    assert history.converged
    assert deviance(history.forecast * units["area_km2"].to_numpy()) < min(map(deviance, faded))
