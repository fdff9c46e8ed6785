"""The observations as the blocked moves read them. It is made once for a fit."""

from typing import NamedTuple

from nhdp.model.kernels.state import Floats, Integers


class Kinds(NamedTuple):
    """Bins of units that have nearly the same likelihood, for the surrogate likelihood.

    They are in order of the level that they favour.
    """

    of_unit: Integers
    y: Floats  # the mean of each kind, padded to whole SIMD vectors
    sizes: Floats
    information: Floats  # for each unit, what a typical one of about its level gives to a dish, if σ² is 1


class Layout(NamedTuple):
    """The units in SIMD vectors, so that sixteen groups are worked on at once.

    Sixteen groups of like size form a *block*, with one lane each. Row j of a block is a vector that holds
    the jth unit of each of its groups.
    """

    row_starts: Integers  # block b holds rows row_starts[b] to row_starts[b + 1]
    y: Floats
    sizes: Floats
    present: Floats  # 0 in a lane that has no unit
    lane_of_unit: Integers  # each unit's position in the three arrays above
