"""Gathering the distinct locations of incident rows. Only about one real row in seven has a new one."""

import numpy as np
import pandas as pd
import pyproj
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.rows import FIRST_PLACE, NO_LOCATION, OTHER_UNITS
from nhdp.geo.wording import counted

# About a kilometre, so that points just off the edge still count as being on the right map.
_MARGIN_DEGREES = 0.01


class Locations:
    """Takes coordinates a chunk at a time, and checks each file's against the map."""

    def __init__(self, crs: pyproj.CRS, geography: Geography) -> None:
        self._in_degrees = crs.is_geographic
        self._crs_name = crs.name
        self._to_degrees = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
        self._bounds = geography.fine.total_bounds + _MARGIN_DEGREES * np.array([-1, -1, 1, 1])
        self._codes: list[NDArray[np.int32]] = []
        self._distinct: list[NDArray[np.complex128]] = []
        self._file = pd.Series(0, index=["located", "other_units", "on_map", "on_map_if_swapped"])
        self.any_on_map = False

    def add(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> None:
        # Police systems write (0, 0) or (-1, -1) where geocoding failed.
        located = np.isfinite(x) & np.isfinite(y) & ~((x == y) & ((x == 0) | (x == -1)))
        usable = located & (((np.abs(x) <= 180) & (np.abs(y) <= 180)) == self._in_degrees)
        position, distinct = pd.factorize(x[usable] + 1j * y[usable])
        codes = np.where(located, OTHER_UNITS, NO_LOCATION).astype(np.int32)
        codes[usable] = FIRST_PLACE + position
        self._codes.append(codes)
        self._distinct.append(distinct)
        rows_at = np.bincount(position, minlength=len(distinct))
        self._file += [
            located.sum(),
            (located & ~usable).sum(),
            rows_at[self._on_map(distinct.real, distinct.imag)].sum(),
            rows_at[self._on_map(distinct.imag, distinct.real)].sum(),
        ]

    def end_file(self, source: str) -> list[str]:
        """Refuse a file whose coordinates were misread, and give notes on any that are odd."""
        located, other_units, on_map, on_map_if_swapped = (int(number) for number in self._file)
        self._file[:] = 0
        self.any_on_map |= on_map > 0
        seem = "feet or metres, not degrees" if self._in_degrees else f"degrees, not {self._crs_name}"
        if not located:
            raise InputError(
                f"{source} hold no location: every value is blank, zero, or not a plain number such as "
                "-75.16. Choose other columns, or leave the file out."
            )
        if on_map_if_swapped > on_map:
            raise InputError(
                f"{source} seem to be the wrong way round: the points fall on the map only when swapped. "
                "Choose longitude as x and latitude as y."
            )
        if other_units > located / 2:
            raise InputError(
                f"{source} seem to be in {seem}. Give their coordinate system (--crs) as an EPSG code, "
                "or choose other columns."
            )
        notes = []
        if other_units:
            notes.append(
                f"{source} are in {seem}, in {counted(other_units, 'row')}. Those can't be placed, and "
                "are accounted for as in other units."
            )
        if not on_map:
            notes.append(f"{source} put no row on the map.")
        return notes

    def finish(self) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """Each row's place, and the longitude and latitude of each place."""
        position, distinct = pd.factorize(np.concatenate(self._distinct))
        ends = np.cumsum([len(chunk) for chunk in self._distinct])
        for codes, places in zip(self._codes, np.split(position, ends[:-1]), strict=True):
            usable = codes >= FIRST_PLACE
            codes[usable] = FIRST_PLACE + places[codes[usable] - FIRST_PLACE]
        points = np.column_stack(self._to_degrees.transform(distinct.real, distinct.imag))
        return np.concatenate(self._codes), points

    def _on_map(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.bool_]:
        longitude, latitude = self._to_degrees.transform(x, y)
        west, south, east, north = self._bounds
        return np.asarray(
            (west <= longitude) & (longitude <= east) & (south <= latitude) & (latitude <= north)
        )
