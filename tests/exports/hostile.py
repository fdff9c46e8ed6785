"""A small synthetic run whose every text tries to be something else."""

import geopandas as gpd
from shapely import box

from nhdp import geo
from nhdp.model.settings import Settings
from nhdp.workspace import queue
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.users import User
from tests.geo import town

SCRIPT = '</script><img src=x onerror="window.top.hacked=1">'
TEXT = f"{SCRIPT} {{{{ 1+1 }}}} **b** [a](http://b.example) $x_$ :red[é]"
IDS = ["007", "1e5", "=1+1", "{=1+1}", "@SUM(A1)", "http://a.example", TEXT, "Zoë 北"]
PARENTS = ["01", "01", "01", "=2+2", "=2+2", SCRIPT, SCRIPT, SCRIPT]
NAMES = [f"=3+{number} {SCRIPT} $x_$" for number in range(8)]
POINT = town.at(0.123456, 0.654321)


def hostile_run(folder):
    """The last unit has no land, and the first a pile of incidents."""
    shapes = [box(*town.at(i, 0), *town.at(i + 1, 1)) for i in range(8)]
    frame = gpd.GeoDataFrame(
        {"code": IDS, "up": PARENTS, "ALAND": [1e6] * 7 + [0], "called": NAMES}, geometry=shapes, crs=4326
    )
    columns = geo.BoundaryColumns(id="code", parent="up", land="ALAND", name="called")
    geography = geo.build_geography(
        geo.Layer("town", frame), None, columns, geo.LevelNames(fine=SCRIPT, coarse="{{ 2+2 }}")
    )
    rows = [["2020-01-01", TEXT, *POINT]] * 300
    rows += [
        [f"2020-{n % 12 + 1:02}-15", TEXT, *town.at(i + 0.1 + n / 100)]
        for i in range(8)
        for n in range(5 * i + 3)
    ]
    dataset = geo.read_incidents([geo.open_table(town.write_csv(folder / "rows.csv", rows))], geography)
    densities = dataset.densities(geo.Selection(where={"offence": [TEXT]}))
    assert any(f"{POINT[1]:.5f}" in note for note in densities.notes)
    record = DatasetRecord(id="town", name="=1+1", synthetic=True)
    run = start_run(
        record, densities, Settings(draws=50, seed=3), TEXT, User("someone@example.org", "analyst")
    )
    execute(run)
    queue.leave(run.id)
    return run
