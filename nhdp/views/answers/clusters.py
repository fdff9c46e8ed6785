"""The answer to "where is it high, and what do the large areas hide?"."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from nhdp.analysis.disclosure import for_sharing
from nhdp.analysis.results import Analysis
from nhdp.analysis.tables import result_tables, zones_table, zones_with_shapes
from nhdp.analysis.zones import zones_of
from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.geo.format_limits import unused_name
from nhdp.geo.names import Level
from nhdp.model.summaries.convergence import convergence_warning
from nhdp.views.answers import cluster_sections
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.blocks import Maps, Picture, Section, Sentences
from nhdp.views.maps import MapLayer, MapSheet
from nhdp.views.maps.run import ONE_MAP, ONE_MAP_KEY, one_map, run_sheet
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.views.text.findings import doubts, findings, headline
from nhdp.views.text.places import zone_key
from nhdp.views.text.settings import setting_title

_CLUSTER_COLUMNS = {"fine_cluster", "f_cluster"}  # the second is its name in a shapefile


@dataclass(frozen=True, eq=False)
class ClustersAnswer(Answer):
    """The clusters, the zones and the hidden hot spots of one analysis."""

    analysis: Analysis
    threshold: float  # the density whose chance of being exceeded is given
    given: pd.DataFrame | None = None  # the user's own table of fine units, whose columns are all kept

    @property
    def densities(self) -> Densities:
        return self.analysis.densities

    @property
    def findings(self) -> list[str]:
        return findings(self.analysis, self.threshold)

    @cached_property
    def sheet(self) -> MapSheet:
        return run_sheet(self.analysis, self.threshold)

    @property
    def table_titles(self) -> dict[str, str]:
        titles = {"fine": self.analysis.names.fine, "coarse": self.analysis.names.coarse}
        if zones_of(self.analysis).numbers.any():
            titles["zones"] = "zones"
        return titles

    def table(self, name: str) -> pd.DataFrame:
        if name == "zones":
            self._check_has_shapes()
            return zones_table(self.analysis)
        if name == "coarse":
            return self._tables["coarse"]
        kept = {new: self.given[old] for old, new in self._renamed.items() if self.given is not None}
        return self._tables["fine"].assign(**kept)

    def shared(self, smallest: int) -> "ClustersAnswer":
        return replace(self, analysis=for_sharing(self.analysis, smallest), given=None)

    @property
    def warnings(self) -> list[str]:
        fit = self.analysis.fit
        return [] if fit.converged else [convergence_warning(fit.checks, fit.sweeps)]

    @property
    def doubts(self) -> list[str]:
        return doubts(self.analysis)

    @property
    def disclosure(self) -> str:
        return how_counts_are_shown(self.analysis)

    @property
    def settings(self) -> dict[str, str]:
        in_words = self.analysis.fit.settings.in_words()
        detail = self.analysis.detail
        shown = f"at most {detail} at each level" if detail else "all that the model finds"
        return {setting_title(name): value for name, value in in_words.items()} | {"Clusters shown": shown}

    @property
    def summary(self) -> list[str]:
        return headline(self.analysis)

    @property
    def cover(self) -> Picture | None:
        return Picture(self.sheet, one_map(self.sheet), "A map of where it is high, with the zones outlined")

    @property
    def front(self) -> list[Section]:
        return cluster_sections.top_zones(self.analysis)

    @property
    def sections(self) -> list[Section]:
        return [*self.map_sections, *cluster_sections.details(self.analysis)]

    @property
    def map_sections(self) -> list[Section]:
        """The zones one by one, and then the four maps with the findings that the summary left."""
        summary = self.summary
        rest = [sentence for sentence in findings(self.analysis, self.threshold) if sentence not in summary]
        description = "Maps of what was reported, and of what the model makes of it"
        maps = Section("Both scales", [Sentences(rest), Maps(self.sheet, self.sheet.layer(), description)])
        return [*cluster_sections.each_zone(self.analysis), maps]

    def ranking(self, level: Level) -> np.ndarray:
        return self.analysis.values(level)

    @property
    def sheets(self) -> list[MapSheet]:
        return [self.sheet, replace(self.sheet, layers=[one_map(self.sheet), *self.sheet.layers])]

    @property
    def layer_titles(self) -> dict[str, str]:
        """The one map comes second."""
        opening = self.sheet.layer()
        return {opening.key: opening.name, ONE_MAP_KEY: ONE_MAP} | super().layer_titles

    def caption_of(self, layer: MapLayer) -> str:
        has_zones = any(np.any(panel.zones) for panel in layer.panels)
        if has_zones and zones_of(self.analysis).table["ratio"].notna().any():
            return f"{layer.caption} A zone marked 5× is five times the average."
        return layer.caption

    @property
    def place_key(self) -> Sequence[str]:
        return zone_key(self.analysis)

    def table_notes(self, name: str) -> list[str]:
        if name != "fine":
            return []
        return [
            f"The results have a column {old}, so the table's own is written as {new}."
            for old, new in self._renamed.items()
        ]

    def with_shapes(self, name: str) -> gpd.GeoDataFrame:
        if name != "zones":
            return super().with_shapes(name)
        self._check_has_shapes()
        return zones_with_shapes(self.analysis)

    def _check_has_shapes(self) -> None:
        if not self.densities.geography.has_shapes:
            raise InputError("Zones are made from the areas' shapes, and this run has none.", about=("fine",))

    @cached_property
    def _tables(self) -> dict[Level, pd.DataFrame]:
        return result_tables(self.analysis, self.threshold, self.given)

    @cached_property
    def _renamed(self) -> dict[str, str]:
        """The new name of each of the user's columns that a result has taken the name of."""
        given = self.given
        if given is None or not _CLUSTER_COLUMNS.isdisjoint(given.columns):  # an earlier result is replaced
            return {}
        fine = self._tables["fine"]
        renamed: dict[str, str] = {}
        for column in given.columns.drop("name", errors="ignore"):  # The results' names are made from those.
            if not given[column].equals(fine[column].head(len(given))):
                taken = {name.lower() for name in (*fine.columns, *renamed.values())}
                renamed[column] = unused_name(column, taken)
        return renamed
