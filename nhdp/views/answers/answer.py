"""The one kind of answer that every question gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.views.answers.blocks import AreaStory, Maps, Paragraph, Picture, Section, Sentences
from nhdp.views.maps import MapLayer, MapSheet
from nhdp.views.maps.density import LEVELS


class Answer(ABC):
    """Findings, maps, tables and notes. Pages, reports, files and notebooks take any, and never ask which.

    A new question writes the abstract members, and the rest have plain defaults. Each part is worked out only
    when it is asked for, so writing a table draws no map.
    """

    @property
    @abstractmethod
    def densities(self) -> Densities:
        """What the answer is based on."""

    @property
    @abstractmethod
    def findings(self) -> list[str]:
        """What was found, in plain sentences, with the main thing first."""

    @property
    @abstractmethod
    def sheet(self) -> MapSheet:
        """The linked maps."""

    @property
    @abstractmethod
    def table_titles(self) -> dict[str, str]:
        """The tables that files hold, by name. The main one is first."""

    @abstractmethod
    def table(self, name: str) -> pd.DataFrame:
        """One table's figures, exact and without shapes."""

    @abstractmethod
    def shared(self, smallest: int) -> Self:
        """The answer as it may be passed on: it points at no single report, and has no count below this."""

    # What is said beside the findings.

    @property
    def warnings(self) -> list[str]:
        """Why the answer can't be trusted. They come before all else."""
        return []

    @property
    def doubts(self) -> list[str]:
        """Why other settings would show more."""
        return []

    @property
    def notes(self) -> list[str]:
        """What was odd in the data."""
        return list(self.densities.notes)

    @property
    def period_notes(self) -> list[str]:
        """On the periods that the answer left out, or that the records only partly cover."""
        return []

    @property
    def disclosure(self) -> str:
        """How the counts were changed for sharing, if they were."""
        return ""

    @property
    def settings(self) -> dict[str, str]:
        """What the answer was worked out with, in words."""
        return {}

    # What is read.

    @property
    def summary(self) -> list[str]:
        """The sentences at the very top of a report."""
        return []

    @property
    def cover(self) -> Picture | None:
        """The picture beside the summary. With one, the summary and ``front`` have a page to themselves."""
        return None

    @property
    def front(self) -> list[Section]:
        return []

    @property
    def sections(self) -> list[Section]:
        """The body of a report, and what a page has below its maps."""
        maps = Maps(self.sheet, self.sheet.layer(), "Maps of what was found")
        return [Section("What was found", [Sentences(self.findings), maps])]

    def story(self, level: Level, position: int) -> AreaStory:
        """What to say about one area. Unless a question has more, it is what the maps' tooltip says."""
        facts = self.sheet.units(level).facts
        return AreaStory([Paragraph(f" {texts[position]}", f"{label}:") for label, texts in facts.items()])

    def ranking(self, level: Level) -> np.ndarray:
        """A figure for each area, by which a search puts the highest first."""
        return np.asarray(getattr(self.densities, level)["density"])

    # Maps and figures.

    @property
    def sheets(self) -> list[MapSheet]:
        """All that a layer can be chosen from."""
        return [self.sheet]

    @property
    def layer_titles(self) -> dict[str, str]:
        """Every layer, by its key."""
        return {layer.key: layer.name for sheet in self.sheets for layer in sheet.layers}

    def opened_on(self, layer: str) -> Self:
        """The answer as a report or a figure of this layer has it."""
        return self

    def sheet_and_layer(self, key: str = "") -> tuple[MapSheet, MapLayer]:
        """The layer of this key, or the first, with the first sheet that has it."""
        if not key:
            return self.sheet, self.sheet.layer()
        for sheet in self.sheets:
            if key in (layer.key for layer in sheet.layers):
                return sheet, sheet.layer(key)
        raise InputError(f"This run has no layer {key}. Choose from {', '.join(sorted(self.layer_titles))}.")

    def caption_of(self, layer: MapLayer) -> str:
        """What a figure for print says under its maps."""
        return layer.caption

    @property
    def place_key(self) -> Sequence[str]:
        """A line for each place that a figure numbers."""
        return ()

    # Files.

    def table_notes(self, name: str) -> list[str]:
        """What someone who saves this table should be told."""
        return []

    def with_shapes(self, name: str) -> gpd.GeoDataFrame:
        """One table with a shape for each row. The tables ``fine`` and ``coarse`` get their areas'."""
        assert name in LEVELS, f"{type(self).__name__} must say what shapes its table {name} has."
        shapes = getattr(self.densities.geography, name)[["id", "geometry"]]
        return gpd.GeoDataFrame(self.table(name).merge(shapes, "left", "id"))
