"""The history model: counts by period give each unit's density today, and those are clustered."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np
from scipy import special

from nhdp.errors import InputError
from nhdp.model.families.counts import CountFamily, observe_counts
from nhdp.model.families.family import TAILS, Spans, Terms
from nhdp.model.history.drift import learn_paths
from nhdp.model.history.panel import Panel, checked_panel
from nhdp.model.history.paths import Paths
from nhdp.model.history.posterior import HistoryPosterior
from nhdp.model.observations import Observations, checked_numbers
from nhdp.model.prior import Prior


class HistoryFamily(CountFamily):
    name = "history"
    title = "The history model"
    badge = "History model"
    question = "Where is it high now?"
    advice = "It follows each area through time, and lets the past fade. It also finds what is changing."
    needs_periods = True
    options = ("every",)
    stored_axes = {  # noqa: RUF012 (it is never changed)
        "panel_counts": ("f", "fine period"),
        "panel_covered": ("f", "fine period"),
        "panel_exposure": ("f", "fine"),
        "paths_knots": ("iu", "knot"),
        "paths_mean": ("f", "fine knot"),
        "paths_own": ("f", "fine knot knot"),
        "paths_shared": ("f", "fine knot knot"),
        "paths_drift": ("f", "fine"),
        "paths_flutter": ("f", "fine"),
        "paths_city": ("f", "period"),
    }
    later_axes = {"paths_common": ("f", "fine knot coefficient"), "paths_prior": ("f", "fine")}  # noqa: RUF012

    def observe(self, table: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        if "covered" not in table:
            raise InputError(
                f"{self.title} needs each area's counts by period, which a table of densities lacks. Start "
                "from the incidents, with `nhdp trends`."
            )
        exposure = checked_numbers("exposure", table["exposure"])
        panel = checked_panel(table["counts"], exposure, table["covered"], table["neighbours"])
        panel = replace(panel, dispersion=table.get("dispersion", 1.0))
        # A unit that was never recorded has a trace of exposure, so that its density is 0 and not missing.
        recorded = exposure * np.maximum(panel.covered.sum(axis=1), 1e-6)
        totals = observe_counts(panel.counts.mean(axis=1), recorded / panel.counts.shape[1], table["parent"])
        return replace(totals, exposure=recorded, panel=panel)

    def prepare(self, observations: Observations, report: Callable[[float], None]) -> Observations:
        assert observations.panel
        return replace(observations, paths=learn_paths(observations.panel, observations.group, report))

    def stored(self, observations: Observations) -> dict[str, Any]:
        arrays = super().stored(observations)
        for key in (*self.stored_axes, *self.later_axes):
            holder, name = key.split("_")  # "paths_mean" is observations.paths.mean
            array = getattr(getattr(observations, holder), name)
            if array is not None:
                arrays[key] = array
        return arrays

    def restore(self, arrays: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        no_pairs = np.empty((0, 2), np.int64)  # they have had their say in the paths
        paths = {each.name: arrays[key] for each in fields(Paths) if (key := f"paths_{each.name}") in arrays}
        return replace(
            super().restore(arrays, standardize, transform),
            panel=Panel(arrays["panel_counts"], arrays["panel_covered"], arrays["panel_exposure"], no_pairs),
            paths=Paths(**paths),
        )

    def terms(self, observations: Observations, prior: Prior) -> Terms:
        own = HistoryPosterior(observations, prior)
        return Terms(own.weights, fixed_sigma2=1.0, measured=own.measured, measured_pull=own.pull)

    def posterior(self, observations: Observations, prior: Prior) -> HistoryPosterior:
        return HistoryPosterior(observations, prior)

    def spans(self, observations: Observations, prior: Prior) -> Spans:
        overall = np.average(observations.y, weights=observations.exposure)
        steps = special.ndtri(TAILS)
        with np.errstate(over="ignore"):
            return Spans(
                *(overall * np.exp(steps * sd) for sd in (prior.count_spread, prior.count_pull**-0.5))
            )
