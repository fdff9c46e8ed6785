"""Whether a run's files hold what a run holds.

Sizes and shapes are taken from the files' headers first, so that a small file can't fill the memory.
"""

import math
import zipfile
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely

from nhdp.geo.densities import RECORDED, Densities
from nhdp.geo.geography import DEGREES
from nhdp.geo.periods import EARLIEST, LATEST
from nhdp.model.kernels.record import TRACE_NAMES
from nhdp.model.result import Fit
from nhdp.model.summaries.clustering import Clustering
from nhdp.reading.formats.shape_checks import check_crs_text

_MOST_COLUMNS = 12  # of any stored table
_CELL_BYTES = 8  # in memory, of a number or of a reference to a text
_MOST_DEGREES = (181, 90)  # of longitude and latitude, either way from 0


class InvalidContentError(ValueError):
    """A file holds what no run could. The text says what, to go inside a sentence."""


def require(condition: object, what: str) -> None:
    """Raise ``InvalidContentError``, saying ``what`` is wrong, unless the condition holds."""
    if not condition:
        raise InvalidContentError(what)


def check_arrays(path: Path, expected: Mapping[str, tuple[str, str]], known: Mapping[str, int]) -> None:
    """Check the headers of the arrays in an npz file, without reading the arrays.

    Args:
        path: The file.
        expected: Each array's NumPy kinds and named axes, such as ``("iu", "chain draw fine")``. Only an
            array whose last axis ends in a question mark can be empty.
        known: The lengths of those axes that are known beforehand.
    """
    lengths = dict(known)
    with zipfile.ZipFile(path) as archive:
        for name, (kinds, axes) in expected.items():
            with archive.open(f"{name}.npy") as array:
                require(np.lib.format.read_magic(array) == (1, 0), f"{name} is of an unknown kind")
                shape, _, dtype = np.lib.format.read_array_header_1_0(array)
                held = archive.getinfo(f"{name}.npy").file_size - array.tell()
            is_whole = dtype.kind in kinds and math.prod(shape) * dtype.itemsize == held
            require(is_whole and (held or axes.endswith("?")), f"{name} is cut short")
            require(len(shape) == len(axes.split()), f"{name} has the wrong shape")
            for axis, length in zip(axes.split(), shape, strict=True):
                # The first array that has an axis sets its length for the rest.
                require(lengths.setdefault(axis, length) == length, f"{name} has the wrong shape")


def table_bytes(path: Path, most_rows: int, most_bytes: int) -> int:
    """What a Parquet table would take in memory. A text stored once can stand in every row."""
    with path.open("rb") as stream:
        file = pq.ParquetFile(stream)
        footer = file.metadata
        schema = file.schema_arrow
        groups = [footer.row_group(i) for i in range(footer.num_row_groups)]
        rows = max(footer.num_rows, sum(group.num_rows for group in groups))
        require(rows <= most_rows and len(schema) <= _MOST_COLUMNS, f"{path.name} is larger than its run")
        require(not any(pa.types.is_nested(kind) for kind in schema.types), f"{path.name} holds lists")
        require("FIXED_LEN_BYTE_ARRAY" not in {each.physical_type for each in file.schema}, "odd columns")
        size = max(rows * len(schema) * _CELL_BYTES, sum(group.total_byte_size for group in groups))
        require(size <= most_bytes, f"{path.name} is larger than its run")
        check_crs_text((schema.metadata or {}).get(b"geo", b"").decode(), path.name)
        texts = [each.name for each in file.schema if each.physical_type == "BYTE_ARRAY"]
        for column in pq.ParquetFile(stream, read_dictionary=texts).read(texts).columns:
            for chunk in column.chunks:
                chunk = getattr(chunk, "storage", chunk)
                chunk = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
                size += pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    return size


def check_densities(densities: Densities) -> None:
    """Check that the tables of some densities are whole, and agree with each other."""
    _check_tables(densities)
    _check_areas(densities)
    _check_history(densities)
    _check_profile(densities)
    _check_steps(densities)
    recorded = [table.get(RECORDED) for table in (densities.fine, densities.coarse, densities.history)]
    for shares in (densities.covered, *recorded):
        require(shares is None or ((shares >= 0) & (shares <= 1 + 1e-9)).all(), "a share is out of range")


def _check_tables(densities: Densities) -> None:
    figures = ["count", "area_km2", "density"]
    if densities.selection.per:
        figures.append("denominator")
    check_columns(densities.fine, ["id", "parent"], figures)
    check_columns(densities.coarse, ["id"], figures)
    check_columns(densities.left_out, ["id", "parent", "reason"], ["count"])
    check_columns(densities.history, ["id"], ["year", "count", "density"])
    check_columns(densities.geography.fine, ["id", "parent"], ["area_km2"])
    check_columns(densities.geography.coarse, ["id"], [])
    never_missing = ["density", "count"] if densities.has_counts else ["density"]
    for table in (densities.fine, densities.coarse):
        require(np.isfinite(table[never_missing]).all(axis=None), "a density is missing")
    require(not densities.has_counts or (densities.exposure > 0).all(), "an area has no exposure")


