"""The rules that give an area its trend. Hot is 4 times the average throughout."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nhdp.analysis.trend_classes import (
    FADING,
    GROWING,
    NEIGHBOURS,
    NEW,
    NONE,
    OWN_COUNTS,
    PERSISTENT,
    RISING,
    OwnCounts,
    classify,
)
from nhdp.views.text.places import trend_in_words

AT_AVERAGE = 20  # incidents in each stretch


def own(before, later, latest=None):
    ratios = np.array([before, later, later if latest is None else latest], float).reshape(3, -1)
    return OwnCounts(AT_AVERAGE * ratios, np.full(ratios.shape, AT_AVERAGE))


def one_area(before, now, counts):
    return classify(np.full((10, 1), before), np.full((10, 1), now), 4, counts).iloc[0]


def test_a_trends_chance_is_that_of_its_whole_meaning():
    before = np.array([[1, 5, 1, 5, 5, 1, 5]] * 10, float)
    now = np.array([[5, 9, 2, 1, 5, 0.2, 5]] * 10, float)
    now[0, 0] = 2  # not hot in one draw
    now[:2, 2] = 4.5  # hot in two
    now[:7, -1] = 9  # risen in too few to be growing, and in too many to be surely persistent
    found = classify(before, now, 4, own(before.mean(axis=0), now.mean(axis=0)))
    assert found["trend"].tolist() == [NEW, GROWING, RISING, FADING, PERSISTENT, NONE, PERSISTENT]
    assert found["trend_chance"].tolist() == pytest.approx([0.9, 1, 0.8, 1, 1, np.nan, 0.3], nan_ok=True)
    assert trend_in_words(found.iloc[-1]) == "Persistent hot spot (30%), perhaps growing"


@pytest.mark.parametrize(
    ("before", "now", "counts", "trend"),
    [
        (1, 2, own(1, 2), RISING),
        (1, 2, own(1, 1.01), NONE),
        (1, 2, own(1, 1.05, 1.6), RISING),  # the rise is recent
        (1, 2, own(1, 1.6, 0.9), NONE),  # and here it is over
        (1, 2, own(0, 0), NONE),
        (1, 5, own(1, 2), RISING),
        (5, 9, own(5, 5), PERSISTENT),
        (5, 2, own(5, 5), NONE),
        (5, 2, own(2, 1), NONE),
        (5, 5, own(1, 1), NONE),
        (1, 2, OwnCounts(np.array([[20.0], [0], [0]]), np.array([[20.0], [0], [0]])), NONE),  # no records
    ],
)
def test_no_class_is_given_that_the_own_counts_contradict(before, now, counts, trend):
    assert one_area(before, now, counts)["trend"] == trend


def test_the_evidence_is_the_neighbours_where_the_own_counts_are_too_few_to_tell():
    assert one_area(1, 2, own(1, 2))["trend_evidence"] == OWN_COUNTS
    assert one_area(2, 1, own(2, 2))["trend_evidence"] == NEIGHBOURS
    thin = one_area(1, 2, OwnCounts(np.array([[2.0], [3], [3]]), np.full((3, 1), 2.0)))
    assert trend_in_words(thin) == "Rising, not hot (>99%), mostly on its neighbours' evidence"


@given(st.integers(0, 40), st.integers(0, 40), st.floats(0.2, 5))
def test_the_own_chance_of_rising_is_that_of_two_gamma_rates(before, later, length):
    counts = OwnCounts(np.array([[before], [later], [later]], float), np.array([[1], [length], [length]]))
    rates = stats.gamma.rvs([[before + 0.5], [later + 0.5]], size=(2, 20_000), random_state=0)
    assert counts.chances_of_rising()[0, 0] == pytest.approx(np.mean(rates[1] / length > rates[0]), abs=0.015)
