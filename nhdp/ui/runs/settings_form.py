"""The widgets for every setting of a fit."""

from dataclasses import replace
from typing import Any

import streamlit as st

from nhdp.geo.densities import Densities
from nhdp.geo.history import calendar_of, calendars
from nhdp.geo.names import LevelNames
from nhdp.model.families.family import Family
from nhdp.model.fitting import sweep_cost
from nhdp.model.methods import METHODS, Method
from nhdp.model.prior import LARGEST, PRESETS, SMALLEST, Prior, TruncatedNormal
from nhdp.model.samplers.running import default_max_sweeps
from nhdp.model.settings import Settings
from nhdp.model.transforms import TRANSFORMS
from nhdp.ui.state import lasting
from nhdp.ui.text import plain

_PRESETS = {
    "paper": ("Paper", "As the paper states. It learns from the data how readily clusters form. Start here."),
    "script": (
        "Script",
        "As in its authors' code. That is fixed instead, and clusters are freer to be tight or loose.",
    ),
}


def pick_method(names: LevelNames, family: Family) -> str:
    fine = names.fine_plural
    coarse = names.coarse_plural
    meanings = {
        "nhdp": f"Clusters both {fine} and {coarse}, with shared levels. Start here.",
        "ndp": f"Clusters both, but {names.coarse} clusters can't share a level, so levels repeat. It is "
        "slower.",
        "hdp": f"Clusters {fine} only. Each {names.coarse} has its own mix of the levels.",
        "dp": f"Clusters {fine} only, and ignores which {names.coarse} they lie in.",
        "kmeans": f"Clusters {fine} by density, then {coarse} by their mix. It can't say how sure it is.",
    }
    with st.container(gap="xsmall"):
        method = st.segmented_control(
            "Method",
            family.methods,
            default="nhdp",
            required=True,
            format_func=lambda name: METHODS[name].title,
            **lasting("method" if family.methods == tuple(METHODS) else f"{family.name}-method"),
            width="stretch",
            help="The nHDP is the paper's method, the nested hierarchical Dirichlet process (DP). The others "
            "are there to compare it with.",
        )
        st.caption(plain(meanings[method]))
    return method


def pick_every(densities: Densities, key: str) -> str:
    offered = [calendar.every for calendar in calendars(densities)]
    usual = calendar_of(densities).every
    return st.segmented_control(
        "Follow it by",
        offered,
        default=usual,
        required=True,
        format_func=str.capitalize,
        **lasting(f"{key}-{usual}-of-{'-'.join(offered)}"),
        width="stretch",
    )


def pick_preset() -> str:
    return st.radio(
        "Preset",
        list(PRESETS),
        format_func=lambda name: _PRESETS[name][0],
        captions=[_PRESETS[name][1] for name in PRESETS],
        **lasting("preset"),
    )


def pick_settings(family: Family, method: str, preset: str, names: LevelNames, units: int) -> Settings:
    if not METHODS[method].bayesian:
        with st.expander("Change its random starts"):
            return Settings(seed=_pick_seed(), method=method)
    with st.expander("Change the model's assumptions"):
        prior = _pick_concentrations(PRESETS[preset], preset, names, METHODS[method])
        prior = _pick_knobs(family, prior, preset)
        transform = "none"
        if "transform" in family.options:
            transform = pick_transform(default="none", **lasting("transform"))
        standardize = "standardize" not in family.options or st.toggle(
            "Standardize the densities",
            value=True,
            help="The model sees each density less the mean, over the standard deviation. The presets "
            "assume this.",
            **lasting("standardize"),
        )
    with st.expander("Change how long it runs"):
        sampler = _pick_sampler() if method == "nhdp" and "sampler" in family.options else "fast"
        usual_limit = default_max_sweeps(units, sweep_cost(method, sampler))
        left, middle, right = st.columns(3)
        chains = left.number_input(
            "Chains",
            1,
            16,
            4,
            help="Separate searches from different starts. They must agree before the fit ends.",
            **lasting("chains"),
        )
        max_sweeps = middle.number_input(
            "Most sweeps",
            100,
            10_000_000,
            usual_limit,
            step=1000,
            help="A sweep updates every area once. The fit ends here even if it has not converged, and "
            "says so.",
            **lasting(f"most-sweeps-{usual_limit}"),
        )
        with right:
            seed = _pick_seed()
    limit = None if max_sweeps == usual_limit else max_sweeps
    return Settings(prior, standardize, chains, None, seed, sampler, limit, method, transform, family.name)


