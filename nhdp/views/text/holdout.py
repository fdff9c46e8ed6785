"""How a check against a later period came out."""

from collections.abc import Mapping

import numpy as np

from nhdp.analysis.holdout import Score, judge


def verdict(scores: Mapping[str, Score], group: np.ndarray) -> str:
    best, rival, gain, is_clear, has_enough = judge(scores, group)
    basis = "{:,.0f} earlier and {:,.0f} later incidents".format(*scores[best].incidents)
    if not has_enough:
        return f"No verdict: {basis} are too few to tell the estimates apart. Choose longer periods."
    kind = "the best model" if scores[best].simple else "the best simple estimate"
    lead = "No clear winner. " if not is_clear else "A simple estimate wins. " if scores[best].simple else ""
    return (
        f"{lead}{best} predicts the later period best: its error is {gain:.1%} below that of {kind}, "
        f"{rival[0].lower()}{rival[1:]}. With {basis}, that gap is "
        f"{'more than chance explains' if is_clear else 'within chance'}."
    )
