"""The kinds of job that the worker can run: what one declares, and the table of them.

The workspace launches, queues, cancels, stores and publishes every kind with the same code. The fit is
the kind that it knows by itself, since a fit's draws and live traces have files of their own.
"""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import pandas as pd
import pydantic

from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.progress import ProgressCallback

FIT = "fit"  # the kind of any run that records no other

# Every other kind's name, and where it is declared, as "package.module:CONSTANT". These are texts because
# each of those modules imports this one.
KINDS: dict[str, str] = {}

Options = TypeVar("Options", bound=pydantic.BaseModel)


@dataclass(frozen=True, eq=False)
class JobResult:
    """What a job found, in forms that can be stored without pickle.

    Attributes:
        tables: DataFrames or GeoDataFrames by name, with columns that Parquet can hold.
        figures: Single numbers by name. They can be NaN or infinite.
        notes: Sentences for whoever reads the result.
    """

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class JobKind(Generic[Options]):
    """A question that the worker can answer in the background.

    Attributes:
        name: Its key in ``KINDS``. It is stored with each run, so it must never change.
        options: The model of what the user chooses. It is stored as JSON.
        needs_rows: Whether ``compute`` gets the dataset, with all its rows, in place of None. They are
            not filtered: ``densities.selection`` says which were chosen.
        compute: Gives the result from the densities, the dataset, the options and a progress callback.
            The callback takes the share done, from 0 to 1, and what is happening. It raises once the job
            is cancelled, so call it often. An ``InputError`` fails the job with that message.

    Example:
        def count_areas(densities, dataset, options, progress):
            progress(0.0, "counting")
            return JobResult(figures={"areas": len(densities.fine)})

        AREAS = JobKind("areas", AreaOptions, needs_rows=False, compute=count_areas)
    """

    name: str
    options: type[Options]
    needs_rows: bool
    compute: Callable[[Densities, Dataset | None, Options, ProgressCallback], JobResult]


def kind_named(name: str) -> JobKind[Any]:
    """The kind that ``KINDS`` lists under a name, which can come from a stored run."""
    if name not in KINDS:
        raise InputError(f"This version of nhdp has no kind of job called {name!r}. Upgrade nhdp to run it.")
    return pkgutil.resolve_name(KINDS[name])
