"""The classes of trend, and the rules that give an area one."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from nhdp.model.kernels.state import Floats

NONE = "No pattern"
FADING = "Fading hot spot"
RISING = "Rising, not hot"
NEW = "New hot spot"
GROWING = "Growing hot spot"
PERSISTENT = "Persistent hot spot"
TRENDS = (NONE, FADING, RISING, NEW, GROWING, PERSISTENT)

# Where the evidence for a rise or a fall lies.
OWN_COUNTS = "Own counts"
NEIGHBOURS = "Neighbours"

LEAST_CHANGE = 1.2  # a share that moves by a smaller factor has not risen or fallen
SURE_CHANGE = 0.8  # the chance that a change needs
LIKELY = 0.5  # the chance that being hot needs


class OwnCounts(NamedTuple):
    """What some areas' own records say, as (stretch, area).

    The stretches are the first half of the records, the second half, and the last year.
    """

    counts: Floats
    at_average: Floats  # the counts that they would have at the whole map's density

    def ratios(self) -> Floats:
        """Their densities over the whole map's. NaN is a stretch with no records."""
        unknown = np.full(self.counts.shape, np.nan)
        return np.divide(self.counts, self.at_average, out=unknown, where=self.at_average > 0)

    def chances_of_rising(self) -> Floats:
        """The chance of a rise in each later stretch, from a binomial split with Jeffreys' prior."""
        even_share = self.at_average[1:] / np.maximum(self.at_average[0] + self.at_average[1:], 1e-300)
        chances = special.betaincc(self.counts[1:] + 0.5, self.counts[0] + 0.5, even_share)
        return np.where((even_share > 0) & (even_share < 1), chances, 0.5)


def classify(before: Floats, now: Floats, hot: float, own: OwnCounts) -> pd.DataFrame:
    """Each area's trend, from (draw, area) arrays of its density over the whole map's.

    ``trend_chance`` is the chance that all of the class's meaning is true. ``hot_throughout`` is the chance
    that the area was hot before and is hot now, whatever its share has done. ``clearly_risen`` is the
    chance that its share has risen by the least change, whether or not it is hot.
    """
    rose = now > LEAST_CHANGE * before
    fell = before > LEAST_CHANGE * now
    was_hot = before >= hot
    is_hot = now >= hot

    def chance(draws: np.ndarray) -> Floats:
        return np.asarray(draws.mean(axis=0))

    meanings = {
        NEW: chance(rose & is_hot & ~was_hot),
        GROWING: chance(rose & is_hot),
        RISING: chance(rose & ~is_hot),
        FADING: chance(fell & was_hot),
        PERSISTENT: chance(was_hot & is_hot & ~rose & ~fell),
    }
    hot_throughout = chance(was_hot & is_hot)
    has_risen = chance(rose) >= SURE_CHANGE
    by_model = {  # the first that holds is the area's
        NEW: has_risen & (meanings[NEW] >= LIKELY),
        GROWING: has_risen & (meanings[GROWING] >= LIKELY),
        RISING: has_risen,
        FADING: (chance(fell) >= SURE_CHANGE) & (meanings[FADING] >= LIKELY),
        PERSISTENT: hot_throughout >= LIKELY,
    }
    allowed = _allowed_by(own, hot)
    holds = [by_model[trend] & allowed[trend] for trend in meanings]
    chance_rising = chance(now > before)
    return pd.DataFrame(
        {
            "trend": np.select(holds, list(meanings), NONE),
            "trend_chance": np.select(holds, list(meanings.values()), np.nan),
            "trend_evidence": _evidence(chance_rising, own),
            "chance_rising": chance_rising,
            "hot_throughout": hot_throughout,
            "clearly_risen": chance(rose),
            "change": now.mean(axis=0, dtype=float) / before.mean(axis=0, dtype=float) - 1,
        }
    )


def _allowed_by(own: OwnCounts, hot: float) -> dict[str, np.ndarray]:
    """The classes that an area's own counts don't contradict.

    A change must show in one of the later stretches, and the other must not point the opposite way.
    """
    before, *later = own.ratios()
    lowest = np.fmin(*later)
    highest = np.fmax(*later)
    rose = (lowest >= before) & (highest > LEAST_CHANGE * before)
    fell = (highest <= before) & (before > LEAST_CHANGE * lowest)
    nearly_hot = hot / LEAST_CHANGE
    return {
        NEW: rose & (highest >= nearly_hot) & (before < LEAST_CHANGE * hot),
        GROWING: rose & (highest >= nearly_hot),
        RISING: rose,
        FADING: fell & (before >= nearly_hot),
        PERSISTENT: (before >= nearly_hot) & (highest >= nearly_hot),
    }


def _evidence(chance_rising: Floats, own: OwnCounts) -> np.ndarray:
    """Where the evidence for each area's change lies: in its own counts, or in its neighbours'.

    Empty unless the model is sure of the direction. Then it says if the own counts are as sure, alone.
    """
    leans_up = chance_rising >= SURE_CHANGE
    leans_down = 1 - chance_rising >= SURE_CHANGE
    own_chances = own.chances_of_rising()
    support = np.where(leans_up, own_chances, 1 - own_chances).max(axis=0)
    return np.where(leans_up | leans_down, np.where(support >= SURE_CHANGE, OWN_COUNTS, NEIGHBOURS), "")
