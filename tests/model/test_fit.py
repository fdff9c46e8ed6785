import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdp
from nhdp.model.samplers import running
from nhdp.model.settings import Settings
from nhdp.model.summaries.convergence import check


def two_kinds_of_tract(seed=0):
    """Tracts a to f mix levels 100 and 300; tracts g to l are all at 600."""
    rng = np.random.default_rng(seed)
    level = np.concatenate([np.tile([0, 1], 24), np.full(48, 2)])
    return rng.normal(np.array([100, 300, 600])[level], 12), np.repeat(list("abcdefghijkl"), 8), level


def test_planted_clusters_are_found_and_numbered_by_rising_mean():
    y, parent, level = two_kinds_of_tract()
    fit = nhdp.fit(y[::-1], parent[::-1], seed=1)
    assert fit.converged
    assert fit.fine_labels.tolist() == level[::-1].tolist()
    assert fit.coarse_labels.tolist() == [0] * 6 + [1] * 6
    assert fit.estimate == pytest.approx(np.array([100, 300, 600])[level[::-1]], abs=15)
    assert fit.fine.certainty.min() > 0.9


def test_one_seed_gives_one_result_on_any_number_of_cores(monkeypatch):
    y, parent, _ = two_kinds_of_tract()
    fits = []
    for cores, seed in ((1, 5), (3, 5), (3, 6)):
        monkeypatch.setattr(running, "usable_cores", lambda cores=cores: cores)
        fits.append(nhdp.fit(y, parent, seed=seed))
    for name in ("fine_draws", "coarse_draws", "sigma2", "estimate"):
        assert np.array_equal(getattr(fits[0], name), getattr(fits[1], name))
    assert not np.array_equal(fits[0].sigma2, fits[2].sigma2)
    assert not np.array_equal(fits[0].sigma2[0], fits[0].sigma2[1])


def test_a_fit_that_hits_its_cap_says_so():
    y, parent, _ = two_kinds_of_tract()
    fit = nhdp.fit(y, parent, max_sweeps=200)
    assert (fit.converged, fit.sweeps) == (False, 200)
    assert "NOT converged" in repr(fit)


def test_a_long_run_is_thinned_and_drops_its_first_tenth(monkeypatch):
    monkeypatch.setattr("nhdp.model.summaries.convergence.LEAST_ESS", 10**9)
    fit = nhdp.fit([0.0, 1, 2, 5], [0, 0, 1, 1], chains=2, max_sweeps=60_000)
    kept = fit.sigma2.shape[1]
    assert kept <= 2000
    assert kept * fit.thin == pytest.approx(54_000, rel=0.01)


def test_progress_is_reported_and_can_stop_the_fit():
    y, parent, _ = two_kinds_of_tract()
    reports = []
    nhdp.fit(y, parent, draws=30, progress=reports.append)
    assert list(dict.fromkeys(report.stage for report in reports)) == [
        "warming up",
        "sampling",
        "summarizing",
    ]
    assert reports[-1].sweeps == reports[-1].expected_sweeps

    def stop(_report):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        nhdp.fit(y, parent, draws=10**7, progress=stop)


def test_the_units_of_y_do_not_matter_when_it_is_standardized():
    y, parent, _ = two_kinds_of_tract()
    plain = nhdp.fit(y, parent, draws=50)
    scaled = nhdp.fit(y * 2**40, parent, draws=50)
    assert np.array_equal(plain.fine_draws, scaled.fine_draws)
    assert scaled.estimate == pytest.approx(plain.estimate * 2**40)


@given(
    st.lists(st.tuples(st.integers(-50, 50), st.integers(0, 4)), min_size=1, max_size=40), st.integers(1, 3)
)
def test_any_small_input_gives_a_coherent_result(units, chains):
    y, parent = np.array(units).T
    fit = nhdp.fit(y, parent, standardize=False, chains=chains, draws=20)
    assert fit.fine_draws.shape == (chains, 20, len(y))
    assert fit.coarse_draws.shape == (chains, 20, len(set(parent)))
    assert (fit.sigma2 > 0).all()
    for clustering in (fit.fine, fit.coarse):
        assert (np.diff(clustering.means) >= 0).all()
        assert clustering.membership.sum(axis=1) == pytest.approx(1)
    assert min(y.min(), 0) - 1e-9 <= fit.estimate.min() <= fit.estimate.max() <= max(y.max(), 0) + 1e-9


