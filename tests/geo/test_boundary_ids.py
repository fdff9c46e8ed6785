"""GEOIDs, counties, parents, and tables joined by id."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from nhdp import geo
from nhdp.errors import InputError
from nhdp.geo.ids import find_ids
from nhdp.reading.boundaries.counties import counties, cut_to_counties
from nhdp.reading.boundaries.measures import join_table, open_joined_table
from tests.geo import town
from tests.geo.test_boundaries import beats, districts

A, B, C, D = town.IDS


def table(folder, text):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return geo.open_table(folder / "table.csv")


@pytest.mark.parametrize(
    "spelt",
    [
        A[1:],
        f"{A[1:]}.0",
        f"{A[1:]},0",
        f"1500000US{A}",
        f"'{A}",
        f'="{A}"',
        "60,750,100,001",
        "6.0750100001E+10",
    ],
)
def test_a_mangled_id_is_found(spelt):
    assert find_ids([spelt], town.IDS[::-1]).tolist() == [3]


@pytest.mark.parametrize("ids", [[int(name) for name in town.IDS], [f"1500000US{name}" for name in town.IDS]])
def test_mangled_geoids_of_a_layer_still_name_their_tracts(ids):
    found = geo.build_geography(geo.Layer("town", town.squares().assign(GEOID=ids)))
    assert found.coarse["id"].tolist() == town.TRACTS


def test_twelve_digits_need_not_be_a_geoid():
    abroad = town.squares().set_geometry(town.squares().translate(132, 14))
    serials = town.squares().assign(GEOID=[f"10000000000{i}" for i in range(4)])
    for frame in (abroad, serials):
        assert geo.build_geography(geo.Layer("areas", frame)).has_one_level


def test_a_state_is_cut_to_a_county():
    frame = town.squares().assign(GEOID=[A, B, "060810200001", "060810200002"])
    assert counties(geo.Layer("state", frame)).to_dict() == {"06075": 2, "06081": 2}
    state = geo.Layer("state", frame.assign(NAMELSADCO=["Bay County"] * 2 + ["Hill County"] * 2))
    for spelt in ("06075", "6075", "075", "bay", "06075 Bay County"):
        assert cut_to_counties(state, [spelt]).text("GEOID").tolist() == [A, B]
    with pytest.raises(InputError, match=r"no county 42101\. Choose among: 06075 Bay County, 06081"):
        cut_to_counties(state, ["42101"])


def test_named_parents_are_checked_against_their_shapes():
    fine = geo.Layer("beats", beats().assign(district=["west", "East", "North", ""]))
    coarse = geo.Layer("districts", districts())
    found = geo.build_geography(fine, coarse, geo.guess_boundary_columns(fine, coarse, parent="district"))
    assert found.fine["parent"].tolist() == ["West", "East", "North", ""]
    assert [note.split()[-1] for note in found.notes[:3]] == ["North.", "02.", "04."]


@pytest.mark.parametrize("seed", range(3))
def test_order_and_crs_do_not_change_the_nesting(tmp_path, seed):
    random = np.random.default_rng(seed)
    border = random.uniform(0.6, 3.4)
    for name, frame in [("fine", beats().assign(people=[1, 2, 3, 4])), ("coarse", districts(border))]:
        crs = int(random.choice([2227, 3857, 26910]))
        frame.sample(frac=1, random_state=random).to_crs(crs).to_file(tmp_path / f"{name}.gpkg")
    found = geo.build_geography(
        geo.read_layer(tmp_path / "fine.gpkg"), geo.read_layer(tmp_path / "coarse.gpkg")
    )
    assert found.fine["parent"].tolist() == ["West" if i + 0.5 < border else "East" for i in range(4)]
    assert found.measures["people"].tolist() == [1, 2, 3, 4]


def test_measures_are_the_numbers_of_the_layer():
    frame = town.squares().assign(people=["10", "0", None, "-666666666"], code="007", word="x", OBJECTID=1)
    frame = pd.concat([frame, frame[:1], frame[1:2].assign(people="5")], ignore_index=True)
    found = geo.build_geography(geo.Layer("town", frame))
    assert list(found.measures) == ["ALAND", "people"]
    np.testing.assert_equal(found.measures["people"].to_numpy(), [10, np.nan, np.nan, np.nan])
    assert f"{B} disagree on people" in found.notes[-1]
    assert found.cut(np.array([False, False, True, True])).measures["ALAND"].tolist() == [2e6, 1e6]


def test_a_download_from_the_census_joins(tmp_path):
    rows = [(C, "-666666666", "-"), (A, "1200", "250,000+"), (B, "0", "51000"), ("060750300001", "7", "7")]
    (tmp_path / "acs.csv").write_text(
        '"GEO_ID","NAME","B01003_001E","B19013_001E",\n"Geography","Geographic Area Name","Total","Median",\n'
        + "".join(f'"1500000US{id}","Block Group 1; Tract 1","{n}","{income}",\n' for id, n, income in rows),
        encoding="utf-8-sig",
    )
    with zipfile.ZipFile(tmp_path / "acs.zip", "w") as archive:
        archive.writestr("ACS-Column-Metadata.csv", '"Column Name","Label"\n"GEO_ID","Geography"\n')
        archive.write(tmp_path / "acs.csv", "ACS-Data.csv")
        archive.writestr("ACS-Table-Notes.txt", "Notes\n\nA made-up table.\n")
    found = join_table(town.geography(), open_joined_table(tmp_path / "acs.zip"))
    assert list(found.measures) == ["ALAND", "B01003_001E", "B19013_001E"]
    np.testing.assert_equal(
        found.measures.to_numpy().T[1:], [[1200, 0, np.nan, np.nan], [250_000, 51_000, np.nan, np.nan]]
    )
    assert "1 id that no block group has: 1500000US060750300001" in found.notes[-2]
    assert f"no row for 1 block group: {D}" in found.notes[-1]


def test_a_trailing_minus_is_not_dropped(tmp_path):
    found = join_table(town.geography(), table(tmp_path, f"id,change\n{A},25-\n{B},1\n{C},2\n{D},3\n"))
    np.testing.assert_equal(found.measures["change"].to_numpy(), [np.nan, 1, 2, 3])
    assert found.notes[0].endswith("left blank: 25-.")


def test_a_geoid_in_parts_joins(tmp_path):
    parts = table(tmp_path, "ALAND,state,county,tract,block group\n9,6,75,20000,2\n")
    np.testing.assert_equal(
        join_table(town.geography(), parts).measures["ALAND (table.csv)"].to_numpy(), [np.nan] * 3 + [9]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"id,people\n{A},1\n{A},2\n", f"several different rows for {A}"),
        (f"id,people\n{town.TRACTS[0]},1\n", "The table is of tracts"),
        (f"id,people\n{A},many\n", "no column of numbers"),
    ],
)
def test_a_table_that_cannot_join_says_why(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        join_table(town.geography(), table(tmp_path, text))


@pytest.mark.parametrize(
    "header", ["GEOID,2019,2020,Total", "BG2010,y2019,y2020,all", "id,n_2019,n_2020,pop2020"]
)
def test_a_wide_table_has_a_column_a_year(tmp_path, header):
    dataset = geo.read_counts(table(tmp_path, f"{header}\n{A},1,2,3\n{C[1:]}.0,30,40,70\n"), town.geography())
    assert town.counts(dataset) == [3, 0, 70, 0]
    assert town.counts(dataset, start="2020-01-01") == [2, 0, 40, 0]


def test_a_workbook_joins_though_its_ids_and_years_are_numbers(tmp_path):
    pd.DataFrame({"GEOID": [int(A), int(D)], 2019: [1, 30], 2020: [2, 40]}).to_excel(
        tmp_path / "n.xlsx", index=False
    )
    assert town.counts(geo.read_counts(geo.open_table(tmp_path / "n.xlsx"), town.geography())) == [
        3,
        0,
        0,
        70,
    ]


def test_a_kind_of_count_stands_for_its_yearly_columns(tmp_path):
    wide = table(tmp_path, f"id,arson 2019,arson 2020,theft 2019,theft 2020\n{A},1,2,10,20\n")
    dataset = geo.read_counts(wide, town.geography(), geo.CountColumns("id", None, ("theft",)))
    assert town.counts(dataset) == [30]
    lacking = geo.read_counts(wide, town.geography(), geo.CountColumns("id", None, ("theft", "arson 2019")))
    assert town.counts(lacking) == [31]
    assert "arson is blank in 1 cell" in " ".join(lacking.notes)
