"""Functions of numbers and lists."""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from patternlang.errors import Fault
from patternlang.library import types as t
from patternlang.library.declare import function, name
from patternlang.library.types import Many
from patternlang.numerics import Reals, portable
from patternlang.runtime.state import Run
from patternlang.runtime.values import varies

TITLE = "Maths"

_Operand = Annotated[Any, t.either("a number or a list", t.COUNTED, t.instance("", list))]
_Logarithmic = Annotated[float, t.number(0, above=True)]
_Truths = Annotated[list[bool], t.list_of("a list of truths", t.TRUTH)]


def _whole(value: Any) -> Any:
    return value if np.ndim(value) else int(value)


def _extreme(values: tuple[Any, ...], of_arrays: Any, of_numbers: Callable[..., Any]) -> Any:
    only_list = len(values) == 1 and type(values[0]) is list
    numbers = [t.COUNTED.convert(value) for value in (values[0] if only_list else values)]
    if not numbers or any(number is None for number in numbers):
        raise Fault("this needs some numbers, or one list of them")
    return reduce(of_arrays, numbers) if any(map(varies, numbers)) else of_numbers(numbers)


def _total(values: list[float]) -> float:
    if all(type(value) is int for value in values):
        return sum(values)
    try:
        return portable.total(values)
    except (OverflowError, ValueError):
        return math.inf


def _same_length(xs: list[float], ys: list[float]) -> None:
    if len(xs) != len(ys):
        raise Fault(f"the lists differ in length: {len(xs)} and {len(ys)}", argument="ys")


@name()
def pi() -> float:
    """A circle's circumference over its diameter.

    Example:
        record area=pi * 2^2
    """
    return math.pi


@function
def abs_(value: Many[t.Number]) -> Any:
    """A number without its sign.

    Example:
        expect abs(-2) == 2
    """
    return abs(value)


@function
def sign(value: Many[t.Number]) -> Any:
    """-1, 0 or 1.

    Example:
        expect sign(-2.5) == -1
    """
    return _whole(np.sign(value))


@function
def min_(*values: Many[_Operand]) -> Any:
    """The least of several numbers, or of one list.

    Example:
        expect min(3, 1, 2) == min([1, 5])
    """
    return _extreme(values, np.minimum, min)


@function
def max_(*values: Many[_Operand]) -> Any:
    """The greatest of several numbers, or of one list.

    Example:
        expect max(3, 5, 2) == max([1, 5])
    """
    return _extreme(values, np.maximum, max)


@function
def floor(value: Many[t.Number]) -> Any:
    """The whole number at or below.

    Example:
        expect floor(-1.5) == -2
    """
    return _whole(np.floor(value))


@function
def ceil(value: Many[t.Number]) -> Any:
    """The whole number at or above.

    Example:
        expect ceil(1.2) == 2
    """
    return _whole(np.ceil(value))


@function
def round_(value: Many[t.Number], digits: Annotated[int, t.number(-15, 15, whole=True)] = 0) -> Any:
    """The nearest number with so many decimals. Halves go away from zero.

    Example:
        expect round(2.5) == 3 and round(0.126, 2) == 0.13
    """
    scale = float(10 ** abs(digits))
    scaled = np.abs(value) * scale if digits >= 0 else np.abs(value) / scale
    whole = np.sign(value) * (np.floor(scaled) + (scaled - np.floor(scaled) >= 0.5))
    rounded = np.where(scaled < 2**52, whole / scale if digits >= 0 else whole * scale, value)
    return rounded if digits > 0 else _whole(rounded)


@function
def clamp(value: Many[t.Number], low: Many[t.Number] = 0, high: Many[t.Number] = 1) -> Any:
    """A number, kept between two others.

    Example:
        expect clamp(7, 0, 5) == 5
    """
    if np.any(low > high):
        raise Fault("`low` is above `high`", argument="low")
    return min_(max_(value, low), high)


@function
def sqrt(value: Many[Annotated[float, t.number(0)]]) -> Reals:
    """The square root.

    Example:
        expect sqrt(9) == 3
    """
    return np.sqrt(value)


@function
def exp(value: Many[t.Number]) -> Reals:
    """e to this power.

    Example:
        expect near(exp(1), 2.71828, 1e-5)
    """
    return portable.exp(value)


@function
def log(value: Many[_Logarithmic]) -> Reals:
    """The natural logarithm.

    Example:
        expect near(log(exp(2)), 2)
    """
    return portable.log(value * 1.0)


@function
def log2(value: Many[_Logarithmic]) -> Reals:
    """The logarithm to base 2.

    Example:
        expect log2(8) == 3
    """
    return portable.log2(value * 1.0)


@function
def log10(value: Many[_Logarithmic]) -> Reals:
    """The logarithm to base 10.

    Example:
        expect log10(1000) == 3
    """
    return portable.log10(value * 1.0)


