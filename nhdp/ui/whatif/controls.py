"""The Tune page's controls. Each is at the baseline's value, unless the address says that it was moved."""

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
from nhdp.ui.state import Following, following
from nhdp.ui.text import plain
from nhdp.workspace.runs import Run

_ALPHAS = (0.1, 0.25, 0.5, 1, 2, 4, 8, 16)
_PARAMETER = "moved"
Position = TypeVar("Position", str, float)


def restore_controls(baseline: Run) -> None:
    """Put the controls as this tab left them, on coming from another page."""
    set_in_address(_PARAMETER, st.query_params.get(_PARAMETER) or st.session_state.get(_left(baseline)))


def reset_controls() -> None:
    set_in_address(_PARAMETER, None)


def pick_tuning(run: Run, baseline: Analysis) -> Settings:
    settings = _pick_family(baseline)
    if "transform" in settings.family.options:
        transform = pick_transform(**_control("transform", TRANSFORMS, settings.transform))
        settings = replace(settings, transform=transform)
    if settings.traits.bayesian:
        dials = settings.family.dials(job_of(baseline.densities, settings).observations, settings.prior)
        unit = plain(baseline.densities.unit)
        positions = {name: _slider(dial, name, unit) for name, dial in dials.items()}
        settings = replace(settings, prior=settings.family.turned(settings.prior, positions))
    fine = plain(baseline.names.fine)
    coarse = plain(baseline.names.coarse)
    questions = {
        "alpha0": (f"How readily {fine} clusters form", "α0."),
        "alpha2": (f"How readily {coarse} clusters form", "α2."),
        "alpha1": (f"How readily a {coarse} mixes levels", "α1."),
    }
    for name, (label, symbol) in questions.items():
        if name in settings.traits.concentrations:
            settings = _pick_concentration(settings, name, label, symbol)
    st.session_state[_left(run)] = st.query_params.get(_PARAMETER)
    return settings


def _pick_family(baseline: Analysis) -> Settings:
    settings = baseline.fit.settings
    offered = [each for each in families_of(baseline.densities) if settings.method in each.methods]
    if len(offered) == 1 or settings.sampler != "fast":
        return settings
    model = st.segmented_control(
        "Model",
        [family.name for family in offered],
        required=True,
        format_func=lambda name: (
            FAMILIES[name].title.removeprefix("The ").removesuffix(" model").capitalize()
        ),
        width="stretch",
        **_control("model", [family.name for family in offered], settings.model),
    )
    if model == settings.model:
        return settings
    return replace(settings, transform="none").with_family(str(model))


def _pick_concentration(settings: Settings, name: str, label: str, symbol: str) -> Settings:
    alpha = getattr(settings.prior, name)
    learned = isinstance(alpha, TruncatedNormal)
    present = alpha.mean if learned else alpha
    meaning = f"{symbol} The preview shows how many clusters this expects."
    about = "about " if learned else ""
    dial = Dial(label, _ALPHAS, present, lambda value: f"{about}{value:g}", meaning)
    value = _slider(dial, name)
    if value == present:
        return settings
    return settings.with_value(
        name, TruncatedNormal(value, alpha.sd * value / (present or 1)) if learned else value
    )


def _slider(dial: Dial, name: str, unit: str = "") -> float:
    # The slider tells its options apart by their words, so the present value takes the place of its twin.
    by_words = {dial.words(value): float(value) for value in (*dial.usual, dial.present)}
    options = sorted(by_words.values(), reverse=dial.usual[0] > dial.usual[-1])
    # Its words can change with another control. It is then a new slider, at the old one's place.
    return st.select_slider(
        dial.label,
        options,
        format_func=dial.words,
        help=dial.meaning.format(unit=unit),
        **_control(name, options, float(dial.present), dial.words(dial.present)),
    )


def _control(name: str, options: Iterable[Position], usual: Position, words: str = "") -> Following:
    """The arguments of a control whose position is in the address, if it is not the usual one."""

    def keep(position: Position) -> None:
        moved = _moved() | {name: str(position)}
        if position == usual:
            del moved[name]
        set_in_address(_PARAMETER, ",".join(f"{each}:{place}" for each, place in moved.items()) or None)

    linked = _moved().get(name)
    position = next((option for option in options if str(option) == linked), usual)
    return following(f"tune-{name}-{words}", position, keep)


def _moved() -> dict[str, str]:
    """The positions of the controls that the address says were moved, by name."""
    parts = st.query_params.get(_PARAMETER, "").split(",")
    return dict(part.partition(":")[::2] for part in parts if part)


def _left(baseline: Run) -> str:
    """The key under which the tab keeps how it left this baseline's controls."""
    return f"tune-left-{baseline.id}"
