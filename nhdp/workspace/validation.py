"""Whether a run's files hold what a run holds.

Sizes and shapes are taken from the files' headers first, so that a small file can't fill the memory.
"""

import math
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely

from nhdp.geo import Densities
from nhdp.geo.densities import RECORDED
from nhdp.geo.geography import DEGREES
from nhdp.geo.periods import EARLIEST, LATEST
from nhdp.model.kernels.record import TRACE_NAMES
from nhdp.model.result import Fit
from nhdp.reading.formats.shape_checks import check_crs_text

_MOST_COLUMNS = 12
_CELL_BYTES = 8


class InvalidContentError(ValueError):
    """Its text says what is wrong, inside a sentence."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise InvalidContentError(what)


def check_arrays(path: Path, expected: Mapping[str, tuple[str, str]], known: Mapping[str, int]) -> None:
    """``expected`` gives each array's kinds of number and its axes, and ``known`` some axes' lengths.

    Only an array whose last axis ends in a question mark can be empty.
    """
    lengths = dict(known)
    with zipfile.ZipFile(path) as archive:
        for name, (kinds, axes) in expected.items():
            with archive.open(f"{name}.npy") as array:
                require(np.lib.format.read_magic(array) == (1, 0), f"{name} is of an unknown kind")
                shape, _, dtype = np.lib.format.read_array_header_1_0(array)
                held = archive.getinfo(f"{name}.npy").file_size - array.tell()
            require(
                dtype.kind in kinds
                and math.prod(shape) * dtype.itemsize == held
                and (held or axes.endswith("?")),
                f"{name} is cut short",
            )
            wanted = tuple(map(lengths.setdefault, axes.split(), shape))
            require(shape == wanted and len(shape) == len(axes.split()), f"{name} has the wrong shape")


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
    geography = densities.geography
    fine = densities.fine
    coarse = densities.coarse
    figures = ["count", "area_km2", "density", *(["denominator"] if densities.selection.per else [])]
    for table, texts, numbers in (
        (fine, ["id", "parent"], figures),
        (coarse, ["id"], figures),
        (densities.left_out, ["id", "parent", "reason"], ["count"]),
        (densities.history, ["id"], ["year", "count", "density"]),
        (geography.fine, ["id", "parent"], ["area_km2"]),
        (geography.coarse, ["id"], []),
    ):
        check_columns(table, texts, numbers)
    for table in (fine, coarse):
        known = table[["density", *(["count"] if densities.has_counts else [])]]
        require(np.isfinite(known).all(axis=None), "a density is missing")
    require(not densities.has_counts or (densities.exposure > 0).all(), "an area has no exposure")
    for level, table in ((geography.fine, fine), (geography.coarse, coarse)):
        require(level["id"].is_unique and table["id"].is_unique, "an id repeats")
        require(table["id"].isin(level["id"]).all(), "an area has no shape")
        points = shapely.get_coordinates(level.geometry.array)
        require(level.crs == DEGREES and (np.abs(points) <= (181, 90)).all(), "the shapes are not in degrees")
        require((shapely.area(level.geometry.array) > 0).all(), "a shape has no area")
    parents = geography.fine.set_index("id")["parent"][fine["id"]]
    nested = np.array_equal(parents, fine["parent"]) and np.array_equal(coarse["id"], np.unique(parents))
    require(nested, "the two levels don't agree")
    if densities.has_period:
        period = densities.period
        require(
            EARLIEST <= period.start <= period.end <= LATEST and densities.years, "the period is impossible"
        )
    years = set(densities.history["year"])
    require(not years or years == set(densities.year_lengths), "the history is of another period")
    whole = (
        len(densities.history) == len(fine) * len(years) and densities.history["id"].isin(fine["id"]).all()
    )
    require(whole, "the history is of other areas")
    if profile := densities.profile:
        whole = profile.weekdays.shape[1] in (0, 7) and profile.hours.shape[1] in (0, 24)
        require(
            whole and all((part >= 0).all() and np.isfinite(part).all() for part in profile[1:]),
            "a count is missing",
        )
    if densities.by_step is not None:
        timeline = densities.timeline
        counts = np.nan_to_num(densities.by_step, posinf=-1)
        days = np.array_equal(timeline["period"], densities.period.first_days(densities.step))
        require(days and timeline["recorded"].between(0, 12).all(), "the timeline is of another period")
        require(np.allclose(counts.sum(axis=1), fine["count"]), "the periods don't add up")
    for shares in (densities.covered, *(table.get(RECORDED) for table in (fine, coarse, densities.history))):
        require(shares is None or ((shares >= 0) & (shares <= 1 + 1e-9)).all(), "a share is out of range")


def check_fit(fit: Fit) -> None:
    """Of the values. ``check_arrays`` has seen the shapes."""
    units = len(fit.fine_labels)
    groups = len(fit.coarse_labels)
    require(np.array_equal(np.unique(fit.group), np.arange(groups)), "the two levels don't agree")
    for clustering, draws, most in (
        (fit.fine, fit.fine_draws, units),
        (fit.coarse, fit.coarse_draws, groups),
    ):
        require(draws.min() >= 0 and draws.max() < most, "a drawn label is out of range")
        require(
            np.array_equal(np.unique(clustering.labels), np.arange(len(clustering.means))),
            "a cluster is empty",
        )
        chances = clustering.membership
        require(
            np.isnan(chances).all() or ((chances >= 0) & (chances <= 1)).all(), "a chance is out of range"
        )
        require(np.isfinite(clustering.means).all(), "a cluster has no mean")
    require(
        all(np.isfinite(each).all() for each in (fit.estimate, *fit.traces.values())), "a value is missing"
    )
    require(fit.sigma2.min() >= 0 and fit.thin > 0, "a variance is negative")
    require(set(fit.checks) <= set(fit.traces) <= set(TRACE_NAMES), "a trace is unknown")
    if (panel := fit.observations.panel) and (paths := fit.observations.paths):
        rising = len(paths.knots) > 1 and paths.knots[0] == 0 and (np.diff(paths.knots.astype(int)) > 0).all()
        require(rising and paths.knots[-1] + 1 == len(paths.city), "the paths are of other periods")
        sizes = (panel.counts, panel.covered, panel.exposure, paths.drift, paths.flutter)
        known = all(np.isfinite(each).all() for each in (*sizes, paths.mean, paths.own, paths.shared))
        known &= all(np.isfinite(each).all() for each in (paths.common, paths.prior) if each is not None)
        require(known and min(each.min() for each in sizes) >= 0, "a path is missing")
        require(
            np.count_nonzero(paths.city > 0) >= 2 and not np.isinf(paths.city).any(), "there is no history"
        )
    if fit.settings.traits.bayesian:
        require(fit.checks and np.isfinite(fit.fine.membership.sum() + fit.estimate_sd.sum()), "no certainty")


def check_columns(table: pd.DataFrame, texts: list[str], numbers: list[str]) -> None:
    for name in (*texts, *numbers):
        column = table[name]
        is_text = pd.api.types.is_string_dtype(column) and column.notna().all()
        require(
            column.empty or (is_text if name in texts else column.dtype.kind in "iuf"),
            f"{name} is of the wrong kind",
        )
