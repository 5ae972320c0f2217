"""Threads, for compiled work whose result does not depend on how it is split."""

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


def each(work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    if len(parts) < 2:
        return [work(part) for part in parts]
    with ThreadPoolExecutor(len(parts) - 1) as pool:
        others = [pool.submit(work, part) for part in parts[1:]]
        return [work(parts[0]), *(other.result() for other in others)]
