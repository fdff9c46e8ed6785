"""How a check against a later period came out."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nhdp.analysis.holdout import Score, judge, unrecorded_share
from nhdp.geo.densities import Densities
from nhdp.wording import listed

_SUSPECT_FACTOR = 1.15  # between two periods' densities, which two missing months of a year would give


def verdict(scores: Mapping[str, Score], group: np.ndarray) -> str:
    best, rival, gain, is_clear, has_enough = judge(scores, group)
    basis = "{:,.0f} earlier and {:,.0f} later incidents".format(*scores[best].incidents)
    if not has_enough:
        return f"No verdict: {basis} are too few to tell the estimates apart. Choose longer periods."
    kind = "the best model" if scores[best].simple else "the best simple estimate"
    lead = "No clear winner. "
    if is_clear:
        lead = "A simple estimate wins. " if scores[best].simple else ""
    return (
        f"{lead}{best} predicts the later period best: its error is {gain:.1%} below that of {kind}, "
        f"{rival[0].lower()}{rival[1:]}. With {basis}, that gap is "
        f"{'more than chance explains' if is_clear else 'within chance'}."
    )


def gap_warning(which: str, densities: Densities) -> str:
    """A warning that the ``earlier`` or ``later`` period lacks some records, or nothing."""
    if not (share := unrecorded_share(densities)):
        return ""
    empty = densities.timeline["period"][densities.timeline["recorded"] == 0]
    names = empty.dt.strftime("%Y" if densities.step == "year" else "%b %Y")
    when = f" ({listed(names, 3)})" if len(names) else ""
    consequence = {
        "earlier": "Most estimates take that as no incidents, so there is no verdict. Fit on other dates.",
        "later": "The scores leave that time out.",
    }
    return f"The files have no records for {share:.0%} of the {which} period{when}. {consequence[which]}"


def level_warning(earlier: pd.DataFrame, later: pd.DataFrame) -> str:
    """A warning that the two periods' overall densities are far apart, or nothing.

    Tables have no dates, so a gap in one can only be suspected, from its level.
    """
    before, after = (table["count"].sum() / table["exposure"].sum() for table in (earlier, later))
    chance = 3 * np.sqrt(1 / earlier["count"].sum() + 1 / later["count"].sum())
    if abs(np.log(after / before)) < max(np.log(_SUSPECT_FACTOR), chance):
        return ""
    return (
        f"Over the whole map, the later density is {abs(after / before - 1):.0%} "
        f"{'above' if after > before else 'below'} the earlier one, and that is part of every error. If "
        "months are missing from either table's files, make it again with dates that have records."
    )
