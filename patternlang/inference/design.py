"""The free parameters, and where among their values the runs are made."""

import itertools
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple, cast

import numpy as np

from patternlang.api.result import Result
from patternlang.messages.errors import Fault
from patternlang.numerics import Flags, Floats
from patternlang.numerics.streams import Stream
from patternlang.runtime.values import Data

_MOST_LISTED = 8
"""A range of no more whole numbers than this is treated as a list."""


class Free(NamedTuple):
    """A parameter to be found: one of `options`, or else a number from `low` to `high`.

    In arrays, an option is stood for by its index.
    """

    name: str
    low: float
    high: float
    is_whole: bool = False
    options: tuple[Data, ...] = ()

    def value(self, number: float) -> Data:
        """Return the value that a number stands for.

        It is rounded to a ten-thousandth of the range.
        """
        if self.options:
            return self.options[round(number)]
        if self.is_whole:
            return round(number)
        digits = 4 - math.floor(math.log10(self.high - self.low))
        return min(max(round(float(number), digits), float(self.low)), float(self.high))


def free_parameters(
    example: Result, names: Sequence[str] | None, fixed: Collection[str]
) -> list[Free]:
    """Return the parameters of these names; or, with None, all that have a range or a list."""
    found = []
    for name in example.choices if names is None else dict.fromkeys(names):
        default, among = example.choices[name]
        among = [False, True] if among is None and names and type(default) is bool else among
        if names and (among is None or name in fixed):
            cause = "is also given a value" if name in fixed else "has no range or list"
            raise Fault(
                f"`{name}` {cause}, so it cannot be free",
                f"declare it as in `param {name} = 2 in 1..9`",
            )
        if isinstance(among, tuple) and name not in fixed and among[0] < among[1]:
            low, high = cast("tuple[float, float]", among)
            is_whole = all(type(part) is int for part in (default, low, high))
            if not is_whole or high - low >= _MOST_LISTED:
                found.append(Free(name, low, high, is_whole))
                continue
            among = [*range(int(low), int(high) + 1)]
        if isinstance(among, list) and name not in fixed and len(among) > 1:
            found.append(Free(name, 0, len(among) - 1, True, tuple(among)))
    return found


def spread_over(
    allowed: Sequence[Floats], free: Sequence[Free], count: int, stream: Stream
) -> Floats:
    """Return rows of values, evenly spread by Halton's sequence with a random shift.

    `allowed` has the two ends for each number, and the indices to use for each list.
    """
    primes = (n for n in itertools.count(2) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    rows = np.empty((count, len(free)))
    for column, (one, among, base) in enumerate(zip(free, allowed, primes, strict=False)):
        shares, left, digits = (
            np.zeros(count),
            np.arange(count),
            stream.part(column).permutation(base),
        )
        for power in range(1, 21):
            shares, left = shares + digits[left % base] / float(base) ** power, left // base
        shares = (shares + stream.uniform(np.array([column]))) % 1
        if one.options:
            rows[:, column] = among[(shares * len(among)).astype(np.int64)]
        elif one.is_whole:
            rows[:, column] = np.floor(among[0] + shares * (among[1] + 1 - among[0]))
        else:
            rows[:, column] = [
                cast(float, one.value(n)) for n in among[0] + shares * (among[1] - among[0])
            ]
    return rows


def whole_range(free: Sequence[Free]) -> list[Floats]:
    """Return `allowed` for `spread_over`, with every value."""
    return [
        np.arange(one.high + 1.0) if one.options else np.array([one.low, one.high], np.float64)
        for one in free
    ]


def around(sample: Floats, free: Sequence[Free]) -> list[Floats]:
    """Return `allowed` for `spread_over`: the range of a sample of values, and some more."""
    allowed = []
    for one, column in zip(free, sample.T, strict=True):
        margin = 0.15 * np.ptp(column) + 0.01 * (one.high - one.low)
        ends = np.clip([column.min() - margin, column.max() + margin], one.low, one.high)
        if one.options:
            allowed.append(np.unique(column))
        elif one.is_whole:
            allowed.append(np.array([np.floor(ends[0]), np.ceil(ends[1])]))
        else:
            allowed.append(np.array([one.value(end) for end in ends], np.float64))
    return allowed


def are_allowed(rows: Floats, allowed: Sequence[Floats], free: Sequence[Free]) -> Flags:
    """Flag the rows whose values are all allowed."""
    flags = np.ones(len(rows), np.bool_)
    for one, among, column in zip(free, allowed, rows.T, strict=True):
        flags &= (
            np.isin(column, among) if one.options else (among[0] <= column) & (column <= among[1])
        )
    return flags
