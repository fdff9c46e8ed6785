"""Every form of one city's incidents gives the same densities, through every door."""

import inspect
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import nhdp
from nhdp.cli import cli
from nhdp.commands.options import flag_of
from nhdp.errors import InputError
from nhdp.geo import Selection
from nhdp.reading.request import OPTIONS
from nhdp.workspace.datasets import list_datasets, load_dataset
from tests.reading import grid
from tests.ui.test_data_page import labelled, open_page, run, upload


def forms_of(rows):
    by_id = rows.assign(area_id=np.array(grid.IDS)[rows["area"]], year=rows["date"].dt.year)
    wide = pd.crosstab(by_id["area_id"], by_id["year"]).reindex(grid.IDS, fill_value=0)
    return {
        "points": rows.drop(columns="area"),
        "ids": by_id[["date", "offence", "area_id"]],
        "long": wide.stack().rename("count").reset_index(),
        "wide": wide.reset_index(),
    }


def from_the_command(areas, *files, flags=()):
    out = areas.with_name("out.csv")
    cli(
        ["densities", "--fine", str(areas), "--points", *map(str, files), *flags, "--out", str(out)],
        standalone_mode=False,
    )
    return pd.read_csv(out)


def from_python(areas, *files, **keywords):
    return nhdp.analyze(areas, list(files), method="kmeans", progress=False, **keywords).fine


def form_with(areas, *files):
    app = open_page()
    if list_datasets():
        run(labelled(app.button, "Add a dataset").click())
    upload(app, "Small areas", areas)
    return run(
        labelled(app.file_uploader, "Incident files").set_value([(f.name, f.read_bytes(), "") for f in files])
    )


def loaded(app):
    known = {record.id for record in list_datasets()}
    run(labelled(app.button, "Load dataset").click())
    (record,) = (record for record in list_datasets() if record.id not in known)
    return load_dataset(record.id).densities(Selection()).fine


def from_the_app(areas, *files):
    return loaded(form_with(areas, *files))


@pytest.fixture
def areas(tmp_path):
    grid.areas().to_file(tmp_path / "areas.geojson")
    return tmp_path / "areas.geojson"


@pytest.mark.slow
@settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 2**32 - 1), st.integers(100, 4000))
def test_points_ids_and_long_and_wide_counts_agree_in_the_app_the_command_and_python(areas, seed, size):
    rows = grid.incidents(seed, size, np.random.default_rng(seed).dirichlet(np.full(16, 2.0)))
    land = grid.areas().to_crs(6933).area / 1e6
    expected = np.bincount(rows["area"], minlength=16) / land / 3
    with tempfile.TemporaryDirectory() as folder:
        for form, frame in forms_of(rows).items():
            path = grid.written(frame, Path(folder, f"{form}.csv"))
            for door in (from_the_command, from_python, from_the_app):
                found = door(areas, path)
                assert found["id"].tolist() == grid.IDS, (form, door.__name__)
                np.testing.assert_allclose(
                    found["density"], expected, 1e-9, err_msg=f"{form}, {door.__name__}"
                )


@pytest.mark.slow
def test_one_of_several_like_files_is_corrected_alone_through_every_door(areas, tmp_path):
    rows = grid.incidents(rows=400).assign(units=2)
    files = [
        grid.written(part.drop(columns="area"), tmp_path / f"rows_{year}.csv")
        for year, part in rows.groupby(rows["date"].dt.year)
    ]
    expected = 400 + (rows["date"].dt.year == 2022).sum()
    assert (
        from_the_command(areas, *files, flags=["--for-file", "2022:count=units"])["count"].sum() == expected
    )
    assert from_python(areas, *files, for_file={"2022": {"count": "units"}})["count"].sum() == expected
    app = form_with(areas, *files)
    run(labelled(app.selectbox, "These choices are for").set_value(2))
    run(labelled(app.selectbox, "Count").select("units"))
    assert loaded(app)["count"].sum() == expected


def test_the_app_asks_what_the_command_raises_and_shows_each_result(areas, tmp_path):
    counts = grid.table().rename(columns={"count": "reported"}).assign(solved=lambda t: t["reported"] // 3)
    path = grid.written(counts, tmp_path / "table.csv")
    total = f"{counts['reported'].sum():,}"
    with pytest.raises(InputError, match=rf"reported has a total of {total}.*\(--value\)"):
        from_the_command(areas, path)
    app = form_with(areas, path)
    question = labelled(app.radio, "Which counts")
    assert total in question.proto.captions[0].replace("\\", "")
    assert labelled(app.button, "Load dataset").disabled
    run(question.set_value(1))
    run(labelled(app.radio, "Which counts").set_value(0))  # it stays, so that it can be changed
    assert loaded(app)["count"].sum() == counts["reported"].sum()


def test_the_app_asks_the_order_of_day_and_month_once_all_rows_leave_it_open(areas, tmp_path):
    rows = grid.incidents(rows=20).drop(columns="area").assign(date=["01/02/2024", "03/02/2024"] * 10)
    app = form_with(areas, grid.written(rows, tmp_path / "rows.csv"))
    run(labelled(app.radio, "Does 01").set_value(0))
    assert any("1 Feb 2024 to 3 Feb 2024" in text.value for text in app.markdown)


def test_every_option_is_a_flag_and_a_typed_keyword_with_its_declared_help_and_default():
    flags = {each.name: each for each in typer.main.get_command(cli).commands["densities"].params}
    keywords = inspect.signature(nhdp.analyze).parameters
    for name, option in OPTIONS.items():
        assert flags[name].opts[0] == flag_of(name).split()[0]
        assert flags[name].help.startswith(option.in_words(flag_of))
        assert flags[name].default == option.default
        if name not in ("fine", "points"):  # which come first, as areas and incidents
            assert keywords[name].default == option.default
            assert keywords[name].annotation is not inspect.Parameter.empty
            assert f"        {name}: " in nhdp.analyze.__doc__


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"edge": 101}, r"from 0 to 100 metres \(edge="),
        ({"kind": "rates"}, "one of: incidents, counts"),
        ({"once": "yes"}, "true or false"),
        ({"for_file": {"a": {"edge": 1}}}, "edge can't be chosen for one file"),
        ({"for_file": {"other": {"date": "year"}}}, "No table's name has other"),
    ],
)
def test_a_value_outside_an_options_declaration_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        nhdp.analyze(grid.areas(), grid.table(), progress=False, **keywords)
