"""``nhdp.fit_history`` on synthetic cities whose true paths are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdp
from nhdp.model.history.drift import learn_paths
from nhdp.model.history.panel import checked_panel

UNITS = 600
PERIODS = 8
PARENT = np.arange(UNITS) // 4
EXPOSURE = np.random.default_rng(0).lognormal(0, 0.5, UNITS)


@cache
def synthetic_city(step):
    """True densities, and counts, for one period more than is fitted."""
    rng = np.random.default_rng(1)
    levels = rng.normal(3, 0.6, UNITS // 4)[PARENT] + rng.normal(0, 0.4, UNITS)
    truth = np.exp(levels[:, None] + np.cumsum(rng.normal(0, step, (UNITS, PERIODS + 1)), axis=1))
    return truth, rng.poisson(truth * EXPOSURE[:, None])


def fit(counts, **options):
    return nhdp.fit_history(counts, EXPOSURE, PARENT, **{"draws": 40, "chains": 2} | options)


@cache
def fitted(step):
    return fit(synthetic_city(step)[1][:, :-1])


@pytest.mark.parametrize("step", [0.05, 0.15, 0.3])
def test_the_drift_is_learned(step):
    assert np.sqrt(fitted(step).posterior.paths.drift.mean()) == pytest.approx(step, rel=0.25)


@pytest.mark.parametrize("step", [0, 0.15, 0.3])
def test_the_forecast_is_as_good_as_the_best_rate_of_fading_in_hindsight(step):
    truth, counts = synthetic_city(step)

    def error(forecast):
        return np.mean((np.sqrt(forecast * EXPOSURE) - np.sqrt(truth[:, -1] * EXPOSURE)) ** 2)

    weights = np.linspace(0.05, 1, 20)[:, None] ** np.arange(PERIODS)[::-1]
    faded = [np.average(counts[:, :-1], axis=1, weights=each) / EXPOSURE for each in weights]
    assert error(fitted(step).forecast) < 1.05 * min(map(error, faded))


@pytest.mark.parametrize("step", [0.05, 0.2])
def test_intervals_cover_today_the_past_and_the_next_period(step):
    (truth, counts) = synthetic_city(step)
    history = fitted(step)

    def covered(draws, values):
        lower, upper = np.quantile(draws, [0.05, 0.95], axis=0)
        return np.mean((lower <= values) & (values <= upper))

    assert covered(history.density_draws, truth[:, -2]) == pytest.approx(0.9, abs=0.05)
    assert covered(history.past_draws(range(UNITS)) * history.city, truth[:, :-1]) == pytest.approx(
        0.9, abs=0.04
    )
    assert covered(history.predict(), counts[:, -1] / EXPOSURE) == pytest.approx(0.91, abs=0.04)
    assert history.predict().mean(axis=0) == pytest.approx(history.forecast, rel=0.2)


def test_the_chance_of_rising_is_calibrated():
    truth = synthetic_city(0.15)[0][:, :-1]
    chances = fitted(0.15).chance_rising
    logs = np.log(truth / (EXPOSURE @ truth))
    rose = logs[:, -1] > logs[:, : PERIODS // 2].mean(axis=1)
    for low, high in ((0, 0.2), (0.2, 0.8), (0.8, 1.01)):
        inside = (low <= chances) & (chances < high)
        assert rose[inside].mean() == pytest.approx(chances[inside].mean(), abs=0.06)


def test_the_change_is_no_surer_for_incidents_that_are_shared_with_neighbours():
    """The units stand in a row, and most incidents lie on a border. Each unit drifts on its own."""
    rng = np.random.default_rng(5)
    on_border = 0.6
    means = 6 * np.exp(np.cumsum(rng.normal(0, 0.09, (UNITS, PERIODS)), axis=1))

    def shared_out(inside, on_left, on_right):
        return inside + (on_left + on_right + np.roll(on_left, -1, 0) + np.roll(on_right, 1, 0)) / 2

    parts = (means * (1 - on_border), means * on_border / 2, means * on_border / 2)
    truth = np.log(shared_out(*parts) / means.sum(axis=0))
    pairs = [(unit, unit + 1) for unit in range(UNITS - 1)]
    panel = checked_panel(shared_out(*map(rng.poisson, parts)), np.ones(UNITS), None, pairs)
    change = np.append(np.full(PERIODS // 2, -2 / PERIODS), np.eye(PERIODS // 2)[-1])

    def coverage(paths):
        doubt = sum(((change @ root) ** 2).sum(axis=1) for root in (paths.own, paths.shared, paths.common))
        return np.mean(np.abs((paths.mean - truth) @ change) < 1.645 * np.sqrt(doubt))

    as_poisson = learn_paths(panel, PARENT, lambda done: None)
    as_shared = learn_paths(replace(panel, dispersion=1 - on_border / 2), PARENT, lambda done: None)
    assert coverage(as_poisson) + 0.03 < coverage(as_shared) < 0.95
    assert np.array_equal(as_shared.mean, as_poisson.mean)
    assert as_shared.covariance_with_latest() == pytest.approx(as_poisson.covariance_with_latest())


def test_the_citys_own_rise_is_no_areas_and_one_areas_is_found():
    means = synthetic_city(0)[0][:, :-1] * EXPOSURE[:, None] * 1.2 ** np.arange(PERIODS)
    riser = np.argsort(means[:, 0])[UNITS // 2]
    means[riser, -3:] *= 3
    history = fit(np.random.default_rng(2).poisson(means))
    assert np.flatnonzero(history.chance_rising > 0.99).tolist() == [riser]
    assert history.estimate[riser] == pytest.approx(means[riser, -1] / EXPOSURE[riser], rel=0.25)


@pytest.mark.parametrize("missing", [0, np.nan])
@pytest.mark.parametrize("period", [0, 4, -1])
def test_a_period_with_no_records_is_no_fall(missing, period):
    counts = synthetic_city(0)[1][:, :-1].astype(float)
    counts[:, period] = missing
    history = fit(counts)
    assert np.isnan(history.city[period])
    assert history.forecast @ EXPOSURE == pytest.approx(fitted(0).forecast @ EXPOSURE, rel=0.03)
    assert np.abs(history.chance_rising - 0.5).max() < 0.45


def test_a_part_period_and_one_districts_gap_are_no_fall():
    counts = synthetic_city(0)[1][:, :-1].astype(float)
    counts[:, -1] = np.random.default_rng(3).binomial(counts[:, -1].astype(int), 0.25)
    counts[:100, -3:] = np.nan
    history = fit(counts, covered=[1] * (PERIODS - 1) + [0.25])
    assert history.forecast[:100] == pytest.approx(fitted(0).forecast[:100], rel=0.5)
    assert history.forecast @ EXPOSURE == pytest.approx(fitted(0).forecast @ EXPOSURE, rel=0.03)


def test_neighbours_help_where_density_is_smooth_across_coarse_units():
    rng = np.random.default_rng(4)
    truth = 0.4 * np.exp(np.sin(np.arange(UNITS) / 15))
    counts = rng.poisson((truth * EXPOSURE)[:, None], (UNITS, 4))
    parent = np.arange(UNITS)
    pairs = [(unit, unit + gap) for gap in (1, 2, 3) for unit in range(UNITS - gap)]
    alone, helped = (
        nhdp.fit_history(counts, EXPOSURE, parent, neighbours=each, draws=20) for each in (None, pairs)
    )
    assert np.mean((helped.forecast - truth) ** 2) < 0.7 * np.mean((alone.forecast - truth) ** 2)


def test_one_seed_gives_one_result_in_any_unit_of_exposure():
    scaled = nhdp.fit_history(synthetic_city(0.15)[1][:, :-1], EXPOSURE * 2.0**20, PARENT, draws=40, chains=2)
    assert scaled.forecast * 2.0**20 == pytest.approx(fitted(0.15).forecast, rel=0.02)
    assert np.array_equal(fit(synthetic_city(0.15)[1][:, :-1]).chance_rising, fitted(0.15).chance_rising)


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(2, 30), st.sampled_from([1, 100, 1e8]))
def test_any_counts_give_finite_answers_of_the_right_size(seed, units, periods, size):
    rng = np.random.default_rng(seed)
    counts = np.floor(size * rng.random((units, periods)) ** 8 * rng.integers(0, 3, (units, 1)))
    counts[0, :2] += 15
    exposure = rng.lognormal(0, 3, units)
    history = nhdp.fit_history(counts, exposure, rng.integers(0, 3, units), draws=5, chains=1)
    assert np.isfinite(
        [history.forecast, history.chance_rising, *history.predict()[:50], *history.past.T]
    ).all()
    assert 0 < history.forecast @ exposure < 20 * counts.sum(axis=0).max()


@pytest.mark.parametrize(
    ("counts", "options", "cause"),
    [
        ([40, 40], {}, "a column for each period"),
        ([[40], [40]], {}, "Only one period has incidents"),
        ([[0, 0], [0, 0]], {}, "No period has incidents"),
        ([[3, 4], [5, 6]], {}, "only 18 incidents"),
        ([[30, 40], [50, -1]], {}, "row 1 and column 1"),
        ([[30, 40], [50, np.inf]], {}, "row 1 and column 1"),
        ([[30, 40], [50]], {}, "rows of one length"),
        ([[30, 40], [50, 60]], {"covered": [1, 1, 1]}, "covered must"),
        ([[30, 40], [50, 60]], {"neighbours": [[0, 2]]}, "positions from 0 to 1"),
        ([[30, 40], [50, 60]], {"method": "kmeans"}, "history model needs"),
    ],
)
def test_bad_input_names_its_cause(counts, options, cause):
    with pytest.raises(nhdp.InputError, match=cause):
        nhdp.fit_history(counts, [1, 1], [0, 0], **options)


@pytest.mark.parametrize("last_year", [1.0, np.nan])
def test_a_flat_city_stays_flat_whether_or_not_a_district_stops_reporting(last_year):
    for seed in range(4):
        counts = np.random.default_rng(seed).poisson(62, (16, 3)).astype(float)
        counts[8:, 2] *= last_year
        history = nhdp.fit_history(counts, np.ones(16), np.arange(16) // 8, seed=0)
        assert set(history.fine_labels) == {0}
        np.testing.assert_allclose(history.estimate, 62, rtol=0.3)