@pytest.mark.parametrize(
    ("y", "parent", "options", "message"),
    [
        ([1, np.nan, 3], [0, 0, 1], {}, "NaN.*position 1"),
        ([1, 2, np.inf], [0, 0, 1], {}, "infinite.*position 2"),
        (pd.array([1, None, 3]), [0, 0, 1], {}, "position 1"),
        (["1", "many"], [0, 1], {}, "numbers only"),
        ([], [], {}, "one number for each"),
        ([1, 2, 3], [0, 1], {}, "for 3 fine units"),
        ([1, 2, 3], ["a", np.nan, "b"], {}, "parent is missing at position 1"),
        ([1, 2, 3], pd.array(["a", "b", None]), {}, "parent is missing at position 2"),
        ([0.1] * 7, range(7), {}, "same value"),
        ([1, 2], [0, 1], {"chains": 0}, "chains is 0"),
        ([1, 2], [0, 1], {"seed": -1}, "seed is -1"),
        ([1, 2], [0, 1], {"sampler": "slow"}, "no sampler called 'slow'"),
        ([1, 2], [0, 1], {"prior": "paper"}, "nhdp.preset"),
    ],
)
def test_bad_input_is_refused_with_its_cause(y, parent, options, message):
    with pytest.raises(nhdp.InputError, match=message):
        nhdp.fit(y, parent, **options)


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "2", None])
def test_a_bad_hyperparameter_is_refused_by_name(value):
    with pytest.raises(ValueError, match="alpha1 is"):
        nhdp.Prior(alpha1=value)


def test_the_paper_preset_gives_sigma2_a_mean_of_a_quarter_and_an_sd_of_a_tenth():
    paper = nhdp.preset("paper")
    script = nhdp.preset("script")
    assert paper == nhdp.Prior()
    for prior, variance in ((paper, 0.1**2), (script, 0.1)):
        mean = prior.sigma2_scale / (prior.sigma2_shape - 1)
        assert (mean, mean**2 / (prior.sigma2_shape - 2)) == pytest.approx((0.25, variance))


def test_settings_change_by_name():
    changes = {
        "alpha0": "3",
        "alpha1": "Normal(1, 0.5)",
        "alpha2.sd": "2",
        "draws": "70",
        "standardize": "no",
    }
    settings = Settings()
    for name, text in changes.items():
        settings = settings.changed(name, text)
    prior = nhdp.Prior(3.0, nhdp.TruncatedNormal(1, 0.5), nhdp.TruncatedNormal(2, 2))
    assert settings == Settings(prior, standardize=False, draws=70)


def test_chains_that_disagree_or_crawl_fail_the_check():
    noise = np.random.default_rng(0).normal(size=(4, 1000))
    assert check(noise).passed
    assert check(noise[:1]).passed
    assert check(noise + np.array([[0], [0], [0], [1]])).rhat > 1.05
    assert check(np.repeat(noise[:, :50], 20, axis=1)).ess < 400
    assert not check(np.repeat([[1.0], [1.0], [2.0], [2.0]], 1000, axis=1)).passed


def test_importing_the_library_loads_neither_streamlit_nor_geopandas():
    script = "import nhdp, sys; print({'streamlit', 'geopandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("exposure", [[1, 0, 1, 1], [1, 1], [1, np.nan, 1, 1], "wide"])
def test_a_prediction_needs_an_exposure_above_zero_for_each_unit(exposure):
    fit = nhdp.fit_counts([1, 9, 3, 20], [1, 1, 1, 1], [0, 0, 1, 1], draws=5)
    with pytest.raises(nhdp.InputError, match="one for each of 4 units"):
        fit.predict(exposure)


def test_a_credible_ball_needs_a_label_for_each_unit():
    with pytest.raises(nhdp.InputError, match="each of 3 units"):
        nhdp.credible_ball([0], [[0, 1, 1], [0, 0, 1]])
