"""What is changing, in the synthetic sample city, through every door."""

import io
import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import nhdp
from nhdp.analysis.jobs import job_of
from nhdp.analysis.trends import FADING, GROWING, NEW, NONE, PERSISTENT, RISING, classify
from nhdp.cli import cli
from nhdp.folders import SAMPLE_CITY
from nhdp.model.settings import Settings
from tests.sample import sample_analysis

PLANTED = json.loads((SAMPLE_CITY / "planted.json").read_text())
FILES = ["--fine", SAMPLE_CITY / "block_groups.geojson"] + [
    word for path in sorted(SAMPLE_CITY.glob("incidents_*")) for word in ("--points", path)
]


@pytest.fixture(scope="module")
def result():
    return nhdp.analyze(*nhdp.sample_city(), every="year", draws=120, progress=False)


def planted_trend(spot):
    if spot["growth"] > 1:
        return GROWING
    return NEW if spot["first_year"] > 2019 else FADING if spot["last_year"] < 2024 else PERSISTENT


@pytest.mark.parametrize(
    "every",
    ["year", pytest.param("quarter", marks=pytest.mark.slow), pytest.param("month", marks=pytest.mark.slow)],
)
def test_the_planted_changes_are_found_and_no_others(every):
    trends = sample_analysis(Settings(model="history", every=every, draws=60)).trends
    found = trends.units("fine").set_index("id")["trend"]
    expected = {spot["block_group"]: planted_trend(spot) for spot in PLANTED["hidden_hot_spots"]}
    assert found[list(expected)].to_dict() == expected
    others = found.drop(list(expected))
    assert set(others.index[~others.isin([NONE, PERSISTENT])].str[:11]) == {PLANTED["rising_tract"]}
    assert trends.units("coarse").set_index("id")["trend"][PLANTED["rising_tract"]] == RISING


def test_a_trends_chance_is_that_of_its_own_claim():
    before = np.array([[1, 5, 1, 5, 5, 1, 5]] * 10, float)
    now = np.array([[5, 9, 2, 1, 5, 0.2, 5]] * 10, float)
    now[0, 0], now[:7, -1] = 2, 9  # the first is not hot in one draw, and the last has risen in too few
    trend, chance = classify(before, now, hot=4)
    assert trend.tolist() == [NEW, GROWING, RISING, FADING, PERSISTENT, NONE, PERSISTENT]
    assert chance == pytest.approx([0.9, 1, 1, 1, 1, np.nan, 1], nan_ok=True)


def test_todays_clusters_hold_the_new_hot_spot_and_not_the_faded_one(result):
    hidden = set(result.fine.query("hidden_hot_spot == 1")["id"])
    assert hidden == {
        spot["block_group"] for spot in PLANTED["hidden_hot_spots"] if spot["last_year"] == 2024
    }


def test_the_citys_change_is_that_of_its_counts(result):
    totals = sample_analysis().densities.history.groupby("year")["count"].sum()
    assert f"{1 - totals[2024] / totals[2019]:.0%} fewer incidents in 2024 than in 2019" in " ".join(
        result.findings
    )


def test_a_story_sets_the_estimate_between_its_bands_and_ends_with_the_forecast():
    analysis = sample_analysis(Settings(model="history", every="year", draws=60))
    story = analysis.trends.story("coarse", 7)
    by_year = analysis.densities.by_year(analysis.fine[analysis.fine["parent"] == analysis.coarse["id"][7]])
    assert story["period"].tolist() == [str(year) for year in range(2019, 2026)]
    assert story["reported"][:-1].tolist() == pytest.approx(by_year["density"].tolist())
    assert story["estimate"][:-1].between(story["lower"][:-1], story["upper"][:-1]).all()
    assert story["forecast"].iloc[-1] == analysis.trends.units("coarse")["forecast"][7]


