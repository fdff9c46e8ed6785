"""The flags that say how a run's results are written."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from nhdp.commands.options import option
from nhdp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from nhdp.views.analysis import Analysis
    from nhdp.workspace.run_records import RunRecord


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
        str, option("--level", "NAME", "fine (the default) or coarse, for a format that holds one table.")
    ] = "fine"
    layer: Annotated[
        str, option("--layer", "NAME", "The figure's layer, such as interval. Default: the first.")
    ] = ""
    above: Annotated[
        float | None, option("--above", "X", "The threshold of chance_above. Default: twice the average.")
    ] = None

    @property
    def suffix(self) -> str:
        return self.out.suffix.lower()

    def check(self) -> None:
        from nhdp.exports.formats import SUFFIXES
        from nhdp.geo.writing import check_target

        check_target(self.out, SUFFIXES)
        if self.level not in ("fine", "coarse"):
            raise InputError(f"--level is {self.level}. Choose fine or coarse.")
        if self.above is not None and not math.isfinite(self.above):
            raise InputError(f"--above is {self.above}. Give a density.")

    def write(self, record: "RunRecord", analysis: "Analysis", given: "pd.DataFrame | None" = None) -> None:
        from nhdp.exports.export import Export
        from nhdp.exports.formats import export_bytes
        from nhdp.geo.writing import write_file

        threshold = analysis.usual_threshold if self.above is None else self.above
        export = Export(
            record, analysis, threshold, "fine" if self.level == "fine" else "coarse", self.layer, given
        )
        write_file(export_bytes(export, self.suffix), self.out)
