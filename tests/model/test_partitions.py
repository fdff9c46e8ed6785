import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy

import nhdp
from nhdp.model.summaries.clustering import membership
from nhdp.model.summaries.partitions import together, variation_of_information
from tests.model.exact import partitions


def vi_by_definition(first, second):
    def bits(labels):
        return entropy(np.unique(labels, axis=0, return_counts=True)[1], base=2)

    return 2 * bits(np.column_stack([first, second])) - bits(first) - bits(second)


@given(st.integers(0, 10**6))
def test_the_best_partition_is_the_best_of_all_partitions(seed):
    rng = np.random.default_rng(seed)
    draws = np.where(rng.random((7, 5)) < 0.6, rng.integers(0, 3, 5), rng.integers(0, 4, (7, 5)))
    least = min(variation_of_information(labels, draws).mean() for labels in partitions(5))
    found = nhdp.best_partition(draws)
    assert np.mean([vi_by_definition(found, draw) for draw in draws]) == pytest.approx(least, abs=1e-4)


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_a_capped_partition_is_the_best_of_all_that_have_so_few_clusters(seed, most):
    rng = np.random.default_rng(seed)
    draws = np.where(rng.random((7, 6)) < 0.7, rng.integers(0, 5, 6), rng.integers(0, 6, (7, 6)))
    least = min(variation_of_information(each, draws).mean() for each in partitions(6) if each.max() < most)
    found = nhdp.best_partition(draws, max_clusters=most)
    assert found.max() < most
    assert np.mean([vi_by_definition(found, draw) for draw in draws]) == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize("most", [0, -1, 2.5, "3"])
def test_a_cap_must_be_a_whole_number(most):
    with pytest.raises(nhdp.InputError, match="max_clusters"):
        nhdp.best_partition([[0, 1]], max_clusters=most)


def test_there_is_no_limit_on_the_number_of_clusters():
    labels = np.repeat(np.arange(300), 2)
    assert nhdp.best_partition([labels, labels[::-1] * 7 - 40], starts=1).tolist() == labels.tolist()


def test_labels_can_be_text_and_draws_can_come_by_chain():
    assert nhdp.best_partition([[["x", "y", "x"]], [["b", "a", "b"]]]).tolist() == [0, 1, 0]


@pytest.mark.parametrize("draws", [[], [[0, np.nan]]])
def test_missing_draws_are_refused(draws):
    with pytest.raises(nhdp.InputError, match="label"):
        nhdp.best_partition(draws)


@pytest.mark.parametrize(("region", "salso"), [("west", 1.80282), ("city", 2.06482)])
def test_it_reaches_the_expected_vi_of_salso(shared, region, salso):
    (draws,) = np.load(shared / "reference" / f"{region}_paper_fine_draws.npz").values()
    assert round(variation_of_information(nhdp.best_partition(draws), draws).mean(), 5) <= salso


def test_membership_follows_a_units_companions_whatever_their_label():
    draws = np.array([[0, 0, 0, 1, 1], [4, 4, 2, 2, 2], [1, 1, 1, 0, 0], [0, 0, 0, 0, 0]])
    assert membership(np.array([0, 0, 0, 1, 1]), draws)[:, 1].tolist() == [0, 0, 0.25, 0.75, 0.75]
    assert together(draws)[2].tolist() == [0.75, 0.75, 1, 0.5, 0.5]


def test_the_credible_balls_bounds_are_the_farthest_with_the_fewest_and_most_clusters():
    best = [0, 0, 0, 0, 1, 1, 2, 2]
    near_merge = [0, 0, 0, 0, 1, 1, 1, 1]
    far_merge = [0, 0, 0, 0, 0, 0, 1, 1]
    near_split = [0, 0, 0, 0, 1, 1, 2, 3]
    far_split = [0, 0, 1, 1, 2, 2, 3, 3]
    draws = [best] * 15 + [near_merge, far_merge, near_split, far_split, list(range(8))]
    ball = nhdp.credible_ball(best, draws)
    assert ball.radius == pytest.approx(vi_by_definition(best, far_merge))
    assert [bound.tolist() for bound in (ball.coarsest, ball.finest)] == [far_merge, far_split]
    assert nhdp.credible_ball(best, draws, share=1).finest.tolist() == list(range(8))