def _check_areas(densities: Densities) -> None:
    geography = densities.geography
    for level, table in ((geography.fine, densities.fine), (geography.coarse, densities.coarse)):
        require(level["id"].is_unique and table["id"].is_unique, "an id repeats")
        require(table["id"].isin(level["id"]).all(), "an area has no shape")
        require(is_in_degrees(level), "the shapes are not in degrees")
        require((shapely.area(level.geometry.array) > 0).all(), "a shape has no area")
    parents = geography.fine.set_index("id")["parent"][densities.fine["id"]]
    require(np.array_equal(parents, densities.fine["parent"]), "the two levels don't agree")
    require(np.array_equal(densities.coarse["id"], np.unique(parents)), "the two levels don't agree")


def _check_history(densities: Densities) -> None:
    if densities.has_period:
        period = densities.period
        in_order = EARLIEST <= period.start <= period.end <= LATEST
        require(in_order and densities.years, "the period is impossible")
    history = densities.history
    years = set(history["year"])
    require(not years or years == set(densities.year_lengths), "the history is of another period")
    require(len(history) == len(densities.fine) * len(years), "the history is of other areas")
    require(history["id"].isin(densities.fine["id"]).all(), "the history is of other areas")


def _check_profile(densities: Densities) -> None:
    if profile := densities.profile:
        require(profile.weekdays.shape[1] in (0, 7), "a count is missing")
        require(profile.hours.shape[1] in (0, 24), "a count is missing")
        for numbers in profile[1:]:  # all but the offences' names
            require((numbers >= 0).all() and np.isfinite(numbers).all(), "a count is missing")


def _check_steps(densities: Densities) -> None:
    if densities.by_step is None:
        return
    timeline = densities.timeline
    same_days = np.array_equal(timeline["period"], densities.period.first_days(densities.step))
    require(same_days and timeline["recorded"].between(0, 12).all(), "the timeline is of another period")
    counts = np.nan_to_num(densities.by_step, posinf=-1)
    require(np.allclose(counts.sum(axis=1), densities.fine["count"]), "the periods don't add up")


def check_fit(fit: Fit) -> None:
    """Check that a fit's values are possible. ``check_arrays`` has seen their shapes."""
    coarse_units = len(fit.coarse_labels)
    require(np.array_equal(np.unique(fit.group), np.arange(coarse_units)), "the two levels don't agree")
    _check_level(fit.fine, fit.fine_draws)
    _check_level(fit.coarse, fit.coarse_draws)
    require(_are_finite(fit.estimate, *fit.traces.values()), "a value is missing")
    require(fit.sigma2.min() >= 0 and fit.thin > 0, "a variance is negative")
    require(set(fit.checks) <= set(fit.traces) <= set(TRACE_NAMES), "a trace is unknown")
    _check_paths(fit)
    if fit.settings.traits.bayesian:
        require(fit.checks and np.isfinite(fit.fine.membership.sum() + fit.estimate_sd.sum()), "no certainty")


def _check_level(clustering: Clustering, draws: np.ndarray) -> None:
    units = len(clustering.labels)
    clusters = len(clustering.means)
    require(draws.min() >= 0 and draws.max() < units, "a drawn label is out of range")
    require(np.array_equal(np.unique(clustering.labels), np.arange(clusters)), "a cluster is empty")
    chances = clustering.membership
    require(np.isnan(chances).all() or ((chances >= 0) & (chances <= 1)).all(), "a chance is out of range")
    require(_are_finite(clustering.means), "a cluster has no mean")


def _check_paths(fit: Fit) -> None:
    """Check the paths through time, which only a fit of counts by period has."""
    panel = fit.observations.panel
    paths = fit.observations.paths
    if not (panel and paths):
        return
    rising = len(paths.knots) > 1 and paths.knots[0] == 0 and (np.diff(paths.knots.astype(int)) > 0).all()
    require(rising and paths.knots[-1] + 1 == len(paths.city), "the paths are of other periods")
    sizes = (panel.counts, panel.covered, panel.exposure, paths.drift, paths.flutter)
    optional = [each for each in (paths.common, paths.prior) if each is not None]
    require(_are_finite(*sizes, paths.mean, paths.own, paths.shared, *optional), "a path is missing")
    require(min(each.min() for each in sizes) >= 0, "a path is missing")
    require(np.count_nonzero(paths.city > 0) >= 2 and not np.isinf(paths.city).any(), "there is no history")


def _are_finite(*arrays: np.ndarray) -> bool:
    return all(np.isfinite(array).all() for array in arrays)


def is_in_degrees(layer: gpd.GeoDataFrame) -> bool:
    """Whether a layer says that it is in longitude and latitude, and its coordinates agree."""
    points = shapely.get_coordinates(layer.geometry.array)
    return bool(layer.crs == DEGREES and (np.abs(points) <= _MOST_DEGREES).all())


def check_columns(table: pd.DataFrame, texts: list[str], numbers: list[str]) -> None:
    """Check that a table has these columns of text, with none missing, and these of numbers."""
    for name in (*texts, *numbers):
        column = table[name]
        if name in texts:
            is_right = pd.api.types.is_string_dtype(column) and column.notna().all()
        else:
            is_right = column.dtype.kind in "iuf"
        require(column.empty or is_right, f"{name} is of the wrong kind")
