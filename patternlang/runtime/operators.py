"""The operators, on single values and on arrays alike."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import cast

import numpy as np

from patternlang.host import IN_A_BROWSER
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import CannotVary, Fault
from patternlang.numerics import Array, Flags, Reals, portable
from patternlang.patterns import color
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Direction
from patternlang.runtime import gap_reads
from patternlang.runtime.values import (
    Interval,
    Patterns,
    Texts,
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
_RANGE_SLACK = 1e-9
"""A range includes its upper end even if rounding has left that a little short."""
_LONGEST_RANGE = 1e30
"""Far beyond any limit, but finite: the distance between two ends may overflow."""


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
        hints.append("to work on each entry, write `[2 * v for v in values]`")
    elif isinstance(value, str):
        hints.append('to put a value in a string, write "n = {n}"')
    raise Fault(f"`{symbol}` needs numbers, not {describe(value)}", *hints)


def _arithmetic(symbol: str, compute: Callable[[Reals, Reals], object]) -> Callable[..., Value]:
    """Make the operation that checks two operands, applies `compute`, and checks the result."""
    divides = symbol in ("/", "%")
    # WebAssembly has no such signal.
    signals_overflow = symbol in ("+", "-", "*", "/") and not IN_A_BROWSER

    def apply(limits: Limits, left: Value, right: Value) -> Value:
        left = number(left, symbol)
        right = number(right, symbol)
        if divides:
            has_zero = not right.all() if type(right) is np.ndarray else right == 0
            if has_zero:
                raise Fault("division by zero")
        if signals_overflow and (type(left) is np.ndarray or type(right) is np.ndarray):
            # The processor notes an overflow, which saves looking through the result for one.
            # After an overflow, `plain` below words the fault.
            with suppress(FloatingPointError), np.errstate(over="raise"):
                return cast("Value", compute(left, right))
        return plain(compute(left, right))

    return apply


def _power(base: Reals, exponent: Reals) -> Reals:
    # Small whole powers are products, which keeps whole numbers exact.
    if type(base) is int and type(exponent) is int and 0 <= exponent < 64:
        return int(base**exponent)
    if type(base) is float and type(exponent) is int and 0 <= exponent <= 64:
        return portable.whole_power(base, exponent) if exponent else 1.0
    # The first test is cheap, and spares most powers a pass over their bases.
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
        raise CannotVary("the length of a list cannot vary from place to place")
    distance = min(high - low + _RANGE_SLACK, _LONGEST_RANGE)
    count = math.floor(distance) + 1 if distance >= 0 else 0
    limits.check("list", count)
    return [low + offset for offset in range(count)]


def _index(limits: Limits, values: Value, index: Value) -> Value:
    if type(values) is not list and not isinstance(values, str):
        raise Fault(f"only a list or a string has entries, not {describe(values)}")
    index = number(index, "[ ]")
    is_wrong = (index % 1 != 0) | (index < -len(values)) | (index >= len(values))
    if isinstance(index, np.ndarray):
        if np.any(is_wrong):
            raise _no_entry(index[is_wrong][0], len(values))
    elif is_wrong:
        raise _no_entry(index, len(values))
    return entry(values, index)


def _no_entry(index: float, length: int) -> Fault:
    message = f"there is no entry {index:g}"
    if length == 0:
        return Fault(message, "the list is empty")
    return Fault(message, f"indices are whole numbers from 0 to {length - 1}; -1 is the last")


def entry(values: Sequence[Value], index: Reals) -> Value:
    """Return the entry at a valid index, which may differ from one element to the next."""
    if not isinstance(index, np.ndarray):
        return values[int(index)]
    # Negative indices count from the end.
    places = index.astype(np.int64) % max(len(values), 1)
    if all(is_number(value) for value in values):
        return np.array(values, np.float64)[places]
    parts = []
    for place, value in enumerate(values):
        mask = places == place
        parts.append((mask, narrowed(value, mask)))
    return merge(parts)


OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": _add,
    "-": _arithmetic("-", operator.sub),
    "*": _arithmetic("*", operator.mul),
    "/": _arithmetic("/", operator.truediv),
    "%": _arithmetic("%", operator.mod),
    "^": _arithmetic("^", _power),
    "neg": lambda limits, value: -number(value, "-"),
    "pos": lambda limits, value: number(value, "+"),
    # `^ True` negates one truth and an array of them alike, which neither `not` nor `~` does.
    "not": lambda limits, value: truth(value) ^ True,
    "..": _range,
    "[]": _index,
}
"""What each `nodes.Operation` does. All take the limits first, though few need them."""


def _in_own_type(test: Callable[..., Truths], symbol: str, left: Value, right: Value) -> Truths:
    """Compare two numbers. If one side is single-precision cells, round the other side to match."""
    if type(left) is np.ndarray and left.dtype.kind in "iu":
        # Small integers come straight from a grid, and compare quickly as they are.
        return test(left, right)
    in_double = test(number(left, symbol), number(right, symbol))
    for cells, other in ((left, right), (right, left)):
        if type(cells) is np.ndarray and cells.dtype == np.float32 and is_number(other):
            in_single = test(left, right)
            if np.any(in_single != in_double):
                corrections.applied(Correction.SINGLE_PRECISION)
            return in_single
    return in_double


def equal(left: Value, right: Value, known: dict[tuple[int, int], Truths] | None = None) -> Truths:
    """Compare two values for equality, element by element if they vary.

    `known` caches the result for each pair of lists. Without it, a list that holds another twice,
    at each of many levels, would take exponential time.
    """
    if type(left) is list and type(right) is list:
        if known is None:
            known = {}
        pair = (id(left), id(right))
        if pair not in known:
            same: Truths = len(left) == len(right)
            for one, other in zip(left, right, strict=False):
                if same is False:
                    break
                same = same & equal(one, other, known)
            known[pair] = same
        return known[pair]
    if Patterns in (type(left), type(right)):
        raise CannotVary("shapes or patterns that vary from place to place cannot be compared")
    if Texts in (type(left), type(right)):
        return _equal_texts(left, right)
    if Color in (type(left), type(right)):
        return truth(plain(np.equal(as_color(left).rgba, as_color(right).rgba)))
    if isinstance(left, Pattern) and isinstance(right, Pattern):
        return left.digest == right.digest
    if type(left) is np.ndarray or type(right) is np.ndarray:
        return _in_own_type(operator.eq, "==", left, right)
    return left == right


def _equal_texts(left: Value, right: Value) -> Truths:
    """Compare strings that vary: as colours if they all are, so that "red" is "#f00"."""
    if all(isinstance(side, str | Texts) for side in (left, right)):
        with suppress(Fault):
            return equal(as_color(left), as_color(right))
        return np.asarray(_each_word(left) == _each_word(right))
    return equal(as_color(left), as_color(right))


def _each_word(value: Value) -> Array:
    if isinstance(value, Texts):
        return np.asarray(np.array(value.words)[value.codes])
    return np.array(value)


def compare(symbol: str, left: Value, right: Value) -> Truths:
    """Apply a comparison operator: `<`, `<=`, `>`, `>=`, `==`, `!=`, `in` or `not in`."""
    outcome = _compared(symbol, left, right)
    if type(outcome) is np.ndarray and gap_reads.reads_so_far():
        _log_comparison(left, right, outcome)
        _log_comparison(right, left, outcome)
    return outcome


def _log_comparison(values: Value, other: Value, outcome: Flags) -> None:
    """Tell the log of gaps if `values` were compared with a number, or a list or range of them."""
    bounds = list(other) if isinstance(other, list | tuple) else [other]
    if all(map(is_number, bounds)):
        gap_reads.compared(values, cast("list[float]", bounds), outcome)


def _compared(symbol: str, left: Value, right: Value) -> Truths:
    if symbol in _ORDERINGS:
        return _in_own_type(_ORDERINGS[symbol], symbol, left, right)
    if symbol == "==":
        return equal(left, right)
    if symbol == "!=":
        return equal(left, right) ^ True
    if symbol == "in":
        return _is_among(left, right)
    return _is_among(left, right) ^ True


def _is_among(value: Value, choices: Value) -> Truths:
    if type(choices) is tuple:
        low, high = cast("Interval", choices)
        return _compared("<=", low, value) & _compared("<=", value, high)
    if type(choices) is not list:
        raise Fault(f"`in` needs a list or a range, not {describe(choices)}")
    matches: Truths = False
    for choice in choices:
        matches = matches | equal(value, choice)
    return matches


def as_color(value: Value) -> Color:
    """Return a value as a colour, parsing it if it is text. Anything else is a fault."""
    if isinstance(value, str):
        return Color(color.parse(value))
    if isinstance(value, Texts):
        return Color(np.array([color.parse(word) for word in value.words], np.int64)[value.codes])
    if type(value) is not Color:
        raise Fault(f"{describe(value)} is not a colour")
    return value


def narrowed(value: Value, mask: Array) -> Value:
    """Cut a value down to the elements that `mask` flags or lists. A single value is unchanged."""
    if not has_arrays(value):
        return value
    if type(value) is list:
        return [narrowed(item, mask) for item in value]
    if isinstance(value, Direction):
        return Direction(*(cast("Reals", narrowed(part, mask)) for part in value))
    if isinstance(value, Color):
        return Color(value.rgba[mask])
    if isinstance(value, Hatch):
        return value.taken(mask)
    if isinstance(value, Patterns):
        return Patterns(value.each[mask])
    if isinstance(value, Texts):
        return Texts(value.words, value.codes[mask])
    return cast("Array", value)[mask]


def merge(parts: Sequence[tuple[Flags, Value]]) -> Value:
    """Combine values for separate sets of elements into one value for all of them.

    Each part is a mask of elements, with the value for those elements.
    """
    masks = [mask for mask, _ in parts]
    values = [value for _, value in parts]
    if _are_sequences_of_one_form(values):
        # Lists and directions are merged entry by entry.
        columns = zip(*cast("list[Sequence[Value]]", values), strict=True)
        entries = [merge(list(zip(masks, column, strict=True))) for column in columns]
        if type(values[0]) is list:
            return entries
        return Direction(*cast("list[Reals]", entries))

    if all(isinstance(value, str | Texts) for value in values):
        return _merged_texts(masks, values)
    if all(isinstance(value, Pattern | Shape | Patterns) for value in values):
        return _merged_patterns(parts)
    if any(isinstance(value, Hatch) for value in values):
        return _merged_hatches(masks, values)

    are_colors = any(isinstance(value, str | Texts | Color) for value in values)
    if are_colors:
        values = [np.asarray(as_color(value).rgba, np.int64) for value in values]
    for value in values:
        if type(value) not in (bool, int, float, np.ndarray):
            raise CannotVary(
                f"{describe(value)} cannot vary from place to place",
                "numbers, truths, strings, colours, shapes, patterns and lists of one length can",
                "use two rules, each with a `when`",
            )
    dtype = np.result_type(*cast("list[Reals]", values))
    if dtype == np.float32:
        # A plain number beside single-precision cells must not be rounded to their type.
        dtype = np.dtype(np.float64)
    merged = np.empty(len(masks[0]), dtype)
    for mask, value in zip(masks, values, strict=True):
        merged[mask] = value
    return Color(merged) if are_colors else plain(merged)


def _merged_texts(masks: list[Flags], values: list[Value]) -> Texts:
    code_of: dict[str, int] = {}
    codes = np.empty(len(masks[0]), np.int64)
    for mask, value in zip(masks, values, strict=True):
        if isinstance(value, Texts):
            new_codes = [code_of.setdefault(word, len(code_of)) for word in value.words]
            codes[mask] = np.array(new_codes)[value.codes]
        else:
            codes[mask] = code_of.setdefault(cast(str, value), len(code_of))
    return Texts(tuple(code_of), codes)


def _merged_patterns(parts: Sequence[tuple[Flags, Value]]) -> Patterns:
    first_mask, _ = parts[0]
    merged = np.empty(len(first_mask), object)
    for mask, value in parts:
        if isinstance(value, Pattern | Shape):
            value = Patterns.of([value])
        merged[mask] = cast(Patterns, value).each
    return Patterns(merged)


def _merged_hatches(masks: list[Flags], values: list[Value]) -> Hatch:
    """Merge hatches, and any plain colours among them."""
    spacing = np.empty(len(masks[0]))
    angle = np.empty(len(masks[0]))
    colors = np.empty(len(masks[0]), np.int64)
    for mask, value in zip(masks, values, strict=True):
        hatch = value if isinstance(value, Hatch) else Hatch.solid(as_color(value).rgba)
        spacing[mask] = hatch.spacing
        angle[mask] = hatch.angle
        colors[mask] = hatch.color
    return Hatch(spacing, angle, colors)


def _are_sequences_of_one_form(values: list[Value]) -> bool:
    """Whether the values are all directions, or all lists of one length that is not 0."""
    first = values[0]
    if not isinstance(first, list | Direction) or len(first) == 0:
        return False
    return all(isinstance(value, type(first)) and len(value) == len(first) for value in values)
