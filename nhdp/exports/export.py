"""What an export is made from."""

from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version

import numpy as np
import pandas as pd

from nhdp import __version__
from nhdp.analysis.disclosure import checked_smallest, for_sharing
from nhdp.analysis.results import Analysis
from nhdp.analysis.tables import result_tables
from nhdp.errors import InputError
from nhdp.geo.ledger import OUTCOMES
from nhdp.geo.names import Level
from nhdp.views.maps import MapLayer, MapSheet
from nhdp.views.maps.run import one_map, run_sheet
from nhdp.views.maps.trends import trend_sheet
from nhdp.views.text.settings import setting_title
from nhdp.workspace.datasets import labelled
from nhdp.workspace.hosting import smallest_shown
from nhdp.workspace.run_file import RunFile
from nhdp.workspace.run_records import RunRecord

CAVEAT = "This shows reported incidents by place. It does not show risk, or anything about people."


@dataclass(frozen=True, eq=False)
class Export:
    record: RunRecord
    analysis: Analysis
    threshold: float
    level: str = "fine"  # or coarse or zones, for a format that holds one table
    layer: str = ""  # for the figure; the first, unless named
    given: pd.DataFrame | None = None  # the user's own table of fine units, whose columns are all kept
    smallest: int = 0  # the least count that the report and the figures show

    @classmethod
    def of(
        cls,
        run: RunFile,
        above: float | None = None,
        level: str = "fine",
        layer: str = "",
        given: pd.DataFrame | None = None,
        detail: int | None = None,
        smallest: int | None = None,
    ) -> "Export":
        """Without a ``smallest``, the host's is taken."""
        analysis = replace(run.analysis, detail=detail)
        threshold = analysis.usual_threshold if above is None else above
        least = smallest_shown() if smallest is None else checked_smallest(smallest)
        return cls(run.record, analysis, threshold, level, layer, given, least)

    def shared(self) -> "Export":
        """As it may be passed on: with whole counts, and none below the smallest."""
        return replace(self, analysis=for_sharing(self.analysis, self.smallest), given=None)

    @cached_property
    def tables(self) -> dict[Level, pd.DataFrame]:
        return result_tables(self.analysis, self.threshold, self.given)

    @cached_property
    def sheet(self) -> MapSheet:
        return run_sheet(self.analysis, self.threshold)

    def sheet_and_layer(self) -> tuple[MapSheet, MapLayer]:
        """The run's sheet, or that of its trends if only that has the layer."""
        if not self.layer:
            return self.sheet, self.sheet.layer()
        sheets = [self.sheet, replace(self.sheet, layers=[one_map(self.sheet), *self.sheet.layers])]
        sheets += [trend_sheet(self.analysis.trends, self.sheet.note)] if self.analysis.trends else []
        holders = {layer.key: sheet for sheet in sheets[::-1] for layer in sheet.layers}
        if self.layer not in holders:
            raise InputError(f"This run has no layer {self.layer}. Choose from {', '.join(sorted(holders))}.")
        return holders[self.layer], holders[self.layer].layer(self.layer)

    def rows(self) -> list[tuple[str, int, str]]:
        """What became of the files' rows. Empty if that isn't known."""
        ledger = self.analysis.densities.ledger
        outcomes = [(OUTCOMES[name][0], rows, OUTCOMES[name][1]) for name, rows in ledger.outcomes().items()]
        return [("Rows in the files", ledger.rows, ""), *outcomes] if ledger.rows else []

    def about_data(self) -> dict[str, str]:
        densities = self.analysis.densities
        selection = self.analysis.densities.selection
        facts = {
            "Dataset": labelled(self.record.dataset_name, self.record.synthetic),
            "Based on": densities.describe(),
            "Selection": densities.describe_selection(),
            "Unit": densities.unit,
        }
        return facts | {f"Filter: {column}": "; ".join(values) for column, values in selection.where.items()}

    def about_fit(self) -> dict[str, str]:
        fit = self.analysis.fit
        facts = {setting_title(name): value for name, value in fit.settings.in_words().items()}
        if trends := self.analysis.trends:
            facts[setting_title("every")] = trends.calendar.every
        detail = self.analysis.detail
        return facts | {
            "Clusters shown": f"at most {detail} at each level" if detail else "all that the model finds",
            "Fitted": f"{self.record.created:%Y-%m-%d %H:%M} UTC, with nhdp {self.record.nhdp_version}",
            "Exported with": f"nhdp {__version__}, NumPy {np.__version__}, Numba {version('numba')}",
        }
