"""Stored things kept in memory between reruns. They are shared by all visitors: never change them."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import streamlit as st

from nhdp.analysis.detail import USUAL_DETAIL, checked_detail
from nhdp.analysis.disclosure import for_sharing
from nhdp.analysis.results import Analysis
from nhdp.analysis.scales import Scales
from nhdp.errors import InputError
from nhdp.exports.cached_render import CachedRender, render_of
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.geography import Geography
from nhdp.geo.selection import Selection
from nhdp.ui.visitor import visitor
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.runs import run_answer
from nhdp.views.answers.trends import TrendsAnswer
from nhdp.workspace.datasets import dataset_folder, load_dataset
from nhdp.workspace.fits import read_fit
from nhdp.workspace.geographies import read_geography
from nhdp.workspace.hosting import smallest_shown
from nhdp.workspace.places import places_version
from nhdp.workspace.runs import Run


def cached_dataset(dataset_id: str) -> Dataset:
    return _dataset(_state_of(dataset_folder(dataset_id)), dataset_id)


def cached_geography(dataset_id: str) -> Geography:
    """A dataset's geography, without reading its incidents."""
    return _geography(_state_of(dataset_folder(dataset_id)), dataset_id)


def cached_densities(dataset_id: str, selection: Selection, to_fit: bool = True) -> Densities:
    return _densities(_state_of(dataset_folder(dataset_id)), dataset_id, selection.model_dump_json(), to_fit)


def current_detail() -> int | None:
    """The most clusters to show. It is in the address, so that a link shows the same clusters."""
    with suppress(InputError):
        return checked_detail(st.query_params.get("detail", USUAL_DETAIL))
    return USUAL_DETAIL


def cached_analysis(run: Run) -> Analysis:
    """A run's analysis as this visitor may see it.

    Every page gets a run's results here, so a viewer never has the exact ones.
    """
    return _for_visitor(_analysis(run.result_folder, _state_of(run.folder), run))


def _for_visitor(analysis: Analysis) -> Analysis:
    exact = with_detail(analysis, current_detail())
    return exact if visitor().is_analyst else _shared(exact, smallest_shown())


_shared = lru_cache(maxsize=16)(for_sharing)


def answer_for_visitor(answer: Answer) -> Answer:
    """A viewer gets an answer only as it may be shared, whatever a page hands over."""
    return answer if visitor().is_analyst else _shared_answer(answer, smallest_shown())


@lru_cache(maxsize=8)
def _shared_answer(answer: Answer, smallest: int) -> Answer:
    return answer.shared(smallest)


@lru_cache(maxsize=16)
def with_detail(analysis: Analysis, detail: int | None) -> Analysis:
    return replace(analysis, detail=detail)


cached_run_answer = lru_cache(maxsize=8)(run_answer)
cached_trends_answer = lru_cache(maxsize=8)(TrendsAnswer)


@lru_cache(maxsize=8)  # every visitor and every click asks again
def remembered_render(run: Run, analysis: Analysis, threshold: float) -> CachedRender:
    return render_of(run, analysis, threshold)


@lru_cache(maxsize=2)
def cached_scales(first: Analysis, second: Analysis) -> Scales | None:
    return Scales.between(first, second)


def provisional_analysis(run: Run) -> Analysis | None:
    """The analysis of the latest provisional fit of a run that is being made."""
    with suppress(InputError):  # it has just been replaced by the result
        folder = run.latest_provisional()
        return _for_visitor(_analysis(folder, _state_of(run.folder), run)) if folder else None
    return None


def _state_of(folder: Path) -> str:
    """A cache key for a stored folder. Names can be added to what is stored. Nothing else in it changes."""
    return f"{folder} {places_version(folder)}"


@st.cache_resource(max_entries=16, show_spinner=False)
def _analysis(folder: Path, state: str, _run: Run) -> Analysis:
    with ThreadPoolExecutor(1) as beside:  # both are mostly unpacking, which lets go of the interpreter
        fit = beside.submit(read_fit, folder)
        return Analysis(_run.densities(), fit.result(), _run.record().synthetic, folder != _run.result_folder)


@st.cache_resource(max_entries=3, show_spinner="Opening the dataset…")
def _dataset(state: str, dataset_id: str) -> Dataset:
    return load_dataset(dataset_id)


@st.cache_resource(max_entries=3, show_spinner=False)
def _geography(state: str, dataset_id: str) -> Geography:
    return read_geography(dataset_folder(dataset_id))


@st.cache_resource(max_entries=32, show_spinner="Counting incidents…")
def _densities(state: str, dataset_id: str, selection_json: str, to_fit: bool) -> Densities:
    return cached_dataset(dataset_id).densities(
        Selection.model_validate_json(selection_json), with_profile=to_fit
    )
