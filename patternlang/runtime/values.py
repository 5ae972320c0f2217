"""The language's values as Python objects, and how they read in captions and messages.

Numbers, truths, strings and lists are Python's own. A value that differs from one point, edge or
cell to the next is an array of floats or truths, or a `Color`, a `Hatch`, `Patterns` or `Texts`
that holds an array.
"""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeGuard, cast

import numpy as np

from patternlang.messages.errors import CannotVary, Fault
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.transitions import Offset, Table
from patternlang.models.signals.channels import Binary, Gaussian
from patternlang.numerics import Array, Flags, Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Direction

Data: TypeAlias = bool | int | float | str | list["Data"]
"""A value as JSON can hold it, in a record or among a result's parameters."""
Record: TypeAlias = dict[str, Data]
Interval: TypeAlias = tuple[Reals, Reals]
"""The two ends of `a..b` after `in`, where it stands for every number between them."""


class Grammar:
    """A grammar as a value. Its two kinds are in `runtime.grammars`."""

    name: str

    def __str__(self) -> str:
        return f"the grammar `{self.name}`"


@dataclass(frozen=True, eq=False)
class Patterns:
    """A pattern or a shape for each of some elements, in an array of objects."""

    each: Array

    @classmethod
    def of(cls, patterns: Sequence[Pattern | Shape]) -> "Patterns":
        # Given a list, NumPy would take each pattern for an array of its numbers.
        return cls(np.fromiter(patterns, object, len(patterns)))


@dataclass(frozen=True, eq=False)
class Texts:
    """A string for each of some elements: `codes` has its index in `words`."""

    words: tuple[str, ...]
    codes: Array


Value: TypeAlias = (
    bool
    | int
    | float
    | str
    | list["Value"]
    | Array
    | Interval
    | Color
    | Hatch
    | Pattern
    | Patterns
    | Texts
    | Shape
    | Offset
    | Neighborhood
    | Table
    | Binary
    | Gaussian
    | Grammar
    | Direction
)
"""Anything that an expression can give."""
Truths: TypeAlias = bool | Flags

# The part of Python's format specifications that a field may use. The digits are few, so that no
# format can ask for a huge string.
_FORMAT = re.compile(
    r"(.?[<>^])?"  # fill and alignment
    r"[-+ ]?"  # sign
    r"0?\d{0,3}"  # width
    r",?"  # separator of thousands
    r"(\.\d{1,2})?"  # precision
    r"[bdefgx%]?",
    re.ASCII,
)
_WHOLE_NUMBER_FORMATS = "bdx"
_LONGEST_SHOWN = 60
_LONGEST_POINT = 4
"""`varies` looks into no longer list, since it is asked of every argument."""
_WHOLE_NUMBERS_END = 2**63
"""From here on, a whole number becomes a float."""
_MOST_RECORDED_ENTRIES = 1_000_000
BYTES_IN_A_LIST = 8
"""The least that each entry of a list takes."""


def is_number(value: object) -> TypeGuard[float]:
    """Whether the value is one number. True and false are not numbers here."""
    return type(value) in (int, float)


def varies(value: object) -> bool:
    """Whether the value, or a coordinate of a point such as `[x, 0]`, has an entry per element."""
    if type(value) is list or type(value) is Direction:
        return len(value) <= _LONGEST_POINT and any(type(item) is np.ndarray for item in value)
    if type(value) is Color:
        return type(value.rgba) is np.ndarray
    if type(value) is Hatch:
        return value.varies
    return type(value) in (np.ndarray, Patterns, Texts)


def has_arrays(value: object) -> bool:
    """Whether the value `varies`, or is a longer list that was picked for each element."""
    if varies(value):
        return True
    # In a list that was picked for each element every entry varies, so the first one tells.
    return type(value) is list and len(value) > 0 and has_arrays(value[0])


def value_at(value: Value, row: int) -> Value:
    """Return one element's entry of a value that may vary."""
    if not has_arrays(value):
        return value
    if type(value) is list:
        return [value_at(item, row) for item in value]
    if isinstance(value, Direction):
        return Direction(*(cast("Reals", value_at(part, row)) for part in value))
    if isinstance(value, Color):
        return Color(int(value.rgba[row]))
    if isinstance(value, Hatch):
        return value.taken(row)
    if isinstance(value, Texts):
        return value.words[int(value.codes[row])]
    if isinstance(value, Patterns):
        return cast("Pattern | Shape", value.each[row])
    return plain(cast("Array", value)[row])


