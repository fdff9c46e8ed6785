"""Running chains on threads until they have enough draws.

Each chain has its own random stream, and every decision is made between rounds from the draws alone,
so the result does not depend on the number of cores.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from nhdp.model.kernels.record import SPLIT_MERGE_MOVES, TRACE_NAMES, Draws
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.result import Fit
from nhdp.model.samplers.chain import Chain
from nhdp.model.settings import Settings
from nhdp.model.summaries.convergence import LEAST_ESS, RHAT_BELOW, Check, Tries, diagnose, worst

PREPARING = "following each area through time"
_KEPT_SHARE = 0.9  # of a run that goes on, where that drops more than the warm-up
_PREPARING_SHARE = 0.1  # of a progress bar
_FIRST_CHECK = 250  # draws a chain
_GROWTH = 1.25  # each round lengthens the run by this factor
_MOST_KEPT = 2000  # draws a chain, past which they are thinned
_MOST_LABELS = 300_000_000  # kept in all chains together, at a byte each
_PROVISIONAL_DRAWS = 20  # a chain, at least, once there are so many
_BATCH_WORK = 1_500_000  # unit updates of one chain between reports: about 0.2 s


@dataclass(frozen=True)
class Progress:
    """A fit's report on itself. Sweeps are those of one chain."""

    stage: str  # PREPARING, "warming up", "sampling" or "summarizing"
    sweeps: int
    expected_sweeps: int
    traces: dict[str, Floats] = field(default_factory=dict)  # (chain, draw), of the draws so far
    thin: int = 10
    checks: dict[str, Check] = field(default_factory=dict)  # at the last check
    provisional: Callable[[], Fit] | None = None  # a rough fit from the latest draws, during this report only
    prepared: float = 0.0  # the share of a family's work before the sampling

    @property
    def share_done(self) -> float:
        if self.stage == PREPARING:
            return _PREPARING_SHARE * self.prepared
        return 1.0 if self.stage == "summarizing" else self.sweeps / max(self.expected_sweeps, self.sweeps, 1)


Watcher = Callable[[Progress], None]


@dataclass(frozen=True)
class Sample:
    """The kept draws of all chains."""

    fine: Integers  # (chain, draw, unit)
    coarse: Integers
    traces: dict[str, Floats]  # (chain, draw)
    sweeps: int  # of one chain, with its warm-up
    thin: int
    moves: dict[str, Tries]


def default_max_sweeps(units: int, cost: float = 1.0) -> int:
    """A cap on the sweeps, which a fit of any size reaches within a few minutes."""
    return int(np.clip(round(1e9 / (units * cost), -3), 5_000, 100_000))


