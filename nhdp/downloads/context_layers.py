"""A county's roads, water and population, from the Census Bureau. The boundaries are of use without them."""

import io
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from nhdp.downloads import cache
from nhdp.downloads.counties import BUREAU
from nhdp.downloads.fetching import DownloadError, SetbackError, part_of, silent
from nhdp.errors import InputError
from nhdp.progress import ProgressCallback
from nhdp.reading.formats.shapes import read_frames
from nhdp.space import NoSpaceError, temporary_folder

# Each is named after the setting that takes it.
_FILES = {
    "streets": ("roads", "/geo/tiger/TIGER{year}/ROADS/tl_{year}_{county}_roads.zip"),
    "water": ("water", "/geo/tiger/TIGER{year}/AREAWATER/tl_{year}_{county}_areawater.zip"),
    "join": ("population", "/geo/docs/reference/cenpop{year}/blkgrp/CenPop{year}_Mean_BG{state}.txt"),
}
_ID_PARTS = {"STATEFP": 2, "COUNTYFP": 3, "TRACTCE": 6, "BLKGRPCE": 1}


def context_layers_of(
    county: str, census: int, refresh: bool = False, progress: ProgressCallback = silent
) -> tuple[dict[str, Path], list[str]]:
    """The files that could be had for a county's five-digit code, and a note on each that couldn't."""
    files = {}
    notes = []
    for number, (setting, (what, pattern)) in enumerate(_FILES.items()):
        path = cache.cached_path(f"{what}_{county}_{census}{'.csv' if setting == 'join' else '.gpkg'}")
        fetch = partial(
            BUREAU.fetch,
            pattern.format(year=census, county=county, state=county[:2]),
            doing=f"Downloading the {what}",
            progress=part_of(progress, number / len(_FILES), 1 / len(_FILES)),
        )
        try:
            if refresh or not cache.fetched_at(path, BUREAU.address):
                if setting == "join":
                    people = fetch(partial(_population, county))
                    cache.store(path, BUREAU.address, partial(people.to_csv, index=False))
                else:
                    cache.store_layer(path, BUREAU.address, what, fetch(_shapes))
            files[setting] = path
        except DownloadError as error:
            notes.append(f"The county's {what} could not be fetched, and the rest works without. {error}")
    return files, notes


def _shapes(body: bytes) -> gpd.GeoDataFrame:
    with temporary_folder() as folder:
        archive = folder / "shapes.zip"
        archive.write_bytes(body)
        try:
            ((_, shapes),) = read_frames(archive)
            shapes = shapes[["FULLNAME", "MTFCC", "geometry"]]
        except NoSpaceError:
            raise
        except (InputError, ValueError, KeyError) as error:
            raise SetbackError("sent something other than a whole shapefile") from error
    if shapes.empty:
        raise DownloadError("The Census Bureau's file of them is empty.")
    return shapes


def _population(county: str, body: bytes) -> pd.DataFrame:
    try:
        table = pd.read_csv(io.BytesIO(body), dtype=str, encoding="utf-8-sig")
        parts = [table[part].str.zfill(digits) for part, digits in _ID_PARTS.items()]
        ids = pd.concat(parts, axis=1).sum(axis=1)
        people = pd.DataFrame({"GEOID": ids, "population": table["POPULATION"].astype(int)})
    except (ValueError, KeyError, TypeError) as error:
        raise SetbackError("sent something other than a whole table") from error
    if table.isna().any(axis=None) or not ids.str.startswith(county).any():
        raise SetbackError("sent a table without that county")
    return people[ids.str.startswith(county)]
