import json
import sys
from datetime import datetime

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import nhdp
from nhdp import progress
from nhdp.cli import cli
from nhdp.folders import SAMPLE_CITY
from nhdp.workspace.run_file import import_run
from tests.cities import CITIES
from tests.geo import town
from tests.ui.visiting import visit, words

pytestmark = pytest.mark.filterwarnings("ignore:This fit stopped")

ROWS = pd.DataFrame(town.ROWS, columns=town.HEADER).replace("", None)
POINTS = gpd.GeoDataFrame(
    ROWS[["date", "offence"]],
    geometry=gpd.points_from_xy(*ROWS[["longitude", "latitude"]].astype(float).T.to_numpy()),
    crs=4326,
)


def analyze(areas=None, incidents=POINTS, **keywords):
    return nhdp.analyze(town.squares() if areas is None else areas, incidents, **{"draws": 10} | keywords)


@pytest.fixture(scope="module")
def sample():
    return nhdp.analyze(*nhdp.sample_city(), start="2024-01-01", draws=50, progress=False)


@pytest.mark.parametrize(
    "incidents",
    [
        ROWS,
        POINTS,
        POINTS.drop(index=5)
        .to_crs(2227)
        .rename_geometry("where")
        .reindex(POINTS.index)
        .assign(date=ROWS["date"]),
        POINTS.assign(date=pd.to_datetime(ROWS["date"]), offence=ROWS["offence"].astype("category")),
        POINTS.assign(date=pd.to_datetime(ROWS["date"] + " 23:30").dt.tz_localize("America/Los_Angeles")),
        POINTS.assign(date=pd.to_datetime(ROWS["date"]).dt.date, other=[1, "a", None, [2], 2.5, {}, b"x"]),
        POINTS.assign(date=pd.PeriodIndex(ROWS["date"], freq="D"), spare=POINTS.buffer(0).array),
        POINTS.set_index("date"),
        pd.DataFrame(POINTS).astype(object).set_axis([3] * 7),
        pd.concat([ROWS, ROWS["offence"], ROWS["offence"].rename(7)], axis=1),
        [ROWS[:3], POINTS[3:]],
    ],
    ids=lambda _: "",
)
def test_any_form_of_frame_gives_the_files_counts_and_is_left_as_it_was(incidents, tmp_path):
    before = [each.copy() for each in (incidents if isinstance(incidents, list) else [incidents])]
    result = analyze(incidents=incidents)
    assert result.fine["count"].tolist() == town.COUNTS
    assert result.rows == {"rows": 7, "counted": 4, "filtered_out": 0, "no_location": 2, "outside": 1}
    assert result.fine["density"][0] == 2.5 / 2  # so the period is the two years
    for then, now in zip(before, incidents if isinstance(incidents, list) else [incidents], strict=True):
        pd.testing.assert_frame_equal(then, now)


@pytest.mark.parametrize("as_file", [False, True])
def test_the_result_is_in_the_callers_crs_with_the_callers_shapes(as_file, tmp_path):
    areas = town.squares().to_crs(2227).set_index("GEOID").rename_geometry("shape").iloc[::-1]
    before = areas.copy()
    areas.to_file(tmp_path / "town.gpkg")
    result = analyze(str(tmp_path / "town.gpkg") if as_file else areas)
    assert (result.fine.crs, result.coarse.crs, result.coarse["id"].tolist()) == (2227, 2227, town.TRACTS)
    assert result.fine.set_index("id").geom_equals_exact(areas.geometry, 1e-3, align=True).all()
    assert_geodataframe_equal(areas, before)


def test_an_area_that_is_left_out_keeps_its_row_and_is_noted(capsys):
    result = analyze(town.squares(land=(1e6, 0, 1e6, 1e6)))
    assert result.fine.iloc[-1][["id", "count", "left_out"]].tolist() == [town.IDS[1], 0.5, "no land"]
    printed = capsys.readouterr()
    assert (printed.out, f"Note: {result.notes[-1]}" in printed.err) == ("", True)
    assert all(text in printed.err for text in ("Left out (no land)", "date = date", "Reading", "0% |"))
    analyze(progress=False)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("keywords", "counts"),
    [
        ({"where": {"offence": "Robbery"}}, [2, 0, 0, 0]),
        ({"group": "property", "edge": 0}, [0, 1, 1, 0]),
        ({"start": datetime(2020, 6, 15, 9), "to": "2020-12-31"}, [1.5, 0.5, 0, 0]),
        ({"only": pd.Series([int(town.TRACTS[1])])}, [1, 0]),
        (
            {
                "incidents": None,
                "counts": pd.DataFrame({"GEOID": town.IDS, "year": 2020, "n": range(4)}),
                "value": "n",
            },
            [0, 1, 2, 3],
        ),
        ({"join": pd.DataFrame({"GEOID": town.IDS, "people": [5, 5, 5, 9]}), "per": "people"}, town.COUNTS),
    ],
)
def test_keywords_follow_the_flags(keywords, counts):
    assert analyze(**keywords).fine["count"].tolist() == counts


