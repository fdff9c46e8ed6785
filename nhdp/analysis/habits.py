"""What the incidents of some areas are like: their offences, days and hours, and their busiest point."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.geo.densities import Densities
from nhdp.geo.periods import Period
from nhdp.geo.places.streets import titled

MOSTLY = 0.5  # of the incidents at one point
FEWEST_FOR_A_SHARE = 5  # incidents of an offence, day or hour; a share of fewer would describe single reports
_FEWEST_AT_A_POINT = 10  # incidents
_FEWEST_TO_DESCRIBE = 30  # incidents
_OFFENCES_NAMED = 3  # the most that a description lists
_LEAST_NAMED = 0.05  # an offence's share of the incidents
_HOURS_TOGETHER = 6  # the length of the busiest stretch of a day
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FEWEST_WEEKS = 4  # or one odd day would seem a habit
_PEAK = 1.15  # how far above an even share a stretch of time must be, beyond chance


class Habits(NamedTuple):
    """What some areas' incidents are like, in words. Each is blank if unknown, or if they are too few."""

    offences: str = ""
    days: str = ""
    hours: str = ""
    point_share: float = np.nan  # of the incidents, those at the busiest point
    one_address: int = 0  # 1 if that is most of them
    point_id: str = ""  # the fine unit that has the most of that point


def habits_of(densities: Densities, members: np.ndarray, count: float) -> Habits:
    """Describe the ``count`` incidents of the fine units at the positions ``members``."""
    if (profile := densities.profile) is None:
        return Habits()
    fewest = max(FEWEST_FOR_A_SHARE, densities.smallest)
    at_points = np.bincount(profile.points[members].ravel(), profile.at_points[members].ravel())
    is_many = at_points.max() >= max(_FEWEST_AT_A_POINT, densities.smallest)
    point_share = min(at_points.max() / count, 1.0) if is_many else 0.0
    at_busiest = profile.at_points[members, 0] * (profile.points[members, 0] == at_points.argmax())
    return Habits(
        offences=_main_offences(profile.offences[members].sum(axis=0), profile.offence_names, fewest),
        days=busiest_days(profile.weekdays[members].sum(axis=0), densities.period, fewest),
        hours=_busiest_hours(profile.hours[members].sum(axis=0), fewest),
        point_share=point_share,
        one_address=int(point_share >= MOSTLY),
        point_id=densities.fine["id"].iloc[members[at_busiest.argmax()]],
    )


def point_shares(densities: Densities) -> np.ndarray:
    """The share of each fine unit's incidents that are at its busiest point. It is 0 where they are few."""
    counts = densities.fine["count"].to_numpy()
    profile = densities.profile
    at_point = profile.at_points[:, 0] if profile else np.zeros(len(counts))
    is_many = at_point >= max(_FEWEST_AT_A_POINT, densities.smallest)
    return np.minimum(np.divide(at_point, counts, out=np.zeros(len(counts)), where=is_many), 1)


def peak_stretch(counts: np.ndarray, length: int) -> tuple[int, float] | None:
    """The start and share of the busiest stretch of a cycle, if it is clearly above an even share."""
    if (total := counts.sum()) < _FEWEST_TO_DESCRIBE:
        return None
    shares = sum(np.roll(counts, -step) for step in range(length)) / total
    even = length / len(counts)
    standard_error = np.sqrt(even * (1 - even) / total)
    is_clear = shares.max() >= max(_PEAK * even, even + 3 * standard_error)
    return (int(shares.argmax()), float(shares.max())) if is_clear else None


def _main_offences(counts: np.ndarray, names: np.ndarray, fewest: int) -> str:
    total = counts.sum()
    if total < _FEWEST_TO_DESCRIBE:
        return ""
    commonest = np.argsort(-counts, kind="stable")[:_OFFENCES_NAMED]
    return ", ".join(
        f"{titled(str(names[each]))} ({counts[each] / total:.0%})"
        for each in commonest
        if counts[each] >= max(_LEAST_NAMED * total, fewest)
    )


def busiest_days(counts: np.ndarray, period: Period, fewest: int = FEWEST_FOR_A_SHARE) -> str:
    """The busiest two days in a row, in words, allowing for how often each weekday comes in the period."""
    occurrences = np.bincount(pd.date_range(*period).day_of_week, minlength=7)
    if counts.sum() < _FEWEST_TO_DESCRIBE or occurrences.min() < _FEWEST_WEEKS:
        return ""
    if not (peak := peak_stretch(counts * occurrences.mean() / occurrences, 2)):
        return "no clear peak"
    first = peak[0]
    second = (peak[0] + 1) % 7
    busiest = counts[first] + counts[second]
    return f"{_DAYS[first]} and {_DAYS[second]} ({busiest / counts.sum():.0%})" if busiest >= fewest else ""


def _busiest_hours(counts: np.ndarray, fewest: int) -> str:
    if not (peak := peak_stretch(counts, _HOURS_TOGETHER)):
        return "no clear peak" if counts.sum() >= _FEWEST_TO_DESCRIBE else ""
    start, share = peak
    if share * counts.sum() < fewest:
        return ""
    return f"{start:02}:00 to {(start + _HOURS_TOGETHER) % 24:02}:00 ({share:.0%})"
