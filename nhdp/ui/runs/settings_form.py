"""The widgets for every setting of a fit."""

from dataclasses import replace

import streamlit as st

from nhdp.geo import LevelNames
from nhdp.model.fitting import sweep_cost
from nhdp.model.methods import METHODS, Method
from nhdp.model.prior import LARGEST, PRESETS, SMALLEST, Prior, TruncatedNormal
from nhdp.model.sampling import default_max_sweeps
from nhdp.model.settings import Settings
from nhdp.model.transforms import TRANSFORMS
from nhdp.ui.text import plain

_PRESETS = {
    "paper": ("Paper", "As the paper states. It learns from the data how readily clusters form. Start here."),
    "script": (
        "Script",
        "As in its authors' code. That is fixed instead, and clusters are freer to be tight or loose.",
    ),
}


def pick_method(names: LevelNames, offered: tuple[str, ...]) -> str:
    fine, coarse = names.fine_plural, names.coarse_plural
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
            offered,
            default="nhdp",
            required=True,
            format_func=lambda name: METHODS[name].title,
            key="method" if len(offered) == len(METHODS) else "count-method",
            width="stretch",
            help="The nHDP is the paper's model, the nested hierarchical Dirichlet process (DP). The others "
            "are there to compare it with.",
        )
        st.caption(plain(meanings[method]))
    return method


def pick_preset() -> str:
    return st.radio(
        "Preset",
        list(PRESETS),
        format_func=lambda name: _PRESETS[name][0],
        captions=[_PRESETS[name][1] for name in PRESETS],
    )


def pick_settings(model: str, method: str, preset: str, names: LevelNames, units: int) -> Settings:
    if not METHODS[method].bayesian:
        with st.expander("Change its random starts"):
            return Settings(seed=_pick_seed(), method=method)
    with st.expander("Change the model's assumptions"):
        prior = _pick_concentrations(PRESETS[preset], preset, names, METHODS[method])
        if model == "counts":
            prior, standardize, transform = _pick_count_detail(prior), True, "none"
        else:
            prior, transform = _pick_detail(prior, preset), pick_transform("none", "transform")
            standardize = st.toggle(
                "Standardize the densities",
                value=True,
                help="The model sees each density less the mean, over the standard deviation. The presets "
                "assume this.",
            )
    with st.expander("Change how long it runs"):
        sampler = _pick_sampler() if (method, model) == ("nhdp", "normal") else "fast"
        usual_limit = default_max_sweeps(units, sweep_cost(method, sampler))
        left, middle, right = st.columns(3)
        chains = left.number_input(
            "Chains",
            1,
            16,
            4,
            help="Separate searches from different starts. They must agree before the fit ends.",
        )
        max_sweeps = middle.number_input(
            "Most sweeps",
            100,
            10_000_000,
            usual_limit,
            step=1000,
            help="A sweep updates every area once. The fit ends here even if it has not converged, and "
            "says so.",
        )
        with right:
            seed = _pick_seed()
    limit = None if max_sweeps == usual_limit else max_sweeps
    return Settings(prior, standardize, chains, None, seed, sampler, limit, method, transform, model)


def pick_transform(default: str, key: str) -> str:
    return st.segmented_control(
        "Transform",
        list(TRANSFORMS),
        default=default,
        required=True,
        format_func=TRANSFORMS.__getitem__,
        key=key,
        persist_state="session",
        width="stretch",
        help="With none, a few very dense areas decide most clusters. A square root or a log gives more "
        "detail among the quiet ones. Results stay in the data's own units.",
    )


def _pick_sampler() -> str:
    if not st.toggle(
        "Use the paper's sampler",
        key="paper-sampler",
        help="Its split–merge moves with parallel tempering, to check one sampler against the other.",
    ):
        return "fast"
    st.warning(
        "It aims at the same answer, but is far slower, and on a whole city it may stop before it converges.",
        icon=":material/hourglass_top:",
    )
    return "paper"


def _pick_seed() -> int:
    return st.number_input("Seed", 0, 2**31 - 1, 0, key="seed", help="One seed always gives one result.")


def _pick_concentrations(preset: Prior, key: str, names: LevelNames, method: Method) -> Prior:
    fine, coarse = plain(names.fine), plain(names.coarse)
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
            f"How readily does a {coarse}{' cluster' * method.clusters_coarse} mix levels?",
            f"α1. Higher values expect more levels inside one kind of {coarse}.",
        ),
    }
    alphas = {
        name: _pick_concentration(question, meaning, getattr(preset, name), f"{key}-{name}")
        for name, (question, meaning) in questions.items()
        if name in method.concentrations
    }
    return replace(preset, **alphas)  # type: ignore[arg-type]


def _pick_count_detail(prior: Prior) -> Prior:
    st.markdown("**How much detail?**")
    left, right = st.columns(2)
    spread = left.number_input(
        "Spread in a cluster",
        0.01,
        10.0,
        prior.count_spread,
        step=0.05,
        help="count_spread. How far true densities vary within a cluster, as a share of its level. Lower "
        "values give more, tighter clusters.",
    )
    pull = right.number_input(
        "Pull to the average",
        0.001,
        1000.0,
        prior.count_pull,
        step=0.1,
        format="%g",
        help="count_pull. Lower values let the clusters' levels range further.",
    )
    return replace(prior, count_spread=spread, count_pull=pull)


def _pick_detail(preset: Prior, key: str) -> Prior:
    st.markdown(
        "**How much detail?**",
        help="σ², the variance within a cluster, has an inverse-gamma prior with the mean scale / (shape − "
        "1).",
    )
    left, middle, right = st.columns(3)
    with left:
        scale = _positive(
            "Spread in a cluster",
            preset.sigma2_scale,
            f"{key}-scale",
            "The scale of σ²'s prior. Lower values give more, tighter clusters.",
        )
    with middle:
        shape = _positive(
            "Firmness",
            preset.sigma2_shape,
            f"{key}-shape",
            "The shape of σ²'s prior. It weighs as much as twice this many areas.",
        )
    with right:
        k0 = _positive(
            "Pull to the average",
            preset.k0,
            f"{key}-k0",
            "k0. Cluster means have the prior Normal(0, σ²/k0), so lower values let them range further.",
        )
    return replace(preset, k0=k0, sigma2_shape=shape, sigma2_scale=scale)


def _pick_concentration(
    question: str, meaning: str, preset: float | TruncatedNormal, key: str
) -> float | TruncatedNormal:
    learned = preset if isinstance(preset, TruncatedNormal) else TruncatedNormal(mean=preset)
    st.markdown(f"**{question}**", help=meaning)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    is_learned = right.toggle(
        "Learn it",
        value=learned is preset,
        key=f"{key}-learn",
        help="Give it a normal prior, cut at zero, and let the data move it.",
    )
    with left:
        value = _positive("Readiness, about" if is_learned else "Readiness", learned.mean, f"{key}-value")
    if not is_learned:
        return value
    with middle:
        return TruncatedNormal(value, _positive("Give or take", learned.sd, f"{key}-sd"))


def _positive(label: str, value: float, key: str, meaning: str | None = None) -> float:
    return st.number_input(label, SMALLEST, LARGEST, value, step=0.1, format="%g", key=key, help=meaning)
