"""The data that the benchmarks run on."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from nhdp.geo import Densities, Geography


@dataclass
class Inputs:
    table_file: Path | None
    scratch: Path
    fine_file: Path | None = None
    coarse_file: Path | None = None
    run_file: Path | None = None

    @property
    def name(self) -> str:
        given = self.table_file or self.run_file
        return given.name if given else "The sample city (synthetic)"

    @cached_property
    def table(self) -> pd.DataFrame:
        # Imported here, so that measured processes don't carry GeoPandas.
        from nhdp.geo import read_unit_table

        return read_unit_table(self.table_file) if self.table_file else self.densities.fine

    @cached_property
    def densities(self) -> "Densities":
        """With shapes: a saved run's, the table on ``fine_file``, or else the sample city."""
        from nhdp.geo import Selection, read_layer
        from nhdp.reading.table_densities import table_densities, with_shapes
        from nhdp.workspace.datasets import load_dataset, sample_dataset
        from nhdp.workspace.run_file import read_run_file

        if self.run_file:
            return read_run_file(self.run_file).densities
        if self.table_file and self.fine_file:
            return table_densities(with_shapes(self.table, read_layer(self.fine_file), None), self.name)
        return load_dataset(sample_dataset().id).densities(Selection())

    @cached_property
    def geography(self) -> "Geography":
        from nhdp.geo import build_geography, read_layer
        from nhdp.workspace.datasets import load_dataset, sample_dataset

        if self.fine_file:
            coarse = read_layer(self.coarse_file) if self.coarse_file else None
            return build_geography(read_layer(self.fine_file), coarse)
        return load_dataset(sample_dataset().id).geography

    def enlarged(self, units: int) -> tuple[np.ndarray, np.ndarray]:
        """A synthetic city: the table's coarse units over and over, with noise of a tenth of its spread."""
        table = self.table.sort_values("parent")
        rng = np.random.default_rng(0)
        group = pd.factorize(table["parent"])[0]
        copy, row = np.divmod(np.arange(units), len(table))
        y = table["density"].to_numpy()[row] + rng.normal(0, table["density"].std() / 10, units)
        return y, group[row] + copy * (group.max() + 1)
