"""The types in which Numba does each operation. The bits of a result depend on them.

They are not always NumPy's: integers are widened to 64 bits, and a constant has a type of its own.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from patternlang.numerics.wasm.values import (
    BOOL,
    FLOAT32,
    FLOAT64,
    INT64,
    UINT64,
    NumberType,
    TupleType,
    ValueType,
    type_of_dtype,
)

_WIDE = (INT64, UINT64)
_FLOATS = (FLOAT32, FLOAT64)
_INTEGERS = tuple(NumberType(letter, bits) for letter in "iu" for bits in (8, 16, 32, 64))
_UINT16 = NumberType("u", 16)


def _alike(types: Sequence[NumberType], count: int = 2) -> tuple[tuple[NumberType, ...], ...]:
    return tuple((number_type,) * count for number_type in types)


_WIDE_PAIRS = tuple(itertools.product(_WIDE, _WIDE))
_FORMS = {
    "arithmetic": _WIDE_PAIRS + _alike(_FLOATS),
    "logic": _alike([BOOL]) + _WIDE_PAIRS,
    "comparison": _alike([BOOL, *_INTEGERS, *_FLOATS]),
    "divmod": _alike([*_WIDE, *_FLOATS]),
}
"""The types of operands for which each family of operations exists."""


def _cost(given: Sequence[NumberType], form: Sequence[NumberType]) -> tuple[int, int, int]:
    """Count the conversions that may lose something, that change the kind, and that only widen."""
    unsafe = changing = widening = 0
    for source, target in zip(given, form, strict=True):
        if source == target:
            continue
        # Numba does not see that every uint16 is a float32.
        if not np.can_cast(source.dtype, target.dtype) or (source, target) == (_UINT16, FLOAT32):
            unsafe += 1
        elif source.letter != target.letter:
            changing += 1
        else:
            widening += 1
    return unsafe, changing, widening


@functools.cache
def of_operands(family: str, left: NumberType, right: NumberType) -> NumberType:
    """Return the type to which an operation in one of the families converts both operands."""
    first, second = min(_FORMS[family], key=lambda form: _cost((left, right), form))
    return first if first == second else INT64


@functools.cache
def of_range(*bounds: NumberType) -> NumberType:
    """Return the type of the numbers in a `range` with these arguments."""
    forms = _alike([NumberType("i", 32), INT64, UINT64], len(bounds))
    return min(forms, key=lambda form: _cost(bounds, form))[0]


def widened(integer: NumberType) -> NumberType:
    """Return the type of 64 bits in which an integer is shifted."""
    return UINT64 if integer.letter == "u" else INT64


@functools.cache
def common(first: ValueType | None, second: ValueType | None) -> ValueType | None:
    """Return the type of a value that may have either of two, or None if there is no such type."""
    if first == second:
        return first
    if isinstance(first, NumberType) and isinstance(second, NumberType):
        return type_of_dtype(np.promote_types(first.dtype, second.dtype))
    if not isinstance(first, TupleType) or not isinstance(second, TupleType):
        return None
    if len(first.items) != len(second.items) or first.fields != second.fields:
        return None
    items = [item for item in map(common, first.items, second.items) if item is not None]
    return TupleType(tuple(items), first.fields) if len(items) == len(first.items) else None
