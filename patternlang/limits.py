"""How much a spec may ask for. Every check comes before the memory or the time is spent."""

import os
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from patternlang.errors import Fault, did_you_mean

# name: (default, what it counts)
LIMITS: dict[str, tuple[float, str]] = {
    "source": (1_000_000, "characters in a spec"),
    "nesting": (100, "levels of brackets, blocks and operators"),
    "recursion": (200, "calls inside one another"),
    "rounds": (5_000_000, "loop rounds and calls"),
    "attempts": (2_000, "attempts to meet `require`"),
    "list": (5_000_000, "values in a list"),
    "string": (100_000, "characters in a string"),
    "bytes": (4_000_000_000, "bytes in an input file"),
    "cells": (400_000_000, "cells in a grid"),
    "steps": (20_000_000_000, "steps of the voter model in one rule"),
    "points": (10_000_000, "points in a tree"),
    "vertices": (5_000_000, "vertices in a drawing"),
    "marks": (200_000, "contours, labels and stamps in a pattern"),
    "panels": (2_000, "panels"),
    "frames": (20_000, "frames"),
    "records": (1_000_000, "records"),
    "pixels": (400_000_000, "pixels in a picture"),
    "memory": (8_000_000_000, "bytes of memory"),
    "seconds": (float("inf"), "seconds"),
}


class Limits:
    """The defaults above, with any of them changed."""

    def __init__(self, changed: Mapping[str, float] | None = None) -> None:
        self._most = {name: most for name, (most, _) in LIMITS.items()}
        for name, most in (changed or {}).items():
            if name not in LIMITS:
                hints = did_you_mean(name, LIMITS) or (f"the limits are {', '.join(LIMITS)}",)
                raise Fault(f"there is no limit called `{name}`", *hints)
            self._most[name] = most

    def __getitem__(self, name: str) -> float:
        return self._most[name]

    def check(self, name: str, amount: float, *hints: str) -> None:
        if amount > self._most[name]:
            raise Fault(
                f"this needs more than {self._most[name]:,.12g} {LIMITS[name][1]}, "
                f"the `{name}` limit",
                *hints,
                f"if that is intended, raise the limit with `--limit {name}=N`",
            )

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Holds work that never looks at the clock to the `seconds` limit, where a signal can."""
        seconds = self._most["seconds"]
        usable = (
            hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
        )
        if seconds > 1e8 or not usable or signal.getitimer(signal.ITIMER_REAL)[0]:
            yield
            return
        before = signal.signal(signal.SIGALRM, lambda *_: self.check("seconds", float("inf")))
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)


def memory_in_use() -> int:
    """In bytes; 0 where the system does not tell."""
    try:
        with open("/proc/self/statm", "rb") as file:
            return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
