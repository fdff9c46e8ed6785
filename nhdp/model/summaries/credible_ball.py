"""The credible ball of Wade and Ghahramani (2018): how far from the best partition the truth may lie."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.kernels.state import Integers
from nhdp.model.summaries.partitions import as_draws, renumbered, variation_of_information


@dataclass(frozen=True)
class CredibleBall:
    """The smallest ball around a partition that holds the given share of the draws, and its bounds."""

    radius: float  # variation of information, in bits
    coarsest: Integers  # of the draws inside with the fewest clusters, the farthest
    finest: Integers  # of those with the most clusters, the farthest
    farthest: Integers


def credible_ball(labels: ArrayLike, draws: ArrayLike, share: float = 0.95) -> CredibleBall:
    """The smallest ball around a partition that holds a share of the draws (Wade and Ghahramani 2018).

    labels: the partition at its centre, with a label for each unit.
    draws: labels, as (draw, unit) or (chain, draw, unit).
    share: of the draws, above 0 and at most 1.

    Its radius is a variation of information, in bits.

    Example:
        ball = nhdp.credible_ball(fit.fine_labels, fit.fine_draws)
        ball.radius, ball.coarsest, ball.finest
    """
    if not 0 < share <= 1:
        raise InputError(f"share is {share!r}. Give a number above 0 and at most 1, such as 0.95.")
    drawn = as_draws(draws)
    if np.shape(labels) != drawn.shape[1:]:
        raise InputError(
            f"labels has {np.size(labels):,} values. Give one for each of {drawn.shape[1]:,} units."
        )
    distances = variation_of_information(labels, drawn)
    radius = float(np.quantile(distances, share, method="inverted_cdf"))
    inside = np.flatnonzero(distances <= radius + 1e-12)
    inside = inside[np.argsort(-distances[inside], kind="stable")]
    counts = [len(np.unique(drawn[draw])) for draw in inside]
    bounds = inside[np.argmin(counts)], inside[np.argmax(counts)], inside[0]
    return CredibleBall(radius, *(renumbered(drawn[draw]) for draw in bounds))
