"""The sample city's run, made without the worker."""

from functools import cache

from nhdp.geo import Selection
from nhdp.model.fitting import fit_with
from nhdp.model.settings import Settings
from nhdp.views.analysis import Analysis
from nhdp.workspace.datasets import load_dataset, sample_dataset


@cache
def sample_densities():
    return load_dataset(sample_dataset().id).densities(Selection())


@cache
def sample_analysis(settings=Settings()):  # noqa: B008 (it is frozen)
    table = sample_densities().fine
    return Analysis(sample_densities(), fit_with(settings, table["density"], table["parent"]), synthetic=True)
