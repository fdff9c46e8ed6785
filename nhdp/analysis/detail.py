"""How many clusters a map shows, and what they are called."""

from numbers import Integral

import numpy as np

from nhdp.errors import InputError
from nhdp.model.kernels.state import Integers

USUAL_DETAIL = 7  # the most clusters at a level, by default
MOST_DETAIL = 12  # the largest detail that can be asked for
ALL = "all"  # every cluster of the least-VI partition
TYPICAL = "Typical"

# The names of the clusters above and below the typical one, by how many of them there are.
_ABOVE = (
    (),
    ("High",),
    ("High", "Highest"),
    ("High", "Very high", "Highest"),
    ("Raised", "High", "Very high", "Highest"),
    ("Slightly raised", "Raised", "High", "Very high", "Highest"),
    ("Slightly raised", "Raised", "Fairly high", "High", "Very high", "Highest"),
)
_BELOW = ((), ("Low",), ("Low", "Fairly low"), ("Lowest", "Low", "Fairly low"))


def checked_detail(detail: object) -> int | None:
    """The most clusters to show at each level, or None for all."""
    if detail is None or str(detail).lower() == ALL:
        return None
    if isinstance(detail, Integral | str) and str(detail).isdecimal() and 1 <= int(detail) <= MOST_DETAIL:
        return int(detail)
    raise InputError(
        f"The detail is {detail!r}. Give the most clusters to show, from 1 to {MOST_DETAIL}, or {ALL}.",
        about=("detail",),
    )


def typical_cluster(labels: Integers) -> int:
    """The label of the cluster that holds the middle area."""
    return int(np.sort(labels)[(len(labels) - 1) // 2])


def cluster_names(labels: Integers) -> list[str]:
    """A name for each cluster, from low to high."""
    clusters = int(labels.max()) + 1
    typical = typical_cluster(labels)
    if clusters == 1:
        return ["One level"]
    above = clusters - 1 - typical
    if typical < len(_BELOW):
        lower = list(_BELOW[typical])
    else:
        lower = [f"Low {step + 1}" for step in range(typical)]
    if above < len(_ABOVE):
        upper = list(_ABOVE[above])
    else:
        upper = [*(f"High {step}" for step in range(1, above)), "Highest"]
    return [*lower, TYPICAL if above else "High", *upper]
