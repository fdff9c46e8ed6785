import numpy as np
import pytest
from scipy import special

import nhdp

Y = np.random.default_rng(0).normal(size=120)
PARENT = np.arange(120) // 4

pytestmark = pytest.mark.slow


def two_levels(units):
    level = np.arange(units) >= units // 2
    return 10 * level + np.random.default_rng(1).normal(0, 0.5, units), level.astype(int)


def test_constant_input_is_one_cluster_where_it_need_not_be_standardized():
    fit = nhdp.fit(np.full(40, 7.0), np.arange(40) // 4, standardize=False, draws=100)
    assert not fit.fine_labels.any()
    assert fit.estimate == pytest.approx(7, rel=0.02)


@pytest.mark.parametrize(
    "parent", [np.zeros(60, int), np.arange(60)], ids=["one coarse unit", "one unit each"]
)
def test_flat_hierarchies_find_the_levels(parent):
    y, level = two_levels(60)
    fit = nhdp.fit(y, parent)
    assert fit.converged
    assert fit.fine_labels.tolist() == level.tolist()


def test_coarse_units_of_5000_join_their_like():
    y, _ = two_levels(10_000)
    # The first two hold both levels, sorted, so that each looks hopeless halfway through.
    y = np.concatenate([y[2500:7500], y[:2500], y[7500:], y[:40]])
    fit = nhdp.fit(y, np.repeat([0, 1, 2], [5000, 5000, 40]), chains=2, draws=20)
    assert fit.fine_labels.tolist() == (y > 5).tolist()
    assert fit.coarse_labels.tolist() == [1, 1, 0]


@pytest.mark.parametrize("standardize", [True, False])
def test_an_outlier_of_100_sigma_is_a_cluster_of_its_own(standardize):
    fit = nhdp.fit(np.append(Y, 100), np.append(PARENT, 0), standardize=standardize)
    assert fit.converged
    assert np.flatnonzero(fit.fine_labels == fit.fine_labels[-1]).tolist() == [120]
    assert fit.estimate[-1] == pytest.approx(100 / 1.1, rel=0.01)  # k0 pulls it in


def test_tiny_concentrations_give_one_cluster():
    fit = nhdp.fit(Y, PARENT, nhdp.Prior(1e-6, 1e-6, 1e-6))
    assert fit.converged
    assert fit.traces["fine_count"].mean() < 1.01
    assert fit.traces["coarse_count"].mean() < 1.01


def test_huge_concentrations_give_every_unit_its_own_cluster_with_none_cut_off():
    y = np.random.default_rng(0).normal(size=300)
    fit = nhdp.fit(y, np.arange(300) // 2, nhdp.Prior(1e6, 1e6, 1e6), chains=2, draws=20)
    assert (fit.fine_labels.max(), fit.coarse_labels.max()) == (299, 149)
    assert fit.estimate == pytest.approx(y.mean() + (y - y.mean()) / 1.1, abs=0.02)


def test_restaurants_follow_their_prior_when_they_all_serve_alike():
    fit = nhdp.fit(Y, PARENT, nhdp.Prior(alpha1=1e6, alpha2=30), draws=300)
    expected = 30 * (special.digamma(60) - special.digamma(30))
    assert fit.traces["coarse_count"].mean() == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("prior", [nhdp.Prior(1e6, 1e6, 1), nhdp.Prior(1, 1, 1e6)], ids=["fine", "coarse"])
def test_thousands_of_clusters_are_refused(prior):
    with pytest.raises(nhdp.InputError, match="more than 2,000 clusters"):
        nhdp.fit(np.random.default_rng(0).normal(size=6000), np.arange(6000) // 2, prior)