def test_the_fits_settings_are_keywords_too():
    settings = analyze(
        model="counts", preset="script", alpha0="normal(3, 1)", count_spread=0.2, seed=5
    ).fit.settings
    prior = settings.prior
    assert (settings.model, settings.seed, prior.alpha1, prior.alpha0.mean, prior.count_spread) == (
        "counts",
        5,
        0.5,
        3,
        0.2,
    )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"incidents": None}, r"only boundaries.*hexagons are laid over them \(incidents=\.\.\., counts="),
        ({"incidents": ROWS.drop(columns="date")}, r"period that it covers \(date=\.\.\., start="),
        ({"incidents": ROWS[:0]}, "no rows"),
        ({"incidents": POINTS[:4].to_crs(2227).set_crs(None, allow_override=True)}, r"\(crs='EPSG:\d+'\)"),
        ({"incidents": np.zeros(3)}, "This is a ndarray"),
        ({"areas": ROWS}, "holds no polygons"),
        ({"areas": POINTS}, "holds no polygons"),
        ({"areas": town.squares().to_crs(2227).set_crs(None, allow_override=True)}, r"\(fine_crs="),
        ({"areas": "absent.zip"}, "There is no file absent.zip"),
        ({"parnet": "x"}, "no setting called 'parnet'. Did you mean parent"),
        ({"only": []}, "would keep nothing"),
        ({"where": "offence=Arson"}, "maps columns to values"),
        ({"edge": "far"}, r"\(edge="),
        ({"above": "high"}, r"\(above="),
        ({"model": "poisson"}, "no model called"),
    ],
)
def test_bad_input_is_refused_in_the_keywords_terms(keywords, message):
    with pytest.raises(nhdp.InputError, match=message) as refusal:
        analyze(**keywords)
    assert "--" not in str(refusal.value)


def test_a_fit_that_stops_short_warns():
    with pytest.warns(UserWarning, match="before it converged"):
        assert "before it converged" in repr(analyze())


def test_the_call_the_command_and_the_two_steps_agree(sample, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = [
        "--fine",
        SAMPLE_CITY / "block_groups.geojson",
        "--points",
        SAMPLE_CITY / "incidents_2024.csv.gz",
    ]
    for command in (
        ["densities", *files, "--out", "d.nhdp"],
        [
            "fit",
            "d.nhdp",
            "--set",
            "draws=50",
            "--set",
            "model=counts",
            "--detail",
            "7",
            "--out",
            "steps.csv",
        ],
        ["analyze", *files, "--set", "draws=50", "--out", "one.csv", "--json"],
    ):
        cli(list(map(str, command)), standalone_mode=False)
    summary = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert (summary["findings"], summary["counted"]) == (sample.findings, sample.rows["counted"])
    sample.save("call.csv")
    assert (tmp_path / "steps.csv").read_bytes() == (tmp_path / "one.csv").read_bytes()
    # The call had more years of addresses to take names from.
    pd.testing.assert_frame_equal(
        *(pd.read_csv(file).drop(columns="name") for file in ("call.csv", "one.csv"))
    )
    assert list(sample.fine) == [*pd.read_csv("one.csv"), "geometry"]


def test_a_saved_run_opens_in_the_app_and_loads_again(sample, tmp_path, no_worker):
    sample.save(tmp_path / "run.nhdp")
    run = import_run(tmp_path / "run.nhdp")
    assert sample.findings[0] in words(visit("pages/3_Maps.py", run.id))
    cli(["export", run.id, "--out", str(tmp_path / "again.nhdp")], standalone_mode=False)
    loaded = nhdp.load(tmp_path / "again.nhdp")
    assert_geodataframe_equal(loaded.fine, sample.fine)
    assert (repr(loaded), loaded.fit.moves) == (repr(sample), sample.fit.moves)
    assert repr(loaded).startswith("Incidents, 2024 (synthetic)")


def test_it_plots_and_gives_its_draws_to_arviz(sample):
    titles = {axes.get_title() for axes in sample.plot("certainty").axes}
    assert "Certainty by block group" in titles
    assert np.array_equal(sample.to_arviz().posterior["fine_label"], sample.fit.fine_draws)
    with pytest.raises(nhdp.InputError, match="no layer heat"):
        sample.explore("heat")


def test_a_long_fit_shows_a_bar_only_to_someone_who_watches(monkeypatch, capsys):
    monkeypatch.setattr("nhdp.model.fitting._QUIET_SECONDS", 0)
    for is_terminal in (False, True):
        monkeypatch.setattr(sys.stderr, "isatty", lambda is_terminal=is_terminal: is_terminal)
        assert progress.is_watched() == is_terminal
        nhdp.fit([0, 1, 5], [0, 0, 1], draws=10)
        assert ("% |" in capsys.readouterr().err) == is_terminal


@pytest.mark.parametrize("city", CITIES)
def test_real_cities_as_frames_match_their_expected_counts(shared, city):
    folder = shared / "data" / city
    (fine, coarse, pattern) = CITIES[city]
    incidents = pd.concat(pd.read_csv(path, low_memory=False) for path in sorted(folder.glob(pattern)))
    found = analyze(
        gpd.read_file(folder / fine), incidents, coarse=coarse and gpd.read_file(folder / coarse)
    ).fine
    expected = pd.read_csv(folder / "expected_counts.csv", dtype={"id": str}).set_index("id")["count_5m"]
    assert found.set_index("id")["count"].sub(expected, fill_value=0).abs().sum() < 0.005 * expected.sum()
