"""Finding the columns that say where a row is: two coordinates, or one column of points."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from nhdp.geo.headers import name_matches, name_rank
from nhdp.reading.formats.table import TextTable
from nhdp.reading.values.numbers import coordinates, is_blank
from nhdp.reading.values.points import Locator, could_be_degrees, locate, points_in

_SYSTEM = r"(coord|block|utm|wgs|gcs|lambert|l93|etrs|cord|koord|pos).*"
_X_NAMES = (
    r"longitude?|lon|lng|long|(geo|geogr|geografische|geographische)?la?e?nge(ngrad)?",
    r"(point|geo|pos|punto|ponto|utm|gps|map)?x",
    r".*longitude?.*|.*(lon|lng|long)|(lon|lng|long)(dd|deg|wgs).*",
    rf"x{_SYSTEM}|.*[ck]oord.*x|.*easting.*|(utm|coord.*)?(east|este|leste|est)|(rechts|ost)wert",
)
_Y_NAMES = (
    r"latitude?|lat|(geo|geogr|geografische|geographische)?breite(ngrad)?",
    r"(point|geo|pos|punto|ponto|utm|gps|map)?y",
    r".*latitude?.*|.*lat|lat(dd|deg|wgs).*",
    rf"y{_SYSTEM}|.*[ck]oord.*y|.*northing.*|(utm|coord.*)?(north|norte|nord)|(hoch|nord)wert",
)
_POINT_NAMES = (r".*(geom|wk[tb]|shape|point|[ck]oord|loca|ubica|posi|standort|lat).*",)
_LIKE_A_POINT = r"[.,]\d+°?[,; ]+[-+−]?\d|[(\[]|[0-9a-fA-F]{40}|\d.*[NS][,; ]*\d.*[EWO]"
_POINTS_TRIED = 30  # cells of each column
_AXIS = re.compile(r"(?<![^\W_])[xX](?![^\W_])|(?<=[a-z])X(?![a-z])")


def sample_points(table: TextTable, locator: Locator) -> NDArray[np.float64]:
    """The x and y of the first rows that have a location."""
    points = locate(pa.table({name: pa.array(table.sample[name], pa.string()) for name in locator}), locator)
    return points[:, ~np.isnan(points[0])]


def find_locators(table: TextTable, in_degrees: bool = True) -> list[Locator]:
    """Every way to place the rows. First come those that are well filled, then those in the wanted units."""
    xs, ys = (_named_coordinates(table.sample, names) for names in (_X_NAMES, _Y_NAMES))
    found: list[Locator] = [table.located_by] if table.located_by else []
    for units in ("degrees", "other", "none"):
        found += [(x, y) for x, y in zip(xs[units], ys[units], strict=False) if x != y]
    if not found:
        found = _twin_columns(table)
    found += [(column,) for column in table.searched if _holds_points(table.sample[column])]
    points = {locator: sample_points(table, locator) for locator in found}
    most = max((xy.shape[1] for xy in points.values()), default=0)

    def rank(locator: Locator) -> tuple[bool, bool]:
        located = points[locator].shape[1]
        are_degrees = could_be_degrees(points[locator]).sum() > located / 2
        return located < 0.9 * most, bool(are_degrees != in_degrees)

    return sorted(points, key=rank)


def named_coordinates(table: TextTable) -> tuple[str | None, str | None]:
    """The likeliest x and y, each on its own, for a file in which they make no pair."""
    by_units = (_named_coordinates(table.sample, names).values() for names in (_X_NAMES, _Y_NAMES))
    x, y = (next((column for group in groups for column in group), None) for groups in by_units)
    return x, y


def _named_coordinates(sample: pd.DataFrame, names: tuple[str, ...]) -> dict[str, list[str]]:
    """The columns with these names, the likeliest first, by their units: degrees, other or none."""
    by_units: dict[str, list[str]] = {"degrees": [], "other": [], "none": []}
    for column in sorted(sample.columns, key=lambda column: name_rank(column, names)):
        if name_matches(column, names):
            sizes = np.abs(coordinates(pa.array(sample[column], pa.string())))
            sizes = sizes[(sizes > 0) & (sizes != 1)]
            units = "none"
            if len(sizes):
                units = "degrees" if np.median(sizes) <= 180 else "other"
            by_units[units].append(column)
    return by_units


def _twin_columns(table: TextTable) -> list[Locator]:
    """Pairs of numbers whose names differ only in an x and a y, such as ``Lest_X`` and ``Lest_Y``."""
    twins = ((name, _AXIS.sub(lambda x: "y" if x[0] == "x" else "Y", name)) for name in table.searched)
    pairs = [(x, y) for x, y in twins if x != y and y in table.columns]
    return [pair for pair in pairs if sample_points(table, pair).size]


def _holds_points(cells: pd.Series) -> bool:
    tried = cells[~is_blank(cells)].head(_POINTS_TRIED)
    if not tried.str.contains(_LIKE_A_POINT).any():
        return False
    share = np.isfinite(points_in(pa.array(tried, pa.string()))[0]).mean()
    return bool(share >= (0.2 if name_matches(str(cells.name), _POINT_NAMES) else 0.8))
