"""A gap is a gap in every model. In these cities the true rate is the same everywhere and always."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdp
from nhdp.cli import cli
from nhdp.geo.history import calendar_of
from tests.reading import grid

LAND = (grid.areas().to_crs(6933).area / 1e6).to_numpy()
ROWS = grid.incidents()
IS_LATE_EAST = (ROWS["area"] >= 8) & (ROWS["date"].dt.year == 2023)
TRUE_DENSITY = 3000 / 3 / LAND.sum()


def stopping_district():
    return ROWS[~IS_LATE_EAST].drop(columns="area")


def unlocated_year():
    is_lost = IS_LATE_EAST & (np.random.default_rng(0).random(len(ROWS)) < 0.6)
    return ROWS.assign(longitude=ROWS["longitude"].mask(is_lost)).drop(columns="area")


def blank_counts():
    table = grid.table(mean=62.5)
    return table.assign(count=table["count"].mask((table["area_id"] >= "A12") & (table["year"] == 2023)))


def missing_year():
    return ROWS[ROWS["date"].dt.year != 2022].drop(columns="area")


@given(st.integers(0, 2**32 - 1), st.sampled_from(["", "*", "<5", "skipped"]))
def test_a_density_is_the_mean_of_the_years_that_have_a_figure(seed, mark):
    table = grid.table(seed)
    is_gap = (
        (np.random.default_rng(seed).random(48) < 0.2) & (table["year"] != 2022) & (table["area_id"] != "A00")
    )
    given = (
        table[~is_gap]
        if mark == "skipped"
        else table.assign(count=table["count"].astype(str).mask(is_gap, mark))
    )
    densities = grid.read(given).densities
    expected = table[~is_gap].groupby("area_id")["count"].mean() / LAND
    np.testing.assert_allclose(densities.fine["density"], expected)
    np.testing.assert_allclose(densities.fine["count"] / densities.exposure, expected)
    assert np.array_equal(np.isnan(densities.by_step).ravel(), is_gap)
    assert np.array_equal(densities.history["density"].isna(), is_gap)


def test_blanks_can_be_said_to_be_zeros():
    densities = grid.read(blank_counts(), blanks="zero").densities
    np.testing.assert_allclose(densities.fine["density"], densities.fine["count"] / LAND / 3)


def test_a_blank_among_several_offences_weighs_what_that_offence_usually_has():
    table = grid.table().drop(columns="count").assign(robbery=10.0, burglary=30.0)
    table.loc[0, "burglary"] = np.nan
    densities = grid.read(table).densities
    assert densities.covered[0].tolist() == pytest.approx([0.25, 1, 1])
    np.testing.assert_allclose(densities.fine["density"], 40 / LAND)


def test_an_area_that_a_table_lacks_is_unknown_unless_it_could_be_zero():
    busy = grid.read(grid.table()[3:])
    assert busy.densities.left_out[["id", "reason"]].to_numpy().tolist() == [["A00", "no records"]]
    quiet = grid.table(mean=1)[3:]
    assert grid.counts(grid.read(quiet[quiet["count"] > 0]))["A00"] == 0


def test_a_last_month_that_is_not_over_is_left_out_unless_it_is_asked_for():
    table = grid.table(mean=16, years=pd.period_range("2022-01", "2023-12", freq="M").astype(str))
    table.loc[table["year"] == "2023-12", "count"] //= 4
    reading = grid.read(table)
    assert str(reading.densities.end) == "2023-11-30"
    assert "may be incomplete. It is left out" in grid.warnings(reading)
    assert "looks like a fall" in grid.warnings(grid.read(table, end="2023-12-31"))
    table.loc[table["year"] == "2022-12", "count"] //= 4
    assert str(grid.read(table).densities.end) == "2023-12-31"  # December is the quiet season


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        (stopping_district, "E in 2023-01 to 2023-12"),
        (unlocated_year, r"usually 0%, but is 3\d% in 2023-01 to 2023-12"),
        (blank_counts, "count is blank in 4 cells"),
        (missing_year, "no rows at all for 12 months"),
    ],
)
def test_each_district_keeps_its_true_density_and_the_gap_is_said(files, warning):
    reading = grid.read(files())
    assert pd.Series([grid.warnings(reading)]).str.contains(warning).all()
    np.testing.assert_allclose(reading.densities.coarse["density"], TRUE_DENSITY, rtol=0.07)
    counts, covered = calendar_of(reading.densities, "year" if files is blank_counts else "quarter").counts()
    is_recorded = covered.sum(axis=0) > 0
    rates = counts.sum(axis=0)[is_recorded] / covered.sum(axis=0)[is_recorded]
    np.testing.assert_allclose(rates, rates.mean(), rtol=0.2)


def test_crime_that_moves_to_another_district_is_no_gap():
    moved = ROWS.assign(longitude=ROWS["longitude"].mask(IS_LATE_EAST, ROWS["longitude"] - 2 * grid.SIDE))
    assert "recorded" not in grid.read(moved.drop(columns="area")).densities.fine


@pytest.mark.slow
@pytest.mark.parametrize("files", [stopping_district, unlocated_year, blank_counts])
@pytest.mark.parametrize("model", ["counts", "history"])
def test_no_model_makes_a_level_or_a_trend_of_a_gap(files, model, tmp_path):
    result = nhdp.analyze(
        grid.areas(),
        files(),
        model=model,
        progress=False,
        **({"every": "year"} if model == "history" else {}),
    )
    assert set(result.fine["fine_cluster"]) == {1}
    np.testing.assert_allclose(result.fine["estimate"], TRUE_DENSITY, rtol=0.25)
    if model == "history":
        assert set(result.fine["trend"]) == {"No pattern"}
    result.save(tmp_path / "run.nhdp")
    result.save(tmp_path / "report.html")
    pd.testing.assert_series_equal(nhdp.load(tmp_path / "run.nhdp").fine["estimate"], result.fine["estimate"])


@pytest.mark.slow
def test_a_table_of_densities_carries_its_gaps_to_a_later_fit(tmp_path):
    grid.areas().to_file(tmp_path / "areas.geojson")
    files = [
        "--fine",
        tmp_path / "areas.geojson",
        "--points",
        grid.written(stopping_district(), tmp_path / "rows.csv"),
    ]
    for words in (
        ["densities", *files, "--out", tmp_path / "densities.csv"],
        ["fit", tmp_path / "densities.csv", "--set", "model=counts", "--out", tmp_path / "fit.csv"],
        ["analyze", *files, "--out", tmp_path / "analyzed.csv"],
    ):
        cli(list(map(str, words)), standalone_mode=False)
    assert list(pd.read_csv(tmp_path / "densities.csv"))[-2:] == ["density", "recorded"]
    fitted, analyzed = (pd.read_csv(tmp_path / name) for name in ("fit.csv", "analyzed.csv"))
    np.testing.assert_allclose(fitted["estimate"], analyzed["estimate"], rtol=0.01)
    assert list(analyzed)[-1] == "recorded"
