import json
from dataclasses import replace

import numpy as np
import pytest

import nhdp
from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.units import units_of
from nhdp.folders import SAMPLE_CITY
from nhdp.model.settings import Settings
from nhdp.model.summaries.clustering import Clustering
from nhdp.views.maps.run import run_sheet
from nhdp.views.text.findings import findings
from nhdp.wording import chance, rounded
from tests.sample import sample_analysis


@pytest.mark.parametrize(("model", "detail"), [("normal", None), ("counts", 7)])
def test_the_hidden_hot_spots_are_the_lasting_planted_ones(model, detail):
    planted = json.loads((SAMPLE_CITY / "planted.json").read_text())["hidden_hot_spots"]
    lasting = [spot for spot in planted if (spot["first_year"], spot["last_year"]) == (2019, 2024)]
    analysis = replace(sample_analysis(Settings(model=model)), detail=detail)
    assert set(units_of(analysis, "fine").query("hidden").id) == {spot["block_group"] for spot in lasting}
    assert set(units_of(analysis, "coarse").query("hidden").id) == {spot["tract"] for spot in lasting}
    assert "The tract map hides 5 hot spots" in " ".join(findings(analysis))


def test_the_tables_account_for_every_unit_and_incident():
    analysis = sample_analysis()
    for level in ("fine", "coarse"):
        clusters = clusters_of(analysis).table(level)
        assert clusters["units"].sum() == len(units_of(analysis, level))
        assert clusters[["land", "incidents"]].sum().tolist() == pytest.approx([1, 1])
    assert clusters_of(analysis).mix.sum().tolist() == clusters_of(analysis).table("fine")["units"].tolist()
    assert clusters_of(analysis).table("fine")["mean"].tolist() == pytest.approx(
        units_of(analysis, "fine").groupby("cluster").density.mean().tolist()
    )


def test_a_tracts_history_averages_to_its_density():
    analysis = sample_analysis()
    tract = units_of(analysis, "coarse").iloc[7]
    history = analysis.densities.by_year(
        units_of(analysis, "fine")[units_of(analysis, "fine").parent == tract.id]
    )
    assert history.year.tolist() == [2019, 2020, 2021, 2022, 2023, 2024]
    assert history.density.mean() == pytest.approx(tract.density)


def test_the_first_layer_is_the_papers_figure_on_one_scale():
    sheet = run_sheet(sample_analysis())
    panels = sheet.layers[0].panels
    assert [panel.level for panel in panels] == ["coarse", "fine", "coarse", "fine"]
    assert [panel.groups is not None for panel in panels] == [False, False, True, True]
    assert len({panel.scale for panel in panels}) == 1
    assert sheet.note == "Synthetic data · The paper's model"


def test_the_maps_of_a_short_run_say_so():
    assert "Stopped before converging" in run_sheet(sample_analysis(Settings(max_sweeps=100))).note


def test_one_cluster_is_described_as_no_structure():
    analysis = sample_analysis()
    fine, coarse = (
        Clustering(np.zeros(size, int), np.array([300.0]), np.ones((size, 1))) for size in (371, 98)
    )
    flat = replace(analysis, fit=replace(analysis.fit, fine=fine, coarse=coarse))
    text = " ".join(findings(flat))
    assert "371 block groups in one cluster, at about 300 incidents per km² a year" in text
    assert not units_of(flat, "fine")["hidden"].any() and "hides" not in text


def test_numbers_keep_three_figures_and_chances_never_claim_certainty():
    assert [rounded(value) for value in (0, 0.012345, 7.0, 99.96, 1234.5, -2.5)] == [
        "0",
        "0.0123",
        "7.00",
        "100",
        "1,234",
        "-2.50",
    ]
    assert [rounded(value, 4) for value in (12.3456, 999.96, 20_160)] == ["12.35", "1,000", "20,160"]
    assert [chance(share) for share in (0, 0.5, 1)] == ["<1%", "50%", ">99%"]


def test_counts_that_give_one_cluster_open_on_their_estimates_and_claim_no_certainty():
    analysis = sample_analysis(Settings(nhdp.Prior(alpha0=1e-6, count_spread=10), draws=20, model="counts"))
    assert [layer.name for layer in run_sheet(analysis).layers[:2]] == ["Estimated density", "Clusters"]
    assert not any(
        "in their cluster" in sentence or "no hidden" in sentence for sentence in findings(analysis)
    )
