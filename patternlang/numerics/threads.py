"""Threads, for compiled work whose result does not depend on how it is split."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

most = 8
"""A worker among others lowers this to 1."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count(worthwhile: int) -> int:
    """How many to use, for work that is worth this many."""
    return max(1, min(worthwhile, cores(), most))


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork leaves its threads behind."""
    return ThreadPoolExecutor(cores())


def each(work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    others = [_pool(os.getpid()).submit(work, part) for part in parts[1:]]
    return [*map(work, parts[:1]), *(other.result() for other in others)]


def in_shares(work: Callable[[int, int], None], start: int, stop: int, worthwhile: int) -> None:
    """Split a range among threads, at least `worthwhile` to each, and call `work` on the parts."""
    total = stop - start
    parts = count(total // worthwhile)
    each(lambda n: work(start + total * n // parts, start + total * (n + 1) // parts), range(parts))
