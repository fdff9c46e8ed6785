"""A county's block groups, from the Census Bureau's TIGER/Line shapefiles."""

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd

from nhdp.downloads import cache
from nhdp.downloads.context_layers import context_layers_of
from nhdp.downloads.counties import BUREAU, county_code
from nhdp.downloads.fetching import DownloadError, NotFoundError, SetbackError, part_of, silent
from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.progress import ProgressCallback
from nhdp.reading.boundaries.layers import read_layer
from nhdp.reading.boundaries.measures import join_table
from nhdp.reading.boundaries.nesting import build_geography
from nhdp.reading.formats.opening import open_table
from nhdp.reading.sources import with_context_layers
from nhdp.space import NoSpaceError, temporary_folder

# The county's own file is small. The whole state's is the fallback.
_FILES = {
    2010: (
        "/geo/tiger/TIGER2010/BG/2010/tl_2010_{county}_bg10.zip",
        "/geo/tiger/TIGER2010/BG/2010/tl_2010_{state}_bg10.zip",
    ),
    2020: (
        "/geo/tiger/TIGER2020PL/LAYER/BG/2020/tl_2020_{county}_bg20.zip",
        "/geo/tiger/TIGER2020/BG/tl_2020_{state}_bg.zip",
    ),
}


class County(NamedTuple):
    """A county's downloaded files."""

    boundaries: Path
    others: dict[str, Path]  # by the setting that takes each: streets, water and join
    notes: list[str]  # on those that are missing

    def geography(self) -> Geography:
        layers = {setting: [path] for setting, path in self.others.items()}
        geography = with_context_layers(build_geography(read_layer(self.boundaries)), layers)
        return join_table(geography, open_table(self.others["join"])) if "join" in self.others else geography


def block_groups_of(
    county: str, census: int, refresh: bool = False, progress: ProgressCallback = silent
) -> Path:
    """A GeoPackage of the block groups of a county, which is given as ``county_code`` takes it."""
    code = county_code(county, census, refresh, part_of(progress, 0, 0.1))
    path = cache.cached_path(f"block_groups_{code}_{census}.gpkg")
    if refresh or not cache.fetched_at(path, BUREAU.address):
        shapes = _shapes(code, census, part_of(progress, 0.1, 0.9))
        cache.store_layer(path, BUREAU.address, path.stem, shapes)
    return path


def download_county(
    county: str, census: int, refresh: bool = False, progress: ProgressCallback = silent
) -> County:
    """Fetch a county's block groups, with its roads, water and population where they can be had."""
    boundaries = block_groups_of(county, census, refresh, part_of(progress, 0, 0.5))
    code = boundaries.stem.split("_")[-2]
    return County(boundaries, *context_layers_of(code, census, refresh, part_of(progress, 0.5, 0.5)))


def _shapes(code: str, census: int, progress: ProgressCallback) -> gpd.GeoDataFrame:
    paths = [pattern.format(county=code, state=code[:2]) for pattern in _FILES[census]]
    for path in paths:
        try:
            shapes = BUREAU.fetch(path, _parse, f"Downloading the block groups of {census}", progress)
        except NotFoundError:
            continue
        inside = shapes[shapes.filter(regex=r"^GEOID\d*$").iloc[:, 0].str.startswith(code)]
        if len(inside):
            return inside
    raise DownloadError(
        f"No block groups of {census} were found for county {code}. Neither "
        f"{' nor '.join(BUREAU.address + path for path in paths)} has them. Check the code, or give the "
        "county's name and state. If they are right, the Census Bureau may have moved its files."
    )


def _parse(body: bytes) -> gpd.GeoDataFrame:
    with temporary_folder() as folder:
        archive = folder / "block_groups.zip"
        archive.write_bytes(body)
        try:
            shapes = read_layer(archive).shapes
        except NoSpaceError:
            raise
        except InputError as error:
            raise SetbackError("sent something other than a whole shapefile") from error
    if shapes.filter(regex=r"^GEOID\d*$").empty:
        raise SetbackError("sent a shapefile without GEOIDs")
    return shapes
