"""``python -m tests.released.workspace COMMIT``: save a small synthetic workspace as that release writes it.

Run it once for each release. Never change or remove the zip of an earlier one.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp import geo
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.model.settings import Settings
from nhdp.reading.resolve.files import guess_each
from nhdp.reading.rows.hexagons import hexagons_for
from nhdp.reading.sources import with_context_layers
from nhdp.workspace import queue
from nhdp.workspace.datasets import save_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.grids import start_grid
from nhdp.workspace.launching import start_run
from nhdp.workspace.offence_groups import save_group
from nhdp.workspace.run_file import RunFile, run_file_bytes
from nhdp.workspace.runs import list_runs
from nhdp.workspace.trials import try_settings
from nhdp.workspace.users import User

ANALYST = User("analyst@example.org", "analyst")
WEST = 10.0
SOUTH = 50.0
SIDE = 0.01  # degrees
ACROSS = 4


def describe(run):
    """What a user would miss, if a later version lost it."""
    record = run.record()
    status = run.status()
    densities = run.densities()
    facts = {name: getattr(record, name) for name in ("name", "owner", "published", "purpose")}
    facts |= {
        "state": status.state,
        "settings": record.settings.in_words(),
        "counts": densities.fine["count"].tolist(),
    }
    if status.state != "done":
        return facts
    fit = run.fit()
    facts |= {
        "estimate": fit.estimate.tolist(),
        "labels": fit.fine_labels.tolist(),
        "draws": int(fit.fine_draws.sum()),
        "places": units_of(Analysis(densities, fit), "fine")["name"].tolist(),
    }
    if hasattr(fit, "forecast"):
        facts["forecast"] = [float(f"{density:.6g}") for density in fit.forecast]
    return facts


def write_town(folder):
    """Sixteen block groups in four tracts, with names and streets, and three years of incidents."""
    rng = np.random.default_rng(0)
    row, column = np.divmod(np.arange(ACROSS**2), ACROSS)
    west = WEST + SIDE * column
    south = SOUTH + SIDE * row
    squares = shapely.box(west, south, west + SIDE, south + SIDE)
    ids = [f"060750{tract + 1}0000{part + 1}" for tract, part in zip(row, column, strict=True)]
    tracts = [shapely.union_all(squares[row == each]) for each in range(ACROSS)]
    streets = [shapely.LineString([(x, SOUTH), (x, SOUTH + ACROSS * SIDE)]) for x in west[:ACROSS]]
    layers = {
        "areas": {"GEOID": ids, "population": 500 + 10 * row, "geometry": squares},
        "names": {"name": ["Quayside", "Mill End", "Old Town", "Hilltop"], "geometry": tracts},
        "streets": {"name": ["Ash St", "Birch St", "Cedar St", "Damson St"], "geometry": streets},
    }
    for name, columns in layers.items():
        gpd.GeoDataFrame(columns, crs=4326).to_file(folder / f"{name}.geojson")

    weights = np.where(np.arange(ACROSS**2) == 5, 8.0, 1.0)
    area = rng.choice(ACROSS**2, 900, p=weights / weights.sum())
    minutes = rng.integers(0, 3 * 365 * 24 * 60, len(area))
    incidents = {
        "case_number": np.maximum(np.arange(len(area)), 5) + 100_000,  # the first few are one incident
        "date": pd.Timestamp("2021-01-01") + pd.to_timedelta(minutes, "min"),
        "offence": rng.choice(["Robbery", "Arson", "Théft"], len(area)),
        "longitude": (west[area] + SIDE * rng.random(len(area))).round(5),
        "latitude": (south[area] + SIDE * rng.random(len(area))).round(5),
    }
    pd.DataFrame(incidents).to_csv(folder / "incidents.csv", index=False)
    table = {
        "GEOID": np.repeat(ids, 2),
        "year": [2022, 2023] * len(ids),
        "count": rng.poisson(20, 2 * len(ids)),
    }
    pd.DataFrame(table).to_csv(folder / "counts.csv", index=False)


def read_town(folder):
    """Its datasets by name: on census areas with names, on hexagons, and from a table of counts."""
    areas = geo.build_geography(geo.read_layer(folder / "areas.geojson"))
    named = with_context_layers(areas, {part: [folder / f"{part}.geojson"] for part in ("names", "streets")})
    table = geo.open_table(folder / "incidents.csv")
    hexagons = hexagons_for([table], guess_each([table], None), 8, None)
    counts = geo.open_table(folder / "counts.csv")
    return {
        "Town": geo.read_incidents([table], named),
        "Hexagons": geo.read_incidents([table], hexagons),
        "Counts": geo.read_counts(counts, areas, geo.guess_count_columns(counts, areas)),
    }


def fill(home, datasets):
    records = {name: save_dataset(name, dataset, True, ANALYST) for name, dataset in datasets.items()}

    def started(name, selection, **settings):
        densities = datasets[name].densities(selection)
        return start_run(records[name], densities, Settings(draws=10, seed=1, **settings), "", ANALYST)

    everything = geo.Selection()
    filtered = geo.Selection(start="2022-01-01", where={"offence": ["Robbery"]}, once=True, per="population")
    published = started("Town", everything, model="counts")
    history = started("Town", everything, model="history", every="quarter")
    paper = started("Town", filtered)
    trial = try_settings(paper, paper.record().settings.changed("method", "kmeans"), ANALYST)
    sweep = start_grid(paper, {"transform": ["log", "sqrt"]}, ANALYST)
    others = [started(name, everything, model="counts") for name in ("Hexagons", "Counts")]
    for run in (published, history, paper, trial, sweep.run(0), *others):
        execute(run)
        queue.leave(run.id)
    published.publish()
    sweep.cancel()
    save_group("Fires", ("Arson",), ANALYST)
    exported = RunFile(history.record(), history.densities(), history.fit())
    (home / "exported.nhdp").write_bytes(run_file_bytes(exported))
    (home / "expected.json").write_text(json.dumps({run.id: describe(run) for run in list_runs()}, indent=1))
    (home / "nhdp.log").unlink()


def make(target):
    queue.ensure_worker = lambda: None
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ["NHDP_HOME"] = str(folder / "home")
        write_town(folder)
        fill(folder / "home", read_town(folder))
        shutil.make_archive(str(target.with_suffix("")), "zip", folder / "home")


if __name__ == "__main__":
    if __package__:  # started by hand
        from tests.released.snapshot import run_in_release

        archive = Path(__file__).with_name(f"{sys.argv[1]}.zip")
        assert not archive.exists(), "this release has its workspace already"
        run_in_release(sys.argv[1], __file__, archive)
    else:
        make(Path(sys.argv[1]))
