"""Each area's commonest streets, from the incidents' addresses."""

import numpy as np
import pandas as pd
from scipy import sparse

from nhdp.geo.places.gazetteer import directions
from nhdp.geo.places.streets import one_spelling, streets_in
from nhdp.geo.rows import FIRST_PLACE, Category, Rows

FEWEST_INCIDENTS = 3  # so that no name can point at one report
_STREETS_KEPT = 8  # for each area


def address_words(addresses: Category, rows: Rows, shares: sparse.csr_array, ids: pd.Series) -> pd.DataFrame:
    """Each area's commonest streets, as [id, text, weight, angle].

    ``addresses`` has a code for each row, and ``shares`` shares the rows' places among the areas.
    """
    assert rows.points is not None
    at_places, names = _streets_at_places(addresses, rows, shares.shape[0])
    place, street = at_places.nonzero()
    beside = shares[place].tocoo()
    pairs = pd.DataFrame({"unit": beside.col, "street": street[beside.row]})
    near = ((shares > 0).T @ at_places).tocoo()
    angles = directions(
        rows.points[place[beside.row] - FIRST_PLACE],
        pairs,
        pd.DataFrame({"unit": near.row, "street": near.col}),
    )
    words = pd.DataFrame(
        {
            "id": ids.to_numpy()[near.row],
            "text": names[near.col],
            "weight": near.data,
            "angle": angles,
        }
    )
    words = words[words["weight"] >= FEWEST_INCIDENTS].sort_values(["weight", "text"], ascending=False)
    return words.groupby("id").head(_STREETS_KEPT)


def _streets_at_places(addresses: Category, rows: Rows, places: int) -> tuple[sparse.csr_array, pd.Index]:
    """(place, street): the incidents whose address names it. With the streets' names."""
    at_places = _addresses_at_places(addresses, rows, places)
    written = pd.Series([streets_in(label) for label in addresses.labels], dtype=object).explode().dropna()
    spelled = written.map(one_spelling(written.tolist(), at_places.sum(axis=0)[written.index].tolist()))
    spelled = spelled[~spelled.reset_index().duplicated().to_numpy()]
    street, names = pd.factorize(spelled)
    on_streets = sparse.csr_array(
        (np.ones(len(street)), (spelled.index, street)), (len(addresses.labels), len(names))
    )
    return at_places @ on_streets, names


def _addresses_at_places(addresses: Category, rows: Rows, places: int) -> sparse.csr_array:
    """(place, address): the number of incidents, each counted by its first row."""
    is_first = rows.place >= FIRST_PLACE
    if rows.incident is not None:
        shared = np.flatnonzero(is_first & (rows.incident >= 0))
        is_first[shared[pd.Series(rows.incident[shared]).duplicated().to_numpy()]] = False
    # Other rows count as zeros, so that millions of places and codes need not be copied.
    found = sparse.csr_array(
        (is_first.astype(np.int32), (rows.place, addresses.codes)), (places, len(addresses.labels))
    )
    found.eliminate_zeros()
    return found
