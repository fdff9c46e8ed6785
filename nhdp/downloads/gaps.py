"""Finding the days that a year of incidents lacks. A large city has incidents every day."""

import pandas as pd

from nhdp.wording import counted, listed

# Holidays and blizzards bring fewer incidents too, but not so few for so long.
_THIN_SHARE = 1 / 3  # of the median day
_SHORTEST_THIN_SPELL = 3  # days
_MOST_SPELLS_NAMED = 10


def gap_notes(dates: pd.Series, year: int) -> list[str]:
    """Notes on what the year lacks, from each incident's date as YYYY-MM-DD. A whole year has none."""
    published = dates.value_counts().sort_index()
    first = published.index[0]
    last = published.index[-1]
    notes = []
    if (first, last) != (f"{year}-01-01", f"{year}-12-31"):
        days = counted(len(published), "day")
        notes.append(f"The city has published only part of {year}: {days}, from {first} to {last}.")
    daily = published.reindex(pd.date_range(first, last).strftime("%Y-%m-%d"), fill_value=0)
    if empty := _spells(daily, daily == 0):
        days = counted(sum(map(len, empty)), "day")
        notes.append(f"The city has published no incidents for {days} of {year}: {_named(empty)}.")
    low = _spells(daily, daily < _THIN_SHARE * published.median())
    thin = [spell for spell in low if len(spell) >= _SHORTEST_THIN_SPELL and spell.any()]
    if thin:
        notes.append(f"The city has published under a third of the usual incidents for {_named(thin)}.")
    return notes


def _spells(daily: pd.Series, is_chosen: pd.Series) -> list[pd.Series]:
    """The counts of each unbroken run of chosen days."""
    others_so_far = (~is_chosen).cumsum()
    return [spell for _, spell in daily[is_chosen].groupby(others_so_far[is_chosen])]


def _named(spells: list[pd.Series]) -> str:
    names = [days.index[0] if len(days) == 1 else f"{days.index[0]} to {days.index[-1]}" for days in spells]
    return listed(names, _MOST_SPELLS_NAMED)
