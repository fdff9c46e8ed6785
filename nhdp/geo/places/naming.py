"""Names for areas and for groups of them, from the best that is known of each."""

import pandas as pd

from nhdp.geo.places.gazetteer import Places, leading_texts


def fine_names(places: Places, parent_of: pd.Series) -> pd.Series:
    """Each fine area's name by its id, or a blank where nothing is known. ``parent_of`` is by id too."""
    ids = parent_of.index.to_series()
    corners = places.corners(ids).reindex(ids.index)
    # An area with too few addresses of its own is at least near those of its coarse unit.
    near = ("Near " + places.corners(parent_of)).reindex(parent_of).set_axis(ids.index)
    neighbourhoods = neighbourhoods_of(places, parent_of)
    made = _joined(corners.fillna(near.where(neighbourhoods.isna())), neighbourhoods)
    return places.own_names("fine").reindex(ids.index).fillna(made)


def group_names(
    places: Places, parent_of: pd.Series, group_of: pd.Series, weights: pd.Series, most: int = 1
) -> pd.Series:
    """A name for each group of fine areas, from their own names or else their corner and neighbourhoods.

    ``weights`` says which areas matter, and at ``most`` so many areas or neighbourhoods are named.
    """
    groups = pd.Index(group_of.unique())
    own = leading_texts(places.own_names("fine"), group_of, weights, most).reindex(groups)
    around = leading_texts(neighbourhoods_of(places, parent_of), group_of, weights, most).reindex(groups)
    return own.fillna(_joined(places.corners(group_of).reindex(groups), around))


def coarse_names(places: Places, parent_of: pd.Series, land: pd.Series) -> pd.Series:
    """Each coarse area's own name by its id, or else one made from its fine areas."""
    made = group_names(places, parent_of, parent_of, land)
    return places.own_names("coarse").reindex(made.index).fillna(made)


def streets_of(places: Places) -> dict[str, list[str]]:
    """All the streets that are known in each fine area, by its id."""
    words = places.of_kind("address", "street")
    streets: dict[str, list[str]] = {}
    for id, street in zip(words["id"].tolist(), words["text"].tolist(), strict=True):
        streets.setdefault(id, []).append(street)
    return streets


def neighbourhoods_of(places: Places, parent_of: pd.Series) -> pd.Series:
    """Each fine area's neighbourhood: from a layer of them, or else its parent's name."""
    of_parent = places.own_names("coarse").reindex(parent_of).set_axis(parent_of.index)
    return places.own_names("neighbourhood").reindex(parent_of.index).fillna(of_parent)


def _joined(first: pd.Series, second: pd.Series) -> pd.Series:
    first = first.astype("str")
    second = second.astype("str")
    return (first + ", " + second).fillna(first).fillna(second).fillna("")
