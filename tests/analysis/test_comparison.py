from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import nhdp
from nhdp.analysis.comparison import Comparison
from nhdp.analysis.results import Analysis
from nhdp.geo import Selection
from nhdp.model.settings import Settings
from nhdp.views.maps.comparison import comparison_sheet
from nhdp.views.text.comparison import changes, differences
from nhdp.workspace.new_runs import new_record
from nhdp.workspace.run_names import varied_name
from tests.sample import sample_analysis, sample_densities
from tests.workspace.starting import DATASET


def period(counts, year, keep=slice(None)):
    densities = replace(sample_densities(), start=date(year, 1, 1), end=date(year, 12, 31))
    fine = densities.fine.assign(count=counts, density=counts / densities.exposure)[keep].reset_index(
        drop=True
    )
    coarse = densities.coarse[densities.coarse["id"].isin(fine["parent"])].reset_index(drop=True)
    densities = replace(densities, fine=fine, coarse=coarse, profile=None)
    return Analysis(densities, nhdp.fit_counts(fine["count"], densities.exposure, fine["parent"], draws=30))


def test_planted_hot_spots_are_named_new_lasting_and_faded():
    before, after = (400 * sample_densities().exposure.to_numpy() for _ in range(2))
    before[[10, 20]] *= 6
    after[[20, 30]] *= 6
    comparison = Comparison(period(after, 2022, slice(5, None)), period(before, 2021))
    spots = comparison.hot_spots(2)
    ids = sample_densities().fine["id"]
    named = spots[spots["fate"] != ""]
    assert dict(zip(named["id"], named["fate"], strict=True)) == {
        ids[10]: "faded",
        ids[20]: "lasting",
        ids[30]: "new",
    }
    assert (named["chance"] > 0.95).all()
    assert "Only the 366 block groups in both runs are compared." in changes(comparison, None)
    assert comparison_sheet(comparison).layers[-1].name == "Hot spots over time"


def test_a_change_is_set_against_the_noise_of_a_second_seed():
    first, twin, logged = (
        sample_analysis(Settings(**each)) for each in ({}, {"seed": 1}, {"transform": "log"})
    )
    noise = Comparison(first, twin)
    assert changes(Comparison(first, logged), noise)[0].endswith("is more than noise.")
    assert not any("more than noise" in sentence for sentence in changes(noise, noise))
    assert differences(Comparison(first, logged)) == [("Transform", "none", "log")]


def test_another_city_with_the_same_ids_is_refused():
    first = sample_analysis()
    fine = first.densities.fine.assign(area_km2=np.full(371, 90.0))
    with pytest.raises(nhdp.InputError, match="different areas"):
        Comparison(first, replace(first, densities=replace(first.densities, fine=fine)))


def test_a_dense_district_is_not_faded_beside_its_own_city_and_other_offences_are_not_followed():
    counts = sample_densities().exposure.to_numpy() * np.where(np.arange(371) < 40, 2000, 200)
    city = period(counts, 2021)
    district = period(counts, 2022, slice(40))
    assert set(Comparison(city, district).hot_spots(2)["fate"]) == {""}
    arson = replace(district.densities, selection=Selection(where={"offence": ["Arson"]}))
    assert Comparison(city, replace(district, densities=arson)).in_time is None
    unpiled = replace(district.densities, selection=Selection(no_piles=True))
    assert Comparison(city, replace(district, densities=unpiled)).in_time is None


def test_a_setting_that_changed_along_with_the_model_is_listed_and_named():
    counts = Settings(model="counts")
    logged = Settings(nhdp.Prior(k0=0.5), transform="log")
    assert counts.differences(logged) == {
        "model": ("counts", "normal"),
        "k0": ("unused", "0.5"),
        "transform": ("unused", "log"),
    }
    record = new_record(DATASET, sample_densities(), counts, "Town")
    assert varied_name(record, logged) == "Town · model = normal, k0 = 0.5, transform = log"
    monthly = record.model_copy(update={"settings": Settings(model="history", every="month")})
    assert varied_name(record, monthly.settings) == "Town · model = history, every = month"
    assert varied_name(monthly, counts) == "Town · model = counts"


def test_the_data_is_not_said_to_differ_where_it_is_the_same():
    counts = sample_analysis(Settings(model="counts"))
    history = sample_analysis(Settings(model="history", every="year", draws=60))

    def scaled(factor):
        fine = counts.densities.fine
        return replace(
            counts, densities=replace(counts.densities, fine=fine.assign(density=fine["density"] * factor))
        )

    def is_said_to_differ(other):
        return "The data differs" in " ".join(changes(Comparison(counts, other), None))

    assert [is_said_to_differ(other) for other in (history, scaled(1 + 1e-13), scaled(1.01))] == [
        False,
        False,
        True,
    ]
