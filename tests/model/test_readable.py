"""The few clusters that maps show."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdp
from nhdp.analysis.detail import checked_detail, cluster_names
from nhdp.model.summaries.readable import best_cuts, drawn_levels, readable_partition

PARENT = np.arange(400) // 4
EXPOSURE = np.random.default_rng(0).gamma(4, 0.25, 400)


def readable(densities, most=7):
    fit = nhdp.fit_counts(np.random.default_rng(1).poisson(densities * EXPOSURE), EXPOSURE, PARENT, draws=60)
    levels = drawn_levels(fit.fine_draws, fit.estimate, np.arange(400))
    return *readable_partition(fit.estimate, fit.density_draws, levels, most), fit


@given(st.integers(0, 10**6))
def test_the_cuts_are_the_best_of_all_cuts(seed):
    values = np.sort(np.random.default_rng(seed).lognormal(size=9))

    def squares(edges):
        return sum(part.var() * len(part) for part in np.split(values, edges))

    for number, edges in enumerate(best_cuts(values, np.arange(10), 4)):
        assert squares(edges[1:-1]) == pytest.approx(min(map(squares, combinations(range(1, 9), number))))


@pytest.mark.parametrize("density", [0.3, 3, 100])
def test_a_city_of_one_level_gets_one_cluster(density):
    assert not readable(density)[0].any()


@pytest.mark.parametrize("quiet", [10, 100])
def test_two_levels_get_two_clusters_and_nothing_between(quiet):
    is_busy = np.arange(400) % 4 == 0
    labels, _, _ = readable(quiet * np.where(is_busy, 5, 1))
    assert labels.max() == 1
    assert np.mean(labels == is_busy) > 0.97


def test_one_area_far_above_the_rest_is_a_finding():
    assert np.flatnonzero(readable(np.where(np.arange(400) == 5, 150, 10))[0]).tolist() == [5]


def test_the_detail_goes_to_the_busy_end():
    planted = np.repeat(np.arange(7), [50, 50, 50, 200, 35, 10, 5])
    labels, _, fit = readable(np.array([1, 8, 40, 300, 1200, 4000, 12000])[planted])
    assert len(set(fit.fine_labels[[10, 70, 120]])) == 3
    assert np.mean(labels == np.maximum(planted - 2, 0)) > 0.99


@pytest.mark.parametrize("most", [1, 2, 4, 7])
def test_clusters_are_sure_ranges_of_the_estimate(most):
    labels, chances, fit = readable(np.random.default_rng(2).lognormal(4, 1, 400), most)
    assert labels.max() + 1 == most
    assert (np.diff(labels[np.argsort(fit.estimate)]) >= 0).all()
    assert chances.sum(axis=1) == pytest.approx(1)
    assert (np.bincount(labels, chances[np.arange(400), labels]) / np.bincount(labels) > 0.5).all()


@given(st.integers(0, 10**6), st.integers(1, 30), st.integers(1, 12))
def test_any_draws_give_a_whole_partition_with_distinct_names(seed, units, most):
    rng = np.random.default_rng(seed)
    densities = rng.integers(-3, 30, units) + rng.choice([0, 1]) * rng.normal(size=(20, units))
    labels, chances = readable_partition(densities.mean(axis=0), densities, densities.round(), most)
    assert np.unique(labels).tolist() == list(range(chances.shape[1]))
    assert len(set(cluster_names(labels))) == chances.shape[1] <= most


def test_the_cluster_of_the_middle_area_is_the_typical_one():
    assert cluster_names(np.repeat(np.arange(4), [2, 9, 3, 1])) == ["Low", "Typical", "High", "Highest"]
    assert cluster_names(np.array([0, 1, 1])) == ["Low", "High"]


@pytest.mark.parametrize("detail", [0, 13, 2.5, "many", True])
def test_a_detail_that_is_no_small_whole_number_is_refused(detail):
    with pytest.raises(nhdp.InputError, match="from 1 to 12, or all"):
        checked_detail(detail)
