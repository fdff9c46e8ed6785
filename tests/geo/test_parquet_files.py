"""Parquet's types and layouts beyond plain columns."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from nhdp import geo
from nhdp.reading.columns.times import time_column
from nhdp.reading.formats.opening import open_tables
from tests.geo import town
from tests.geo.test_more_formats import POINTS, ROWS

MOMENTS = pd.to_datetime(ROWS["date"]) + pd.to_timedelta([3, 9, 15, 21], "h")
PAIRS = ROWS[["longitude", "latitude"]]


def written(folder, frame):
    frame.to_parquet(folder / "a.parquet")
    return folder / "a.parquet"


FRAMES = {
    "a nested place": ROWS[["date"]].assign(place=PAIRS.to_dict("records")),
    "a nested GeoJSON point": ROWS[["date"]].assign(
        location=[{"type": "Point", "coordinates": pair} for pair in PAIRS.to_numpy().tolist()]
    ),
    "a half float": ROWS.assign(score=np.float16(1.5)),
    "London's time": ROWS.assign(date=MOMENTS.dt.tz_localize("Europe/London")),
}


@pytest.mark.parametrize("form", FRAMES)
def test_it_is_read_with_no_note(tmp_path, form):
    dataset = town.read(written(tmp_path, FRAMES[form]))
    assert (town.counts(dataset), dataset.notes) == (town.COUNTS, ())


@pytest.mark.parametrize(
    ("frequency", "texts"),
    [("M", ["2020-06", ""]), ("Y", ["2020", ""]), ("Q", ["2020-04-01", ""]), ("D", ["2020-06-15", ""])],
)
def test_periods_are_read_as_dates(tmp_path, frequency, texts):
    path = written(tmp_path, pd.DataFrame({"date": pd.PeriodIndex(["2020-06-15", None], freq=frequency)}))
    assert geo.open_table(path).whole()["date"].tolist() == texts


def test_periods_are_read_where_pandas_has_not_written_any(tmp_path):
    path = written(tmp_path, ROWS.assign(date=MOMENTS.dt.to_period("M")))
    code = "import sys; from nhdp import geo; print(geo.open_table(sys.argv[1]).sample['date'].iloc[1])"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "2020-06\n"


def test_the_hour_is_taken_from_a_column_of_times_and_from_local_time_but_not_from_utc(tmp_path):
    def column_of_hours(frame):
        return time_column(geo.open_table(written(tmp_path, frame)).sample, "date")

    winter = pd.Series(pd.date_range("2021-01-05 03:10", periods=4, freq="5h"))
    assert column_of_hours(ROWS.assign(time=MOMENTS.dt.time)) == "time"
    assert column_of_hours(ROWS.assign(date=winter.dt.tz_localize("Europe/London"))) == "date"
    assert column_of_hours(ROWS.assign(date=MOMENTS.dt.tz_localize("Europe/London").astype(str))) == "date"
    assert column_of_hours(ROWS.assign(date=winter.dt.tz_localize("UTC"))) is None


def test_a_partitioned_dataset_has_the_columns_of_its_folders(tmp_path):
    ROWS.to_parquet(tmp_path / "parts", partition_cols=["offence"])
    tables = open_tables([shutil.make_archive(tmp_path / "parts", "zip", tmp_path, "parts")])
    dataset = geo.read_incidents(tables, town.geography())
    assert town.counts(dataset) == town.COUNTS
    assert town.counts(dataset, where={"offence": ["Théft"]}) == [0.5, 0.5, 0, 0]


class Wkb(pa.ExtensionType):
    """Arrow writes this as Parquet's own type of shape, with no GeoParquet metadata."""

    def __init__(self, crs):
        self.crs = crs
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps({"crs": self.crs}).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, _, serialized):
        return cls(json.loads(serialized)["crs"])


@pytest.mark.parametrize("code", [2227, 4326])
def test_parquets_own_type_of_shape_gives_points_and_boundaries(tmp_path, code):
    def with_typed_shapes(frame):
        frame = frame.to_crs(code)
        shapes = Wkb(frame.crs.to_json_dict()).wrap_array(pa.array(shapely.to_wkb(frame.geometry.array)))
        table = pa.Table.from_pandas(frame.drop(columns="geometry")).append_column("shape", shapes)
        pq.write_table(table, tmp_path / "a.parquet", store_schema=False)
        return tmp_path / "a.parquet"

    assert town.counts(town.read(with_typed_shapes(POINTS))) == town.COUNTS
    layer = geo.read_layer(with_typed_shapes(town.squares()))
    assert layer.shapes.total_bounds == pytest.approx(town.squares().total_bounds, abs=1e-6)
