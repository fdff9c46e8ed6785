"""The Tune page's controls. Each starts at the baseline's value, and changes nothing until it is moved."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from nhdp.analysis.jobs import families_of, job_of
from nhdp.analysis.results import Analysis
from nhdp.model.families import FAMILIES
from nhdp.model.families.family import Dial
from nhdp.model.prior import TruncatedNormal
from nhdp.model.settings import Settings
from nhdp.model.transforms import TRANSFORMS
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.settings_form import pick_transform
from nhdp.ui.text import plain

_ALPHAS = (0.1, 0.25, 0.5, 1, 2, 4, 8, 16)
_PARAMETER = "moved"
Position = TypeVar("Position", str, float)


class _Controls:
    """The moved controls are kept in the address, so that a reload or a link puts them back."""

    def __init__(self, key: str) -> None:
        linked = dict(part.partition(":")[::2] for part in st.query_params.get(_PARAMETER, "").split(","))
        # Only the first baseline of a visit is the one that the address was about.
        self._linked: dict[str, str] = st.session_state.setdefault("tune-link", {key: linked}).get(key, {})
        self.key, self.moved = key, list[str]()

    def start(self, name: str, options: Iterable[Position], usual: Position) -> Position:
        return next((option for option in options if str(option) == self._linked.get(name)), usual)

    def note(self, name: str, position: object, usual: object) -> None:
        if position != usual:
            self.moved.append(f"{name}:{position}")


def pick_tuning(baseline: Analysis, key: str) -> Settings:
    """A new ``key`` puts the controls back at the baseline."""
    controls = _Controls(key)
    settings = _pick_family(baseline, controls)
    if "transform" in settings.family.options:
        transform = pick_transform(
            controls.start("transform", TRANSFORMS, settings.transform), f"{key}-transform"
        )
        controls.note("transform", transform, settings.transform)
        settings = replace(settings, transform=transform)
    if settings.traits.bayesian:
        dials = settings.family.dials(job_of(baseline.densities, settings).observations, settings.prior)
        unit = plain(baseline.densities.unit)
        positions = {name: _slider(dial, name, controls, unit) for name, dial in dials.items()}
        settings = replace(settings, prior=settings.family.turned(settings.prior, positions))
    fine, coarse = plain(baseline.names.fine), plain(baseline.names.coarse)
    questions = {
        "alpha0": (f"How readily {fine} clusters form", "α0."),
        "alpha2": (f"How readily {coarse} clusters form", "α2."),
        "alpha1": (f"How readily a {coarse} mixes levels", "α1."),
    }
    for name, (label, symbol) in questions.items():
        if name in settings.traits.concentrations:
            settings = _pick_concentration(settings, name, label, symbol, controls)
    set_in_address(_PARAMETER, ",".join(controls.moved) or None)
    return settings


def _pick_family(baseline: Analysis, controls: _Controls) -> Settings:
    settings = baseline.fit.settings
    offered = [each for each in families_of(baseline.densities) if settings.method in each.methods]
    if len(offered) == 1 or settings.sampler != "fast":
        return settings
    model = st.segmented_control(
        "Model",
        [family.name for family in offered],
        default=controls.start("model", [family.name for family in offered], settings.model),
        required=True,
        format_func=lambda name: (
            FAMILIES[name].title.removeprefix("The ").removesuffix(" model").capitalize()
        ),
        key=f"{controls.key}-model",
        persist_state="session",
        width="stretch",
    )
    controls.note("model", model, settings.model)
    return settings if model == settings.model else replace(settings, transform="none").with_family(model)


def _pick_concentration(
    settings: Settings, name: str, label: str, symbol: str, controls: _Controls
) -> Settings:
    alpha = getattr(settings.prior, name)
    learned = isinstance(alpha, TruncatedNormal)
    present = alpha.mean if learned else alpha
    meaning = f"{symbol} The preview shows how many clusters this expects."
    dial = Dial(label, _ALPHAS, present, lambda value: f"{'about ' * learned}{value:g}", meaning)
    value = _slider(dial, name, controls)
    if value == present:
        return settings
    return settings.with_value(
        name, TruncatedNormal(value, alpha.sd * value / (present or 1)) if learned else value
    )


def _slider(dial: Dial, name: str, controls: _Controls, unit: str = "") -> float:
    # The slider tells its options apart by their words, so the present value takes the place of its twin.
    by_words = {dial.words(value): float(value) for value in (*dial.usual, dial.present)}
    options = sorted(by_words.values(), reverse=dial.usual[0] > dial.usual[-1])
    # Its words can change with another control. It is then a new slider, at the old one's place.
    key = f"{controls.key}-{name}"
    place = st.session_state.get(key, controls.start(name, options, dial.present))
    st.session_state[key] = st.select_slider(
        dial.label,
        options,
        place if place in options else dial.present,
        format_func=dial.words,
        key=f"{key}-{dial.words(dial.present)}",
        help=dial.meaning.format(unit=unit),
        persist_state="session",
    )
    controls.note(name, st.session_state[key], dial.present)
    return float(st.session_state[key])
