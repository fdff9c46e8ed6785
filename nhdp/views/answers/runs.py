"""All that one fit answers: its clusters, and its trends if it has them."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from nhdp.analysis.results import Analysis
from nhdp.views.answers import cluster_sections, trends
from nhdp.views.answers.blocks import Picture, Section
from nhdp.views.answers.clusters import ClustersAnswer
from nhdp.views.answers.trends import TrendsAnswer
from nhdp.views.maps import MapSheet
from nhdp.views.maps.run import run_sheet
from nhdp.views.maps.trends import with_trends


def run_answer(
    analysis: Analysis, threshold: float | None = None, given: pd.DataFrame | None = None
) -> ClustersAnswer:
    """The clusters, with the trends if the fit followed the periods. The usual threshold is the default."""
    kind = _ClustersAndTrends if analysis.is_of_today else ClustersAnswer
    return kind(analysis, analysis.usual_threshold if threshold is None else threshold, given)


@dataclass(frozen=True, eq=False)
class _ClustersAndTrends(ClustersAnswer):
    """The clusters come first, unless a report or a figure opens on a layer of the trends."""

    trends_lead: bool = False

    @cached_property
    def _trends(self) -> TrendsAnswer:
        return TrendsAnswer(self.analysis)

    @property
    def findings(self) -> list[str]:
        return [*super().findings, *self._trends.findings]

    @cached_property
    def sheet(self) -> MapSheet:
        return with_trends(run_sheet(self.analysis, self.threshold), self._trends.trends)

    @property
    def period_notes(self) -> list[str]:
        return self._trends.period_notes

    @property
    def settings(self) -> dict[str, str]:
        return super().settings | self._trends.settings

    @property
    def summary(self) -> list[str]:
        if self.trends_lead:
            return []
        return [*super().summary, *self._trends.summary]

    @property
    def cover(self) -> Picture | None:
        return None if self.trends_lead else super().cover

    @property
    def front(self) -> list[Section]:
        return [] if self.trends_lead else super().front

    @property
    def sections(self) -> list[Section]:
        details = cluster_sections.details(self.analysis)
        if self.trends_lead:
            return [*self._trends.sections, *self.map_sections, *details]
        return [*self.map_sections, *self._trends.sections, *details]

    @property
    def sheets(self) -> list[MapSheet]:
        if self.trends_lead:
            return [self._trends.sheet, *super().sheets]
        return [*super().sheets, self._trends.sheet]

    def opened_on(self, layer: str) -> "_ClustersAndTrends":
        return replace(self, trends_lead=True) if layer in trends.LAYERS else self
