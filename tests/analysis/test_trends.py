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
from nhdp.analysis.trend_classes import FADING, GROWING, NEW, NONE, PERSISTENT, RISING
from nhdp.analysis.trends import trends_of
from nhdp.analysis.units import units_of
from nhdp.cli import cli
from nhdp.folders import SAMPLE_CITY
from nhdp.model.settings import Settings
from nhdp.views.text.trends import area_forecast, area_trend, ranked_in_words, trend_findings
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
    trends = trends_of(sample_analysis(Settings(model="history", every=every, draws=60)))
    found = trends.units("fine").set_index("id")["trend"]
    expected = {spot["block_group"]: planted_trend(spot) for spot in PLANTED["hidden_hot_spots"]}
    assert found[list(expected)].to_dict() == expected
    others = found.drop(list(expected))
    assert set(others.index[~others.isin([NONE, PERSISTENT])].str[:11]) == {PLANTED["rising_tract"]}
    assert trends.units("coarse").set_index("id")["trend"][PLANTED["rising_tract"]] == RISING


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
    story = trends_of(analysis).story("coarse", 7)
    by_year = analysis.densities.by_year(
        units_of(analysis, "fine")[
            units_of(analysis, "fine")["parent"] == units_of(analysis, "coarse")["id"][7]
        ]
    )
    assert story["period"].tolist() == [str(year) for year in range(2019, 2026)]
    assert story["reported"][:-1].tolist() == pytest.approx(by_year["count"].tolist())
    assert story["density"][:-1].tolist() == pytest.approx(by_year["density"].tolist())
    assert story["estimate"][:-1].between(story["lower"][:-1], story["upper"][:-1]).all()
    assert story["forecast"].iloc[-1] == trends_of(analysis).units("coarse")["forecast_count"][7]


def test_an_areas_forecast_is_a_count_for_the_days_of_the_next_month():
    areas, incidents = nhdp.sample_city()
    span = {"start": "2022-02-01", "end": "2024-01-31"}
    result = nhdp.analyze(areas, incidents, **span, every="month", draws=120, progress=False)
    fine = result.fine.dropna(subset="forecast")
    assert fine["forecast_count"].tolist() == pytest.approx(fine["forecast"] * fine["area_km2"] * 29 / 365.25)
    assert (fine[["forecast_count_lower", "forecast_count_upper"]] % 1 == 0).all(axis=None)
    whole_map = f"{float(f'{fine.forecast_count.sum():.3g}'):,.0f}"
    assert f"For Feb 2024, expect about {whole_map} incidents on the whole map" in result.findings[-1]

    busiest = int(fine["forecast_count"].argmax())
    count, density = fine.iloc[busiest][["forecast_count", "forecast"]]
    sentence = area_forecast(trends_of(result._export.answer.analysis), "fine", busiest)
    assert 10 < count < 100
    assert sentence.startswith(f"For Feb 2024, expect about {count:.0f} incidents, with a 90% interval")
    assert sentence.endswith(f"That is a density of {density:,.0f} per km² a year.")


def test_a_chance_reads_the_same_in_its_sentence_and_its_table():
    trends = trends_of(sample_analysis(Settings(model="history", every="year", draws=60)))
    table = ranked_in_words(trends, "fine")
    rise = table[table["trend"].isin([NEW, GROWING, RISING])].iloc[0]
    (sentence,) = [each for each in trend_findings(trends) if each.startswith("The largest rise")]
    assert rise["id"] in sentence and f"with a chance of {rise['trend_chance']}." in sentence


@pytest.mark.slow
def test_a_rise_that_is_only_the_neighbours_gets_no_class(shared):
    folder = shared / "data" / "philadelphia"
    incidents = sorted(folder.glob("incidents_201?.csv.gz"))
    areas = folder / "Census_Block_Groups_2010.zip"
    result = nhdp.analyze(areas, incidents, group="violent", every="quarter", progress=False)
    fine = result.fine.set_index("id")
    assert fine.loc["421010283006", ["trend", "trend_evidence"]].tolist() == [NONE, "Neighbours"]
    position = fine.index.get_loc("421010283006")
    direction = area_trend(trends_of(result._export.answer.analysis), "fine", position)[-1]
    assert direction.startswith("Its own counts are not enough to show a change: it had 13.8 incidents in")
    is_sure_both_ways = (fine["trend_chance"] > 0.9) & (fine["chance_rising"] > 0.95)
    assert not (is_sure_both_ways & (fine["trend"] == PERSISTENT)).any()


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
