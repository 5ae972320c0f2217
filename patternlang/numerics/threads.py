"""Threads, for compiled work whose result does not depend on how it is split."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from patternlang.host import IN_A_BROWSER

T = TypeVar("T")
R = TypeVar("R")

most = 8
"""The most threads to use. A worker process that runs beside others lowers this to 1."""


def cores() -> int:
    """Return the number of CPU cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def count(worthwhile: int) -> int:
    """Return how many threads to use: `worthwhile`, capped by the cores and `most`; at least 1."""
    return max(1, min(worthwhile, cores(), most))


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Return the thread pool for a process id. Each needs its own, since a fork loses threads."""
    return ThreadPoolExecutor(cores())


def each(work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    """Call `work` on the parts in parallel threads, and return the results in order."""
    if IN_A_BROWSER or not parts:
        return [work(part) for part in parts]
    futures = [_pool(os.getpid()).submit(work, part) for part in parts[1:]]
    # This thread takes the first part, since it would otherwise only wait.
    first = work(parts[0])
    return [first] + [future.result() for future in futures]


def in_shares(work: Callable[[int, int], None], start: int, stop: int, worthwhile: int) -> None:
    """Split a range among threads, and call `work` with the start and stop of each part.

    The range is split only so far that each thread gets at least `worthwhile` elements.
    """
    total = stop - start
    if total < 2 * worthwhile:
        work(start, stop)
        return
    parts = count(total // worthwhile)
    bounds = [start + total * n // parts for n in range(parts + 1)]
    each(lambda n: work(bounds[n], bounds[n + 1]), range(parts))
