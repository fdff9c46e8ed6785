"""The check that keeps hard lines out of the source."""

import pytest

from tests.habits import habits_in


@pytest.mark.parametrize(
    "code",
    [
        "guesses, notes = [], []",
        "_SPARE, _QUIET = 2, 0.5",
        "self.low, self.high = low, self.top",
        "text = 's' * (size > 1)",
        "text = f'{name}' * is_named",
        "notes = [note] * traits.bayesian",
        "label = name * bool(areas)",
        "word = 'day' if day else 'month' if month else 'year'",
    ],
)
def test_a_habit_is_found_on_its_line(code):
    assert [line for line, _ in habits_in(f"\n{code}")] == [2]


@pytest.mark.parametrize(
    "code",
    [
        "low, high = limits",
        "items[i], items[j] = items[j], items[i]",
        "cells = [''] * (width - len(row))",
        "counts = counts * (weights > 0)",
        "label = name if is_wide else ''",
    ],
)
def test_plain_lines_pass(code):
    assert habits_in(code) == []
