"""Everything that a study of Philadelphia needs: its block groups, and its incidents of some years."""

from dataclasses import dataclass, replace
from pathlib import Path

from nhdp.downloads import cache
from nhdp.downloads.block_groups import County, download_county
from nhdp.downloads.carto import FIRST_YEAR, incidents_of
from nhdp.downloads.fetching import part_of, silent
from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.progress import ProgressCallback
from nhdp.reading.direct import read_incidents
from nhdp.reading.formats.opening import open_table

COUNTY = "42101"  # Philadelphia's FIPS code
_USUAL_YEARS = 3  # that are fetched unless others are chosen
_BOUNDARY_SHARE = 0.1  # of the progress


@dataclass(frozen=True)
class Philadelphia:
    """The city's downloaded files, with notes on what they lack."""

    name: str
    county: County
    incidents: tuple[Path, ...]
    notes: tuple[str, ...]

    def read(self, progress: ProgressCallback = silent) -> Dataset:
        dataset = read_incidents(
            [open_table(path) for path in self.incidents],
            self.county.geography(),
            progress=lambda done, file: progress(done, f"Reading {file}"),
        )
        return replace(dataset, row_notes=(*self.notes, *dataset.row_notes))


def published_years() -> range:
    return range(FIRST_YEAR, cache.now().year + 1)


def usual_years() -> range:
    """The latest years that are over."""
    return published_years()[-_USUAL_YEARS - 1 : -1]


def download_philadelphia(
    years: range, census: int, refresh: bool = False, progress: ProgressCallback = silent
) -> Philadelphia:
    """Fetch the block groups of a census and the incidents of some years, or find them in the workspace."""
    published = published_years()
    if not years or years[0] not in published or years[-1] not in published:
        raise InputError(
            f"Philadelphia publishes incidents from {published[0]} to {published[-1]}. Choose years among "
            "those, the earlier first."
        )
    county = download_county(COUNTY, census, refresh, part_of(progress, 0, _BOUNDARY_SHARE))
    share = (1 - _BOUNDARY_SHARE) / len(years)
    files = [
        incidents_of(year, refresh, part_of(progress, _BOUNDARY_SHARE + i * share, share))
        for i, year in enumerate(years)
    ]
    name = f"Philadelphia {years[0]}"
    if len(years) > 1:
        name += f"–{years[-1]}"
    notes = (*county.notes, *(note for _, file_notes in files for note in file_notes))
    return Philadelphia(name, county, tuple(path for path, _ in files), notes)
