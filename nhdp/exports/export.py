"""What an export is made from."""

from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version

import numpy as np
import pandas as pd

from nhdp import __version__
from nhdp.geo.ledger import OUTCOMES
from nhdp.views.analysis import Analysis
from nhdp.views.maps import Level
from nhdp.views.setting_names import setting_title
from nhdp.workspace.datasets import labelled
from nhdp.workspace.run_records import RunRecord

CAVEAT = "This shows reported incidents by place. It does not show risk, or anything about people."


@dataclass(frozen=True, eq=False)
class Export:
    record: RunRecord
    analysis: Analysis
    threshold: float
    level: Level = "fine"  # for a format that holds one table
    layer: str = ""  # for the figure; the first, unless named
    given: pd.DataFrame | None = None  # the user's own table of fine units, whose columns are all kept

    @cached_property
    def tables(self) -> dict[Level, pd.DataFrame]:
        """The results by unit. Units that were left out follow, with the reason."""
        analysis, fit, densities = self.analysis, self.analysis.fit, self.analysis.densities
        given = densities.fine if self.given is None else self.given
        fine = given.assign(**fit.columns(), **self._hot_spots("fine"))
        unknown = np.full(len(densities.coarse), np.nan)
        lower, upper = analysis.interval("coarse") if analysis.method.bayesian else (unknown, unknown)
        coarse = densities.coarse.assign(
            estimate=analysis.coarse["estimate"],
            coarse_cluster=fit.coarse_labels + 1 if analysis.method.clusters_coarse else unknown,
            estimate_lower=lower,
            estimate_upper=upper,
            coarse_certainty=fit.coarse.certainty,
            **self._hot_spots("coarse"),
        )
        if len(densities.left_out):
            whole = dict.fromkeys(("fine_cluster", "coarse_cluster", "hidden_hot_spot"), "Int64")
            left_out = densities.left_out.rename(columns={"reason": "left_out"})
            fine = pd.concat([fine.astype(whole), left_out], ignore_index=True)
        return {"fine": fine, "coarse": coarse}

    def rows(self) -> list[tuple[str, int, str]]:
        """What became of the files' rows. Empty if that isn't known."""
        ledger = self.analysis.densities.ledger
        outcomes = [(OUTCOMES[name][0], rows, OUTCOMES[name][1]) for name, rows in ledger.outcomes().items()]
        return [("Rows in the files", ledger.rows, ""), *outcomes] if ledger.rows else []

    def about_data(self) -> dict[str, str]:
        densities, selection = self.analysis.densities, self.analysis.densities.selection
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
        return facts | {
            "Fitted": f"{self.record.created:%Y-%m-%d %H:%M} UTC, with nhdp {self.record.nhdp_version}",
            "Exported with": f"nhdp {__version__}, NumPy {np.__version__}, Numba {version('numba')}",
        }

    def _hot_spots(self, level: Level) -> dict[str, object]:
        analysis = self.analysis
        return {
            "threshold": self.threshold,
            "chance_above": analysis.chance_above(level, self.threshold)
            if analysis.method.bayesian
            else np.nan,
            "hidden_hot_spot": analysis.units(level)["hidden"].astype(int),
        }
