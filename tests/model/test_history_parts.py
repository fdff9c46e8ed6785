"""Each part of the history model, against an answer worked out apart from it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import nhdp
from nhdp.model.history.city import outlook
from nhdp.model.history.drift import Smoother, Variances
from nhdp.model.history.gaussian import NestedPaths
from nhdp.model.history.panel import checked_panel
from nhdp.model.history.paths import basis_of, knots_for
from nhdp.model.samplers.problem import pose
from tests.model import exact
from tests.model.test_moves import CHAINS, draws_with

COUNTS = np.array([[1, 0, 2], [3, 6, 9], [14, 9, 11], [0, 0, 1], [25, 30, 52], [4, 2, 2]])
EXPOSURE = np.array([1.0, 2.5, 1.2, 0.4, 0.6, 1.5])


@given(st.integers(0, 10**6))
def test_nested_paths_equal_one_large_normal(seed):
    rng = np.random.default_rng(seed)
    group = np.array([0, 1, 0, 2, 1])
    knots = 3
    own, precision, shared = (root @ root.mT for root in rng.normal(size=(3, 5, knots, knots)))
    precision[3] = 0
    shift = rng.normal(size=(5, knots)) * [[1], [1], [1], [0], [1]]
    nested = NestedPaths(own, shared[0], precision, group)
    prior = linalg.block_diag(*own) + np.kron(group[:, None] == group, shared[0])
    covariance = np.linalg.solve(np.eye(15) + prior @ linalg.block_diag(*precision), prior)
    assert nested.mean(*nested.pulls(shift)).ravel() == pytest.approx(covariance @ shift.ravel(), abs=1e-7)
    blocks = [covariance[start : start + knots, start : start + knots] for start in range(0, 15, knots)]
    assert nested.covariance == pytest.approx(np.array(blocks), abs=1e-7)


@given(st.integers(0, 10**6))
def test_the_doubt_about_coefficients_equals_that_of_one_large_normal(seed):
    rng = np.random.default_rng(seed)
    group = np.array([0, 1, 0, 2, 1])
    knots = 3
    own, precision, shared = (root @ root.mT for root in rng.normal(size=(3, 5, knots, knots)))
    covariates = rng.normal(size=(5, knots, 2))
    nested = NestedPaths(own, shared[0], precision, group)

    def posterior(prior):
        return np.linalg.solve(np.eye(15) + prior @ linalg.block_diag(*precision), prior)

    known = linalg.block_diag(*own) + np.kron(group[:, None] == group, shared[0])
    unknown = known + covariates.reshape(15, 2) @ covariates.reshape(15, 2).T
    moves = nested.sensitivity(covariates).reshape(15, 2)
    added = moves @ np.linalg.solve(nested.information(covariates) + np.eye(2), moves.T)
    assert added == pytest.approx(posterior(unknown) - posterior(known), abs=1e-6)


@pytest.mark.slow
def test_the_neighbours_coefficient_scatters_as_much_as_its_doubt_says():
    """Every unit drifts on its own, so the coefficient is zero, and its estimates are all error."""
    units = 150
    rng = np.random.default_rng(0)
    pairs = [(unit, unit + 1) for unit in range(units - 1)]
    errors = []
    for _ in range(120):
        logs = rng.normal(4, 0.3, (units, 1)) + np.cumsum(rng.normal(0, 0.2, (units, 4)), axis=1)
        panel = checked_panel(rng.poisson(np.exp(logs)), np.ones(units), None, pairs)
        smoother = Smoother(panel, np.arange(units))
        for done in range(24):
            if done == 12:
                smoother.listen_to_neighbours()
            smoother.weigh_counts()
            smoother.smooth()
            smoother.learn(each_unit=False)
        errors.append(smoother.coefficients[-1] / np.sqrt(smoother.coefficient_covariance()[-1, -1]))
    assert np.std(errors) == pytest.approx(1, abs=0.17)


@pytest.mark.slow
def test_the_normal_approximation_agrees_with_sampling_the_poisson_model():
    group = np.array([0, 0, 1, 1, 2, 2])
    variances = Variances(0.4, 0.3, 0.05, 0.5, 0.2)
    smoother = Smoother(checked_panel(COUNTS, EXPOSURE, None, None), group)
    city = np.array([5.0, 5.0, 7.0])
    smoother.variances = variances
    for _ in range(40):
        smoother.weigh_counts(city)
        smoother.smooth()

    # Elliptical slice sampling of many chains at once, from a prior that is built step by step.
    rng = np.random.default_rng(0)
    chains = 1500

    def path(count, level, walk):
        steps = np.cumsum(rng.normal(0, np.sqrt(walk / 3), (chains, count, 3)), axis=2)
        return rng.normal(0, np.sqrt(level), (chains, count, 1)) + steps - steps.mean(axis=2, keepdims=True)

    def from_prior():
        paths = (
            path(6, variances.level, variances.walk)
            + path(3, variances.group_level, variances.group_walk)[:, group]
        )
        return np.stack([paths, rng.normal(0, np.sqrt(variances.period_noise), paths.shape)], axis=1)

    def log_likelihood(state):
        logs = state.sum(axis=1)
        return (COUNTS * logs - np.outer(EXPOSURE, city) * np.exp(logs)).sum(axis=(1, 2))

    state = from_prior()
    for _ in range(1200):
        other = from_prior()
        floor = log_likelihood(state) - rng.exponential(size=chains)
        angle = rng.uniform(0, 2 * np.pi, chains)
        low = angle - 2 * np.pi
        high = angle.copy()
        open_ = np.arange(chains)
        while len(open_):
            turn = angle[open_, None, None, None]
            tried = state[open_] * np.cos(turn) + other[open_] * np.sin(turn)
            taken = log_likelihood(tried) > floor[open_]
            state[open_[taken]] = tried[taken]
            open_ = open_[~taken]
            low[open_], high[open_] = np.where(
                angle[open_] < 0, [angle[open_], high[open_]], [low[open_], angle[open_]]
            )
            angle[open_] = rng.uniform(low[open_], high[open_])
    assert smoother.mean == pytest.approx(state[:, 0].mean(axis=0), abs=0.05)
    assert np.sqrt(np.einsum("nii->ni", smoother.covariance)) == pytest.approx(
        state[:, 0].std(axis=0), rel=0.08
    )


def enumerated(fit, parent, prior):
    measured = fit.posterior.measured
    weights = fit.posterior.weights
    centre = fit.posterior.centre

    def given(fine):
        shared = (fine[:, None] == fine) / prior.count_pull
        covariance = np.diag(1 / weights) + shared
        logs = centre + (shared + prior.count_spread**2 * np.eye(6)) @ np.linalg.solve(covariance, measured)
        return stats.multivariate_normal(cov=covariance).pdf(measured), {"log_mean": logs}

    return exact.posterior(parent, prior, given)


@pytest.mark.slow
def test_the_clusters_match_an_enumeration():
    parent = (2, 0, 1, 0, 3, 2)
    prior = nhdp.Prior()
    fit = nhdp.fit_history(COUNTS, EXPOSURE, parent, draws=6000, seed=1)
    expected = enumerated(fit, parent, prior)
    assert exact.largest_gap(exact.partition_facts(fit.fine_draws, fit.coarse_draws), expected) < 0.01
    logs = [fit.posterior.log_moments(labels)[0] for labels in fit.fine_draws[0].astype(int)]
    assert np.mean(logs, axis=0) == pytest.approx(expected["log_mean"], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["table gibbs", "dish split-merge", "unit split-merge", "unit block", "group block", "hamiltonian"],
)
def test_a_move_keeps_the_exact_posterior(name):
    parent, prior, moves = CHAINS[name]
    fit = nhdp.fit_history(COUNTS, EXPOSURE, parent, prior, draws=1)
    draws = draws_with(pose(fit.settings.family, fit.observations, prior), moves)
    assert (
        exact.largest_gap(exact.partition_facts(draws.fine, draws.coarse), enumerated(fit, parent, prior))
        < 0.01
    )


@given(st.integers(2, 400))
def test_knots_span_the_periods_and_carry_a_straight_line(periods):
    knots = knots_for(periods)
    assert (np.diff(knots) > 0).all()
    assert basis_of(knots) @ knots == pytest.approx(np.arange(periods))


def test_the_citys_outlook_finds_a_season_and_leaves_it_out_of_today():
    months = np.arange(48)
    means = 2000 * (1 + 0.3 * np.cos(2 * np.pi * months / 12))
    counts = np.random.default_rng(0).poisson(means[:42]).astype(float)
    assert outlook(counts, counts).coming == pytest.approx(means[42], rel=0.05)
    assert outlook(counts, counts).today == pytest.approx(2000, rel=0.05)
    assert outlook(counts, counts, 12).coming == pytest.approx(2000, rel=0.05)


def test_the_citys_outlook_carries_a_steady_fall_on():
    counts = 50_000 * 0.95 ** np.arange(10)
    assert outlook(counts, counts).coming == pytest.approx(counts[-1] * 0.95, rel=0.01)


def test_the_citys_outlook_is_unbiased_on_few_incidents():
    counts = np.random.default_rng(0).poisson(5, (60, 12)).astype(float)
    assert np.mean([outlook(each, each).coming for each in counts]) == pytest.approx(counts.mean(), rel=0.06)
