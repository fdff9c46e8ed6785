"""The fine units that a selection keeps, on the dataset's own map or on one at other census levels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdp.geo.geography import Geography
from nhdp.geo.selection import Selection
from nhdp.wording import plural


class Region(NamedTuple):
    """Some of a map's fine units."""

    is_inside: NDArray[np.bool_]  # for each fine unit
    notes: list[str]  # on how the selection's ids were read


def region_of(geography: Geography, selection: Selection) -> Region:
    """The units that the selection lists, or all of them if it lists none."""
    is_inside = geography.in_region(selection.only, selection.only_level)
    return Region(is_inside, geography.region_notes(selection.only, selection.only_level))


def regrouped_region(
    own: Geography, regrouped: Geography, position: NDArray[np.intp], selection: Selection
) -> Region:
    """The region on a ``regrouped`` map, on which each of the ``own`` map's fine units has a ``position``.

    The selection's ids can be of either map. A new unit is inside if any of its old ones is.
    """
    if selection.only and not own.levels_with(selection.only):
        return Region(regrouped.in_region(selection.only, selection.only_level), [])
    is_chosen = own.in_region(selection.only, selection.only_level)
    is_inside = np.bincount(position, is_chosen) > 0
    if (is_inside[position] == is_chosen).all():
        return Region(is_inside, [])
    return Region(is_inside, [f"The region is widened to whole {plural(regrouped.names.fine)}."])
