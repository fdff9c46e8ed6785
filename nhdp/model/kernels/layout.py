"""The observations as the blocked moves read them. It is made once for a fit."""

from typing import NamedTuple

from nhdp.model.kernels.state import Floats, Integers


class Kinds(NamedTuple):
    """Units that have nearly the same likelihood, in order of the level that they favour."""

    of_unit: Integers
    y: Floats  # the mean of each kind, in whole rows of lanes
    sizes: Floats
    information: Floats  # for each unit, what a typical one of about its level gives to a dish, if σ² is 1


class Layout(NamedTuple):
    """Sixteen groups of like size share a *block* of rows, one lane each."""

    row_starts: Integers  # of the blocks
    y: Floats
    sizes: Floats
    present: Floats  # 0 in a lane that has no unit
    lane_of_unit: Integers