def pick_transform(**widget: Any) -> str:
    return st.segmented_control(
        "Transform",
        list(TRANSFORMS),
        required=True,
        format_func=TRANSFORMS.__getitem__,
        width="stretch",
        help="With none, a few very dense areas decide most clusters. A square root or a log gives more "
        "detail among the quiet ones. Results stay in the data's own units.",
        **widget,
    )


def _pick_sampler() -> str:
    if not st.toggle(
        "Use the paper's sampler",
        **lasting("paper-sampler"),
        help="Its split–merge moves with parallel tempering, to check one sampler against the other.",
    ):
        return "fast"
    st.warning(
        "It aims at the same answer, but is far slower, and on a whole city it may stop before it converges.",
        icon=":material/hourglass_top:",
    )
    return "paper"


def _pick_seed() -> int:
    return st.number_input(
        "Seed", 0, 2**31 - 1, 0, help="One seed always gives one result.", **lasting("seed")
    )


def _pick_concentrations(preset: Prior, key: str, names: LevelNames, method: Method) -> Prior:
    fine = plain(names.fine)
    coarse = plain(names.coarse)
    questions = {
        "alpha0": (
            f"How readily do {fine} clusters form?",
            "α0. Higher values expect more levels of density.",
        ),
        "alpha2": (
            f"How readily do {coarse} clusters form?",
            f"α2. Higher values expect more kinds of {coarse}.",
        ),
        "alpha1": (
            f"How readily does a {coarse}{' cluster' if method.clusters_coarse else ''} mix levels?",
            f"α1. Higher values expect more levels inside one kind of {coarse}.",
        ),
    }
    alphas = {
        name: _pick_concentration(question, meaning, getattr(preset, name), f"{key}-{name}")
        for name, (question, meaning) in questions.items()
        if name in method.concentrations
    }
    return replace(preset, **alphas)  # type: ignore[arg-type]


def _pick_knobs(family: Family, preset: Prior, key: str) -> Prior:
    st.markdown("**How tight are the clusters?**")
    values = {
        name: column.number_input(
            knob.title,
            knob.least,
            knob.most,
            getattr(preset, name),
            knob.step,
            "%g",
            **lasting(f"{key}-{name}"),
            help=f"{name}. {knob.meaning}",
        )
        for column, (name, knob) in zip(st.columns(len(family.knobs)), family.knobs.items(), strict=True)
    }
    return replace(preset, **values)


def _pick_concentration(
    question: str, meaning: str, preset: float | TruncatedNormal, key: str
) -> float | TruncatedNormal:
    learned = preset if isinstance(preset, TruncatedNormal) else TruncatedNormal(mean=preset)
    st.markdown(f"**{question}**", help=meaning)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    is_learned = right.toggle(
        "Learn it",
        value=learned is preset,
        **lasting(f"{key}-learn"),
        help="Give it a normal prior, cut at zero, and let the data move it.",
    )
    with left:
        value = _positive("Readiness, about" if is_learned else "Readiness", learned.mean, f"{key}-value")
    if not is_learned:
        return value
    with middle:
        return TruncatedNormal(value, _positive("Give or take", learned.sd, f"{key}-sd"))


def _positive(label: str, value: float, key: str) -> float:
    return st.number_input(label, SMALLEST, LARGEST, value, step=0.1, format="%g", **lasting(key))
