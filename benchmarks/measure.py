"""Timing a call, here or in a process of its own."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

import psutil

Result = TypeVar("Result")


def timed(call: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[Result, float]:
    began = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - began


def apart(call: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result of a call in a new process, and the most memory that the process was seen to hold, in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        process = psutil.Process(pool.submit(_process_id).result())
        future = pool.submit(call, *arguments)
        peak = 0
        while not future.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
        return future.result(), peak / 1e9


def _process_id() -> int:
    return int(psutil.Process().pid)
