"""Locating rows by the ids of their areas."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import SLIGHT, Note
from nhdp.geo.geography import Geography
from nhdp.reading.columns.area_ids import places_of, units_of
from nhdp.reading.columns.near_names import with_near_names
from nhdp.reading.rows.parse import ParsedFile
from nhdp.wording import counted, listed


class AreaIds:
    """The places of all the files so far, which give each row's area and no point."""

    any_on_map = True  # a file with none is refused

    def __init__(self, geography: Geography) -> None:
        self.geography = geography
        self._places: list[NDArray[np.int32]] = []
        self._is_named = np.zeros(len(geography.fine), bool)
        self._on_the_map = 0.0  # incidents
        self._unknown: dict[str, pd.Series] = {}  # by file, the incidents of each id that is not on the map
        self._near_names: dict[str, str] = {}
        self._are_counts = False

    def add_file(self, file: ParsedFile) -> list[str]:
        """Place a file's rows. Its notes wait for ``notes``, since a file for each year would repeat them."""
        codes, labels = file.areas.finish()
        name = file.recipe.name
        self._are_counts = file.recipe.kind == "counts"
        ids = pd.Series(labels, dtype="str", name=file.recipe.area)
        unit = units_of(ids, self.geography, name)
        if file.recipe.spelling == "near":
            unit, taken = with_near_names(labels, unit, self.geography.fine["id"].tolist())
            self._near_names |= taken
        self._places.append(places_of(ids, unit)[codes])
        self._is_named[unit[unit >= 0]] = True
        weights = np.abs(np.nansum(list(file.counts.values()), axis=0)) if file.counts else None
        held = pd.Series(np.bincount(codes, weights, len(ids)), ids)
        self._on_the_map += held[unit >= 0].sum()
        if len(unknown := held[(unit < 0) & (held.index != "")]):
            self._unknown[name] = unknown
            self.geography = self.geography.with_unmatched(name, unknown.index)
        return []

    def finish(self) -> tuple[NDArray[np.int32], None]:
        return np.concatenate(self._places), None

    def notes(self) -> list[str]:
        notes: list[str] = [self._unknown_note()] if self._unknown else []
        if self._near_names:
            pairs = listed((f"{name} for {area}" for name, area in self._near_names.items()), 10, longest=120)
            notes.append(
                Note.on("spelling", f"Some names match an area only nearly, and were taken so: {pairs}.")
            )
        return notes

    def _unknown_note(self) -> Note:
        unknown = pd.concat(self._unknown.values()).groupby(level=0, sort=False).sum()
        unknown = unknown.sort_values(ascending=False, kind="stable")
        total = unknown.sum() + self._on_the_map
        share = unknown.sum() / max(total, 1)
        # A table can have totals among its rows, so its sum need not be a number of incidents.
        if self._are_counts:
            held = f"{share:.1%} of the counts"
        else:
            held = f"{unknown.sum():,.0f} of {counted(round(total), 'incident')}"
        text = (
            f"{listed(self._unknown, 1, longest=120)} {'has' if len(self._unknown) == 1 else 'have'} "
            f"{counted(len(unknown), 'id')} that no {self.geography.names.fine} has, accounted for as "
            f"outside the map: {listed(unknown.index)}. Their rows hold {held}."
        )
        # If no area lacks rows, these are totals or other places.
        return Note.of(text, min(share, SLIGHT) if self._is_named.all() else share)
