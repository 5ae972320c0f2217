"""Spreads a set's items over processes and yields them in order, holding only a few at a time."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import islice
from multiprocessing.context import BaseContext
from multiprocessing.process import BaseProcess
from typing import Any, Protocol, cast

from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.numerics import threads
from patternlang.runtime import watchdog
from patternlang.sets.job import ItemOrder, ItemResult, Job, Worker, label

Pending = Callable[[], list[ItemResult]]
"""Waits for a batch that has been submitted, and returns its results."""
_BATCH_SECONDS = 0.1
_LARGEST_BATCH = 32
_BATCHES_PER_WORKER = 3
"""So many are submitted ahead: enough to keep the workers busy, and few enough to hold."""
_SECONDS_WORTH_A_POOL = 0.5
_MOST_ON_WINDOWS = 61
"""Windows allows a pool no more processes than this."""

_worker: Worker
"""In a worker process, what makes its items."""


class Pool(Protocol):
    """Runs batches of orders, `width` at a time. `submit` returns a function that awaits one."""

    width: int

    def submit(self, orders: list[ItemOrder]) -> Pending: ...
    def close(self) -> None: ...


def lost(orders: list[ItemOrder]) -> Fault:
    """Return the fault to raise when the worker that had these orders has died."""
    return Fault(
        f"a worker died, at or soon after {label(orders[0].task)}",
        "it may have run out of time or memory; fewer `--jobs` need less memory",
    )


def _start(job: Job) -> None:
    """Set up a new worker process."""
    global _worker
    # Ctrl-C is for the parent, which then ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()
    # A fork has a copy of the parent's watches, which nothing here would end.
    watch.active.clear()
    watchdog.start(signals=False)
    # The other cores have workers of their own.
    threads.most = 1
    _worker = Worker(job)


def follow_parent() -> None:
    """Wait until the parent process has ended, and then end this one."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _make(orders: list[ItemOrder]) -> list[ItemResult]:
    return [_worker.make(order) for order in orders]


class _RecordingContext:
    """A `multiprocessing` context that remembers the processes made through it.

    So a pool can end its own workers, and leave the other children of the program alone.
    """

    def __init__(self, start_method: str) -> None:
        self._context: Any = multiprocessing.get_context(start_method)
        self.processes: list[BaseProcess] = []

    def Process(self, *arguments: object, **options: object) -> BaseProcess:
        process: BaseProcess = self._context.Process(*arguments, **options)
        self.processes.append(process)
        return process

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


class Processes:
    """A `Pool` of worker processes on this machine."""

    def __init__(self, job: Job, width: int) -> None:
        if sys.platform == "win32":
            width = min(width, _MOST_ON_WINDOWS)
        self.width = width
        # A fork keeps the compiled kernels, but only Linux does it safely.
        self._context = _RecordingContext("fork" if sys.platform == "linux" else "spawn")
        self._pool = ProcessPoolExecutor(
            width, cast(BaseContext, self._context), initializer=_start, initargs=(job,)
        )

    def submit(self, orders: list[ItemOrder]) -> Pending:
        try:
            # Python warns of every fork beside a thread, and NumPy always has some. A fork spares
            # the caller's script a `__main__` guard, which the other ways to start would need.
            with python_settings.ignoring_warnings(DeprecationWarning):
                future = self._pool.submit(_make, orders)
        except BrokenExecutor:
            raise lost(orders) from None

        def result() -> list[ItemResult]:
            try:
                return future.result()
            except BrokenExecutor:
                raise lost(orders) from None

        return result

    def close(self) -> None:
        for process in self._context.processes:
            if process.is_alive():
                process.kill()
        self._pool.shutdown(cancel_futures=True)


def _submitted(pool: Pool, batch: list[ItemOrder | ItemResult]) -> Pending:
    """Submit the orders in a batch. Entries that are results already keep their places."""
    orders = [entry for entry in batch if isinstance(entry, ItemOrder)]
    pending = pool.submit(orders) if orders else None

    def results() -> list[ItemResult]:
        fresh = iter(pending() if pending else [])
        return [next(fresh) if isinstance(entry, ItemOrder) else entry for entry in batch]

    return results


def through(
    pool: Pool, orders: Iterator[ItemOrder | ItemResult], seconds_each: float
) -> Iterator[ItemResult]:
    """Run the orders on a pool in batches, yield their results in order, and close the pool.

    An entry that is already an `ItemResult` is yielded in its turn. `seconds_each` is the expected
    time for one item, and sets the size of a batch.
    """
    fitting = int(_BATCH_SECONDS / max(seconds_each, 1e-6))
    batch_size = min(max(fitting, 1), _LARGEST_BATCH)
    pending: deque[Pending] = deque()
    try:
        while batch := list(islice(orders, batch_size)):
            pending.append(_submitted(pool, batch))
            if len(pending) == _BATCHES_PER_WORKER * pool.width:
                oldest = pending.popleft()
                yield from oldest()
        while pending:
            oldest = pending.popleft()
            yield from oldest()
    finally:
        pool.close()


def locally(
    job: Job, orders: Iterable[ItemOrder | ItemResult], count: int, jobs: int | None
) -> Iterator[ItemResult]:
    """Run the orders on this machine, and yield their results in order.

    The first items run in this process: that compiles the kernels once, and shows whether worker
    processes would be worth starting.
    """
    worker = Worker(job)
    width = min(jobs or threads.cores(), count)
    rest = iter(orders)
    is_first = True
    for done, order in enumerate(rest, 1):
        if isinstance(order, ItemResult):
            yield order
            continue
        started = time.monotonic()
        result = worker.make(order)
        seconds = time.monotonic() - started
        yield result

        left = count - done
        # The first item also loads libraries and kernels, so its time says little about the rest.
        seconds_ahead = seconds if is_first else seconds * left
        is_first = False
        if width > 1 and left > 1 and (jobs or seconds_ahead > _SECONDS_WORTH_A_POOL):
            yield from through(Processes(job, width), rest, seconds)
            return
