"""The operators, on single values and on arrays alike."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import cast

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.numerics import Flags, Reals, portable
from patternlang.patterns import color
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.solids import Direction
from patternlang.runtime import gap_reads
from patternlang.runtime.values import (
    Interval,
    Truths,
    Value,
    describe,
    has_arrays,
    is_number,
    plain,
    truth,
    varies,
)

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def number(value: Value, symbol: str) -> Reals:
    """Convert an operand of the operator `symbol` to numbers. True and false count as 1 and 0."""
    if type(value) is float or type(value) is int:
        return value
    if type(value) is bool:
        return int(value)
    if type(value) is np.ndarray:
        return value.astype(np.float64, copy=False)
    hints = []
    if type(value) is list:
        hints = ["to work on each entry, write `[2 * v for v in values]`"]
    elif isinstance(value, str):
        hints = ['to put a value in a string, write "n = {n}"']
    raise Fault(f"`{symbol}` needs numbers, not {describe(value)}", *hints)


def _arithmetic(symbol: str, compute: Callable[[Reals, Reals], object]) -> Callable[..., Value]:
    divides = symbol in "/%"

    def apply(limits: Limits, left: Value, right: Value) -> Value:
        left, right = number(left, symbol), number(right, symbol)
        if divides and not (right.all() if type(right) is np.ndarray else right):
            raise Fault("division by zero")
        if symbol in "+-*/" and (type(left) is np.ndarray or type(right) is np.ndarray):
            # The processor notes an overflow, which saves looking through the result for one.
            with suppress(FloatingPointError), np.errstate(over="raise"):
                return cast("Value", compute(left, right))
        return plain(compute(left, right))

    return apply


def _power(base: Reals, exponent: Reals) -> Reals:
    if type(base) is int and type(exponent) is int and 0 <= exponent < 64:
        return int(base**exponent)
    if type(exponent) is int and 0 <= exponent <= 64 and type(base) is float:
        return portable.whole_power(base, exponent) if exponent else 1.0
    if np.any(exponent < 0) and np.any((base == 0) & (exponent < 0)):
        raise Fault("division by zero")
    return portable.power(base, exponent)


_add_numbers = _arithmetic("+", operator.add)


def _add(limits: Limits, left: Value, right: Value) -> Value:
    if type(left) is list and type(right) is list:
        limits.check("list", len(left) + len(right))
        return left + right
    if isinstance(left, str) and isinstance(right, str):
        limits.check("string", len(left) + len(right))
        return left + right
    return _add_numbers(limits, left, right)


def ends(low: Value, high: Value) -> Interval:
    """Return the two ends of `low..high` as numbers."""
    return number(low, ".."), number(high, "..")


def _range(limits: Limits, low: Value, high: Value) -> list[Value]:
    low, high = ends(low, high)
    if varies(low) or varies(high):
        raise Fault("the length of a list cannot vary from place to place")
    count = math.floor(max(min(high - low + 1e-9, 1e30), -1)) + 1
    limits.check("list", count)
    return [low + offset for offset in range(count)]


def _index(limits: Limits, values: Value, at: Value) -> Value:
    if type(values) is not list and not isinstance(values, str):
        raise Fault(f"only a list or a string has entries, not {describe(values)}")
    at = number(at, "[ ]")
    wrong = (at % 1 != 0) | (at < -len(values)) | (at >= len(values))
    if wrong if type(wrong) is bool else wrong.any():
        hint = f"indices are whole numbers from 0 to {len(values) - 1}; -1 is the last"
        bad = at[wrong][0] if isinstance(at, np.ndarray) else at
        raise Fault(f"there is no entry {bad:g}", hint if values else "the list is empty")
    return entry(values, at)


def entry(values: Sequence[Value], at: Reals) -> Value:
    """Return the entry at a valid index, which may differ from one element to the next."""
    if not isinstance(at, np.ndarray):
        return values[int(at)]
    places = at.astype(np.int64) % max(len(values), 1)
    if all(is_number(value) for value in values):
        return np.array(values, np.float64)[places]
    chosen = [places == place for place in range(len(values))]
    return merge([(mask, narrowed(v, mask)) for mask, v in zip(chosen, values, strict=True)])


OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": _add,
    "-": _arithmetic("-", operator.sub),
    "*": _arithmetic("*", operator.mul),
    "/": _arithmetic("/", operator.truediv),
    "%": _arithmetic("%", operator.mod),
    "^": _arithmetic("^", _power),
    "neg": lambda limits, value: -number(value, "-"),
    "pos": lambda limits, value: number(value, "+"),
    "not": lambda limits, value: truth(value) ^ True,
    "..": _range,
    "[]": _index,
}


def _in_own_type(test: Callable[..., Truths], symbol: str, left: Value, right: Value) -> Truths:
    """Compare two numbers. If one side is single-precision cells, round the other side to match."""
    if type(left) is np.ndarray and left.dtype.kind in "iu":
        return test(left, right)
    found = test(number(left, symbol), number(right, symbol))
    for cells, other in ((left, right), (right, left)):
        if type(cells) is np.ndarray and cells.dtype == np.float32 and is_number(other):
            rounded = test(left, right)
            if np.any(rounded != found):
                corrections.applied(Correction.SINGLE_PRECISION)
            return rounded
    return found


def equal(left: Value, right: Value, known: dict[tuple[int, int], Truths] | None = None) -> Truths:
    """Compare two values for equality, element by element if they vary.

    `known` caches the result for each pair of lists. Without it, a list that holds another twice,
    at each of many levels, would take exponential time.
    """
    if type(left) is list and type(right) is list:
        known, key = {} if known is None else known, (id(left), id(right))
        if key not in known:
            same: Truths = len(left) == len(right)
            for one, other in zip(left, right, strict=False):
                same = same is not False and same & equal(one, other, known)
            known[key] = same
        return known[key]
    if Color in (type(left), type(right)):
        return truth(plain(np.equal(as_color(left).rgba, as_color(right).rgba)))
    if isinstance(left, Pattern) and isinstance(right, Pattern):
        return left.digest == right.digest
    if type(left) is np.ndarray or type(right) is np.ndarray:
        return _in_own_type(operator.eq, "==", left, right)
    return left == right


def compare(symbol: str, left: Value, right: Value) -> Truths:
    """Apply a comparison operator: `<`, `<=`, `>`, `>=`, `==`, `!=`, `in` or `not in`."""
    outcome = _compared(symbol, left, right)
    if type(outcome) is np.ndarray and gap_reads.so_far():
        for values, other in ((left, right), (right, left)):
            bounds = list(other) if isinstance(other, list | tuple) else [other]
            if all(map(is_number, bounds)):
                gap_reads.compared(values, cast("list[float]", bounds), outcome)
    return outcome


def _compared(symbol: str, left: Value, right: Value) -> Truths:
    if symbol in _ORDERINGS:
        return _in_own_type(_ORDERINGS[symbol], symbol, left, right)
    if symbol in ("==", "!="):
        same = equal(left, right)
        return same if symbol == "==" else same ^ True
    if type(right) is tuple:
        found = _compared("<=", right[0], left) & _compared("<=", left, right[1])
    elif type(right) is list:
        found = False
        for item in right:
            found = found | equal(left, item)
    else:
        raise Fault(f"`in` needs a list or a range, not {describe(right)}")
    return found ^ (symbol == "not in")


def as_color(value: Value) -> Color:
    """Return a value as a colour, parsing it if it is text. Anything else is a fault."""
    if isinstance(value, str):
        return Color(color.parse(value))
    if type(value) is not Color:
        raise Fault(f"{describe(value)} is not a colour")
    return value


def narrowed(value: Value, mask: Flags) -> Value:
    """Cut a value down to the elements that `mask` keeps. One that does not vary is unchanged."""
    if not has_arrays(value):
        return value
    if type(value) is list:
        return [narrowed(item, mask) for item in value]
    if isinstance(value, Direction):
        return Direction(*(part[mask] if isinstance(part, np.ndarray) else part for part in value))
    if isinstance(value, Color):
        return Color(value.rgba[mask])
    return value[mask] if isinstance(value, np.ndarray) else value


def merge(parts: Sequence[tuple[Flags, Value]]) -> Value:
    """Combine values for separate sets of elements into one value for all of them.

    Each part is a mask of elements, with the value for those elements.
    """
    values = [value for _, value in parts]
    points = [(mask, value) for mask, value in parts if isinstance(value, list | Direction)]
    forms = {(type(point), len(point)) for _, point in points}
    if len(points) == len(parts) and len(forms) == 1 and points[0][1]:
        axes = [merge([(mask, p[axis]) for mask, p in points]) for axis in range(len(points[0][1]))]
        return axes if type(values[0]) is list else Direction(*cast("list[Reals]", axes))
    colored = any(isinstance(value, str | Color) for value in values)
    if colored:
        values = [np.asarray(as_color(value).rgba, np.int64) for value in values]
    for value in values:
        if type(value) not in (bool, int, float, np.ndarray):
            raise Fault(
                f"{describe(value)} cannot vary from place to place",
                "only numbers, truths, colours and lists of one length can",
                "use two rules, each with a `when`",
            )
    kind = np.result_type(*cast("list[Reals]", values))
    merged = np.empty(len(parts[0][0]), np.float64 if kind == np.float32 else kind)
    for (mask, _), value in zip(parts, values, strict=True):
        merged[mask] = value
    return Color(merged) if colored else plain(merged)