def sample(
    chains: Sequence[Chain], settings: Settings, watch: Watcher, conclude: Callable[[Sample], Fit]
) -> Fit:
    """Run the chains for as long as the settings ask, and ``conclude`` from their draws."""
    threads = ThreadPoolExecutor(min(len(chains), usable_cores()))
    try:
        run = _Run(chains, threads, watch, conclude)
        if settings.draws is None:
            _until_converged(run, settings.max_sweeps or default_max_sweeps(run.units, chains[0].cost))
        else:
            run.expected_sweeps = chains[0].warm_up + settings.draws * run.thin
            run.warm_up(chains[0].warm_up)
            run.extend(settings.draws)
        run.report("summarizing")
        return run.conclusion()
    finally:
        # After Ctrl-C, a chain can be compiling for a minute more. Otherwise the threads are idle by now.
        threads.shutdown(wait=False, cancel_futures=True)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _until_converged(run: "_Run", max_sweeps: int) -> None:
    """Lengthen the run, round by round, until it passes its checks or has made ``max_sweeps``."""
    most_kept = int(np.clip(_MOST_LABELS // (run.units * len(run.chains)), 250, _MOST_KEPT))
    warm_up = min(run.chains[0].warm_up, max_sweeps // 5)
    target = min(warm_up + _FIRST_CHECK * run.thin, max_sweeps)
    run.expected_sweeps = min(2 * target, max_sweeps)  # the first check seldom passes
    run.warm_up(warm_up)
    while True:
        run.extend((target - run.sweeps) // run.thin)
        run.keep(slice(-int(_KEPT_SHARE * run.sweeps / run.thin), None))
        run.checks = diagnose(run.traces())
        if target == max_sweeps or all(check.passed for check in run.checks.values()):
            return
        target = min(int(target * _GROWTH), max_sweeps)
        # ESS grows in step with the run, and R-hat's excess over 1 shrinks in step with it.
        least = worst(run.checks)
        shortfall = max(LEAST_ESS / max(least.ess, 1), (least.rhat - 1) / (RHAT_BELOW - 1))
        run.expected_sweeps = int(np.clip(run.sweeps * min(shortfall, 100), target, max_sweeps))
        if _KEPT_SHARE * target / run.thin > most_kept:
            run.keep(slice((run.kept - 1) % 2, None, 2))
            run.thin *= 2


class _Run:
    """The chains, and the draws kept so far in batches."""

    def __init__(
        self, chains: Sequence[Chain], threads: Executor, watch: Watcher, conclude: Callable[[Sample], Fit]
    ) -> None:
        self.chains = chains
        self.threads = threads
        self.watch = watch
        self.conclude = conclude
        self.units = len(chains[0].problem.data.y)
        self.batches: list[list[Draws]] = [[] for _ in chains]
        self.checks: dict[str, Check] = {}
        self.sweeps = 0
        self.expected_sweeps = 0
        self.thin = chains[0].thin

    @property
    def kept(self) -> int:
        return sum(len(batch.traces) for batch in self.batches[0])

    def warm_up(self, sweeps: int) -> None:
        self.extend(sweeps // self.thin, "warming up")
        self.batches = [[] for _ in self.chains]

    def extend(self, draws: int, stage: str = "sampling") -> None:
        end = self.sweeps + draws * self.thin
        while self.sweeps < end:
            count = min(self._batch_size(), (end - self.sweeps) // self.thin)
            pending = [self.threads.submit(chain.draw, count, self.thin) for chain in self.chains]
            for batches, drawn in zip(self.batches, pending, strict=True):
                batches.append(drawn.result())
            self.sweeps += count * self.thin
            self.report(stage)

    def _batch_size(self) -> int:
        """How many draws to make before the next report. It never changes the draws."""
        chain = self.chains[0]
        clusters = len(chain.state.dish_weights) + int(chain.state.restaurant_of_group.max())
        work = (self.units + 100) * self.thin * chain.cost * (1 + clusters / 100)
        return max(int(_BATCH_WORK / work), 1) if self.sweeps else 1

    def keep(self, rows: slice) -> None:
        for batches in self.batches:
            joined = (np.concatenate(parts)[rows].copy() for parts in zip(*batches, strict=True))
            batches[:] = [Draws(*joined)]

    def stacked(self, part: str) -> np.ndarray:
        parts = [getattr(batch, part) for batches in self.batches for batch in batches]
        return np.concatenate(parts).reshape(len(self.chains), self.kept, -1)

    def traces(self) -> dict[str, Floats]:
        return dict(zip(TRACE_NAMES, np.moveaxis(self.stacked("traces"), -1, 0).copy(), strict=True))

    def conclusion(self, draws: slice = slice(None)) -> Fit:
        fine, coarse = (self.stacked(level)[:, draws] for level in ("fine", "coarse"))
        traces = {name: trace[:, draws] for name, trace in self.traces().items()}
        tallies = self.stacked("tallies").sum(axis=(0, 1)).reshape(-1, 4).tolist()
        moves = {name: Tries(*row) for name, row in zip(SPLIT_MERGE_MOVES, tallies, strict=True) if any(row)}
        return self.conclude(Sample(fine, coarse, traces, self.sweeps, self.thin, moves))

    def report(self, stage: str) -> None:
        latest = slice(self.kept // 2, None, max(self.kept // (2 * _PROVISIONAL_DRAWS), 1))
        provisional = partial(self.conclusion, latest) if self.kept >= 10 else None
        self.watch(
            Progress(
                stage, self.sweeps, self.expected_sweeps, self.traces(), self.thin, self.checks, provisional
            )
        )