def plain(value: object) -> Value:
    """Convert a computed result to a value of the language. Infinity or NaN is a fault."""
    if type(value) is int:
        if abs(value) < _WHOLE_NUMBERS_END:
            return value
        return plain(_to_float(value))
    if type(value) is float:
        if not math.isfinite(value):
            raise _not_finite(is_nan=math.isnan(value))
        return value
    if not isinstance(value, np.ndarray | np.generic):
        return cast("Value", value)
    if isinstance(value, np.generic) or value.ndim == 0:
        return plain(value.item())
    if value.dtype == np.bool_:
        return value
    if value.dtype.kind == "f" and not np.isfinite(value).all():
        raise _not_finite(is_nan=bool(np.isnan(value).any()))
    if value.dtype == np.float32:
        # Single precision is kept until arithmetic, so that cells are compared in their own type.
        return value
    return value.astype(np.float64, copy=False)


def _to_float(value: int) -> float:
    """Convert a whole number, giving infinity where `float` might raise OverflowError."""
    return float(value) if value.bit_length() < 1023 else math.inf


def _not_finite(is_nan: bool) -> Fault:
    if is_nan:
        return Fault("the result is not a real number")
    return Fault("the result is too large", "numbers go up to about 1e308")


def truth(value: Value) -> Truths:
    """Return the value if it is true or false, or an array of those. Anything else is a fault."""
    if type(value) is bool or (type(value) is np.ndarray and value.dtype == np.bool_):
        return value
    message = f"a condition must be true or false, not {describe(value)}"
    if is_number(value) or type(value) is np.ndarray:
        raise Fault(message, "compare it with something, as in `n > 0`")
    raise Fault(message)


def as_text(value: object, most: float = math.inf, quoted: bool = False) -> str:
    """Write a value as a caption shows it, with numbers to six figures.

    A list is cut short past `most` characters. With `quoted`, a string is put in quotes.
    """
    if type(value) is bool:
        return "true" if value else "false"
    if type(value) is float:
        # Adding 0 turns -0 into 0.
        number = value + 0.0
        if 1e5 <= abs(number) < 1e15:
            return f"{number:.0f}"
        return f"{number:.6g}"
    if type(value) is list:
        parts: list[str] = []
        room = most
        for item in value:
            if room < 0:
                parts.append("…")
                break
            # Two characters go to the brackets, and two to each comma and its space.
            parts.append(as_text(item, room - 2, quoted=True))
            room -= len(parts[-1]) + 2
        return f"[{', '.join(parts)}]"
    if isinstance(value, Pattern):
        return "an empty pattern" if value.kind == Kind.EMPTY else f"a {value.kind}"
    if varies(value):
        return "a value that varies from place to place"
    if quoted and isinstance(value, str):
        return f'"{value}"'
    return str(value)


def describe(value: object) -> str:
    """Write a value for a message: with strings quoted, floats in full, and long text cut short."""
    if type(value) is float:
        return repr(value)
    text = as_text(value, _LONGEST_SHOWN, quoted=True)
    # A list that has been cut short already runs a little over, and keeps its closing bracket.
    if len(text) > 2 * _LONGEST_SHOWN:
        return text[:_LONGEST_SHOWN] + "…"
    return text


def formatted(value: object, form: str, most: float) -> str:
    """Write a value as the field `{value:form}` of a string shows it."""
    if varies(value):
        raise CannotVary("a string cannot hold a value that varies from place to place")
    if not form:
        return as_text(value, most)
    if not is_number(value):
        value = as_text(value, most)
    elif form[-1] in _WHOLE_NUMBER_FORMATS and value == int(value):
        value = int(value)
    try:
        if _FORMAT.fullmatch(form):
            return format(value, form)
    except ValueError:
        pass
    hint = "formats are like `.2f`, `.0%`, `04d`, `.3g` or `>8`"
    raise Fault(f"the format `{form}` does not fit {describe(value)}", hint)


def as_data(value: Value) -> Data:
    """Convert a value to what JSON can hold: numbers, truths, text and lists of these."""
    return _as_data(value, itertools.count(1))


def _as_data(value: Value, entries_seen: Iterator[int]) -> Data:
    # The count runs through all levels, since a small list may hold another one many times over.
    if next(entries_seen) > _MOST_RECORDED_ENTRIES:
        raise Fault("this list is too long to record", "record one row for each entry instead")
    if type(value) is list:
        return [_as_data(item, entries_seen) for item in value]
    if isinstance(value, bool | int | float):
        return value
    return as_text(value)
