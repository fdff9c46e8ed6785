"""What ``nhdp.analyze`` and ``nhdp.load`` give back."""

from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import pandas as pd

from nhdp.analysis.detail import checked_detail
from nhdp.analysis.scales import Scales
from nhdp.api.keywords import with_keywords
from nhdp.api.shown import Maps, Shown
from nhdp.errors import InputError
from nhdp.model.result import Fit
from nhdp.space import temporary_folder
from nhdp.views.answers.clusters import ClustersAnswer

__all__ = ["Maps", "Result"]


class Result(Shown[ClustersAnswer]):
    """The clusters of both levels, and what they say. In a notebook it shows itself as a summary and maps.

    Attributes:
        guesses: The columns that were used for ids, locations and dates, in a line for each source.
        notes: Sentences on all that was odd in the data, or left out.
    """

    @cached_property
    def fine(self) -> gpd.GeoDataFrame:
        """A row for each small area, with the columns of `nhdp analyze`, in the CRS of your areas."""
        return self._with_shapes("fine")

    @cached_property
    def coarse(self) -> gpd.GeoDataFrame:
        """A row for each large area, in the same way."""
        return self._with_shapes("coarse")

    @cached_property
    def zones(self) -> gpd.GeoDataFrame:
        """A row for each zone, the busiest first. A zone is touching areas of the top clusters."""
        return self._with_shapes("zones")

    @property
    def fit(self) -> Fit:
        """The draws and the diagnostics. Its units are in the order of `fine` and `coarse`.

        Its `fine_labels` are the model's own clusters, whatever the detail. With `every`, it is a `History`.
        """
        return self._export.answer.analysis.fit

    def zones_against(self, other: "Result") -> pd.DataFrame:
        """Whether each zone holds in a result of the same census map with other `levels`.

        `share_in_other` is the share of the zone's incidents that lie in the other's zones, and `other_zone`
        has the most of them. The `verdict` is "Holds", "Its core holds", "Partly" or "Only here".
        """
        own = self._export.answer.analysis
        if not (scales := Scales.between(own, other._export.answer.analysis)):
            raise InputError(
                "The two results need small areas of different sizes on one US census map. Analyze the same "
                'files with other levels, such as levels=("block group", "tract").'
            )
        return scales.zones(own)

    def with_detail(self, detail: int | str) -> "Result":
        """The same fit, drawn again with at most so many clusters at each level, or with `"all"` of them."""
        with with_keywords():
            analysis = replace(self._export.answer.analysis, detail=checked_detail(detail))
        answer = replace(self._export.answer, analysis=analysis)
        return Result(replace(self._export, answer=answer), self._crs, self.guesses, self.notes)

    def to_arviz(self) -> Any:
        """The traces and the drawn labels, as ArviZ's own container. ArviZ must be installed."""
        try:
            import arviz
        except ImportError:
            raise ImportError("to_arviz needs ArviZ. Install it with: pip install arviz") from None
        with temporary_folder() as folder:
            self.save(path := folder / "draws.nc")
            with closing(arviz.from_netcdf(str(path))) as opened:
                return opened.load()
