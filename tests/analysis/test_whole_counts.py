"""Making shared counts whole, and withholding small ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdp.analysis.reported import reported
from nhdp.analysis.whole_counts import whole_counts, whole_over_time

UNITS = 24  # in a row
GROUP = np.arange(UNITS) // 3
NEIGHBOURS = np.array([(unit, unit + 1) for unit in range(UNITS - 1)])


def shared_counts(seed, incidents):
    """Each incident is shared among one to four units that touch."""
    rng = np.random.default_rng(seed)
    counts = np.zeros(UNITS)
    for first, width in zip(
        rng.integers(0, UNITS - 3, incidents), rng.integers(1, 5, incidents), strict=True
    ):
        counts[first : first + width] += 1 / width
    return counts


@given(st.integers(0, 10**6), st.integers(0, 200))
def test_whole_counts_are_within_one_at_both_levels_and_lose_no_incident(seed, incidents):
    counts = shared_counts(seed, incidents)
    whole = whole_counts(counts, GROUP, NEIGHBOURS)
    assert (whole % 1 == 0).all() and whole.sum() == incidents
    assert np.abs(whole - counts).max() < 1 - 1e-9
    assert np.abs(np.bincount(GROUP, whole - counts)).max() < 1 - 1e-9


def test_a_report_stays_in_one_of_its_own_areas():
    counts = np.zeros(UNITS)
    counts[[2, 3]] = 0.5
    counts[[19, 20, 21, 22]] = 0.25
    whole = whole_counts(counts, GROUP, NEIGHBOURS)
    assert (whole[2:4].sum(), whole[19:23].sum()) == (1, 1)


@given(st.integers(0, 10**6))
def test_counts_over_time_add_up_to_the_whole_count_and_keep_their_gaps(seed):
    counts = np.column_stack([shared_counts([seed, period], 10) for period in range(6)])
    counts[0, 2] = np.nan
    totals = whole_counts(np.nansum(counts, axis=1), GROUP, NEIGHBOURS)
    whole = whole_over_time(counts, totals)
    assert np.array_equal(np.isnan(whole), np.isnan(counts))
    assert np.nansum(whole, axis=1).tolist() == totals.tolist()
    assert (np.nan_to_num(whole) % 1 == 0).all() and not whole[counts == 0].any()


def test_a_total_is_withheld_where_it_would_give_a_small_count_away():
    counts = np.array([20, 9, 3, 20, 4, 0, 1, 2, 0, 5, 6, 7], float)
    group = GROUP[:12]
    exposure = np.ones(12)
    fine = reported(counts, exposure, group, "fine", 5)
    assert fine["count"].isna().tolist() == fine["density"].isna().tolist() == (counts < 5).tolist()
    coarse = reported(counts, exposure, group, "coarse", 5)[["count", "count_low", "count_high"]]
    expected = [[np.nan, 29, 33], [24, np.nan, np.nan], [np.nan, 0, 4], [18, np.nan, np.nan]]
    assert coarse.to_numpy() == pytest.approx(np.array(expected), nan_ok=True)
