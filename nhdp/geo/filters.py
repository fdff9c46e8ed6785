"""A selection's filters: finding the labels that they keep, and saying what that is in words."""

from typing import NamedTuple

import numpy as np

from nhdp.errors import InputError
from nhdp.geo.headers import find_column
from nhdp.geo.ids import loose_form
from nhdp.geo.offences import offence_groups
from nhdp.geo.places.streets import titled
from nhdp.geo.rows import Category, Rows
from nhdp.geo.selection import are_codes, describe_values
from nhdp.wording import listed

Labels = dict[str, tuple[str, ...]]  # by column

_NEARLY_THE_SAME_ROWS = 1.02  # the most rows that some offences can have, over those that their codes pick
_LONGEST_ACRONYM = 4  # letters. A label this short keeps its case.


class Filters(NamedTuple):
    """Filters that have been matched to a dataset's columns and labels."""

    positions: dict[str, list[int]]  # for each column, those of the labels to keep
    notes: list[str]  # on values that no row has


def match_filters(where: Labels, choices: Labels) -> Filters:
    """Find each filter's column and values among the ``choices``, exactly or else by their loose forms."""
    positions = {}
    notes = []
    for asked, values in where.items():
        column = find_column(asked, choices)
        if column is None:
            raise InputError(f"There is no column {asked} to filter on. Choose from: {listed(choices, 20)}.")
        labels = choices[column]
        positions[column], absent = _match_values(values, labels)
        fault = f"No row has {listed(absent)} in {column}."
        if not positions[column]:
            raise InputError(f"{fault} Choose from: {listed(labels, 20)}.")
        if absent:
            notes.append(fault)
    return Filters(positions, notes)


def describe_filters(filters: Filters, choices: Labels, rows: Rows, offence_column: str | None) -> str:
    """The filters in words, such as ``Robbery; district 3``."""
    phrases = (
        _describe_filter(column, positions, choices, rows, offence_column)
        for column, positions in filters.positions.items()
    )
    return "; ".join(phrases)


def _match_values(values: tuple[str, ...], labels: tuple[str, ...]) -> tuple[list[int], list[str]]:
    """The positions of the labels that the values name, and the values that name none."""
    exact = set(values) & set(labels)
    inexact = {loose_form(value): value for value in values if value not in exact}
    forms = [loose_form(label) for label in labels]
    positions = [at for at, label in enumerate(labels) if label in exact or forms[at] in inexact]
    absent = [value for form, value in inexact.items() if form not in forms]
    return positions, absent


def _describe_filter(
    column: str, positions: list[int], choices: Labels, rows: Rows, offence_column: str | None
) -> str:
    """One filter in words. Codes that pick out whole offences give way to those offences' names."""
    labels = tuple(choices[column][position] for position in positions)
    if title := _group_title(column, labels, choices):
        return title
    if offence_column and offence_column in rows.categories:
        is_of_codes = column != offence_column and column in rows.categories and are_codes(labels)
        offence = rows.categories[offence_column]
        if is_of_codes and (offences := _whole_offences(rows.categories[column], positions, offence)):
            return _group_title(offence_column, offences, choices) or _list_labels(offence_column, offences)
    return _list_labels(column, labels)


def _whole_offences(filtered: Category, positions: list[int], offence: Category) -> tuple[str, ...]:
    """The offences of the rows that a filter keeps, if it keeps nearly all of their rows, or else none."""
    is_kept = np.isin(filtered.codes, positions)
    codes = np.unique(offence.codes[is_kept])
    rows_of_those_offences = np.isin(offence.codes, codes).sum()
    if rows_of_those_offences > _NEARLY_THE_SAME_ROWS * is_kept.sum():
        return ()
    return tuple(offence.labels[code] for code in codes)


def _group_title(column: str, labels: tuple[str, ...], choices: Labels) -> str:
    """The title of the group of offences that is just these labels, or a blank.

    Where several are, it is the one that claims least: robbery, not violence.
    """
    groups = offence_groups(column, choices[column]).values()
    fitting = [group for group in groups if set(group.labels) == set(labels)]
    if not fitting:
        return ""
    narrowest = min(fitting, key=lambda group: len(group.missing))
    return narrowest.title.partition(",")[0]


def _list_labels(column: str, labels: tuple[str, ...]) -> str:
    readable = tuple(titled(label) if len(label) > _LONGEST_ACRONYM else label for label in labels)
    return describe_values(column, readable)
