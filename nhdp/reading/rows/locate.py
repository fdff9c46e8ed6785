"""Locating rows by their points, which are checked against the map and put in degrees."""

import numpy as np
import pyproj
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.rows import FIRST_PLACE, OTHER_UNITS
from nhdp.reading.formats.table import TextTable
from nhdp.reading.rows.parse import ParsedFile, ParsedPlaces
from nhdp.reading.values.points import Locator, could_be_degrees, locate
from nhdp.reading.values.systems import parse_crs, system_question
from nhdp.wording import counted

# About a kilometre, so that points just off the edge still count as being on the right map.
_MARGIN_DEGREES = 0.01
# A point this far from the map, whose mirror image is on it, is no neighbour but a swapped pair.
_FAR_DEGREES = 2


class Locations:
    """The places of all the files so far."""

    def __init__(self, geography: Geography) -> None:
        self.geography = geography
        self._bounds = geography.fine.total_bounds
        self._places = ParsedPlaces()
        self.any_on_map = False

    def add_file(self, file: ParsedFile) -> list[str]:
        """Refuse a file whose coordinates can't be placed, and give notes on any that are odd."""
        table = file.plan.table
        locator = file.recipe.locator
        crs = parse_crs(file.recipe.crs)
        subject = f"{table.name}: the coordinates in {' and '.join(locator)}"
        codes, written = file.places.finish()
        rows_at = np.bincount(codes, minlength=FIRST_PLACE + written.shape[1])[FIRST_PLACE:]
        if not rows_at.sum():
            raise InputError(
                f"{subject} hold no location: every value is blank, zero, or not a plain number such as "
                "-75.16. Choose other columns, or leave the file out."
            )
        points, swapped = self._in_degrees(written, rows_at, crs)
        unplaced = np.isnan(points[0])
        notes: list[str] = []
        if swapped.any():
            notes.append(
                f"{subject} are the wrong way round in {counted(int(rows_at[swapped].sum()), 'row')}. "
                "Those fall on the map only when swapped, and were read so."
            )
        if crs.is_projected and (degrees := int(rows_at[could_be_degrees(written) & ~unplaced].sum())):
            notes.append(
                f"{subject} are degrees, not {crs.name}, in {counted(degrees, 'row')}, and were read so."
            )
        renumbered = np.where(unplaced, OTHER_UNITS, FIRST_PLACE + np.cumsum(~unplaced) - 1)
        codes = np.append(np.arange(FIRST_PLACE), renumbered).astype(np.int32)[codes]
        points = points[:, ~unplaced]
        seem = "in feet or metres, not degrees" if crs.is_geographic else f"in degrees, not {crs.name}"
        spare_locators = file.plan.spare_locators() if unplaced.any() else []
        for other in spare_locators:
            if (codes == OTHER_UNITS).any():
                points, recovered = self._recover(codes, points, table, other)
                if recovered:
                    text = (
                        f"{subject} are {seem}, in {counted(recovered, 'row')}. Those were placed by "
                        f"{' and '.join(other)} instead."
                    )
                    notes.append(Note.of(text, recovered / file.rows))
        lost = int((codes == OTHER_UNITS).sum())
        on_map = self._on_map(points).any()
        is_mostly_lost = lost > rows_at.sum() / 2
        if is_mostly_lost or (crs.is_projected and not on_map and not self.any_on_map):
            projected = written[:, ~could_be_degrees(written)]
            question = system_question(table.name, locator, projected, crs, self.geography)
            if question.answers or is_mostly_lost:
                raise question
        if lost:
            text = (
                f"{subject} are {seem}, in {counted(lost, 'row')}. Those can't be placed, and are accounted "
                "for as in other units."
            )
            notes.append(Note.of(text, lost / file.rows))
        if not on_map:
            notes.append(Note.of(f"{subject} put no row on the map.", 0.5))
        self.any_on_map |= bool(on_map)
        self._places.add_codes(codes, points[0] + 1j * points[1])
        return notes

    def finish(self) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """Each row's place, and the longitude and latitude of each place."""
        codes, points = self._places.finish()
        return codes, np.ascontiguousarray(points.T)

    def _in_degrees(
        self, written: NDArray[np.float64], rows_at: NDArray[np.intp], crs: pyproj.CRS
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """The points, with NaN for those in other units, and which of them had to be swapped."""
        points = np.full_like(written, np.nan)
        swapped = np.zeros(len(rows_at), dtype=bool)
        small = could_be_degrees(written)
        systems = [(small, crs)] if crs.is_geographic else [(~small, crs), (small, parse_crs(DEGREES))]
        for which, system in systems:
            transform = pyproj.Transformer.from_crs(system, DEGREES, always_xy=True).transform
            straight, mirrored = (np.array(transform(*xy[:, which])) for xy in (written, written[::-1]))
            fits = self._on_map(straight)
            fits_mirrored = self._on_map(mirrored)
            if rows_at[which][fits_mirrored].sum() > rows_at[which][fits].sum():
                swap = ~(fits & ~self._on_map(mirrored, _FAR_DEGREES))
            else:
                swap = fits_mirrored & ~self._on_map(straight, _FAR_DEGREES)
            if system is crs or (fits | fits_mirrored).any():
                points[:, which] = np.where(swap, mirrored, straight)
                swapped[which] = swap
        points[:, ~np.isfinite(points).all(axis=0)] = np.nan
        return points, swapped

    def _recover(
        self, codes: NDArray[np.int32], points: NDArray[np.float64], table: TextTable, locator: Locator
    ) -> tuple[NDArray[np.float64], int]:
        """Read the file again, and change the code of each row in other units that these columns place."""
        found = [points]
        start = 0
        known = points.shape[1]
        for chunk in table.chunks(list(locator)):
            wanted = np.flatnonzero(codes[start : start + len(chunk.cells)] == OTHER_UNITS)
            if len(wanted):
                xy = locate(chunk.cells.take(wanted), locator)
                xy = np.where(self._on_map(xy, _FAR_DEGREES), xy, xy[::-1])
                placed = self._on_map(xy, _FAR_DEGREES)
                codes[start + wanted[placed]] = FIRST_PLACE + known + np.arange(placed.sum())
                found.append(xy[:, placed])
                known += int(placed.sum())
            start += len(chunk.cells)
        return np.hstack(found), known - points.shape[1]

    def _on_map(self, points: NDArray[np.float64], margin: float = _MARGIN_DEGREES) -> NDArray[np.bool_]:
        lowest = self._bounds[:2, None] - margin
        highest = self._bounds[2:, None] + margin
        return np.asarray(((lowest <= points) & (points <= highest)).all(axis=0))
