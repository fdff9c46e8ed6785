import json
import sys

import pandas as pd
import pytest

from nhdp.cli import main
from tests.cities import CITIES
from tests.geo import town


@pytest.fixture
def nhdp(monkeypatch, capsys, tmp_path):
    """Run ``nhdp densities`` in a scratch folder, and give its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nhdp", "densities", "--out", "out.csv", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def by_id(path):
    return pd.read_csv(path, dtype={"id": str, "parent": str}).set_index("id")


@pytest.mark.parametrize(
    ("city", "edge", "rows", "no_location", "counted"),
    [
        ("philadelphia", 0, 474_891, 5_395, 468_760),
        ("philadelphia", 5, 474_891, 5_395, 469_490),
        ("chicago", 5, 6_957, 73, 6_884),
        ("washington_dc", 5, 6_321, 0, 6_321),
        ("san_francisco", 5, 11_884, 608, 11_273),
        ("middlesbrough", 5, 8_425, 0, 2_875),
    ],
)
def test_real_cities_match_their_expected_counts(nhdp, shared, city, edge, rows, no_location, counted):
    folder = shared / "data" / city
    (fine, coarse, points) = CITIES[city]
    files = ["--fine", folder / fine, *(["--coarse", folder / coarse] if coarse else [])]
    files += ["--points", *folder.glob(points)]  # as a shell passes a pattern
    code, out, _ = nhdp(*files, "--edge", edge, "--json")
    assert code == 0
    outside = rows - no_location - counted
    assert json.loads(out) == {
        "rows": rows,
        "counted": counted,
        "no_location": no_location,
        "outside": outside,
        "filtered_out": 0,
    }
    expected = by_id(folder / "expected_counts.csv")[f"count_{edge}m"]
    assert (by_id("out.csv")["count"] - expected).abs().sum(skipna=False) < 0.0005 * counted


def test_the_published_counts_give_the_papers_densities(nhdp, shared):
    folder = shared / "data" / "philadelphia"
    nhdp(
        *("--fine", folder / "Census_Block_Groups_2010.zip", "--only", folder / "west_philadelphia_ids.txt"),
        *("--counts", folder / "block_group_counts_2006_2018.csv", "--value", "violent"),
    )
    found = by_id("out.csv")
    reference = by_id(shared / "reference" / "philadelphia_density.csv")
    assert round(found.loc["421010093004", "density"], 1) == 822.8
    columns = ["parent", "density"]
    pd.testing.assert_frame_equal(found[columns], reference.loc[reference["west"] == 1, columns])


def test_rows_in_feet_are_recovered(nhdp, shared):
    folder = shared / "data" / "philadelphia"
    fine = folder / "Census_Block_Groups_2010.zip"
    points = folder / "incidents_2025_02.csv.gz"
    _, out, err = nhdp("--fine", fine, "--points", points, "--json")
    assert "other_units" not in json.loads(out)
    assert "feet or metres, not degrees, in 338 rows. Those were placed by the_geom" in err


@pytest.fixture
def files(tmp_path):
    return ["--fine", town.write_boundaries(tmp_path), "--points", town.write_csv(tmp_path / "rows.csv")]


def test_filters_and_the_plain_report(nhdp, files, tmp_path):
    (tmp_path / "ids.txt").write_text(town.TRACTS[0])
    dates = ["--from", "2020-06-01", "--to", "2020-12-31"]
    code, out, err = nhdp(*files, *dates, "--where", "offence=Robbery,Théft", "--only", "ids.txt")
    table = by_id("out.csv")
    assert code == 0
    assert list(table) == ["parent", "count", "area_km2", "density"]
    assert table["density"].tolist() == pytest.approx([1.5 * 366 / 214, 366 / 214])
    assert "2 block groups in 1 tract" in out
    assert "1 within 5 m" in out
    assert "x = longitude, y = latitude, date = date" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--points", "absent.csv"], "There is no file absent.csv"),
        (["--counts", "rows.csv"], "table of counts (--points, --counts)."),
        (["--x", "east"], "rows.csv has no column east"),
        (["--id", "code"], "town.geojson has no column code"),
        (["--crs", "feet"], "'feet' is not known"),
        (["--from", "1/2/2020"], "Write it as 2024-03-31"),
        (["--where", "offence"], "needs a column and values"),
        (["--edge", "nan"], "from 0 to 100 metres"),
        (["--only", "rows.csv"], "rows.csv: The region lists"),
        (["--out", "out.docx"], "End its name in .csv"),
        (["--out", "rows.csv"], "would overwrite"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(nhdp, files, tmp_path, arguments, message):
    code, out, err = nhdp(*files, *arguments)
    assert (code, out) == (2, "")
    assert message in err.splitlines()[-1]
    assert not (tmp_path / "out.csv").exists()
