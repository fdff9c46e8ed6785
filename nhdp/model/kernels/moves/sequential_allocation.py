"""One step of sequential allocation (Dahl 2003), which the split–merge moves share."""

import math

from nhdp.model.kernels.jit import inlined
from nhdp.model.kernels.state import Random


@inlined
def choose_side(log_odds: float, splitting: bool, present_side: bool, rng: Random) -> tuple[int, float]:
    """A side and the log of its chance, given the log-odds of side 1.

    A split draws the side. A merge scores the side that the item is on now.
    """
    odds_against_likelier = math.exp(-abs(log_odds))
    side = present_side
    if splitting:
        side = (rng.random() * (1 + odds_against_likelier) < 1) == (log_odds > 0)
    penalty = 0.0 if side == (log_odds > 0) else abs(log_odds)
    return int(side), -math.log(1 + odds_against_likelier) - penalty
