from dataclasses import replace
from datetime import date

import pytest

from nhdp.analysis.jobs import job_of
from nhdp.analysis.results import Analysis
from nhdp.geo import Ledger, Selection
from nhdp.geo.hazards import ledger_notes
from nhdp.model.fitting import run_job
from nhdp.model.settings import Settings
from nhdp.views.text.findings import findings, typical_in_words
from nhdp.workspace.datasets import load_dataset, sample_dataset
from tests.sample import sample_analysis, sample_densities

COUNTS = Settings(model="counts")


def selected(**filters):
    return load_dataset(sample_dataset().id).densities(Selection(**filters))


def test_thin_counts_are_called_thin_and_plentiful_ones_are_not():
    week = selected(start=date(2024, 3, 1), end=date(2024, 3, 7))
    thin = Analysis(week, run_job(job_of(week, replace(COUNTS, draws=50))), detail=7)
    warning = f"are few for areas this small: {week.fine['count'].mean():.3f} in the average block group"
    assert warning in " ".join(findings(thin))
    assert "are few" not in " ".join(findings(sample_analysis(COUNTS)))


def test_typical_is_set_beside_the_average_wherever_a_cluster_has_that_name():
    analysis = sample_analysis(COUNTS)
    fine = analysis.densities.fine
    assert typical_in_words(replace(analysis, detail=7), "fine").endswith(
        f"whole map is {fine['count'].sum() / fine['area_km2'].sum() / 6:.0f}."
    )
    assert typical_in_words(analysis, "fine") == ""


def test_the_basis_gives_its_dates_once():
    robbery = selected(start=date(2024, 1, 1), end=date(2024, 12, 31), where={"offence": ("Robbery",)})
    assert robbery.describe_basis() == "776 incidents, 2024 (Robbery)"
    assert sample_densities().describe_basis().endswith("incidents, 2019 to 2024")


@pytest.mark.parametrize(("outside", "is_noted"), [(20, False), (200, True), (2000, True)])
def test_many_rows_outside_bring_a_note_on_cut_boundaries(outside, is_noted):
    ledger = Ledger(rows=1000 + outside, counted=1000, outside=outside, shared=300)
    assert ("If you cut the boundaries" in " ".join(ledger_notes(ledger, 0))) == is_noted
