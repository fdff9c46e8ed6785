"""The model families. Each is one object, and nothing outside this folder asks which one it has.

To add one, write its file after ``counts.py``, list it here, and give ``Prior`` its hyperparameters. The
kernels need changing only if its clusters have a likelihood of a new form.
"""

from nhdp.model.families.counts import CountFamily
from nhdp.model.families.family import Family
from nhdp.model.families.history import HistoryFamily
from nhdp.model.families.normal import NormalFamily

FAMILIES: dict[str, Family] = {each.name: each for each in (CountFamily(), HistoryFamily(), NormalFamily())}


def families_for(has_counts: bool, has_periods: bool = False) -> list[Family]:
    """Those that can fit the data. The app and ``nhdp.analyze`` start with the first."""
    return [
        family
        for family in FAMILIES.values()
        if (has_counts or not family.needs_counts) and (has_periods or not family.needs_periods)
    ]
