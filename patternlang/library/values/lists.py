"""Functions of lists."""

import math
from itertools import pairwise
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function
from patternlang.library.types import Many
from patternlang.messages.errors import Fault
from patternlang.numerics import Reals, portable
from patternlang.runtime.state import Run

TITLE = "Lists"

_Truths = Annotated[list[bool], t.list_of("a list of truths", t.TRUTH)]


def _total(values: list[float]) -> float:
    """Add numbers up. Whole numbers stay whole, and a sum that is too large gives infinity."""
    if all(type(value) is int for value in values):
        return sum(values)
    try:
        return portable.total(values)
    except (OverflowError, ValueError):
        return math.inf


def _check_same_length(xs: list[float], ys: list[float]) -> None:
    if len(xs) != len(ys):
        raise Fault(f"the lists differ in length: {len(xs)} and {len(ys)}", argument="ys")


@function
def len_(values: t.Anything) -> int:
    """How many entries a list has, or characters a string, or points a tree.

    Args:
        values: a list, a string, a tree, scattered points or a neighbourhood

    Example:
        expect len(1..5) == 5
    """
    if not hasattr(values, "__len__"):
        raise Fault("this has no length", argument="values")
    return len(values)


@function
def sum_(values: t.Numbers) -> float:
    """The sum of a list. True counts as 1.

    Args:
        values: the list

    Example:
        expect sum(1..4) == 10
    """
    return _total(values)


@function
def mean(values: t.SomeNumbers) -> float:
    """The mean of a list.

    Args:
        values: the list

    Example:
        expect mean([1, 2, 6]) == 3
    """
    return _total(values) / len(values)


@function
def variance(values: t.SomeNumbers) -> float:
    """The variance of a sample, with n - 1 as the divisor; 0 for a single value.

    Args:
        values: the list

    Example:
        expect variance([1, 3, 5]) == 4
    """
    centre = mean(values)
    squares = [(value - centre) * (value - centre) for value in values]
    return _total(squares) / max(len(values) - 1, 1)


@function
def std(values: t.SomeNumbers) -> float:
    """The standard deviation of a sample, with n - 1 as the divisor; 0 for a single value.

    Args:
        values: the list

    Example:
        expect std([1, 3, 5]) == 2
    """
    return math.sqrt(variance(values))


@function
def median(values: t.SomeNumbers) -> float:
    """The middle of a list, by size.

    Args:
        values: the list

    Example:
        expect median([9, 1, 2, 4]) == 3
    """
    ordered = sorted(values)
    # With an odd number of values, these two are the same one.
    lower = ordered[(len(values) - 1) // 2]
    upper = ordered[len(values) // 2]
    return (lower + upper) / 2


@function
def sort(values: t.Numbers) -> list[float]:
    """A list of numbers, from least to greatest.

    Args:
        values: the list

    Example:
        expect sort([3, 1, 2]) == [1, 2, 3]
    """
    return sorted(values)


@function
def all_(values: _Truths) -> bool:
    """Whether every entry of a list is true.

    Args:
        values: the list

    Example:
        expect all([n > 0 for n in 1..3])
    """
    return all(values)


@function
def any_(values: _Truths) -> bool:
    """Whether some entry of a list is true.

    Args:
        values: the list

    Example:
        expect any([n == 2 for n in 1..3])
    """
    return any(values)


@function
def linspace(run: Run, first: t.Coordinate, last: t.Coordinate, count: t.Count) -> list[float]:
    """Evenly spaced numbers, with both ends included.

    Args:
        first: the first number
        last: the last number
        count: how many numbers

    Example:
        expect linspace(0, 1, 3) == [0, 0.5, 1]
    """
    run.limits.check("list", count)
    if count == 1:
        return [float(first)]
    leading = [first + (last - first) * k / (count - 1) for k in range(count - 1)]
    # The formula might miss the last number by rounding.
    return [*leading, float(last)]


@function
def interpolate(value: Many[t.Number], xs: t.SomeNumbers, ys: t.SomeNumbers) -> Reals:
    """Read a value off the straight lines that join some points. Beyond them it stays level.

    Args:
        value: where to read
        xs: the points' x, rising or falling throughout
        ys: their y

    Example:
        expect interpolate(15, [10, 20], [1, 3]) == 2
    """
    _check_same_length(xs, ys)
    if xs[0] > xs[-1]:
        xs = xs[::-1]
        ys = ys[::-1]
    if any(a >= b for a, b in pairwise(xs)):
        raise Fault("`xs` must rise throughout, or fall throughout", argument="xs")
    if len(xs) == 1:
        # The product gives the result the shape of `value`.
        return value * 0.0 + ys[0]
    x = np.array(xs, np.float64)
    y = np.array(ys, np.float64)
    # The points on either side of the value, or the outermost two if it lies beyond them.
    right = np.clip(np.searchsorted(x, value), 1, len(x) - 1)
    left = right - 1
    share = np.clip((value - x[left]) / (x[right] - x[left]), 0, 1)
    return np.asarray(y[left] * (1 - share) + y[right] * share)


@function
def linear_fit(xs: t.SomeNumbers, ys: t.SomeNumbers) -> list[float]:
    """The least-squares line through some points, as [slope, intercept].

    Args:
        xs: the points' x
        ys: their y

    Example:
        expect linear_fit([0, 1, 2], [1, 3, 5]) == [2, 1]
    """
    _check_same_length(xs, ys)
    mean_x = mean(xs)
    mean_y = mean(ys)
    sum_of_squares = _total([(x - mean_x) * (x - mean_x) for x in xs])
    if sum_of_squares == 0:
        raise Fault("a line needs at least two different `xs`", argument="xs")
    sum_of_products = _total([(x - mean_x) * (y - mean_y) for x, y in zip(xs, ys, strict=True)])
    slope = sum_of_products / sum_of_squares
    return [slope, mean_y - slope * mean_x]
