"""The flags that say how a run's results are written."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.options import option

if TYPE_CHECKING:
    import pandas as pd

    from nhdp.exports.export import Export
    from nhdp.views.answers.answer import Answer
    from nhdp.views.answers.clusters import ClustersAnswer
    from nhdp.workspace.run_file import RunFile


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    out: Annotated[
        Path,
        option(
            "--out",
            "FILE",
            "By its suffix: a table (.csv .tsv .xlsx .parquet .json), a map file (.gpkg .geojson .geoparquet "
            ".zip), the report (.html), the figure (.png .svg .pdf), the draws (.nc), or the whole run "
            "(.nhdp).",
        ),
    ]
    level: Annotated[
        str,
        option("--level", "NAME", "fine (the default), coarse or zones, for a format that holds one table."),
    ] = "fine"
    layer: Annotated[
        str, option("--layer", "NAME", "The figure's layer, such as interval. Default: the first.")
    ] = ""
    above: Annotated[
        float | None, option("--above", "X", "The threshold of chance_above. Default: twice the average.")
    ] = None
    detail: Annotated[
        str | None,
        option(
            "--detail",
            "N",
            "The most clusters to show at each level, or all for the model's own. Default: 7 for analyze and "
            "trends, and otherwise all.",
        ),
    ] = None
    smallest: Annotated[
        int | None,
        option("--smallest", "N", 'In a report or a figure, show any count below N as "under N".'),
    ] = None

    @property
    def suffix(self) -> str:
        return self.out.suffix.lower()

    def check(self) -> None:
        from nhdp.analysis.detail import checked_detail
        from nhdp.analysis.disclosure import checked_smallest
        from nhdp.exports.formats import check_export, check_layer

        checked_smallest(self.smallest)
        checked_detail(self.detail)
        check_export(self.out, self.level, self.above)
        check_layer(self.layer)

    def write_export(self, export: "Export[Answer]") -> None:
        """Write any answer, and tell of what had to change."""
        from nhdp.exports.formats import write_export

        for note in write_export(replace(export, level=self.level, layer=self.layer), self.out):
            typer.echo(f"Note: {note}", err=True)

    def write(self, run: "RunFile", given: "pd.DataFrame | None" = None) -> "ClustersAnswer":
        """Write a fit's answer, and return it."""
        from nhdp.analysis.detail import checked_detail
        from nhdp.exports.runs import export_of_file
        from nhdp.views.text.disclosure import WHAT_A_RUN_FILE_REVEALS
        from nhdp.workspace.run_file import SUFFIX

        detail = checked_detail(self.detail)
        export = export_of_file(run, self.above, detail, self.smallest, given)
        self.write_export(export)
        if self.suffix == SUFFIX and run.densities.profile is not None:
            typer.echo(f"Note: {WHAT_A_RUN_FILE_REVEALS}", err=True)
        return export.answer
