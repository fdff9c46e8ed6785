import re
from dataclasses import replace
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import nhdp
from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.jobs import job_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import trends_of
from nhdp.analysis.units import units_of
from nhdp.geo import Ledger, Selection
from nhdp.geo.quality_checks import ledger_notes
from nhdp.model.fitting import run_job
from nhdp.model.settings import Settings
from nhdp.model.summaries.clustering import Clustering
from nhdp.views.answers.runs import run_answer
from nhdp.views.maps.trends import trend_sheet
from nhdp.views.text.findings import findings, typical_in_words
from nhdp.workspace.datasets import load_dataset, sample_dataset
from tests.geo import town
from tests.sample import sample_analysis, sample_densities

COUNTS = Settings(model="counts")


def selected(**filters):
    return load_dataset(sample_dataset().id).densities(Selection(**filters))


def test_thin_counts_are_called_thin_and_plentiful_ones_are_not():
    week = selected(start=date(2024, 3, 1), end=date(2024, 3, 7))
    thin = Analysis(week, run_job(job_of(week, replace(COUNTS, draws=50))), detail=7)
    warning = (
        f"are few for areas this small: {week.fine['count'].mean():.3f} incidents in the average block group"
    )
    assert warning in " ".join(findings(thin))
    assert "are few" not in " ".join(findings(sample_analysis(COUNTS)))


def test_typical_is_set_beside_the_average_wherever_a_cluster_has_that_name():
    analysis = sample_analysis(COUNTS)
    fine = analysis.densities.fine
    assert typical_in_words(replace(analysis, detail=7), "fine").endswith(
        f"whole map is {fine['count'].sum() / fine['area_km2'].sum() / 6:.0f} per km² a year."
    )
    assert typical_in_words(analysis, "fine") == ""


def test_the_basis_gives_its_dates_once():
    robbery = selected(start=date(2024, 1, 1), end=date(2024, 12, 31), where={"offence": ("Robbery",)})
    assert robbery.describe_basis() == "776 incidents, 2024 (Robbery)"
    assert sample_densities().describe_basis().endswith("incidents, 2019 to 2024")


@pytest.mark.parametrize(("outside", "is_noted"), [(20, False), (200, True), (2000, True)])
def test_many_rows_outside_bring_a_note_on_cut_boundaries(outside, is_noted):
    ledger = Ledger(rows=1000 + outside, counted=1000, outside=outside, shared=300)
    assert ("If you cut the boundaries" in " ".join(ledger_notes(ledger, 0, has_points=True))) == is_noted


def test_rows_with_no_place_are_set_against_the_whole_map_when_a_region_is_chosen(tmp_path):
    def notes(unlocated):
        places = [town.at(0.5)] * 10 + [town.at(2.5)] * 90 + [("", "")] * unlocated
        rows = [[f"2020-01-{1 + row % 28:02}", "Robbery", *place] for row, place in enumerate(places)]
        dataset = town.read(town.write_csv(tmp_path / "incidents.csv", rows))
        return " ".join(dataset.densities(Selection(only=town.IDS[:2])).notes)

    assert "no location" not in notes(unlocated=8)
    assert "Of the 180 chosen rows on the whole map, 80 have no location" in notes(unlocated=80)


def of_counts(counts, **keywords):
    """The findings for a row of equal areas, in pairs."""
    west = 10 + 0.01 * np.arange(len(counts))
    areas = gpd.GeoDataFrame(
        {"id": [f"A{n:02}" for n in range(len(counts))], "tract": [f"T{n // 2}" for n in range(len(counts))]},
        geometry=shapely.box(west, 50, west + 0.01, 50.01),
        crs=4326,
    )
    table = pd.DataFrame({"id": areas["id"], "year": 2023, "count": counts})
    named = {"id": "id", "parent": "tract", "value": "count"}
    return " ".join(nhdp.analyze(areas, counts=table, **named, progress=False, **keywords).findings)


@pytest.mark.parametrize("model", ["counts", "normal"])
def test_a_detail_of_one_is_not_blamed_on_the_data(model):
    said = of_counts([20] * 12 + [400] * 4, detail=1, model=model)
    assert said.count("The detail is set to 1") == 2
    assert not re.search("few|chance explains|No distinct|No small group", said)


def test_even_counts_are_called_even_and_few_ones_few():
    even = of_counts([200] * 16)
    assert even.count("differ no more than chance explains") == 2
    assert "few" not in even
    assert "The incidents are too few to sort the 16" in of_counts([0, 1, 0, 0] * 4)


def test_one_cluster_of_the_models_own_says_what_a_detail_would_show():
    analysis = sample_analysis(COUNTS)
    labels = np.zeros(len(units_of(analysis, "fine")), int)
    lumped = replace(analysis.fit, fine=Clustering(labels, np.array([100.0]), np.ones((len(labels), 1))))
    ranges = len(clusters_of(replace(analysis, detail=7)).table("fine"))
    said = " ".join(findings(replace(analysis, fit=lumped)))
    assert f"A detail of 7 cuts them into {ranges} ranges." in said
    assert "too few" not in said


@pytest.mark.parametrize("settings", [COUNTS, Settings(model="history", every="year", draws=60)])
def test_every_density_in_a_tooltip_has_its_unit_and_follows_a_count(settings):
    analysis = replace(sample_analysis(settings), detail=7)
    sheets = [
        run_answer(analysis).sheet,
        *([trend_sheet(trends_of(analysis))] if trends_of(analysis) else []),
    ]
    for facts in (units.facts for sheet in sheets for units in (sheet.fine, sheet.coarse)):
        has_unit = [label for label, column in facts.items() if "per km² a year" in column[0]]
        assert list(facts).index(has_unit[0]) > next(
            n for n, label in enumerate(facts) if "Incidents" in label
        )
        bare = [label for label, column in facts.items() if re.fullmatch(r"[\d.,]+( to [\d.,]+)?", column[0])]
        assert all(label.startswith(("Incidents", "Zone")) for label in bare), bare
