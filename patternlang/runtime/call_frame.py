"""Where the values of a spec's names are kept while it runs."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value, has_arrays


class Varied(NamedTuple):
    """A value with an entry for each of some elements. A branch of an `if` sees fewer of them."""

    value: Value
    elements: Elements


class CallFrame:
    """The values of one call's names. `parent` is the frame in which the callee was defined."""

    __slots__ = ("parent", "run", "values")

    def __init__(self, run: Run, parent: CallFrame | None = None) -> None:
        self.run = run
        self.parent = parent
        self.values: dict[Hashable, Value | Varied] = {}

    def up(self, levels: int) -> CallFrame:
        """Return the frame that is `levels` enclosing definitions further out."""
        frame = self
        for _ in range(levels):
            assert frame.parent
            frame = frame.parent
        return frame

    def bind(self, symbol: Hashable, value: Value) -> None:
        """Give a name its value."""
        elements = self.run.elements
        if elements is not None and has_arrays(value):
            self.values[symbol] = Varied(value, elements)
        else:
            self.values[symbol] = value


Action = Callable[[CallFrame], object]
"""A compiled statement."""
