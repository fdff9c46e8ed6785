"""Metropolis–Hastings move for the concentrations α0, α1 and α2, where they are learned.

Target: if Chinese restaurant processes with N_1, N_2, ... customers made K clusters in all (Antoniak 1974),

    p(α) ∝ prior(α) · α^K · Π_j Γ(α) / Γ(α + N_j)

Proposal: α′ = α · exp(step · z), with z standard normal. The step doesn't depend on α.

Acceptance ratio: p(α′) · α′ / (p(α) · α).
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.state import (
    ALPHA0,
    ALPHA1,
    ALPHA2,
    Concentration,
    Data,
    Floats,
    Hyperparameters,
    Integers,
    Random,
    State,
    label_count,
)

_STEPS = 3  # Metropolis steps in each update
_STEP_SCALE = 2.4  # the sd of a step, in rough sds of the target


@helper
def update_concentrations(
    data: Data, prior: Hyperparameters, state: State, dish_of_table: Integers, rng: Random
) -> None:
    """Update all three: α0 seats tables at dishes, α1 units at tables, and α2 groups at restaurants."""
    parameters = state.parameters
    starts = data.group_starts
    restaurants = label_count(state.restaurant_of_group)
    tables = len(dish_of_table)
    crowds = np.zeros(restaurants)
    for group, restaurant in enumerate(state.restaurant_of_group):
        crowds[restaurant] += starts[group + 1] - starts[group]
    parameters[ALPHA1] = update_concentration(parameters[ALPHA1], prior.alpha1, tables, crowds, rng)
    crowds[0] = tables
    parameters[ALPHA0] = update_concentration(
        parameters[ALPHA0], prior.alpha0, label_count(dish_of_table), crowds[:1], rng
    )
    update_alpha2(prior, state, rng)


@helper
def update_alpha2(prior: Hyperparameters, state: State, rng: Random) -> None:
    groups = np.zeros(1)
    restaurants = label_count(state.restaurant_of_group)
    groups[0] = len(state.restaurant_of_group)
    state.parameters[ALPHA2] = update_concentration(
        state.parameters[ALPHA2], prior.alpha2, restaurants, groups, rng
    )


@helper
def update_concentration(
    alpha: float, prior: Concentration, clusters: int, crowds: Floats, rng: Random
) -> float:
    """A random walk on log α, for processes of ``crowds`` customers that made ``clusters`` in all."""
    if prior.sd == 0:
        return alpha
    sharpness = prior.mean / prior.sd
    step = _STEP_SCALE / math.sqrt(clusters - len(crowds) + 1 + sharpness * sharpness)
    present = _log_target(alpha, prior, clusters, crowds)
    for _ in range(_STEPS):
        proposal = alpha * math.exp(step * rng.standard_normal())
        proposed = _log_target(proposal, prior, clusters, crowds)
        if proposed - present > -rng.standard_exponential():
            alpha = proposal
            present = proposed
    return alpha


@helper
def _log_target(alpha: float, prior: Concentration, clusters: int, crowds: Floats) -> float:
    """log(p(α) · α), which is the density of log α, up to a constant."""
    distance = (alpha - prior.mean) / prior.sd
    density = (clusters + 1) * math.log(alpha) - distance * distance / 2 + len(crowds) * math.lgamma(alpha)
    for crowd in crowds:
        density -= math.lgamma(alpha + crowd)
    return density
