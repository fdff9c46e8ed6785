"""One method on one synthetic dataset, and many of those through an executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from nhdp.errors import InputError
from nhdp.experiments.measures import coarse_estimates, measure
from nhdp.experiments.studies import Setting
from nhdp.experiments.synthetic import Partitions, Synthetic
from nhdp.model.fitting import fit
from nhdp.model.samplers.running import usable_cores
from nhdp.model.settings import Settings
from nhdp.model.summaries.convergence import Check, worst

# As the paper writes them in its results.
METHOD_NAMES = {"nhdp": "nHDP", "ndp": "nDP", "kmeans": "k-means", "hdp": "HDP", "dp": "DP"}
PAPER_METHODS = ("nhdp", "ndp", "kmeans")
DRAWS = 500  # kept from each chain
SETTING = ["study", "coarse_units", "fine_per_coarse"]  # the columns that name a setting
KEY = [*SETTING, "method"]  # the columns that name a row of results
_MOST_REPLICATES = 10_000  # of each setting
_DATA_STREAM = 0  # the number of a replicate's random stream for its data
_FIT_STREAM = 1  # and of that for its fit


@dataclass(frozen=True)
class Replicate:
    """Everything that decides one result. Methods with the same number and seed see the same data."""

    setting: Setting
    number: int
    method: str = "nhdp"
    seed: int = 0
    draws: int = DRAWS

    def data(self) -> Synthetic:
        return self.setting.generate(np.random.default_rng(self._stream(_DATA_STREAM)))

    def fit_seed(self) -> int:
        return int(self._stream(_FIT_STREAM).generate_state(1)[0])

    def _stream(self, purpose: int) -> np.random.SeedSequence:
        # The number of fine units is left out: the paper keeps the coarse clusters as that grows.
        key = (crc32(self.setting.study.encode()), self.setting.coarse_units, self.number, purpose)
        return np.random.SeedSequence(self.seed, spawn_key=key)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A method's answer on one replicate, and how far that is from the truth."""

    replicate: Replicate
    answer: Partitions
    measures: dict[str, float]
    check: Check | None  # the worst R-hat and ESS, or None for a method that doesn't sample


def run_replicate(replicate: Replicate) -> Outcome:
    """Make a replicate's data, fit it and measure the answer. It can run in any thread or process."""
    data = replicate.data()
    result = fit(
        data.y,
        data.parent,
        replicate.setting.prior(replicate.method),
        method=replicate.method,
        standardize=False,
        draws=replicate.draws,
        seed=replicate.fit_seed(),
    )
    if not result.settings.traits.clusters_coarse:
        answer = Partitions(result.fine_labels, result.estimate)
    else:
        coarse_means = coarse_estimates(data.y, data.parent, result.coarse_draws)
        answer = Partitions(result.fine_labels, result.estimate, result.coarse_labels, coarse_means)
    check = worst(result.checks) if result.checks else None
    return Outcome(replicate, answer, measure(answer, data.truth), check)


def plan(
    settings: Sequence[Setting], methods: Sequence[str], replicates: int, seed: int = 0, draws: int = DRAWS
) -> list[Replicate]:
    """Every method on ``replicates`` datasets of every setting.

    They are ordered by number first, so that the time taken so far is a fair guide to the time left.
    """
    if not 1 <= replicates <= _MOST_REPLICATES:
        raise InputError(f"replicates is {replicates}. Give a whole number from 1 to {_MOST_REPLICATES:,}.")
    if unknown := [method for method in methods if method not in METHOD_NAMES]:
        raise InputError(f"There is no method called {unknown[0]!r}. Choose from {', '.join(METHOD_NAMES)}.")
    Settings(seed=seed, draws=draws)  # refuses bad values before any work is done
    return [
        Replicate(setting, number, method, seed, draws)
        for number in range(1, replicates + 1)
        for setting in settings
        for method in dict.fromkeys(methods)
    ]


def run_replicates(
    replicates: Sequence[Replicate],
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[Outcome]:
    """The outcomes, in the order given. They run on a thread a core, unless an executor is given.

    ``progress`` gets the number done and the number in all. If it raises, waiting replicates are dropped.
    """
    with ExitStack() as stack:
        runner = executor or stack.enter_context(ThreadPoolExecutor(usable_cores()))
        futures = []
        for replicate in replicates:
            futures.append(runner.submit(run_replicate, replicate))
            stack.callback(futures[-1].cancel)
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            if progress:
                progress(done, len(futures))
        return [future.result() for future in futures]
