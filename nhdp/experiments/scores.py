"""Outcomes as tables, and how they compare with someone else's."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.experiments.measures import MEASURES
from nhdp.experiments.replicates import KEY, METHOD_NAMES, SETTING, Outcome
from nhdp.geo.headers import require_column
from nhdp.reading.formats.opening import open_table
from nhdp.reading.values.numbers import table_numbers

# A summary's columns of figures: each measure's mean, and its standard error.
FIGURES = [column for name in MEASURES for column in (name, f"{name}_se")]


def replicate_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """A row for each method on each dataset."""
    return pd.DataFrame(
        {
            **asdict(outcome.replicate.setting),
            "method": METHOD_NAMES[outcome.replicate.method],
            "replicate": outcome.replicate.number,
            **outcome.measures,
            "converged": outcome.check.passed if outcome.check else None,
            "rhat": outcome.check.rhat if outcome.check else np.nan,
            "ess": outcome.check.ess if outcome.check else np.nan,
        }
        for outcome in outcomes
    ).astype({"converged": "boolean"})


def summary_table(replicates: pd.DataFrame) -> pd.DataFrame:
    """A row for each setting and method: each measure's mean and its standard error."""
    groups = replicates.groupby(KEY, sort=False)
    columns = {}
    for name in MEASURES:
        columns[name] = groups[name].mean()
        columns[f"{name}_se"] = groups[name].sem()
    counts = {"replicates": groups.size(), "converged": groups["converged"].sum(min_count=1)}
    return pd.DataFrame(columns | counts).reset_index()


def read_summary(path: Path) -> pd.DataFrame:
    """Read a CSV file laid out as ``summary_table``. A blank figure is one that the method doesn't have."""
    table = open_table(path)
    cells = table.whole()
    if cells.empty:
        raise InputError(f"{path.name} has no rows. It needs one for each setting and method.")
    read = pd.DataFrame({name: cells[require_column(name, list(cells), path.name)] for name in KEY + FIGURES})
    for name in (*SETTING[1:], *FIGURES):
        numbers = table_numbers(read[name], table.delimiter, path.name)
        allowed = np.isfinite(numbers) & (numbers >= 0)
        if name in FIGURES:
            allowed = allowed | (read[name] == "")
        bad = read[name][~allowed]
        if len(bad):
            raise InputError(
                f"{path.name}: {name} is {bad.iloc[0]!r} on line {bad.index[0]}. Give a number of 0 or more."
            )
        read[name] = numbers
    read["study"] = read["study"].str.lower()
    names = METHOD_NAMES | {"k-means": METHOD_NAMES["kmeans"]}
    read["method"] = [names.get(method.lower(), method) for method in read["method"]]
    repeats = read.index[read.duplicated(KEY)]
    if len(repeats):
        raise InputError(
            f"{path.name}: line {repeats[0]} repeats a setting and method. Keep one row for each."
        )
    return read.reset_index(drop=True)


def compare(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """A row for each figure in both summaries.

    The verdict is ``better`` or ``worse`` beyond two standard errors of the difference, and else ``level``.
    """
    both = ours.merge(theirs, on=KEY, suffixes=("", "_theirs"))
    cells = pd.concat(
        both[KEY].assign(
            measure=name,
            ours=both[name],
            theirs=both[f"{name}_theirs"],
            margin=2 * np.hypot(both[f"{name}_se"], both[f"{name}_se_theirs"]),
        )
        for name in MEASURES
    )
    cells = cells.dropna().sort_index(kind="stable").reset_index(drop=True)
    excess = cells["ours"] - cells["theirs"]
    beyond = [excess > cells["margin"], excess < -cells["margin"]]
    return cells.assign(verdict=np.select(beyond, ["worse", "better"], "level"))