def test_the_command_writes_the_calls_columns_after_the_released_ones(result, tmp_path, capsys):
    cli(
        [*map(str, ["trends", *FILES, "--set", "draws=120", "--out", tmp_path / "t.csv"])],
        standalone_mode=False,
    )
    table = pd.read_csv(tmp_path / "t.csv", dtype={"id": str})
    assert list(table)[15:21] == [
        "hidden_hot_spot",
        "fine_cluster_name",
        "coarse_cluster_name",
        "forecast",
        "chance_rising",
        "trend",
    ]
    assert table["forecast"].tolist() == pytest.approx(result.fine["forecast"].tolist(), nan_ok=True)
    assert "1 growing, 1 new and 1 fading" in capsys.readouterr().out


def test_a_saved_run_gives_the_same_trends_at_any_detail(result, tmp_path):
    result.save(tmp_path / "run.nhdp")
    loaded = nhdp.load(tmp_path / "run.nhdp")
    pd.testing.assert_frame_equal(loaded.fine, result.fine)
    assert (loaded.findings, type(loaded.fit)) == (result.findings, nhdp.History)
    assert loaded.with_detail(3).fine["fine_cluster"].max() == 3
    assert (loaded.with_detail("all").fine["fine_cluster"].dropna() == result.fit.fine_labels + 1).all()


@pytest.mark.parametrize(
    ("member", "array", "change"),
    [
        ("result/fit.npz", "paths_mean", lambda array: array * np.nan),
        ("result/fit.npz", "paths_knots", lambda array: array * 1000),
        ("result/fit.npz", "paths_own", lambda array: array[:, :2]),
        ("result/fit.npz", "panel_counts", lambda array: array[::-1]),
        ("result/fit.npz", "panel_exposure", lambda array: array * 3),
        ("densities_by_step.npz", "counts", lambda array: array + 1),
        ("densities_by_step.npz", "counts", lambda array: array[:, 1:]),
    ],
)
def test_a_damaged_history_is_refused(result, tmp_path, member, array, change):
    result.save(tmp_path / "run.nhdp")
    with zipfile.ZipFile(tmp_path / "run.nhdp") as old, zipfile.ZipFile(tmp_path / "bad.nhdp", "w") as new:
        arrays = dict(np.load(io.BytesIO(old.read(member))))
        np.savez(changed := io.BytesIO(), **arrays | {array: change(arrays[array])})
        for name in old.namelist():
            new.writestr(name, changed.getvalue() if name == member else old.read(name))
    with pytest.raises(nhdp.InputError, match="damaged"):
        nhdp.load(tmp_path / "bad.nhdp")


@pytest.mark.slow
def test_the_exports_carry_the_trends(result, tmp_path):
    for name in ("report.html", "shapes.zip"):
        result.save(tmp_path / name)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (report.count("1 growing, 1 new and 1 fading"), report.count("<h2>What is changing")) == (2, 1)
    shapes = gpd.read_file(tmp_path / "shapes.zip", layer="fine")
    assert shapes["p_rising"].tolist() == pytest.approx(result.fine["chance_rising"].tolist(), nan_ok=True)
    for layer in ("trends", "how-sure", "chance-of-rising", "through-time", "forecast"):
        result.save(tmp_path / "figure.svg", layer=layer)
        assert "block group" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_a_setting_of_one_model_chooses_that_model():
    def model(**keywords):
        return nhdp.analyze(
            *nhdp.sample_city(), start="2024-01-01", draws=5, progress=False, **keywords
        ).fit.settings.model

    with pytest.warns(UserWarning, match="before it converged"):
        assert [model(), model(transform="log"), model(every="month")] == ["counts", "normal", "history"]
    with pytest.raises(nhdp.InputError, match="adds the periods up"):
        model(model="counts", every="year")


def test_a_table_of_densities_has_no_history():
    undated = replace(sample_analysis().densities, by_step=None)
    with pytest.raises(nhdp.InputError, match="takes incidents with dates"):
        job_of(undated, Settings(model="history"))
