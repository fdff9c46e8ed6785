from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy import special

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.normal import observe
from nhdp.model.kernels.nested_dp.sweep import NestedSchedule
from nhdp.model.methods import METHODS
from nhdp.model.samplers.other_chains import NestedChain
from nhdp.model.samplers.problem import pose
from nhdp.model.settings import Settings
from tests.model import exact

Y = np.array([1.4, -0.9, 0.3, -1.1, 1.2, 0.1])
PARENT = np.array([2, 0, 1, 0, 3, 2])
PRIOR = nhdp.Prior(nhdp.TruncatedNormal(0.6, 0.5), 0.7, k0=0.3, sigma2_shape=4, sigma2_scale=0.6)

pytestmark = pytest.mark.slow


def chinese_restaurants(alpha, labels, crowds):
    sizes = np.bincount(labels)
    return special.gamma(sizes).prod() * exact.urn(alpha, len(sizes), tuple(sorted(crowds)))


def prior_weights(method, fine):
    """Each coarse partition that the method reports, with its prior weight beside this fine one."""
    unclustered = np.zeros(4, int)
    if method == "dp":
        yield unclustered, chinese_restaurants(PRIOR.alpha0, fine, [len(fine)])
    elif method == "hdp":
        yield unclustered, exact.prior_weight(fine, np.arange(4), PARENT, PRIOR)
    else:
        for coarse in exact.partitions(4):
            if len(set(zip(fine, coarse[PARENT], strict=True))) == fine.max() + 1:
                within = chinese_restaurants(PRIOR.alpha0, fine, np.bincount(coarse[PARENT]))
                yield coarse, within * chinese_restaurants(PRIOR.alpha2, coarse, [4])


@cache
def enumerated(method):
    evidence = exact.normal_evidence(Y, PRIOR)
    sums = {}
    total = 0.0
    for fine in exact.partitions(len(Y)):
        likelihood, means = evidence(fine)
        for coarse, weight in prior_weights(method, fine):
            total += likelihood * weight
            for name, value in (exact.partition_facts(fine, coarse) | means).items():
                sums[name] = sums.get(name, 0) + likelihood * weight * value
    return {name: value / total for name, value in sums.items()}


@pytest.mark.parametrize("method", ["hdp", "dp", "ndp"])
def test_a_method_matches_its_enumeration(method):
    fit = nhdp.fit(Y, PARENT, PRIOR, standardize=False, draws=10_000, seed=1, method=method)
    expected = enumerated(method)
    assert exact.largest_gap(exact.partition_facts(fit.fine_draws, fit.coarse_draws), expected) < 0.01
    assert fit.estimate == pytest.approx(expected["theta_mean"], abs=0.01)
    assert fit.sigma2.mean() == pytest.approx(expected["sigma2_mean"], rel=0.01)


@pytest.mark.parametrize("moves", [NestedSchedule(0, 0, 4, 0), NestedSchedule(0, 0, 0, 4)], ids=str)
def test_each_move_of_the_nested_dp_is_exact_alone(moves):
    draws = NestedChain(pose(FAMILIES["normal"], observe(Y, PARENT, False), PRIOR), 2, 0, moves).draw(
        50_000, 3
    )
    assert exact.largest_gap(exact.partition_facts(draws.fine, draws.coarse), enumerated("ndp")) < 0.01


def test_the_nested_dp_never_shares_a_fine_cluster_between_coarse_clusters():
    rng = np.random.default_rng(0)
    parent = rng.integers(30, size=200)
    prior = nhdp.Prior(alpha0=20, alpha2=20)  # menus outgrow their room
    fit = nhdp.fit(rng.normal(parent % 3), parent, prior, chains=1, draws=30, method="ndp")
    for fine, coarse in zip(fit.fine_draws[0], fit.coarse_draws[0], strict=True):
        assert len(set(zip(fine, coarse[fit.group], strict=True))) == len(set(fine)) == fine.max() + 1


def test_kmeans_finds_planted_levels_and_mixes():
    fine = np.array([[0, 0, 0, 1], [1, 2, 2, 2]] * 5).ravel()
    y = 10 * fine + np.random.default_rng(0).normal(size=40)
    fit = nhdp.fit(y, np.arange(40) // 4, method="kmeans")
    assert (fit.fine_labels.tolist(), fit.coarse_labels.tolist()) == (fine.tolist(), [0, 1] * 5)
    assert fit.estimate == pytest.approx([y[fine == label].mean() for label in fine])


@pytest.mark.parametrize("seed", range(3))
def test_kmeans_picks_the_widest_silhouette_of_the_best_cuts(seed):
    y = np.sort(np.random.default_rng(seed).normal(size=9))

    def width(parts):
        widths = []
        for part in parts:
            for value in part if len(part) > 1 else []:
                own = np.abs(part - value).sum() / (len(part) - 1)
                nearest = min(np.abs(other - value).mean() for other in parts if other is not part)
                widths.append((nearest - own) / max(nearest, own))
        return sum(widths)

    def best_cuts(count):
        splits = (np.split(y, cuts) for cuts in combinations(range(1, 9), count - 1))
        return min(splits, key=lambda parts: sum(len(part) * part.var() for part in parts))

    expected = max(map(best_cuts, range(2, 9)), key=width)
    fit = nhdp.fit(y, np.zeros(9), method="kmeans")
    assert np.bincount(fit.fine_labels).tolist() == list(map(len, expected))


@pytest.mark.parametrize("method", list(METHODS)[1:])
@pytest.mark.parametrize(
    ("y", "parent", "labels"),
    [([1.0], [0], [0]), ([2.0] * 4, [0] * 4, [0] * 4), ([0, 0.1, 0.2, 500], [0] * 4, [0, 0, 0, 1])],
)
def test_a_method_answers_on_awkward_input(method, y, parent, labels):
    fit = nhdp.fit(y, parent, standardize=False, chains=1, draws=200, method=method)
    assert fit.fine_labels.tolist() == labels
    assert np.isfinite(fit.estimate).all()


@pytest.mark.parametrize(
    ("method", "empty"),
    [
        ("ndp", []),
        ("hdp", ["coarse_cluster", "coarse_certainty"]),
        ("kmeans", ["estimate_sd", "estimate_lower", "estimate_upper", "fine_certainty", "coarse_certainty"]),
    ],
)
def test_what_a_method_cannot_say_is_left_empty(method, empty):
    columns = nhdp.fit(Y, PARENT, draws=20, method=method).columns()
    assert [name for name, column in columns.items() if np.isnan(column).any()] == empty


def test_a_method_is_set_by_name():
    assert Settings().changed("method", "dp").method == "dp"
    with pytest.raises(nhdp.InputError, match="Choose from nhdp, ndp"):
        Settings().changed("method", "lda")


def test_the_papers_sampler_can_be_chosen_for_the_nhdp_only():
    paper, fast = (nhdp.fit(Y, PARENT, chains=1, draws=10, sampler=name) for name in ("paper", "fast"))
    assert not np.array_equal(paper.sigma2, fast.sigma2)
    with pytest.raises(nhdp.InputError, match="only the nHDP"):
        Settings(sampler="paper", method="hdp")
