"""Make the synthetic sample city: boundaries, six years of incidents, and a list of what was planted."""

import argparse
import gzip
import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from data import places, plan
from data.addresses import Addresses
from data.incidents import make_incidents
from data.levels import LEVELS, assign_levels, rising_tract, yearly_densities
from data.streets import make_blocks
from data.units import make_block_groups

DEFAULT_SEED = 0
DEFAULT_FOLDER = Path(__file__).parent / "sample_city"
TO_DEGREES = Transformer.from_crs(plan.PLAN_CRS, "EPSG:4326", always_xy=True)


def make_sample_city(folder: Path, seed: int = DEFAULT_SEED) -> None:
    # Separate streams, so that a change to the incidents leaves the boundaries as they were.
    land_rng, level_rng, incident_rng, name_rng = np.random.default_rng(seed).spawn(4)
    blocks, grid_lines = make_blocks(land_rng)
    block_groups = assign_levels(make_block_groups(blocks, land_rng), level_rng)
    densities = yearly_densities(block_groups, level_rng)
    addresses = Addresses(blocks, block_groups, incident_rng)
    incidents = make_incidents(addresses, block_groups, densities, incident_rng)
    city = block_groups.union_all()
    streets = places.name_streets(grid_lines, city.buffer(5), name_rng)
    incidents = places.with_addresses(incidents, streets, name_rng)

    folder.mkdir(parents=True, exist_ok=True)
    _write_boundaries(block_groups, folder)
    _write_incidents(incidents, folder)
    for name, layer in (
        ("streets", streets),
        ("neighbourhoods", places.neighbourhoods(blocks)),
        ("water", places.water(city)),
    ):
        _write_context_layers(layer, folder / f"{name}.geojson")
    planted = json.dumps(_planted(block_groups, seed), indent=1)
    (folder / "planted.json").write_bytes(f"{planted}\n".encode())


def _write_boundaries(block_groups: gpd.GeoDataFrame, folder: Path) -> None:
    # Rounding comes before merging, so that both files have the very same vertices.
    in_degrees = shapely.transform(
        block_groups.geometry.to_numpy(),
        lambda points: np.column_stack(TO_DEGREES.transform(*points.T)).round(7),
    )
    fine = block_groups.set_geometry(in_degrees, crs="EPSG:4326")
    coarse = fine[["tract", "ALAND", "geometry"]].dissolve("tract", aggfunc="sum", method="coverage")
    _write_geojson(fine, folder / "block_groups.geojson")
    _write_geojson(coarse.reset_index(names="GEOID"), folder / "tracts.geojson")


def _write_geojson(units: gpd.GeoDataFrame, path: Path) -> None:
    labelled = gpd.GeoDataFrame(
        units[["GEOID", "ALAND"]].assign(NOTE="synthetic"), geometry=units.normalize().orient_polygons()
    )
    path.write_bytes(f"{labelled.to_json(drop_id=True, separators=(',', ':'))}\n".encode())


def _write_context_layers(layer: gpd.GeoDataFrame, path: Path) -> None:
    shapes = shapely.transform(
        layer.geometry.to_numpy(), lambda points: np.column_stack(TO_DEGREES.transform(*points.T)).round(5)
    )
    labelled = layer.set_geometry(shapes, crs="EPSG:4326").assign(NOTE="synthetic")
    path.write_bytes(f"{labelled.to_json(drop_id=True, separators=(',', ':'))}\n".encode())


def _write_incidents(incidents: pd.DataFrame, folder: Path) -> None:
    longitude, latitude = TO_DEGREES.transform(incidents["x"], incidents["y"])
    rows = incidents[["incident_id", "date", "time", "offence", "address"]].assign(
        longitude=longitude, latitude=latitude
    )
    for year, of_year in rows.groupby(rows["date"].dt.year):
        # Five decimals are about a metre, which is as much as a geocoder knows.
        text = of_year.to_csv(index=False, float_format="%.5f", lineterminator="\n")
        (folder / f"incidents_{year}.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


def _planted(block_groups: gpd.GeoDataFrame, seed: int) -> dict[str, Any]:
    ids = block_groups["GEOID"]
    hot_spots = block_groups[block_groups["site"] >= 0].sort_values("site")
    return {
        "note": "synthetic",
        "seed": seed,
        "hidden_hot_spots": [
            {
                "block_group": unit,
                "tract": tract,
                "first_year": site.first_year,
                "last_year": site.last_year,
                "growth": site.growth,
            }
            for unit, tract, site in zip(
                hot_spots["GEOID"], hot_spots["tract"], plan.HOT_SPOT_SITES, strict=True
            )
        ],
        "rising_tract": rising_tract(block_groups),
        "no_land": ids[block_groups["ALAND"] == 0].tolist(),
        "park": ids[block_groups["use"] == "park"].tolist(),
        "level_densities": {name: level.density for name, level in LEVELS.items()},
        "block_group_levels": dict(zip(ids, block_groups["level"], strict=True)),
        "tract_kinds": dict(zip(block_groups["tract"], block_groups["kind"], strict=True)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m data.make_sample_city", description=__doc__)
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, metavar="N", help="default: %(default)s")
    parser.add_argument(
        "--out", type=Path, default=DEFAULT_FOLDER, metavar="FOLDER", help="default: data/sample_city"
    )
    arguments = parser.parse_args()
    if arguments.seed < 0:
        parser.error("--seed must be 0 or more")
    make_sample_city(arguments.out, arguments.seed)
    print(f"Wrote the synthetic sample city to {arguments.out}")


if __name__ == "__main__":
    main()
