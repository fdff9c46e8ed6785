"""KML that GDAL would not have written."""

import pytest

from nhdp import geo
from nhdp.errors import InputError
from tests.geo import town

ROWS = town.ROWS[:4]


def written(folder, *parts):
    path = folder / "a.kml"
    path.write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'
    )
    return path


def point(x, y):
    return f"<Point><coordinates>{x},{y},0</coordinates></Point>"


def stamp(day):
    return f"<TimeStamp><when>{day}</when></TimeStamp>"


def mark(*parts):
    return f"<Placemark>{''.join(parts)}</Placemark>"


def ring(side, vertices):
    text = " ".join(f"{x},{y}" for x, y in vertices)
    return f"<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}BoundaryIs>"


DATED = {
    "a span": lambda day, shape: mark(f"<TimeSpan><begin>{day}</begin><end>2022</end></TimeSpan>", shape),
    "its folder": lambda day, shape: f"<Folder>{stamp(day)}<Folder>{mark(shape)}</Folder></Folder>",
    "its own over its folder's": lambda day, shape: (
        f"<Folder>{stamp(2015)}{mark(stamp(day), shape)}</Folder>"
    ),
}


@pytest.mark.parametrize("how", DATED)
def test_a_placemark_is_dated_by(tmp_path, how):
    path = written(tmp_path, *(DATED[how](row[0], point(*row[2:])) for row in ROWS))
    assert geo.open_table(path).whole()["time"].tolist() == [row[0] for row in ROWS]


@pytest.mark.parametrize(
    "shape", [point("", ""), f"<MultiGeometry>{point(*town.at(0.5))}{point(*town.at(3.5))}</MultiGeometry>"]
)
def test_a_placemark_that_is_not_one_point_has_no_location(tmp_path, shape):
    sound = (mark(stamp(row[0]), point(*row[2:])) for row in ROWS)
    dataset = town.read(written(tmp_path, *sound, mark(stamp("2020-02-02"), shape)))
    assert (town.counts(dataset), len(dataset.rows.day)) == (town.COUNTS, 5)


def test_a_hole_of_two_vertices_is_dropped(tmp_path):
    square = town.squares().geometry[0]
    rings = ring("outer", square.exterior.coords) + ring("inner", [town.at(0.4), town.at(0.6)])
    layer = geo.read_layer(written(tmp_path, mark("<name>A</name>", f"<Polygon>{rings}</Polygon>")))
    assert layer.shapes.geometry[0].equals(square)


def test_endless_tags_and_columns_are_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 2,002,000 tags"):
        geo.open_table(written(tmp_path, mark(point(*town.at(0.5))), "<Style/>" * 2_100_000))
    wide = (mark("".join(f'<Data name="{row}-{key}"/>' for key in range(30))) for row in range(700))
    with pytest.raises(InputError, match="limit of 20,000 columns"):
        geo.open_table(written(tmp_path, *wide))
