"""Any answer in Python: its findings, maps, figures and files, and how it shows itself in a notebook."""

import html
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Generic

import geopandas as gpd
import pyproj

from nhdp.api.keywords import with_keywords
from nhdp.exports.export import AnyAnswer, Export, basis_of, rows_of
from nhdp.exports.formats import check_export, write_export
from nhdp.geo.writing import check_target, write_file
from nhdp.progress import in_notebook
from nhdp.views.maps.page import sheet_page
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


class Shown(Generic[AnyAnswer]):
    """What every call gives back. A question's own class adds its tables, by way of ``_with_shapes``."""

    def __init__(
        self, export: Export[AnyAnswer], crs: pyproj.CRS | str, guesses: list[str], notes: list[str]
    ) -> None:
        self._export = export
        self._crs = crs
        self.guesses = guesses
        self.notes = notes

    @property
    def findings(self) -> list[str]:
        """What was found, in plain sentences."""
        return self._export.answer.findings

    @property
    def rows(self) -> dict[str, int]:
        """How many `rows` there were, and how many had each outcome. The outcomes add up to the rows."""
        return self._export.answer.densities.ledger.with_total()

    def explore(self, layer: str = "", height: int = 640) -> Maps:
        """The app's linked maps, to pan, zoom and hover over. Their counts are whole, as in the report.

        Args:
            layer: The layer to open on, such as `"above-threshold"`. All the others are a click away.
            height: In pixels.
        """
        sheet, opening = replace(self._export, layer=layer).shared().sheet_and_layer(layer)
        return Maps(sheet_page(sheet, opening, self._export.origin.title), height)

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

    def _with_shapes(self, table: str) -> gpd.GeoDataFrame:
        return self._export.answer.with_shapes(table).to_crs(self._crs)

    def _summary(self) -> tuple[str, str, list[str]]:
        answer = self._export.answer
        sentences = [*answer.warnings, *answer.findings, *answer.doubts]
        return self._export.origin.title, basis_of(answer), sentences

    def __repr__(self) -> str:
        title, basis, sentences = self._summary()
        return "\n".join([title, *(f"- {sentence}" for sentence in sentences), basis])

    def _repr_html_(self) -> str:
        def bullets(sentences: Iterable[str]) -> str:
            return f"<ul>{''.join(f'<li>{html.escape(sentence)}</li>' for sentence in sentences)}</ul>"

        title, basis, sentences = self._summary()
        rows = [f"{label}: {number:,}" for label, number, _ in rows_of(self._export.answer)]
        # The classes keep MathJax from reading dollar signs in users' text.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><h4>{html.escape(title)}</h4>{bullets(sentences)}'
            f"{self.explore()._repr_html_()}<p>{html.escape(basis)}</p>"
            f"<details><summary>How the data was read, with {counted(len(self.notes), 'note')}</summary>"
            f"{bullets([*self.notes, *self.guesses, *rows])}</details></div>"
        )
