"""The same rows give the same result in every format, and what is too large or unsafe is refused."""

import gc
import gzip
import json
import zipfile
from datetime import datetime

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from nhdp import geo
from nhdp.errors import InputError
from nhdp.reading import limits
from nhdp.reading.formats import archives, delimited, parquet, text
from nhdp.reading.formats.opening import open_table, open_tables
from tests.geo import town

CSV = "\n".join(",".join(map(str, row)) for row in [town.HEADER, *town.ROWS]) + "\n"
TYPED = [
    [datetime.fromisoformat(d), kind, *(None if v == "" else v for v in at)] for d, kind, *at in town.ROWS
]


def frame():
    return pd.DataFrame(TYPED, columns=town.HEADER)


def points(crs=2227):
    rows = frame()
    shapes = gpd.GeoSeries.from_xy(rows.pop("longitude"), rows.pop("latitude"), crs=4326).to_crs(crs)
    shapes[4] = None
    shapes[5] = shapely.Point(0, 0)
    return gpd.GeoDataFrame(rows.astype({"date": str}), geometry=shapes)


def workbook(path, hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def ods(path):
    def cell(value):
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value:%Y-%m-%d}"/>'
        if isinstance(value, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return (
            f'<table:table-cell office:value-type="string"><text:p>{value or ""}</text:p></table:table-cell>'
        )

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in [town.HEADER, *TYPED]
    )
    content = f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    zipped(path, {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def zipped_shapefile(path):
    points().to_file(path.with_name("p.shp"))
    zipped(path, {f"data/{p.name.upper()}": p.read_bytes() for p in path.parent.glob("p.*")})


def gzipped_parquet(path):
    path.write_bytes(gzip.compress(frame().to_parquet()))


WRITERS = {
    "a.tsv": lambda p: p.write_text(CSV.replace(",", "\t"), "utf-16"),
    "footer.csv": lambda p: p.write_text(f"Crimes\n\n{CSV}Total,,7,7\n\nSource: police\n", "cp1252"),
    "a.zip": lambda p: zipped(p, {"x/a.csv": CSV, "__MACOSX/x/._a.csv": "\0", "about.pdf": "%PDF"}),
    "a.xlsx": lambda p: workbook(p, a=[["Crimes"], [], town.HEADER, *TYPED, ["Total", 7]]),
    "a.ods": ods,
    "a.parquet": lambda p: frame().astype({"offence": "category"}).set_axis([*"abcdefg"]).to_parquet(p),
    "a.parquet.gz": gzipped_parquet,
    "wkb.parquet": lambda p: points().to_parquet(p),
    "arrow.parquet": lambda p: points(3857).to_parquet(p, geometry_encoding="geoarrow"),
    "a.geojson": lambda p: p.write_text(points(4326).to_json(drop_id=True)),
    "feet.geojson": lambda p: points().to_file(p),
    "a.gpkg": lambda p: (points().to_file(p, layer="crime"), town.squares().to_file(p, layer="map")),
    "shapefile.zip": zipped_shapefile,
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_counts_whatever_it_is_called(tmp_path, name):
    WRITERS[name](tmp_path / name)
    misnamed = tmp_path / ("export.xls" if name.endswith("sv") else "export.csv")
    misnamed.write_bytes((tmp_path / name).read_bytes())
    for path in (tmp_path / name, misnamed):
        dataset = town.read(path)
        result = dataset.densities(geo.Selection())
        assert result.fine["count"].tolist() == town.COUNTS
        assert (result.ledger.rows, result.ledger.no_location, result.ledger.outside) == (7, 2, 1)
        assert dataset.choices["offence"] == ("Arson", "Robbery", "Théft")
        assert str(dataset.rows.period.end) == "2021-12-31"


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet"])
def test_ids_and_years_stored_as_numbers_still_join(tmp_path, name):
    table = pd.DataFrame({"GEOID": map(float, town.IDS), "year": 2020.0, "thefts": [1.0, 2.125, 3, 4]})
    table.to_parquet(tmp_path / name) if "parquet" in name else table.to_excel(tmp_path / name, index=False)
    opened = open_table(tmp_path / name)
    assert opened.whole().iloc[0].tolist() == ["60750100001", "2020", "1"]
    assert town.counts(geo.read_counts(opened, town.geography())) == [1, 2.125, 3, 4]


def test_every_sheet_of_data_is_read_and_the_others_are_named(tmp_path):
    rows = [town.HEADER, *TYPED]
    about = [["Column", "Meaning"], ["date", "When it happened"]]
    path = workbook(
        tmp_path / "a.xlsx", ["old"], about=about, one=rows[:4], two=[rows[0], *rows[4:]], old=rows, blank=[]
    )
    tables = open_tables([path])
    assert [(table.name, len(table.whole())) for table in tables] == [
        ("a.xlsx (one)", 3),
        ("a.xlsx (two)", 4),
    ]
    assert "old (hidden), a.xlsx (about)" in tables[0].notes[0]
    with pytest.raises(InputError, match=r"several tables: a.xlsx \(one\)"):
        open_table(path)


def test_lines_are_the_sheets_own_row_numbers(tmp_path):
    path = workbook(tmp_path / "a.xlsx", a=[[], [], [None, "id", "n"], [None, "a\nb", 1], [None, "c", 2]])
    assert open_table(path).whole()["id"].to_dict() == {4: "a b", 5: "c"}


def test_loose_parts_are_one_layer_and_its_own_columns_keep_their_names(tmp_path):
    points().assign(Longitude="unknown").to_file(tmp_path / "p.shp")
    (table,) = open_tables(tmp_path.iterdir())
    assert table.located_by == ("point longitude", "point latitude")
    assert table.sample.loc[1, list(table.located_by)].astype(float).tolist() == pytest.approx(town.at(0.5))
    with pytest.raises(InputError, match="only part of a shapefile"):
        open_table(tmp_path / "p.dbf")


def test_points_in_an_unstated_system_are_not_called_degrees(tmp_path):
    points().to_file(tmp_path / "p.shp")
    (tmp_path / "p.prj").unlink()
    table = open_table(tmp_path / "p.shp")
    assert (table.columns[-2:], table.located_by) == (["x", "y"], None)


def test_a_shape_that_is_not_a_point_has_no_location_and_is_noted(tmp_path):
    layer = points(4326)
    layer.loc[:1, "geometry"] = [shapely.MultiPoint([town.at(0.5)]), shapely.box(0, 0, 1, 1)]
    layer.to_parquet(tmp_path / "a.parquet")
    table = open_table(tmp_path / "a.parquet")
    assert table.whole()["longitude"].tolist()[:2] == [str(town.at(0.5)[0]), ""]
    assert "1 shape" in table.notes[0]


@pytest.mark.parametrize("block", [1, 25, 1 << 20])
def test_only_what_ends_a_file_is_a_footer(tmp_path, monkeypatch, block):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", block)
    (tmp_path / "a.csv").write_text(
        "kind,day,n\nPetty theft,,\nTotal,2020-01-01,1\nSum,,3\n(2 rows affected),,\n"
    )
    table = open_table(tmp_path / "a.csv")
    kinds = [kind for chunk in table.chunks(["kind"]) for kind in chunk.cells["kind"].to_pylist()]
    assert kinds == table.whole()["kind"].tolist() == ["Petty theft", "Total"]
    assert table.notes == (
        "a.csv: totals and footers are not rows: line 4 (Sum), line 5 ((2 rows affected)).",
    )


def test_subtotals_are_not_counts(tmp_path):
    (tmp_path / "a.csv").write_text("id,year,n\n1,2020,4\nSubtotal,2020,4\n1,2021,5\n")
    assert open_table(tmp_path / "a.csv").whole()["n"].tolist() == ["4", "5"]


def test_random_numbers_survive_parquet_in_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_BATCH_ROWS", 64)
    rng = np.random.default_rng(0)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-20, 25, 500)
    pd.DataFrame({"a": values, "b": 1}).to_parquet(tmp_path / "a.parquet")
    assert [float(cell) for cell in open_table(tmp_path / "a.parquet").whole()["a"]] == values.tolist()


def test_a_zip_stays_in_its_folder_which_goes_with_its_tables(tmp_path):
    names = ["../a.csv", str(tmp_path / "b.csv"), "..\\..\\c.csv", "x/NUL.csv", "y/a?.csv", "y/a*.csv"]
    tables = open_tables([zipped(tmp_path / "a.zip", dict.fromkeys(names, CSV))])
    assert len({table.path for table in tables}) == len(names)
    (folder,) = {table.path.resolve().parents[1] for table in tables}
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]
    del tables
    gc.collect()
    assert not folder.exists()


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.csv", "a.vrt"])
def test_a_file_that_points_to_another_is_refused(tmp_path, name):
    other = town.write_csv(tmp_path / "other.csv")
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    (tmp_path / name).write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(InputError, match="not a table"):
        open_table(tmp_path / name)


def test_a_coordinate_system_that_names_a_file_is_refused(tmp_path):
    points().to_parquet(tmp_path / "a.parquet")
    table = parquet.pq.read_table(tmp_path / "a.parquet")
    about = {"primary_column": "geometry", "columns": {"geometry": {"crs": f"+init={tmp_path}/grid:1"}}}
    parquet.pq.write_table(table.replace_schema_metadata({"geo": json.dumps(about)}), tmp_path / "a.parquet")
    with pytest.raises(InputError, match="refers to another file"):
        open_table(tmp_path / "a.parquet")


@pytest.mark.parametrize("name", ["a.zip", "a.xlsx", "a.parquet", "a.geojson", "a.gpkg"])
def test_a_file_cut_short_is_refused(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=rf"{name}.*again"):
        open_table(path)


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [
        (archives, "FILE_SIZE", "a.tsv"),
        (archives, "UNPACKED_SIZE", "a.zip"),
        (archives, "UNPACKED_SIZE", "a.parquet.gz"),
        (text, "UNPACKED_SIZE", "a.tsv"),
        (archives, "ZIP_MEMBERS", "a.zip"),
        (archives, "IN_MEMORY_SIZE", "a.xlsx"),
        (delimited, "ROWS", "a.tsv"),
        (parquet, "ROWS", "a.parquet"),
    ],
)
def test_limits_are_refused_with_a_way_out(tmp_path, monkeypatch, module, limit, name):
    monkeypatch.setattr(module, limit, getattr(limits, limit)._replace(most=2))
    WRITERS[name](tmp_path / name)
    with pytest.raises(InputError, match=f"over the limit of .*{getattr(limits, limit).way_out}"):
        town.read(tmp_path / name)
