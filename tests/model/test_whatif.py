"""Transforms, intervals, the preview of the prior, grids, and how partitions differ."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nhdp
from nhdp.analysis.robustness import outcome_of
from nhdp.errors import InputError
from nhdp.model.expectations import cluster_counts
from nhdp.model.families import FAMILIES
from nhdp.model.families.counts import observe_counts
from nhdp.model.families.normal import in_own_units, observe
from nhdp.model.fitting import Job
from nhdp.model.grid import grid_of, split_values
from nhdp.model.settings import Settings
from nhdp.model.summaries.agreement import agreement, moves
from tests.model import calibration

Y = np.array([0.0, 2.0, 3.0, 40.0, 55.0, 300.0])
PARENT = np.array([0, 0, 1, 1, 2, 2])


@pytest.mark.parametrize(("transform", "forward"), [("sqrt", np.sqrt), ("log", lambda y: np.log(y + 1))])
def test_a_transform_clusters_as_if_it_were_applied_first_and_answers_in_the_inputs_units(transform, forward):
    firm = nhdp.Prior(sigma2_shape=500, sigma2_scale=30)  # or the tails are too long to compare means
    fit = nhdp.fit(Y, PARENT, firm, draws=500, transform=transform)
    plain = nhdp.fit(forward(Y), PARENT, firm, draws=500)
    assert np.array_equal(fit.fine_draws, plain.fine_draws)
    later = plain.predict()
    back = later**2 if transform == "sqrt" else np.exp(later) - 1
    assert np.all(np.abs(fit.estimate - back.mean(axis=0)) < 4 * back.std(axis=0) / np.sqrt(len(back)))
    assert fit.estimate_sd == pytest.approx(fit.density_draws.std(axis=0), rel=0.2)


def test_a_transform_refuses_negative_values():
    with pytest.raises(nhdp.InputError, match="1 are below zero"):
        nhdp.fit([-1, 2, 3], [0, 0, 1], transform="log")


def test_estimates_that_overflow_are_refused():
    with pytest.raises(nhdp.InputError, match="overflow"):
        nhdp.fit(Y, PARENT, nhdp.Prior(sigma2_scale=1e5), draws=10, transform="log")


def test_one_units_interval_is_that_of_students_t():
    prior = nhdp.Prior(k0=0.5, sigma2_shape=3, sigma2_scale=2)
    fit = nhdp.fit([3.0], [0], prior, standardize=False, draws=500)
    level = stats.t(df=7, loc=2, scale=np.sqrt((2 + 1.5) / 3.5 / 1.5))
    assert np.ravel(fit.interval()) == pytest.approx(level.interval(0.9), abs=0.2)
    assert fit.chance_above(2.5)[0] == pytest.approx(level.sf(2.5), abs=0.04)


def test_the_preview_agrees_with_a_plain_simulation_of_the_prior():
    parent = np.repeat(np.arange(20), 5)
    prior = nhdp.Prior(alpha0=4, alpha2=1.5)
    rng = np.random.default_rng(1)
    direct = np.array(
        [
            [each.max() + 1 for each in calibration.draw_from_prior(parent, prior, rng)[:2]]
            for _ in range(2000)
        ]
    )
    previewed = np.transpose(cluster_counts(Settings(prior), parent))
    assert previewed.mean(axis=0) == pytest.approx(direct.mean(axis=0), rel=0.04)
    assert previewed.std(axis=0) == pytest.approx(direct.std(axis=0), rel=0.08)


def test_the_previewed_spread_is_in_the_datas_units():
    observations = observe(Y, PARENT, standardize=True)
    sd = Y.std(ddof=1)
    assert in_own_units(0.5, observations) == pytest.approx(0.5 * sd)
    expected = FAMILIES["normal"].spans(observations, nhdp.Prior(k0=0.25))
    assert expected.within == pytest.approx(stats.norm(Y.mean(), 0.5 * sd).interval(0.9))
    assert expected.levels == pytest.approx(stats.norm(Y.mean(), sd).interval(0.9))
    counted = FAMILIES["counts"].spans(observe_counts(Y, np.full(6, 2), PARENT), nhdp.Prior(count_spread=0.5))
    assert counted.within == pytest.approx(stats.gamma(4, scale=Y.mean() / 2 / 4).interval(0.9))


def test_a_grid_holds_every_combination():
    varied = {"alpha0": split_values("1, normal(3, 2),1"), "preset": ["paper", "script"]}
    priors = [point.settings.prior for point in grid_of(Settings(), varied)]
    learned = nhdp.TruncatedNormal(3, 2)
    assert [(p.alpha0, p.sigma2_shape) for p in priors] == [
        (1, 8.25),
        (1, 2.625),
        (learned, 8.25),
        (learned, 2.625),
    ]


@pytest.mark.parametrize(
    ("varied", "cause"),
    [
        ({}, "Nothing varies"),
        ({"k0": []}, "no values"),
        ({"k0": ["big"]}, "k0 is 'big'"),
        ({"kk": ["1"]}, "no setting called"),
        ({"count_spread": ["1", "2"]}, "don't use count_spread"),
        ({"seed": list(map(str, range(501)))}, "most is 500"),
    ],
)
def test_a_bad_grid_names_its_cause(varied, cause):
    with pytest.raises(nhdp.InputError, match=cause):
        grid_of(Settings(), varied)


def test_one_cluster_has_no_top():
    fit = nhdp.fit(Y, PARENT, nhdp.Prior(alpha0=1e-6), draws=20)
    assert (len(fit.fine.means), outcome_of(fit).top_units) == (1, [])


def test_agreement_matches_sums_done_by_hand():
    found = agreement(np.array([0, 0, 1, 1]), np.array([0, 0, 1, 2]))
    assert (found.vi, found.rand) == pytest.approx((0.5, 4 / 7))


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([0, 0, 0, 1, 1, 2], [0, 0, 1, 1, 1, 2], [0, 0, 1, 0, 0, 0]),
        ([0, 0, 0, 1, 1, 2], [0, 0, 0, 1, 1, 1], [0, 0, 0, 0, 0, -1]),  # a merge
        ([0, 0, 0, 1, 1, 1], [0, 1, 1, 2, 2, 2], [-1, 0, 0, 0, 0, 0]),  # a new low cluster lifts nobody
        ([0, 0, 1, 1], [1, 1, 0, 0], [1, 1, -1, -1]),
    ],
)
def test_units_move_by_their_standing_not_by_their_number(first, second, expected):
    assert moves(np.array(first), np.array(second)).tolist() == expected


@given(st.lists(st.integers(0, 6), min_size=1, max_size=40))
def test_nothing_moves_between_equal_partitions(labels):
    assert not moves(np.array(labels), 2 * np.array(labels) + 1).any()


@pytest.mark.parametrize("transform", ["none", "sqrt", "log"])
def test_a_grid_takes_the_spread_in_the_datas_own_units(transform):
    rng = np.random.default_rng(0)
    table = {"density": rng.gamma(9, 50, 60), "parent": np.arange(60) // 4}

    def observe(settings):
        return Job.of_table(settings, table).observations

    (point,) = grid_of(Settings(transform=transform), {"spread": ["±40"]}, observe=observe)
    within = point.settings.family.spans(observe(point.settings), point.settings.prior).within
    assert np.ptp(within) == pytest.approx(2 * 1.645 * 40, rel=0.02)
    with pytest.raises(InputError, match="give one such as"):
        grid_of(Settings(), {"spread": ["40%"]}, observe=observe)
    (point,) = grid_of(Settings(model="counts"), {"spread": ["±25%"]}, observe=lambda _: None)
    assert point.settings.prior.count_spread == 0.25