@function
def sin(angle: Many[t.Number]) -> Reals:
    """The sine of an angle in degrees.

    Example:
        expect sin(90) == 1
    """
    return portable.cos_sin(angle)[1]


@function
def cos(angle: Many[t.Number]) -> Reals:
    """The cosine of an angle in degrees.

    Example:
        expect cos(180) == -1
    """
    return portable.cos_sin(angle)[0]


@function
def tan(angle: Many[t.Number]) -> Reals:
    """The tangent of an angle in degrees.

    Example:
        expect near(tan(45), 1)
    """
    across, up = portable.cos_sin(angle)
    return up / across


@function
def atan2(y: Many[t.Number], x: Many[t.Number]) -> Reals:
    """The direction of the point (x, y), in degrees from -180 to 180. Note that y comes first.

    Example:
        expect atan2(1, 0) == 90
    """
    return portable.atan2(y * 1.0, x * 1.0)


@function
def near(a: Many[t.Number], b: Many[t.Number], tolerance: Many[t.NonNegative] = 1e-9) -> Any:
    """Whether two numbers differ by no more than the tolerance.

    Example:
        expect near(0.1 + 0.2, 0.3)
    """
    return np.abs(a - b) <= tolerance


@function
def len_(values: t.Anything) -> int:
    """How many entries a list has, or characters a string, or points a tree.

    Example:
        expect len(1..5) == 5
    """
    if not hasattr(values, "__len__"):
        raise Fault("this has no length", argument="values")
    return len(values)


@function
def sum_(values: t.Numbers) -> float:
    """The sum of a list. True counts as 1.

    Example:
        expect sum(1..4) == 10
    """
    return _total(values)


@function
def mean(values: t.SomeNumbers) -> float:
    """The mean of a list.

    Example:
        expect mean([1, 2, 6]) == 3
    """
    return _total(values) / len(values)


@function
def variance(values: t.SomeNumbers) -> float:
    """The variance of a sample, with n - 1 as the divisor; 0 for a single value.

    Example:
        expect variance([1, 3, 5]) == 4
    """
    centre = mean(values)
    return _total([(v - centre) * (v - centre) for v in values]) / max(len(values) - 1, 1)


@function
def std(values: t.SomeNumbers) -> float:
    """The standard deviation of a sample, with n - 1 as the divisor; 0 for a single value.

    Example:
        expect std([1, 3, 5]) == 2
    """
    return math.sqrt(variance(values))


@function
def median(values: t.SomeNumbers) -> float:
    """The middle of a list, by size.

    Example:
        expect median([9, 1, 2, 4]) == 3
    """
    ordered = sorted(values)
    return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


@function
def sort(values: t.Numbers) -> list[float]:
    """A list of numbers, from least to greatest.

    Example:
        expect sort([3, 1, 2]) == [1, 2, 3]
    """
    return sorted(values)


@function
def all_(values: _Truths) -> bool:
    """Whether every entry of a list is true.

    Example:
        expect all([n > 0 for n in 1..3])
    """
    return all(values)


@function
def any_(values: _Truths) -> bool:
    """Whether some entry of a list is true.

    Example:
        expect any([n == 2 for n in 1..3])
    """
    return any(values)


@function
def linspace(run: Run, first: t.Coordinate, last: t.Coordinate, count: t.Count) -> list[float]:
    """Evenly spaced numbers, with both ends included.

    Example:
        expect linspace(0, 1, 3) == [0, 0.5, 1]
    """
    run.limits.check("list", count)
    inner = [first + (last - first) * k / (count - 1) for k in range(count - 1)]
    return [*inner, float(last if inner else first)]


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
    _same_length(xs, ys)
    if xs[0] > xs[-1]:
        xs, ys = xs[::-1], ys[::-1]
    if any(a >= b for a, b in pairwise(xs)):
        raise Fault("`xs` must rise throughout, or fall throughout", argument="xs")
    if len(xs) == 1:
        return value * 0.0 + ys[0]
    x, y = np.array(xs, np.float64), np.array(ys, np.float64)
    right = np.clip(np.searchsorted(x, value), 1, len(x) - 1)
    share = np.clip((value - x[right - 1]) / (x[right] - x[right - 1]), 0, 1)
    return np.asarray(y[right - 1] * (1 - share) + y[right] * share)


@function
def linear_fit(xs: t.SomeNumbers, ys: t.SomeNumbers) -> list[float]:
    """The least-squares line through some points, as [slope, intercept].

    Example:
        expect linear_fit([0, 1, 2], [1, 3, 5]) == [2, 1]
    """
    _same_length(xs, ys)
    x0, y0 = mean(xs), mean(ys)
    spread = _total([(x - x0) * (x - x0) for x in xs])
    if spread == 0:
        raise Fault("a line needs at least two different `xs`", argument="xs")
    slope = _total([(x - x0) * (y - y0) for x, y in zip(xs, ys, strict=True)]) / spread
    return [slope, y0 - slope * x0]
