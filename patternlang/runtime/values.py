"""The language's values as Python objects, and how they read in captions and messages.

Numbers, truths, strings and lists are Python's own. A value that differs from one point, edge or
cell to the next is an array of floats or truths, or a `Color` that holds an array.
"""

import math
import re
from typing import TypeAlias, TypeGuard, cast

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.transitions import Offset, Table
from patternlang.models.signals.channels import Binary, Gaussian
from patternlang.numerics import Array, Flags, Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.kind import Kind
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


Value: TypeAlias = (
    bool
    | int
    | float
    | str
    | list["Value"]
    | Array
    | Interval
    | Color
    | Pattern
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

_FORMAT = re.compile(r"(.?[<>^])?[-+ ]?0?\d{0,3},?(\.\d{1,2})?[bdefgx%]?", re.ASCII)
_LONGEST_SHOWN = 60
BYTES_IN_A_LIST = 8
"""The least that each entry of a list takes."""


def is_number(value: object) -> TypeGuard[float]:
    """Whether the value is one number. True and false are not numbers here."""
    return type(value) in (int, float)


def varies(value: object) -> bool:
    """Whether the value, or a coordinate of a point such as `[x, 0]`, has an entry per element."""
    if type(value) is list or type(value) is Direction:
        return len(value) <= 4 and any(type(item) is np.ndarray for item in value)
    return type(value.rgba if type(value) is Color else value) is np.ndarray


def has_arrays(value: object) -> bool:
    """Whether the value `varies`, or is a longer list that was picked for each element."""
    return varies(value) or (type(value) is list and bool(value) and has_arrays(value[0]))


def plain(value: object) -> Value:
    """Convert a computed result to a value of the language. Infinity or NaN is a fault."""
    if type(value) is int:
        return value if abs(value) < 2**63 else plain(_to_float(value))
    if type(value) is float:
        if not math.isfinite(value):
            raise _not_finite(math.isnan(value))
        return value
    if isinstance(value, np.ndarray | np.generic):
        if isinstance(value, np.generic) or value.ndim == 0:
            return plain(value.item())
        if value.dtype == np.bool_:
            return value
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            raise _not_finite(bool(np.isnan(value).any()))
        # Single precision is kept until arithmetic, so that cells are compared in their own type.
        return value if value.dtype == np.float32 else value.astype(np.float64, copy=False)
    return cast("Value", value)


def _to_float(value: int) -> float:
    return float(value) if value.bit_length() < 1023 else math.inf


def _not_finite(undefined: bool) -> Fault:
    if undefined:
        return Fault("the result is not a real number")
    return Fault("the result is too large", "numbers go up to about 1e308")


def truth(value: Value) -> Truths:
    """Return the value if it is true or false, or an array of those. Anything else is a fault."""
    if type(value) is bool or (type(value) is np.ndarray and value.dtype == np.bool_):
        return value
    hints = ["compare it with something, as in `n > 0`"] if _numeric(value) else []
    raise Fault(f"a condition must be true or false, not {describe(value)}", *hints)


def _numeric(value: Value) -> bool:
    return is_number(value) or type(value) is np.ndarray


def as_text(value: object, most: float = math.inf, quoted: bool = False) -> str:
    """Write a value as a caption shows it, with numbers to six figures.

    A list is cut short past `most` characters. With `quoted`, a string is put in quotes.
    """
    if type(value) is bool:
        return "true" if value else "false"
    if type(value) is float:
        return f"{value + 0.0:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"
    if type(value) is list:
        parts: list[str] = []
        for item in value:
            if most < 0:
                return f"[{', '.join([*parts, '…'])}]"
            parts.append(as_text(item, most - 2, quoted=True))
            most -= len(parts[-1]) + 2
        return f"[{', '.join(parts)}]"
    if isinstance(value, Pattern):
        return "an empty pattern" if value.kind == Kind.EMPTY else f"a {value.kind}"
    if varies(value):
        return "a value that varies from place to place"
    return f'"{value}"' if quoted and isinstance(value, str) else str(value)


def describe(value: object) -> str:
    """Write a value for a message: with strings quoted, floats in full, and long text cut short."""
    text = repr(value) if type(value) is float else as_text(value, _LONGEST_SHOWN, quoted=True)
    return text if len(text) <= 2 * _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"


def formatted(value: object, form: str, most: float) -> str:
    """Write a value as the field `{value:form}` of a string shows it."""
    if varies(value):
        raise Fault("a string cannot hold a value that varies from place to place")
    if not form:
        return as_text(value, most)
    if not is_number(value):
        value = as_text(value, most)
    elif form[-1] in "bdx" and value == int(value):
        value = int(value)
    try:
        if _FORMAT.fullmatch(form):
            return format(value, form)
    except ValueError:
        pass
    hint = "formats are like `.2f`, `.0%`, `04d`, `.3g` or `>8`"
    raise Fault(f"the format `{form}` does not fit {describe(value)}", hint)


def as_data(value: Value, room: list[int] | None = None) -> Data:
    """Convert a value to what JSON can hold: numbers, truths, text and lists of these."""
    room = room or [1_000_000]
    room[0] -= 1
    if room[0] < 0:
        raise Fault("this list is too long to record", "record one row for each entry instead")
    if type(value) is list:
        return [as_data(item, room) for item in value]
    return value if isinstance(value, bool | int | float) else as_text(value)
