import warnings
from datetime import date

import numpy as np
import pytest

import nhdp
from nhdp import geo
from nhdp.analysis.holdout import Counted, chance_share, empirical_bayes, score_all
from nhdp.geo.periods import Period, earlier_and_later
from nhdp.views.text.holdout import verdict

AREA = np.array([1.0, 1.0, 2.0, 4.0])
GROUP = np.array([0, 0, 1, 1])
EARLIER = Counted(np.array([12.0, 4, 0, 0]), AREA)
LATER = Counted(np.array([10.0, 6, 4, 0]), 2 * AREA)


def test_the_simple_estimates_and_their_scores_match_sums_done_by_hand():
    # The overall density is 2, the variance around it 16, and the noise 2 / 2.
    assert empirical_bayes(EARLIER)[0] == pytest.approx(
        [2 + 150 / 17, 2 + 30 / 17, 2 - 30 / 16, 2 - 30 / 15.5]
    )
    scores = score_all({}, EARLIER, LATER, GROUP, AREA)
    assert scores["raw"].rmse == pytest.approx(np.sqrt((49 + 1 + 1) / 4))
    assert scores["coarse"].rmse == pytest.approx(np.sqrt((9 + 25 + 1) / 4))
    assert (scores["raw"].captured(1 / 8), scores["raw"].pai(1 / 8)) == (0.5, 4)
    assert (scores["coarse"].captured(1 / 8), scores["raw"].captured(5 / 8)) == pytest.approx(
        (0.4, 0.9)
    )  # ties
    assert scores["raw"].coverage == 0.5  # 10 is too few for a mean of 24, and 4 too many for a mean of 0


def test_chance_explains_all_of_an_even_city_and_little_of_an_uneven_one():
    rng = np.random.default_rng(0)
    ones = np.ones(5000)
    assert chance_share(Counted(rng.poisson(3, 5000), ones)) > 0.95
    assert chance_share(Counted(rng.poisson(rng.gamma(1, 9, 5000)), ones)) == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(
    ("copies", "opening"),
    [(1, "No verdict: 16 earlier"), (2, "No clear winner. raw"), (40, "A simple estimate wins. raw")],
)
def test_the_verdict_weighs_the_evidence_and_says_when_a_simple_estimate_wins(copies, opening):
    area = np.tile(AREA, copies)
    group = np.arange(4 * copies) // 7
    period = Counted(np.tile(EARLIER.counts, copies), area)
    fit = nhdp.fit(period.density, group, nhdp.Prior(k0=100), draws=20)
    assert verdict(score_all({"The model": fit}, period, period, group, area), group).startswith(opening)


@pytest.mark.parametrize(
    ("chosen", "cut", "end"),
    [
        ((date(2016, 1, 1), date(2016, 12, 31)), date(2017, 1, 1), date(2017, 12, 31)),
        ((date(2016, 1, 1), date(2018, 12, 31)), date(2018, 1, 1), date(2018, 12, 31)),
        ((date(2018, 1, 1), date(2018, 12, 31)), date(2018, 7, 1), date(2018, 12, 31)),
        ((date(2016, 1, 1), date(2016, 2, 28)), date(2016, 2, 29), date(2017, 2, 28)),
    ],
)
def test_the_later_period_follows_the_chosen_one_or_is_its_end(chosen, cut, end):
    earlier, later = earlier_and_later(Period(*chosen), Period(date(2016, 1, 1), date(2018, 12, 31)))
    assert (earlier.start, (later.start - earlier.end).days, *later) == (chosen[0], 1, cut, end)


@pytest.fixture(scope="module")
def philadelphia(shared):
    folder = shared / "data" / "philadelphia"
    geography = geo.build_geography(geo.read_layer(folder / "Census_Block_Groups_2010.zip"))
    return geo.read_incidents(
        [geo.open_table(path) for path in folder.glob("incidents_201?.csv.gz")], geography
    )


@pytest.mark.parametrize(("offence", "errors"), [("100", [7.07, 5.80, 5.94]), ("300", [27.1, 28.1, 24.6])])
def test_the_simple_estimates_of_philadelphia_match_an_independent_calculation(philadelphia, offence, errors):
    before, after = (
        philadelphia.densities(
            geo.Selection(
                start=date(each, 1, 1), end=date(each, 12, 31), where={"ucr_general": [offence]}, edge=0
            )
        ).fine
        for each in (2017, 2018)
    )
    periods = (Counted(table["count"].to_numpy(), table["area_km2"].to_numpy()) for table in (before, after))
    group = np.unique(before["parent"], return_inverse=True)[1]
    scores = score_all({}, *periods, group, before["area_km2"].to_numpy())
    assert [score.rmse for score in scores.values()] == pytest.approx(errors, rel=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_the_count_model_predicts_a_synthetic_city_nearly_as_well_as_its_true_densities(seed):
    """No default was chosen on these, and log-normal densities are not the model's own."""
    rng = np.random.default_rng(seed)
    group = np.arange(800) // 4
    area = rng.lognormal(0, 0.4, 800)
    truth = 3 * rng.lognormal(0, 0.7, 200)[group] * rng.lognormal(0, 0.3, 800)
    earlier, later = (Counted(rng.poisson(truth * area).astype(float), area) for _ in range(2))
    fit = nhdp.fit_counts(earlier.counts, area, group, draws=50, seed=seed)
    scores = score_all({"counts": fit}, earlier, later, group, area)
    best_possible = np.sqrt(np.mean((truth - later.density) ** 2))
    assert best_possible < scores["counts"].rmse < min(scores["raw"].rmse, 1.35 * best_possible)
    assert 0.87 < scores["counts"].coverage < 0.98


def test_predicting_counts_with_no_exposure_warns_and_takes_one():
    fit = nhdp.fit_counts(EARLIER.counts, AREA, GROUP, draws=20)
    with pytest.warns(UserWarning, match="no exposure"):
        assumed = fit.predict()
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(assumed, fit.predict(1.0))
        nhdp.fit(EARLIER.density, GROUP, draws=20).predict()
