"""Periods in which far more rows than usual have no location, which would pass for a fall."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_BLOCK_ROWS = 100  # Months are pooled until they have so many, for a steady share.
_USUAL = 0.75  # the quantile of the blocks' located shares that is taken as the usual one
_LEAST_LOSS = 0.1  # of the usual located share
_SURELY = 3  # standard deviations


class Loss(NamedTuple):
    """A run of months or years with the share of their rows that has no location, and the usual share."""

    steps: slice
    unlocated: float
    usually: float

    @property
    def share(self) -> float:
        """The share that is lost, of the incidents that would usually be on the map."""
        return 1 - (1 - self.unlocated) / (1 - self.usually)


def find_losses(chosen: NDArray[np.float64], unlocated: NDArray[np.float64]) -> list[Loss]:
    """The runs of steps with unusually many unlocated rows, from each step's incidents."""
    blocks = _blocks(chosen)
    if len(blocks) < 2 or not unlocated.any():
        return []
    sizes = np.array([chosen[block].sum() for block in blocks])
    located = 1 - np.array([unlocated[block].sum() for block in blocks]) / sizes
    usual = float(np.quantile(located, _USUAL, method="higher"))
    middle = (located + usual) / 2
    noise = np.sqrt(middle * (1 - middle) * (1 / sizes + 1 / np.median(sizes)))
    is_low = (located < (1 - _LEAST_LOSS) * usual) & (usual - located > _SURELY * noise)
    if not is_low.any():
        return []
    usually = 1 - float(np.average(located[~is_low], weights=sizes[~is_low]))
    edges = np.flatnonzero(np.diff(is_low, prepend=False, append=False)).reshape(-1, 2)
    runs = [slice(blocks[first].start, blocks[last - 1].stop) for first, last in edges]
    runs = [_trimmed(run, chosen, unlocated, usually) for run in runs]
    return [Loss(run, float(unlocated[run].sum() / chosen[run].sum()), usually) for run in runs]


def located_shares(
    losses: list[Loss], counts: NDArray[np.float64], parents: pd.Series
) -> NDArray[np.float64]:
    """(unit, step): the share of its incidents that has a location, against the usual.

    Nothing says where a lost row is from. It is put down to any large area that is surely short of its usual
    part of the map's incidents, and otherwise to all alike. So it shows neither as a fall there, nor as a
    rise elsewhere.
    """
    parent = pd.factorize(parents)[0]
    totals = pd.DataFrame(counts).groupby(parent).sum().to_numpy()
    is_usual = np.ones(counts.shape[1], bool)
    for loss in losses:
        is_usual[loss.steps] = False
    parts = totals[:, is_usual].sum(axis=1) / max(totals[:, is_usual].sum(), 1)
    shares = np.ones_like(counts)
    for loss in losses:
        seen = totals[:, loss.steps].sum(axis=1)
        shares[:, loss.steps] = _shares_of_parents(seen, parts, loss.share)[parent, None]
    return shares


def _shares_of_parents(
    seen: NDArray[np.float64], parts: NDArray[np.float64], loss: float
) -> NDArray[np.float64]:
    """Each large area's located share, from the incidents ``seen`` there and its usual part of the map's."""
    if not seen.any():
        return np.zeros(len(seen))
    expected = parts * seen.sum() / max(1 - loss, 1e-9)
    if_alike = parts * seen.sum()
    is_short = seen < if_alike - _SURELY * np.sqrt(if_alike)
    missing = loss * expected.sum()
    shortfall = (expected - seen) * is_short
    shortfall *= min(1, missing / max(shortfall.sum(), 1e-9))
    rest = (missing - shortfall.sum()) / max(expected[~is_short].sum(), 1e-9)
    return np.where(is_short, 1 - shortfall / np.maximum(expected, 1e-9), 1 - rest).clip(0.01, 1)


def _trimmed(
    run: slice, chosen: NDArray[np.float64], unlocated: NDArray[np.float64], usually: float
) -> slice:
    """The run, less the usual steps at its ends, which were only pooled with the others."""
    halfway = (unlocated[run].sum() / chosen[run].sum() + usually) / 2
    unusual = run.start + np.flatnonzero(unlocated[run] > halfway * chosen[run])
    return slice(int(unusual[0]), int(unusual[-1]) + 1)


def _blocks(sizes: NDArray[np.float64]) -> list[slice]:
    """Runs of steps with at least ``_BLOCK_ROWS`` each. The last takes in any that are left over."""
    blocks: list[slice] = []
    start = 0
    for end in range(1, len(sizes) + 1):
        if sizes[start:end].sum() >= _BLOCK_ROWS:
            blocks.append(slice(start, end))
            start = end
    if blocks:
        blocks[-1] = slice(blocks[-1].start, len(sizes))
    return blocks
