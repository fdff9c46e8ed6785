"""``nhdp.analyze``, ``nhdp.load`` and ``nhdp.sample_city``."""

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date as Day
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import pandas as pd

from nhdp.analysis.detail import USUAL_DETAIL, checked_detail
from nhdp.analysis.disclosure import checked_smallest
from nhdp.analysis.jobs import job_of, usual_settings
from nhdp.api.keywords import request_of, settings_of, with_keywords, with_request_keywords
from nhdp.api.reading import read_for_call, say
from nhdp.api.result import Result
from nhdp.errors import note_lines
from nhdp.exports.formats import check_export
from nhdp.exports.runs import export_of_file
from nhdp.folders import SAMPLE_CITY
from nhdp.geo.geography import DEGREES
from nhdp.model.fitting import run_with_bar
from nhdp.model.summaries.convergence import convergence_warning
from nhdp.workspace.run_file import read_run_file

Data: TypeAlias = pd.DataFrame | str | os.PathLike[str]


@with_request_keywords
def analyze(
    areas: Data | None = None,
    incidents: Data | Sequence[Data] | None = None,
    *,
    coarse: Data | None = None,
    id: str | None = None,
    parent: str | None = None,
    start: Day | str | None = None,
    end: Day | str | None = None,
    where: Mapping[str, Any] | None = None,
    group: str | None = None,
    model: str | None = None,
    every: str | None = None,
    detail: int | str = USUAL_DETAIL,
    seed: int = 0,
    above: float | None = None,
    smallest: int | None = None,
    name: str = "",
    progress: bool = True,
    **more: Any,
) -> Result:
    """Count incidents into areas, and cluster both levels, with the app's checks and defaults.

    Columns that you don't name are guessed. Your frames are not changed.

    Args:
        areas: The small areas, as a GeoDataFrame or a file. Without them, hexagons are laid over the
            incidents. With `hexagons`, a resolution or `"auto"`, they are only the outline.
        incidents: A row for each incident, or a table of counts by area. It is a GeoDataFrame of points, a
            DataFrame, a file, or a list of these. Leave it out if you give `counts` or `column`.
        coarse: The large areas, if neither census GEOIDs nor a column of `areas` names them.
        id: The column of `areas` that holds ids.
        parent: The column of `areas` that names the large area.
        start: The first day to count, such as `"2024-01-01"`.
        end: The last day to count, which is included.
        where: The values to keep in some columns, such as `{"offence": ["Robbery", "Arson"]}`.
        group: A group of offences to keep, such as `"violent"` or `"burglary"`.
        model: `"counts"`, `"history"`, or `"normal"`, which is the paper's. The default is the count model,
            unless there are no counts, or you give a setting that only another model has.
        every: `"year"`, `"quarter"`, `"month"` or `"auto"`. It follows the incidents through those periods
            with the history model, for today's clusters, the trends and a forecast.
        detail: The most clusters to show at each level, or `"all"` for the model's own.
        seed: One seed always gives one result.
        above: The threshold of the column `chance_above`. It is twice the average unless you give one.
        smallest: In the report, figures and maps, any count below this is shown as "under" it.
        name: What reports and the app call the data.
        progress: Whether to show progress, guesses and notes on stderr. The result keeps the last two.
        **more: `preset`, `prior`, and any setting of a fit, such as `k0`, `transform` or `draws`.

    Raises:
        InputError: If the input can't be used. The message names the cause and the way out.
    """
    with with_keywords():
        named = {"coarse": coarse, "id": id, "parent": parent, "start": start, "end": end, "where": where}
        request, of_fit = request_of(areas, incidents, named | {"group": group, "every": every} | more)
        settings = settings_of(model or usual_settings(not request.column, of_fit).model, seed, of_fit)
        most = checked_detail(detail)
        check_export(None, above=above)
        checked_smallest(smallest)
        read = read_for_call(request, areas, name, progress)
        fit = run_with_bar(job_of(read.run.densities, settings), progress)
    if not fit.converged:
        warnings.warn(convergence_warning(fit.checks, fit.sweeps), stacklevel=2)
    export = export_of_file(read.run.with_fit(fit), above, most, smallest)
    period_notes = export.answer.period_notes
    say(note_lines(period_notes, str), progress)
    return Result(export, read.crs, read.guesses, read.notes + period_notes)


def load(
    path: str | os.PathLike[str],
    *,
    above: float | None = None,
    detail: int | str = USUAL_DETAIL,
    smallest: int | None = None,
) -> Result:
    """Open a run file (`.nhdp`), as `Result.save`, the command and the app's **Export** write it.

    A run file keeps its shapes in longitude and latitude, so the frames are in EPSG:4326.

    Args:
        path: The file.
        above: The threshold of the column `chance_above`. It is twice the average unless you give one.
        detail: The most clusters to show at each level, or `"all"` for the model's own.
        smallest: In the report, figures and maps, any count below this is shown as "under" it.
    """
    with with_keywords():
        check_export(None, above=above)
        most = checked_detail(detail)
        export = export_of_file(read_run_file(Path(path).expanduser()), above, most, smallest)
    densities = export.answer.densities
    notes = [*densities.geography.notes, *densities.notes, *densities.describe_left_out()]
    return Result(export, DEGREES, [], notes + export.answer.period_notes)


def sample_city() -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """The block groups and the incidents of the synthetic city that comes with nhdp."""
    areas = gpd.read_file(SAMPLE_CITY / "block_groups.geojson")
    incidents = pd.concat(map(pd.read_csv, sorted(SAMPLE_CITY.glob("incidents_*.csv.gz"))), ignore_index=True)
    areas.attrs["synthetic"] = incidents.attrs["synthetic"] = True  # so that every map and report says so
    return areas, incidents
