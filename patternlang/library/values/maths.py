"""Functions of numbers."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Annotated, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, name
from patternlang.library.types import Many
from patternlang.messages.errors import Fault
from patternlang.numerics import Reals, portable
from patternlang.runtime import gap_reads, sampling
from patternlang.runtime.values import Truths, Value, varies

TITLE = "Maths"

_Operand = Annotated[
    float | list[Value], t.either("a number or a list", t.COUNTED, t.instance("", list))
]
_AboveZero = Annotated[float, t.number(0, above=True)]

_NO_FRACTION_FROM = 2**52
"""A float of this size or more has no fraction to round."""


def _as_whole(value: Reals) -> Reals:
    """Make a single number an `int`. An array stays as it is, since arrays hold floats."""
    return value if np.ndim(value) else int(value)


def _operands(values: tuple[Value, ...]) -> Sequence[Value]:
    """Return what `min` or `max` is to compare: its arguments, or the entries of its one list."""
    if len(values) == 1 and type(values[0]) is list:
        return values[0]
    return values


def _extreme(
    operands: Sequence[Value], of_arrays: np.ufunc, of_numbers: Callable[..., float]
) -> Reals:
    numbers = [t.COUNTED.convert(operand) for operand in operands]
    if not numbers or any(number is None for number in numbers):
        raise Fault("this needs some numbers, or one list of them")
    if any(map(varies, numbers)):
        return cast("Reals", reduce(of_arrays, numbers))
    return of_numbers(numbers)


@name()
def pi() -> float:
    """A circle's circumference over its diameter.

    Example:
        record area=pi * 2^2
    """
    return math.pi


@function
def abs_(value: Many[t.Number]) -> Reals:
    """A number without its sign.

    Args:
        value: the number

    Example:
        expect abs(-2) == 2
    """
    return np.abs(value) if isinstance(value, np.ndarray) else abs(value)


@function
def sign(value: Many[t.Number]) -> Reals:
    """-1, 0 or 1.

    Args:
        value: the number

    Example:
        expect sign(-2.5) == -1
    """
    return _as_whole(np.sign(value))


@function
def min_(*values: Many[_Operand]) -> Reals:
    """The least of several numbers, or of one list.

    Args:
        values: several numbers, or one list of them

    Example:
        expect min(3, 1, 2) == min([1, 5])
    """
    return _extreme(_operands(values), np.minimum, min)


@function
def max_(*values: Many[_Operand]) -> Reals:
    """The greatest of several numbers, or of one list.

    Args:
        values: several numbers, or one list of them

    Example:
        expect max(3, 5, 2) == max([1, 5])
    """
    operands = _operands(values)
    greatest = _extreme(operands, np.maximum, max)
    # `max(cell, 0)` is a way to be rid of the -1 that a missing cell reads as.
    if gap_reads.reads_so_far():
        for operand in operands:
            gap_reads.outdone(operand, greatest)
    return greatest


@function
def floor(value: Many[t.Number]) -> Reals:
    """The whole number at or below.

    Args:
        value: the number

    Example:
        expect floor(-1.5) == -2
    """
    return _as_whole(np.floor(value))


@function
def ceil(value: Many[t.Number]) -> Reals:
    """The whole number at or above.

    Args:
        value: the number

    Example:
        expect ceil(1.2) == 2
    """
    return _as_whole(np.ceil(value))


@function
def round_(
    value: Many[t.Number], digits: Annotated[int, t.number(-15, 15, whole=True)] = 0
) -> Reals:
    """The nearest number with so many decimals. Halves go away from zero.

    Args:
        value: the number
        digits: how many decimals to keep; -1 rounds to tens

    Example:
        expect round(2.5) == 3 and round(0.126, 2) == 0.13
    """
    # A negative power of ten is not exact as a float, so both ways use the positive one.
    scale = float(10 ** abs(digits))
    if digits >= 0:
        scaled = np.abs(value) * scale
        rounded = np.sign(value) * _round_half_up(scaled) / scale
    else:
        scaled = np.abs(value) / scale
        rounded = np.sign(value) * _round_half_up(scaled) * scale
    rounded = np.where(scaled < _NO_FRACTION_FROM, rounded, value)
    return rounded if digits > 0 else _as_whole(rounded)


def _round_half_up(value: Reals) -> Reals:
    # `floor(value + 0.5)` would take the float just below a half up to 1.
    whole = np.floor(value)
    return whole + (value - whole >= 0.5)


@function
def clamp(value: Many[t.Number], low: Many[t.Number] = 0, high: Many[t.Number] = 1) -> Reals:
    """A number, kept between two others.

    Args:
        value: the number
        low: the least that it can be
        high: the greatest that it can be

    Example:
        expect clamp(7, 0, 5) == 5
    """
    if np.any(low > high):
        raise Fault("`low` is above `high`", argument="low")
    return min_(max_(value, low), high)


@function
def sqrt(value: Many[Annotated[float, t.number(0)]]) -> Reals:
    """The square root.

    Args:
        value: the number

    Example:
        expect sqrt(9) == 3
    """
    return np.sqrt(value)


@function
def exp(value: Many[t.Number]) -> Reals:
    """e to this power.

    Args:
        value: the exponent

    Example:
        expect near(exp(1), 2.71828, 1e-5)
    """
    return portable.exp(value)


@function
def log(value: Many[_AboveZero]) -> Reals:
    """The natural logarithm.

    Args:
        value: the number

    Example:
        expect near(log(exp(2)), 2)
    """
    return portable.log(value * 1.0)


@function
def log2(value: Many[_AboveZero]) -> Reals:
    """The logarithm to base 2.

    Args:
        value: the number

    Example:
        expect log2(8) == 3
    """
    return portable.log2(value * 1.0)


@function
def log10(value: Many[_AboveZero]) -> Reals:
    """The logarithm to base 10.

    Args:
        value: the number

    Example:
        expect log10(1000) == 3
    """
    return portable.log10(value * 1.0)


@function
def sin(angle: Many[t.Number]) -> Reals:
    """The sine of an angle in degrees.

    Args:
        angle: the angle, anticlockwise from +x

    Example:
        expect sin(90) == 1
    """
    sampling.check_phases(angle)
    return portable.cos_sin(angle)[1]


@function
def cos(angle: Many[t.Number]) -> Reals:
    """The cosine of an angle in degrees.

    Args:
        angle: the angle, anticlockwise from +x

    Example:
        expect cos(180) == -1
    """
    sampling.check_phases(angle)
    return portable.cos_sin(angle)[0]


@function
def tan(angle: Many[t.Number]) -> Reals:
    """The tangent of an angle in degrees.

    Args:
        angle: the angle, anticlockwise from +x

    Example:
        expect near(tan(45), 1)
    """
    cosine, sine = portable.cos_sin(angle)
    return sine / cosine


@function
def atan2(y: Many[t.Number], x: Many[t.Number]) -> Reals:
    """The direction of the point (x, y), in degrees from -180 to 180. Note that y comes first.

    Args:
        y: the point's y
        x: the point's x

    Example:
        expect atan2(1, 0) == 90
    """
    return portable.atan2(y * 1.0, x * 1.0)


@function
def near(a: Many[t.Number], b: Many[t.Number], tolerance: Many[t.NonNegative] = 1e-9) -> Truths:
    """Whether two numbers differ by no more than the tolerance.

    Args:
        a: one number
        b: the other number
        tolerance: the greatest difference that counts as near

    Example:
        expect near(0.1 + 0.2, 0.3)
    """
    return np.asarray(np.abs(a - b) <= tolerance)
