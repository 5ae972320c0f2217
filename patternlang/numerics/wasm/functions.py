"""The functions of Python and NumPy that a kernel may call."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from patternlang.numerics.wasm import arithmetic, arrays, promotion
from patternlang.numerics.wasm.arithmetic import chosen, converted, tested, zero
from patternlang.numerics.wasm.routines import Routine, asking_python
from patternlang.numerics.wasm.values import (
    BOOL,
    FLOAT64,
    INT64,
    ArrayType,
    Held,
    NumberType,
    Untranslatable,
    known,
    tuple_of,
    type_of_dtype,
)


def _length(routine: Routine, value: Held) -> Held:
    if isinstance(value.type, ArrayType):
        return arrays.in_parts(value).shape[0]
    return known(len(value.items))


def _numbered(routine: Routine, value: Held) -> Held:
    return tuple_of(tuple_of([known(n), item]) for n, item in enumerate(value.items))


def _extreme(test: str, routine: Routine, best: Held, *others: Held) -> Held:
    """As in Python, a later number wins only if it passes the test. That settles NaN and -0."""
    for other in others:
        common = promotion.common(best.number_type, other.number_type)
        assert common is not None
        best, other = converted(routine, best, common), converted(routine, other, common)
        best = chosen(routine, tested(routine, test, other, best), other, best)
    return best


def _size(routine: Routine, value: Held) -> Held:
    number_type = value.number_type
    if number_type.is_float:
        return _of_floats("abs", routine, value)
    negative = routine.result(INT64, zero(INT64), value, "i64.sub")
    is_negative = tested(routine, "lt", value, zero(number_type))
    return chosen(routine, is_negative, converted(routine, negative, number_type), value)


def _sign(routine: Routine, value: Held) -> Held:
    number_type = value.number_type
    sign = value
    for test, unit in (("gt", 1), ("lt", -1)):
        passes = tested(routine, test, value, zero(number_type))
        sign = chosen(routine, passes, converted(routine, known(unit), number_type), sign)
    return sign


def _of_floats(name: str, routine: Routine, *values: Held) -> Held:
    number_type = values[0].number_type
    if not number_type.is_float or any(value.type != number_type for value in values):
        raise Untranslatable(f"`{name}` is known only for floats of one type")
    return routine.result(number_type, *values, f"{number_type.machine}.{name}")


def _is_nan(routine: Routine, value: Held) -> Held:
    return tested(routine, "ne", value, value)


def _float_rest(routine: Routine, left: Held, right: Held) -> Held:
    if not left.type == right.type == FLOAT64:
        raise Untranslatable("`fmod` is known only for float64")
    # On the way through JavaScript, -0 loses its sign.
    return routine.result(FLOAT64, left, right, asking_python("fmod"), left, "f64.copysign")


def _quotient_and_rest(routine: Routine, left: Held, right: Held) -> Held:
    return tuple_of(arithmetic.quotient_and_rest(routine, left, right, "divmod"))


def _as_int(routine: Routine, value: Held) -> Held:
    return value if value.number_type.letter in "iu" else converted(routine, value, INT64)


def _as_float(routine: Routine, value: Held) -> Held:
    return value if value.number_type.is_float else converted(routine, value, FLOAT64)


def _as(number_type: NumberType, routine: Routine, value: Held) -> Held:
    return converted(routine, value, number_type)


def _new_array(routine: Routine, shape: Held, sample: Held | None = None) -> Held:
    lengths = [shape] if isinstance(shape.type, NumberType) else shape.items
    return arrays.zeros(routine, lengths, FLOAT64 if sample is None else sample.number_type)


DTYPES = (np.bool_, np.int32, np.uint32, np.int64, np.uint64, np.float32, np.float64)
"""Called, one of these converts a number. As an argument, it stands for a zero of its type."""

FUNCTIONS: dict[object, Callable[..., Held]] = {
    len: _length,
    enumerate: _numbered,
    min: partial(_extreme, "lt"),
    max: partial(_extreme, "gt"),
    abs: _size,
    divmod: _quotient_and_rest,
    int: _as_int,
    float: _as_float,
    bool: partial(_as, BOOL),
    math.sqrt: partial(_of_floats, "sqrt"),
    np.sqrt: partial(_of_floats, "sqrt"),
    np.floor: partial(_of_floats, "floor"),
    np.ceil: partial(_of_floats, "ceil"),
    np.rint: partial(_of_floats, "nearest"),
    np.copysign: partial(_of_floats, "copysign"),
    np.fmod: _float_rest,
    np.sign: _sign,
    np.isnan: _is_nan,
    np.empty: _new_array,
    np.zeros: _new_array,
    **{dtype: partial(_as, type_of_dtype(np.dtype(dtype))) for dtype in DTYPES},
}
"""For each function, what writes its code. That takes the routine, and then the arguments."""
