"""The sample city's run, made without the worker."""

from functools import cache

from nhdp.analysis.jobs import job_of
from nhdp.analysis.results import Analysis
from nhdp.geo import Selection
from nhdp.model.fitting import run_job
from nhdp.model.settings import Settings
from nhdp.workspace.datasets import load_dataset, sample_dataset


@cache
def sample_densities():
    return load_dataset(sample_dataset().id).densities(Selection())


@cache
def sample_analysis(settings=Settings()):  # noqa: B008 (it is frozen)
    return Analysis(sample_densities(), run_job(job_of(sample_densities(), settings)), synthetic=True)
