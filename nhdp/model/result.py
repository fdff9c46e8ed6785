"""The result of a fit."""

from dataclasses import dataclass

import numpy as np

from nhdp.model.diagnostics import Check
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.settings import Settings
from nhdp.model.summaries import Clustering, ranked


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """Fine units are in the input's order, and coarse units in that of ``np.unique(parent)``.

    The HDP and DP leave all coarse units in cluster 0. K-means has one draw, its answer, and no checks.
    """

    settings: Settings
    group: Integers  # each fine unit's coarse unit
    fine_draws: Integers  # labels, (chain, draw, unit)
    coarse_draws: Integers
    traces: dict[str, Floats]  # (chain, draw): σ², the concentrations, each level's count and entropy
    checks: dict[str, Check]  # R-hat and ESS of the traces that decide convergence
    sweeps: int  # of each chain, with its warm-up
    thin: int  # sweeps between kept draws
    fine: Clustering
    coarse: Clustering
    estimate: Floats  # each fine unit's posterior mean, in the input's units
    estimate_sd: Floats

    @property
    def sigma2(self) -> Floats:
        """(chain, draw), on the scale that the model saw."""
        return self.traces["sigma2"]

    @property
    def fine_labels(self) -> Integers:
        """The best partition of the fine units, numbered from 0 by rising mean."""
        return self.fine.labels

    @property
    def coarse_labels(self) -> Integers:
        """The best partition of the coarse units, numbered from 0 by the rising mean of their fine units."""
        return self.coarse.labels

    @property
    def converged(self) -> bool:
        return all(check.passed for check in self.checks.values())

    def columns(self) -> dict[str, np.ndarray]:
        """The results as columns of a table of fine units, with clusters numbered from 1.

        What the method can't say is NaN.
        """
        coarse_cluster = self.coarse_labels[self.group] + 1
        return {
            "estimate": self.estimate,
            "fine_cluster": self.fine_labels + 1,
            "coarse_cluster": coarse_cluster
            if self.settings.traits.clusters_coarse
            else coarse_cluster * np.nan,
            "estimate_sd": self.estimate_sd,
            "fine_certainty": self.fine.certainty,
            "coarse_certainty": self.coarse.certainty[self.group],
        }

    def __repr__(self) -> str:
        fine = f"{len(self.fine_labels)} fine units in {len(self.fine.means)} clusters"
        coarse = f"{len(self.coarse_labels)} coarse units in {len(self.coarse.means)} clusters"
        traits, verdict = self.settings.traits, "converged" if self.converged else "NOT converged"
        parts = [traits.title] * (self.settings.method != "nhdp") + [fine]
        return f"<Fit: {', '.join(parts + [coarse] * traits.clusters_coarse + [verdict] * traits.bayesian)}>"


def without_chances(labels: Integers, values: Floats, owner: Integers) -> Clustering:
    """A partition that no draws stand behind, so its certainty is NaN."""
    return ranked(labels, np.full((len(labels), labels.max() + 1), np.nan), values, owner)
