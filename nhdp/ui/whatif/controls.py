"""The Tune page's controls. Each starts at the baseline's value, and changes nothing until it is moved."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from nhdp.model.expectations import in_own_units, scale_for, typical_sigma
from nhdp.model.prior import Prior, TruncatedNormal
from nhdp.model.settings import COUNT_METHODS, Settings
from nhdp.ui.runs.settings_form import pick_transform
from nhdp.ui.text import plain
from nhdp.views.analysis import Analysis
from nhdp.views.numbers import rounded
from nhdp.views.setting_names import MODELS
from nhdp.workspace.launching import job_of

_FACTORS = (0.2, 0.3, 0.5, 0.7, 1, 1.4, 2, 3)
_SHAPES = (2.625, 8.25, 25, 100, 500, 2500, 25_000)
_ALPHAS = (0.1, 0.25, 0.5, 1, 2, 4, 8, 16)
_K0S = (10, 1, 0.3, 0.1, 0.03, 0.01, 0.001)
_COUNT_SPREADS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
_COUNT_PULLS = (10, 3, 1, 0.3, 0.1, 0.03)


def pick_tuning(baseline: Analysis, key: str) -> Settings:
    """A new ``key`` puts the controls back at the baseline."""
    settings = baseline.fit.settings
    if baseline.densities.has_counts and settings.method in COUNT_METHODS and settings.sampler == "fast":
        model = st.segmented_control(
            "Model",
            list(MODELS),
            default=settings.model,
            required=True,
            format_func=lambda name: MODELS[name].removeprefix("The ").capitalize(),
            key=f"{key}-model",
            persist_state="session",
            width="stretch",
        )
        settings = replace(
            settings, model=model, transform="none" if model == "counts" else settings.transform
        )
    if settings.of_counts:
        settings = _pick_count_detail(settings, key)
    else:
        settings = replace(settings, transform=pick_transform(settings.transform, f"{key}-transform"))
        settings = _pick_detail(baseline, settings, key) if settings.traits.bayesian else settings
    fine, coarse = plain(baseline.names.fine), plain(baseline.names.coarse)
    questions = {
        "alpha0": (f"How readily {fine} clusters form", "α0."),
        "alpha2": (f"How readily {coarse} clusters form", "α2."),
        "alpha1": (f"How readily a {coarse} mixes levels", "α1."),
    }
    for name, (label, symbol) in questions.items():
        if name in settings.traits.concentrations:
            settings = _pick_concentration(settings, name, label, symbol, key)
    return settings


def _pick_detail(baseline: Analysis, settings: Settings, key: str) -> Settings:
    prior, observations = settings.prior, job_of(baseline.densities, settings).observations
    sigma = typical_sigma(prior)
    # The labels change with the transform, so the slider is a new one, at the old one's place.
    factor = st.select_slider(
        "Spread within a cluster",
        _FACTORS,
        st.session_state.get(f"{key}-factor", 1),
        format_func=lambda factor: f"±{rounded(in_own_units(sigma * factor, observations))}",
        key=f"{key}-spread-{settings.transform}",
        help=f"In {plain(baseline.densities.unit)}: the σ that the prior expects. Less spread gives more "
        "detail.",
    )
    st.session_state[f"{key}-factor"] = factor
    shape = _slider(
        "How firmly to hold that spread",
        _SHAPES,
        prior.sigma2_shape,
        lambda shape: f"like {2 * shape:,.0f} areas",
        f"{key}-shape",
        f"The shape of σ²'s prior. The data weighs {len(observations.y):,} areas, and overrules a prior that "
        "weighs much less.",
    )
    k0 = _slider(
        "Range of the clusters' levels",
        _K0S,
        prior.k0,
        lambda k0: f"{k0**-0.5:,.2g} × the spread",
        f"{key}-k0",
        "1/√k0. A narrow range pulls extreme clusters towards the average.",
    )
    unmoved = factor == 1 and shape == prior.sigma2_shape
    scale = prior.sigma2_scale if unmoved else float(f"{scale_for(sigma * factor, shape):.6g}")
    return replace(settings, prior=replace(prior, sigma2_scale=scale, sigma2_shape=shape, k0=k0))


def _pick_count_detail(settings: Settings, key: str) -> Settings:
    spread = _slider(
        "Spread within a cluster",
        _COUNT_SPREADS,
        settings.prior.count_spread,
        lambda spread: f"±{100 * spread:g}%",
        f"{key}-count-spread",
        "count_spread: how far true densities vary around their cluster's level. Less spread gives more "
        "detail.",
    )
    pull = _slider(
        "Range of the clusters' levels",
        _COUNT_PULLS,
        settings.prior.count_pull,
        lambda pull: f"{Prior().count_pull / pull:.2g} × the usual",
        f"{key}-count-pull",
        "Set by count_pull. A narrow range pulls extreme clusters towards the average.",
    )
    return replace(settings, prior=replace(settings.prior, count_spread=spread, count_pull=pull))


def _pick_concentration(settings: Settings, name: str, label: str, symbol: str, key: str) -> Settings:
    alpha = getattr(settings.prior, name)
    learned = isinstance(alpha, TruncatedNormal)
    present = alpha.mean if learned else alpha
    meaning = f"{symbol} The preview shows how many clusters this expects."
    value = _slider(
        label, _ALPHAS, present, lambda value: f"{'about ' * learned}{value:g}", f"{key}-{name}", meaning
    )
    if value == present:
        return settings
    return settings.with_value(
        name, TruncatedNormal(value, alpha.sd * value / (present or 1)) if learned else value
    )


def _slider(
    label: str, usual: Sequence[float], present: float, words: Callable[[float], str], key: str, meaning: str
) -> float:
    # The slider tells its options apart by their words, so the present value takes the place of its twin.
    by_words = {words(value): float(value) for value in (*usual, present)}
    options = sorted(by_words.values(), reverse=usual[0] > usual[-1])
    return float(
        st.select_slider(
            label, options, present, format_func=words, key=key, help=meaning, persist_state="session"
        )
    )
