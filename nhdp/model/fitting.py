"""The entry point of the model."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.families.family import posterior_means
from nhdp.model.forecasts import History, fit_from
from nhdp.model.observations import Observations
from nhdp.model.prior import Prior
from nhdp.model.result import Fit, without_chances
from nhdp.model.samplers.chain import Chain
from nhdp.model.samplers.kmeans import fit_kmeans
from nhdp.model.samplers.other_chains import HierarchicalChain, NestedChain, PlainChain
from nhdp.model.samplers.paper_chain import PaperChain
from nhdp.model.samplers.problem import pose
from nhdp.model.samplers.running import PREPARING, Progress, Sample, Watcher, sample
from nhdp.model.settings import Settings
from nhdp.model.summaries.clustering import summarize
from nhdp.model.summaries.convergence import diagnose
from nhdp.progress import is_watched, progress_bar

_QUIET_SECONDS = 1.0  # a shorter fit shows no bar
_CHAINS: dict[tuple[str, str], type[Chain]] = {
    ("nhdp", "fast"): Chain,
    ("nhdp", "paper"): PaperChain,
    ("ndp", "fast"): NestedChain,
    ("hdp", "fast"): HierarchicalChain,
    ("dp", "fast"): PlainChain,
}


@dataclass(frozen=True, eq=False)
class Job:
    """One fit as a value, which can be sent to a thread, a process or another machine."""

    settings: Settings
    observations: Observations

    @classmethod
    def of_table(cls, settings: Settings, table: Any) -> "Job":
        """A job from the columns that the family reads. Bad data is refused here, before any waiting."""
        return cls(settings, settings.family.observe(table, settings.standardize, settings.transform))


def fit(
    y: ArrayLike,
    parent: ArrayLike,
    prior: Prior | None = None,
    *,
    standardize: bool = True,
    chains: int = 4,
    draws: int | None = None,
    seed: int = 0,
    sampler: str = "fast",
    max_sweeps: int | None = None,
    method: str = "nhdp",
    transform: str = "none",
    progress: Watcher | None = None,
) -> Fit:
    """Fit the nested hierarchical Dirichlet process of Balocchi, George and Jensen.

    y: a number for each fine unit, such as its crime density.
    parent: the id of each fine unit's coarse unit.
    prior: the paper's, unless given.
    standardize: whether the model sees y less its mean, over its sample standard deviation.
    chains: how many Markov chains to run, each from a start of its own.
    draws: how many to keep from each chain, after warm-up and thinning. ``None`` runs until
        R-hat < 1.01 and ESS ≥ 400, or until each chain has made ``max_sweeps``; see ``Fit.converged``.
    seed: the same seed gives the same draws, on any number of cores.
    sampler: "fast", or for the nHDP "paper", which has the same posterior and is far slower.
    max_sweeps: the most that a chain makes when ``draws`` is ``None``. The default falls as maps grow.
    method: "nhdp", or one to compare it with: "ndp", "hdp", "dp" or "kmeans".
    transform: "none", "sqrt" or "log", applied before standardizing. Results are in the units of y.
    progress: called with a ``Progress`` a few times a second. It can raise to stop the fit. Without
        it, a long fit shows a bar in a terminal or a notebook.

    Bad input raises ``InputError``, which is a ``ValueError``.

    Example:
        density = [12.0, 15.0, 11.0, 80.0, 95.0, 14.0]  # incidents a year per km²
        fit = nhdp.fit(density, parent=["a", "a", "a", "b", "b", "b"])
        fit.fine_labels, fit.estimate
    """
    settings = Settings(
        Prior() if prior is None else prior,
        bool(standardize),
        chains,
        draws,
        seed,
        sampler,
        max_sweeps,
        method,
        transform,
    )
    return _run_watched(Job.of_table(settings, {"density": y, "parent": parent}), progress)


def fit_counts(
    counts: ArrayLike,
    exposure: ArrayLike,
    parent: ArrayLike,
    prior: Prior | None = None,
    *,
    chains: int = 4,
    draws: int | None = None,
    seed: int = 0,
    max_sweeps: int | None = None,
    method: str = "nhdp",
    progress: Watcher | None = None,
) -> Fit:
    """Fit the nHDP to counts, so that a density from few incidents is trusted less than one from many.

    counts: each fine unit's incidents. They can be fractional.
    exposure: what turns a count into a density, such as km² × years, or population.

    The rest is as for ``fit``, and the results are in counts over exposure.

    Example:
        km2_years = [0.5, 0.4, 0.6, 0.3]
        fit = nhdp.fit_counts([6, 4, 55, 31], km2_years, parent=["a", "a", "b", "b"])
        fit.estimate  # incidents a year per km²
    """
    settings = Settings(
        Prior() if prior is None else prior,
        chains=chains,
        draws=draws,
        seed=seed,
        max_sweeps=max_sweeps,
        method=method,
        model="counts",
    )
    return _run_watched(
        Job.of_table(settings, {"count": counts, "exposure": exposure, "parent": parent}), progress
    )


def fit_history(
    counts: ArrayLike,
    exposure: ArrayLike,
    parent: ArrayLike,
    prior: Prior | None = None,
    *,
    neighbours: ArrayLike | None = None,
    covered: ArrayLike | None = None,
    chains: int = 4,
    draws: int | None = None,
    seed: int = 0,
    max_sweeps: int | None = None,
    method: str = "nhdp",
    progress: Watcher | None = None,
) -> History:
    """Fit the nHDP to counts by period, for today's clusters, a forecast, and what is changing.

    counts: (unit, period), with the oldest first. They can be fractional, and NaN where none was recorded.
    exposure: each unit's in one period, such as its km² if periods are years.
    neighbours: pairs of positions of units that touch, as (pair, 2). They sharpen the result a little.
    covered: how much of each period was recorded, such as 0.5 for half a year. It can also be (unit, period).

    The rest is as for ``fit``, and the results are in counts over exposure.

    Example:
        by_year = [[6, 5, 7], [4, 9, 15], [55, 48, 51], [31, 25, 18]]
        km2 = [0.5, 0.4, 0.6, 0.3]
        history = nhdp.fit_history(by_year, km2, parent=["a", "a", "b", "b"])
        history.forecast  # next year's incidents per km²
    """
    settings = Settings(
        Prior() if prior is None else prior,
        chains=chains,
        draws=draws,
        seed=seed,
        max_sweeps=max_sweeps,
        method=method,
        model="history",
    )
    table = {"counts": counts, "exposure": exposure, "parent": parent, "covered": covered}
    return cast(History, _run_watched(Job.of_table(settings, table | {"neighbours": neighbours}), progress))


def _run_watched(job: Job, progress: Watcher | None) -> Fit:
    return run_job(job, progress) if progress else run_with_bar(job, is_watched(), delay=_QUIET_SECONDS)


def run_with_bar(job: Job, shown: bool, delay: float = 0.0) -> Fit:
    """Run a job, with a progress bar after ``delay`` seconds if it is ``shown``."""
    with progress_bar(
        "Preparing (the first fit after an install compiles the sampler)", shown, delay
    ) as report:
        return run_job(job, lambda progress: report(progress.share_done, progress.stage.capitalize()))


def run_job(job: Job, progress: Watcher | None = None) -> Fit:
    """Fit a job. It reads no file, so it gives the same result wherever it runs."""
    settings = job.settings
    observations = job.observations
    watch = progress or (lambda _: None)
    if not settings.traits.bayesian:
        return fit_kmeans(settings, observations, watch)
    observations = settings.family.prepare(
        observations, lambda done: watch(Progress(PREPARING, 0, 0, prepared=done))
    )
    problem = pose(settings.family, observations, settings.prior)
    new_chain = _CHAINS[settings.method, settings.sampler]
    chains = [new_chain(problem, settings.seed, number) for number in range(settings.chains)]
    return sample(chains, settings, watch, partial(_conclude, settings, observations))


def _conclude(settings: Settings, observations: Observations, drawn: Sample) -> Fit:
    """Summarize the draws as a ``Fit``."""
    traits = settings.traits
    group = observations.group
    posterior = settings.family.posterior(observations, settings.prior)
    with np.errstate(over="ignore", invalid="ignore"):
        estimate, estimate_sd = posterior_means(posterior, observations.y, drawn.fine, drawn.traces["sigma2"])
    if not np.isfinite(estimate + estimate_sd).all():
        raise InputError("On the way back from the log scale, the estimates overflow. Lower sigma2_scale.")
    values = settings.family.cluster_values(observations, estimate)
    if traits.clusters_coarse:
        coarse_draws = drawn.coarse
        coarse = summarize(drawn.coarse, values, group)
    else:
        coarse_draws = np.zeros(drawn.coarse.shape, np.uint8)
        coarse = without_chances(coarse_draws[0, 0], values, group)
    return fit_from(
        settings=settings,
        observations=observations,
        fine_draws=drawn.fine,
        coarse_draws=coarse_draws,
        traces={name: trace for name, trace in drawn.traces.items() if traits.has_trace(name)},
        checks={name: check for name, check in diagnose(drawn.traces).items() if settings.watches(name)},
        sweeps=drawn.sweeps,
        thin=drawn.thin,
        fine=summarize(drawn.fine, values, np.arange(len(values))),
        coarse=coarse,
        estimate=estimate,
        estimate_sd=estimate_sd,
        moves=drawn.moves,
    )


def sweep_cost(method: str, sampler: str) -> float:
    """Roughly the time of a sweep, relative to that of the nHDP's fast sampler."""
    return _CHAINS[method, sampler].cost


@cache
def compile_kernels(method: str = "nhdp", sampler: str = "fast") -> None:
    """Compile the kernels, or load them from the cache, so that the next fit starts at once."""
    fit([0.0, 1.0, 3.0], [0, 0, 1], chains=1, draws=10, method=method, sampler=sampler)
