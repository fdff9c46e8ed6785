"""Twelve square areas, with a table of densities to fit."""

import geopandas as gpd
import shapely

from nhdp.cli import cli

AREAS = 12


def areas(**columns):
    """With any further ``columns``, each of one value or of one for each area."""
    squares = [shapely.box(-75 + n / 100, 40, -75 + (n + 1) / 100, 40.01) for n in range(AREAS)]
    counts = [5, 6, 4, 5, 7, 6, 5, 4, 6, 90, 90, 90]
    table = {
        "id": [f"a{n:02}" for n in range(AREAS)],
        "parent": [f"p{n // 3}" for n in range(AREAS)],
        "count": counts,
        "area_km2": 1.0,
        "density": [float(count) for count in counts],
    }
    return gpd.GeoDataFrame(table | columns, geometry=squares, crs=4326)


def call(*arguments):
    cli(list(map(str, arguments)), standalone_mode=False)


def fit_to(out, **columns):
    """Fit the areas by k-means with the command, and give the path that it wrote."""
    table = out.with_name("units.parquet")
    areas(**columns).to_parquet(table)
    call("fit", table, "--set", "method=kmeans", "--out", out)
    return out
