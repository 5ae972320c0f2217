"""The free parameters, and where among their values the runs are made.

A *row* has a number for each free parameter. A *region* says which rows are allowed: it has the
two ends for each parameter that is a number, and the allowed indices for each that has options.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from patternlang.api.result import Result
from patternlang.messages.errors import Fault
from patternlang.numerics import Flags, Floats
from patternlang.numerics.streams import Stream
from patternlang.runtime.values import Data

Region = Sequence[Floats]

_MOST_LISTED = 8
"""A range of no more whole numbers than this is treated as a list."""
_HALTON_DIGITS = 20
# The margin round a sample is the sum of these shares, of its spread and of the whole range.
_MARGIN_OF_SAMPLE = 0.15
_MARGIN_OF_RANGE = 0.01


class FreeParameter(NamedTuple):
    """A parameter to be found: one of `options`, or else a number from `low` to `high`.

    In arrays, an option is stood for by its index.
    """

    name: str
    low: float
    high: float
    is_whole: bool = False
    options: tuple[Data, ...] = ()

    @classmethod
    def among(cls, name: str, options: Sequence[Data]) -> "FreeParameter":
        return cls(name, 0, len(options) - 1, is_whole=True, options=tuple(options))

    def value(self, number: float) -> Data:
        """Return the value that a number stands for.

        It is rounded to a ten-thousandth of the range.
        """
        if self.options:
            return self.options[round(number)]
        if self.is_whole:
            return round(number)
        digits = 4 - math.floor(math.log10(self.high - self.low))
        rounded = round(float(number), digits)
        return min(max(rounded, float(self.low)), float(self.high))


def free_parameters(
    example: Result, names: Sequence[str] | None, fixed: Collection[str]
) -> list[FreeParameter]:
    """Return the parameters of these names; or, with None, all that have a range or a list."""
    if names is None:
        names = [
            name
            for name, choice in example.choices.items()
            if choice.among is not None and name not in fixed
        ]
    free = []
    for name in dict.fromkeys(names):
        default, among = example.choices[name]
        if among is None and type(default) is bool:
            among = [False, True]
        if among is None or name in fixed:
            cause = "is also given a value" if name in fixed else "has no range or list"
            raise Fault(
                f"`{name}` {cause}, so it cannot be free",
                f"declare it as in `param {name} = 2 in 1..9`",
            )
        if isinstance(among, list) and len(among) > 1:
            free.append(FreeParameter.among(name, among))
        elif isinstance(among, tuple) and among[0] < among[1]:
            free.append(_within_range(name, default, *among))
    return free


def _within_range(name: str, default: Data, low: float, high: float) -> FreeParameter:
    is_whole = all(type(number) is int for number in (default, low, high))
    if is_whole and high - low < _MOST_LISTED:
        return FreeParameter.among(name, range(int(low), int(high) + 1))
    return FreeParameter(name, low, high, is_whole)


def whole_range(free: Sequence[FreeParameter]) -> Region:
    """Return the region that has every value."""
    region = []
    for parameter in free:
        if parameter.options:
            region.append(np.arange(len(parameter.options), dtype=np.float64))
        else:
            region.append(np.array([parameter.low, parameter.high], np.float64))
    return region


def around(sample: Floats, free: Sequence[FreeParameter]) -> Region:
    """Return the region that holds some rows, with a margin."""
    region = []
    for parameter, column in zip(free, sample.T, strict=True):
        if parameter.options:
            region.append(np.unique(column))
            continue
        span = parameter.high - parameter.low
        margin = _MARGIN_OF_SAMPLE * np.ptp(column) + _MARGIN_OF_RANGE * span
        ends = [column.min() - margin, column.max() + margin]
        low, high = np.clip(ends, parameter.low, parameter.high)
        if parameter.is_whole:
            region.append(np.array([np.floor(low), np.ceil(high)]))
        else:
            # The ends are rounded as the runs' own values are.
            region.append(np.array([parameter.value(low), parameter.value(high)], np.float64))
    return region


def are_within(rows: Floats, region: Region, free: Sequence[FreeParameter]) -> Flags:
    """Flag the rows that lie in a region."""
    flags = np.ones(len(rows), np.bool_)
    for parameter, allowed, column in zip(free, region, rows.T, strict=True):
        if parameter.options:
            flags &= np.isin(column, allowed)
        else:
            low, high = allowed
            flags &= (low <= column) & (column <= high)
    return flags


def spread_over(
    region: Region, free: Sequence[FreeParameter], count: int, stream: Stream
) -> Floats:
    """Return rows spread evenly over a region, by Halton's sequence with a random shift."""
    rows = np.empty((count, len(free)))
    bases = _primes()
    for column, (parameter, allowed) in enumerate(zip(free, region, strict=True)):
        shares = _halton(count, next(bases), stream.part(column))
        shares = (shares + stream.uniform(np.array([column]))) % 1
        if parameter.options:
            rows[:, column] = allowed[(shares * len(allowed)).astype(np.int64)]
            continue
        low, high = allowed
        if parameter.is_whole:
            rows[:, column] = np.floor(low + shares * (high + 1 - low))
        else:
            numbers = low + shares * (high - low)
            rows[:, column] = [cast(float, parameter.value(number)) for number in numbers]
    return rows


def _halton(count: int, base: int, stream: Stream) -> Floats:
    """Return one axis of Halton's sequence, from 0 to 1, with its digits shuffled.

    The nth number has the digits of n in this base, mirrored about the point.
    """
    shuffled_digit = stream.permutation(base)
    shares = np.zeros(count)
    remaining = np.arange(count)
    for place in range(1, _HALTON_DIGITS + 1):
        shares += shuffled_digit[remaining % base] / float(base) ** place
        remaining //= base
    return shares


def _primes() -> Iterator[int]:
    for number in itertools.count(2):
        if all(number % divisor for divisor in range(2, math.isqrt(number) + 1)):
            yield number
