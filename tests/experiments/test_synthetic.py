from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdp
from nhdp.experiments.replicates import Replicate
from nhdp.experiments.studies import CONCENTRATIONS, Setting, choose_settings
from nhdp.experiments.synthetic import distinct_mixes, from_mixtures, stick_weights


def test_mixtures_have_the_papers_means_weights_and_noise():
    city = from_mixtures(60, 2000, np.random.default_rng(0))
    truth = city.truth
    assert np.unique(truth.fine_means).tolist() == [-6.25, -3.75, -1.25, 1.25, 3.75, 6.25]
    # Each mixture's weights times those means, worked out separately.
    assert np.unique(truth.coarse_means) == pytest.approx([-2.25, -1, 0, 0.25, 1.25, 4.25])
    assert city.y.reshape(60, -1).mean(axis=1) == pytest.approx(truth.coarse_means, abs=0.4)
    assert np.std(city.y - truth.fine_means) == pytest.approx(0.5, abs=0.005)


def test_two_draws_from_the_sticks_agree_as_often_as_in_a_dirichlet_process():
    rng = np.random.default_rng(0)
    agreement = np.mean([np.sum(stick_weights(3, 100, rng) ** 2) for _ in range(2000)])
    assert agreement == pytest.approx(1 / (1 + 3), abs=0.01)


def test_a_mix_is_as_concentrated_as_in_an_hdp():
    rng = np.random.default_rng(0)
    agreement = np.mean([np.sum(distinct_mixes(1, 5, 3, rng) ** 2) for _ in range(600)])
    assert agreement == pytest.approx(1 / 4 + 3 / 4 * 1 / 6, abs=0.02)  # one table, or two with one dish


@given(st.integers(0, 999), st.integers(2, 6), st.sampled_from([(1, 1), (5, 3)]))
def test_mixes_overlap_by_less_than_a_fifth(seed, count, alphas):
    mixes = distinct_mixes(count, *alphas, np.random.default_rng(seed))
    assert mixes.sum(axis=1) == pytest.approx([1] * count)
    assert all(np.minimum(one, other).sum() < 0.2 for one, other in combinations(mixes, 2))


@given(st.integers(0, 999))
def test_model_data_has_evenly_spaced_means_that_average_to_the_coarse_ones(seed):
    truth = Replicate(Setting("model_5_3_3", 10, 2000), 1, seed=seed).data().truth
    levels = np.unique(truth.fine_means)
    assert np.diff(levels) == pytest.approx(2.5) and levels.sum() == pytest.approx(0)
    assert np.array_equal(levels[truth.fine_labels], truth.fine_means)
    values = truth.fine_means.reshape(10, -1)
    assert np.all(abs(values.mean(axis=1) - truth.coarse_means) < 5 * values.std(axis=1) / 2000**0.5 + 0.1)


@pytest.mark.parametrize("study", CONCENTRATIONS)
def test_data_depends_on_number_and_seed_but_coarse_clusters_not_on_size(study):
    def data(size=10, number=1, **others):
        return Replicate(Setting(study, 10, size), number, **others).data()

    assert np.array_equal(data().y, data(method="kmeans").y)
    assert not np.array_equal(data().y, data(number=2).y)
    assert not np.array_equal(data().y, data(seed=1).y)
    assert np.array_equal(data().truth.coarse_labels, data(50).truth.coarse_labels)


def test_the_settings_are_the_papers():
    sizes = ["10x10", "10x50", "25x10", "25x50", "50x10", "50x50"]
    assert [setting.size for setting in choose_settings()] == sizes + sizes[:2] * 2
    assert choose_settings()[0].prior("nhdp") == nhdp.Prior(1, 0.5, 1, 0.01, 5, 1)
    assert choose_settings()[-1].prior("ndp").alpha0 == 15
    assert choose_settings(["model"], ["4×6"])[1] == Setting("model_5_3_3", 4, 6)
