"""Holds one item to its `seconds` and `memory` limits, and tells others how far it has come.

Long work calls `poll` now and then, and `reserve` before it takes much memory. The limits hold
inside `watching`, from an item's first rule to its last file. Whoever wants to show progress
listens to the same polls, through `followed_by`.
"""

import math
import mmap
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault

_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_BETWEEN_ALARMS = 0.5
"""The alarm repeats, since a library may swallow the fault that the first one raises."""
_LONGEST_ALARM_SECONDS = 1e8
"""A longer time limit counts as none, since the system's timer may refuse it."""
_NEGLIGIBLE_BYTES = 1e6
"""So little memory is not worth the time that it takes to ask the system."""

WHOLE_JOB = "the whole job"
"""The stage that stands for all the work: a spec's run, a set, or an inference."""


def memory_in_use() -> int:
    """Return the process's resident memory in bytes, or 0 where the system does not tell."""
    try:
        with open("/proc/self/statm", "rb") as file:
            resident_pages = int(file.read().split()[1])
        return resident_pages * mmap.PAGESIZE
    except (OSError, ValueError, IndexError):
        return 0


class Watch:
    """The time and the memory that an item has taken since it began."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._started = self._checked = time.monotonic()
        self._memory_before = memory_in_use()

    def is_out_of_time(self) -> bool:
        return time.monotonic() - self._started > self.limits["seconds"]

    def breach(self, more_bytes: float = 0) -> Fault | None:
        """Return the fault for a limit that is exceeded, counting `more_bytes` as used; or None."""
        if self.is_out_of_time():
            return self.limits.refusal("seconds")
        taken = memory_in_use() - self._memory_before
        if taken + more_bytes > self.limits["memory"]:
            return self.limits.refusal("memory")
        return None

    def check(self) -> None:
        """Raise a fault if a limit is exceeded. Cheap enough to call in every round of a loop."""
        now = time.monotonic()
        if now - self._checked > _SECONDS_BETWEEN_CHECKS:
            self._checked = now
            if fault := self.breach():
                raise fault


Follower = Callable[[str, float], None]
"""Is called at each poll, with the name of a stage and the share of it that is done.

The name is "" if the work did not say where it is, and the share is NaN if it cannot tell how far.
"""

_followers: ContextVar[tuple[Follower, ...]] = ContextVar("followers", default=())
_current: ContextVar[Watch | None] = ContextVar("watch", default=None)
active: list[Watch] = []
"""Every thread's watch, for the command's watchdog to look at."""


@contextmanager
def watching(limits: Limits) -> Iterator[Watch]:
    """Enforce the time and memory limits in the block. A nested block shares the outer watch."""
    if outer := _current.get():
        yield outer
        return
    watch = Watch(limits)
    token = _current.set(watch)
    active.append(watch)
    try:
        with _alarm(limits):
            yield watch
    finally:
        active.remove(watch)
        _current.reset(token)


def _is_alarm_free() -> bool:
    """Whether the system has an alarm that this thread may set, and the host is not using it."""
    if not hasattr(signal, "setitimer"):
        return False
    if threading.current_thread() is not threading.main_thread():
        return False
    seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
    return not seconds_left


@contextmanager
def _alarm(limits: Limits) -> Iterator[None]:
    """Interrupt Python code that never calls `poll`, if the host has no alarm of its own set."""
    if limits["seconds"] > _LONGEST_ALARM_SECONDS or not _is_alarm_free():
        yield
        return

    def interrupt(*_: object) -> None:
        raise limits.refusal("seconds")

    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, limits["seconds"], _SECONDS_BETWEEN_ALARMS)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@contextmanager
def followed_by(follower: Follower) -> Iterator[None]:
    """Call `follower` at every poll in the block, besides those that follow it already."""
    token = _followers.set((*_followers.get(), follower))
    try:
        yield
    finally:
        _followers.reset(token)


def poll(stage: str = "", share: float = 0.0) -> None:
    """Raise a fault if the item has run out of time or memory, and let its progress be shown.

    Work that knows how far it has come names its `stage`, such as "reading", and the `share` of
    that which is done.
    """
    watch = _current.get()
    if watch:
        watch.check()
    for follower in _followers.get():
        follower(stage, share)


def poll_whole_job(share: float | None) -> None:
    """Poll with the share of all the work that is done. It can serve as a `progress=` callback."""
    if share is None:
        share = math.nan
    poll(WHOLE_JOB, share)


def is_out_of_time() -> bool:
    """Whether the item's time is up, so that nothing more should be tried for it."""
    watch = _current.get()
    return watch is not None and watch.is_out_of_time()


def reserve(size: float) -> None:
    """Raise a fault if `size` more bytes would take the item over its memory limit."""
    watch = _current.get()
    if watch and size > _NEGLIGIBLE_BYTES:
        fault = watch.breach(size)
        if fault:
            raise fault
