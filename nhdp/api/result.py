"""What ``nhdp.analyze`` and ``nhdp.load`` give back."""

import html
import os
import warnings
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import pyproj

from nhdp.analysis.detail import checked_detail
from nhdp.analysis.scales import Scales
from nhdp.analysis.tables import zones_with_shapes
from nhdp.api.keywords import with_keywords
from nhdp.errors import InputError
from nhdp.exports.export import CAVEAT, Export
from nhdp.exports.formats import check_export, write_export
from nhdp.geo.names import Level
from nhdp.geo.writing import check_target, write_file
from nhdp.model.result import Fit
from nhdp.model.summaries.convergence import convergence_warning
from nhdp.progress import in_notebook
from nhdp.space import temporary_folder
from nhdp.views.maps.page import sheet_page
from nhdp.views.text.findings import doubts, findings
from nhdp.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Maps:
    """Linked maps that show themselves in a notebook. They need no network."""

    def __init__(self, page: str, height: int) -> None:
        self._page = page
        self._height = height

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the maps as one HTML file."""
        check_target(path := Path(path).expanduser(), (".html",))
        write_file(self._page.encode(), path)

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self._height:d}px; border: 0"
        return f'<div><iframe title="Maps" style="{style}" srcdoc="{html.escape(self._page)}"></iframe></div>'


class Result:
    """The clusters of both levels, and what they say. In a notebook it shows itself as a summary and maps.

    Attributes:
        guesses: The columns that were used for ids, locations and dates, in a line for each source.
        notes: Sentences on all that was odd in the data, or left out.
    """

    def __init__(self, export: Export, crs: pyproj.CRS | str, guesses: list[str], notes: list[str]) -> None:
        self._export = export
        self._crs = crs
        self.guesses = guesses
        self.notes = notes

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
        return zones_with_shapes(self._export.analysis).to_crs(self._crs)

    @property
    def findings(self) -> list[str]:
        """What was found, in plain sentences."""
        return findings(self._export.analysis, self._export.threshold)

    @property
    def rows(self) -> dict[str, int]:
        """How many `rows` there were, and how many had each outcome. The outcomes add up to the rows."""
        return self._export.analysis.densities.ledger.with_total()

    @property
    def fit(self) -> Fit:
        """The draws and the diagnostics. Its units are in the order of `fine` and `coarse`.

        Its `fine_labels` are the model's own clusters, whatever the detail. With `every`, it is a `History`.
        """
        return self._export.analysis.fit

    def zones_against(self, other: "Result") -> pd.DataFrame:
        """Whether each zone holds in a result of the same census map with other `levels`.

        `share_in_other` is the share of the zone's incidents that lie in the other's zones, and `other_zone`
        has the most of them. The `verdict` is "Holds", "Its core holds", "Partly" or "Only here".
        """
        own = self._export.analysis
        if not (scales := Scales.between(own, other._export.analysis)):
            raise InputError(
                "The two results need small areas of different sizes on one US census map. Analyze the same "
                'files with other levels, such as levels=("block group", "tract").'
            )
        return scales.zones(own)

    def with_detail(self, detail: int | str) -> "Result":
        """The same fit, drawn again with at most so many clusters at each level, or with `"all"` of them."""
        with with_keywords():
            analysis = replace(self._export.analysis, detail=checked_detail(detail))
        return Result(replace(self._export, analysis=analysis), self._crs, self.guesses, self.notes)

    def explore(self, layer: str = "", height: int = 640) -> Maps:
        """The app's linked maps, to pan, zoom and hover over. Their counts are whole, as in the report.

        Args:
            layer: The layer to open on, such as `"above-threshold"`. All the others are a click away.
            height: In pixels.
        """
        sheet, opening = replace(self._export, layer=layer).shared().sheet_and_layer()
        return Maps(sheet_page(sheet, opening, self._export.record.label), height)

    def plot(self, layer: str = "") -> "Figure":
        """A Matplotlib figure of one layer, with its legend and scale bar.

        Args:
            layer: Such as `"certainty"` or `"above-threshold"`. The clusters are drawn unless you name one.
        """
        from matplotlib import pyplot

        from nhdp.exports.report import print_figure

        figure = print_figure(replace(self._export, layer=layer), pyplot.figure)
        if in_notebook():  # or it would show twice
            pyplot.close(figure)
        return figure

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

    def save(self, path: str | os.PathLike[str], *, level: str = "fine", layer: str = "") -> None:
        """Write the result in the format that the suffix names.

        A warning tells of any column name or text that the format can't hold as it is.

        Args:
            path: `.html` is the report, and `.nhdp` the whole run, for the app or `nhdp.load`. Tables, map
                files and figures have the suffixes of `nhdp analyze --out`.
            level: `"fine"`, `"coarse"` or `"zones"`, for a format that holds one table.
            layer: The layer of a figure.
        """
        with with_keywords():
            check_export(path := Path(path).expanduser(), level)
        for note in write_export(replace(self._export, level=level, layer=layer), path):
            warnings.warn(note, stacklevel=2)

    def _with_shapes(self, level: Level) -> gpd.GeoDataFrame:
        shapes = getattr(self._export.analysis.densities.geography, level)[["id", "geometry"]]
        return gpd.GeoDataFrame(self._export.tables[level].merge(shapes, "left", "id")).to_crs(self._crs)

    def _summary(self) -> tuple[str, str, list[str]]:
        fit = self.fit
        basis = f"Based on {self._export.analysis.densities.describe()}. {CAVEAT}"
        warning = [] if fit.converged else [convergence_warning(fit.checks, fit.sweeps)]
        return self._export.record.label, basis, [*warning, *self.findings, *doubts(self._export.analysis)]

    def __repr__(self) -> str:
        title, basis, sentences = self._summary()
        return "\n".join([title, *(f"- {sentence}" for sentence in sentences), basis])

    def _repr_html_(self) -> str:
        def bullets(sentences: Iterable[str]) -> str:
            return f"<ul>{''.join(f'<li>{html.escape(sentence)}</li>' for sentence in sentences)}</ul>"

        title, basis, sentences = self._summary()
        rows = [f"{label}: {number:,}" for label, number, _ in self._export.rows()]
        # The classes keep MathJax from reading dollar signs in users' text.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><h4>{html.escape(title)}</h4>{bullets(sentences)}'
            f"{self.explore()._repr_html_()}<p>{html.escape(basis)}</p>"
            f"<details><summary>How the data was read, with {counted(len(self.notes), 'note')}</summary>"
            f"{bullets([*self.notes, *self.guesses, *rows])}</details></div>"
        )
