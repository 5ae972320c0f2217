"""Enumerates the items of a set on demand, so that a set of any size takes no memory."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar, overload

T = TypeVar("T")
_MOST_TASKS = 2**62
"""`len` cannot give a number that overflows a machine's integer."""


class Task(NamedTuple):
    """One item to make: its position in the set, its item number, and its swept parameters."""

    position: int
    item: int
    swept: dict[str, object]


class Lazy(Sequence[T], Generic[T]):
    """A sequence whose entries are made when they are asked for, and are not kept."""

    def __init__(self, places: range, make: Callable[[int], T]) -> None:
        self._places = places
        self._make = make

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> "Lazy[T]": ...
    def __getitem__(self, index: int | slice) -> "T | Lazy[T]":
        if isinstance(index, slice):
            return Lazy(self._places[index], self._make)
        return self._make(self._places[index])

    def __repr__(self) -> str:
        return f"<set of {len(self):,}>"


def tasks(count: int, first: int, sweep: Mapping[str, Sequence[object]]) -> Lazy[Task]:
    """Return a task for each of `count` items under each combination of the swept values.

    Item numbers start at `first`. The item changes fastest, then the last parameter in `sweep`.
    """

    def task(position: int) -> Task:
        # The position is read as a number whose digits each have a base of their own.
        rest, item = divmod(position, count)
        places = {}
        for name in reversed(list(sweep)):
            rest, places[name] = divmod(rest, len(sweep[name]))
        swept = {name: values[places[name]] for name, values in sweep.items()}
        return Task(position, first + item, swept)

    combinations = math.prod(len(values) for values in sweep.values())
    return Lazy(range(min(count * combinations, _MOST_TASKS)), task)
