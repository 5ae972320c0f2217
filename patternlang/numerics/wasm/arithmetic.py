"""Conversions, operators and comparisons on single numbers."""

import ast
from collections.abc import Callable

from patternlang.numerics.wasm import promotion
from patternlang.numerics.wasm.routines import Routine
from patternlang.numerics.wasm.values import (
    BOOL,
    FLOAT64,
    INT64,
    UINT64,
    Held,
    NumberType,
    Slot,
    TupleType,
    Untranslatable,
    ValueType,
    known,
    tuple_of,
)

_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul"}
_LOGIC = {ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"}
TESTS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.Gt: "gt", ast.LtE: "le", ast.GtE: "ge"}


def zero(number_type: NumberType) -> Held:
    return Held(number_type, (Slot(number_type.machine, constant=0),))


def converted(routine: Routine, value: Held, target: ValueType) -> Held:
    """Return a value as another type. A float loses its fraction, and an integer its high bits."""
    if value.type == target:
        return value
    if isinstance(target, TupleType):
        pairs = zip(value.items, target.items, strict=True)
        return tuple_of([converted(routine, *pair) for pair in pairs], target.fields)
    if not isinstance(target, NumberType):
        raise Untranslatable(f"{value.type} cannot become {target}")
    source = value.number_type
    if target == BOOL:
        return tested(routine, "ne", value, zero(source))
    if target.is_float and source.is_float:
        change = "f64.promote_f32" if target == FLOAT64 else "f32.demote_f64"
        return routine.result(target, value, change)
    if target.is_float:
        return routine.result(target, value, f"{target.machine}.convert_i64{source.sign}")
    if source.is_float:
        sign = "_u" if target == UINT64 else "_s"
        value = routine.result(INT64, value, f"i64.trunc_sat_{source.machine}{sign}")
    return _narrowed(routine, value, target)


def _narrowed(routine: Routine, integer: Held, target: NumberType) -> Held:
    if target.bits == 64:
        return Held(target, integer.slots)
    if target.letter == "i":
        return routine.result(target, integer, f"i64.extend{target.bits}_s")
    return routine.result(target, integer, known((1 << target.bits) - 1), "i64.and")


def _both(routine: Routine, family: str, left: Held, right: Held) -> tuple[Held, Held]:
    """Convert two operands to the type in which an operation of some family is done."""
    target = promotion.of_operands(family, left.number_type, right.number_type)
    return converted(routine, left, target), converted(routine, right, target)


def _applied(routine: Routine, name: str, left: Held, right: Held) -> Held:
    return routine.result(left.type, left, right, f"{left.number_type.machine}.{name}")


def tested(routine: Routine, test: str, left: Held, right: Held) -> Held:
    """Compare two numbers, or two tuples of one length, by one of `TESTS`. Returns a flag."""
    if isinstance(left.type, TupleType):
        return _tuples_tested(routine, test, left.items, right.items)
    left, right = _both(routine, "comparison", left, right)
    number_type = left.number_type
    if test not in ("eq", "ne"):
        test += number_type.sign
    return routine.result(BOOL, left, right, f"{number_type.machine}.{test}", "i64.extend_i32_u")


def _tuples_tested(routine: Routine, test: str, left: list[Held], right: list[Held]) -> Held:
    """The first pair of items that differ decides, or else the last pair."""
    *earlier, last = zip(left, right, strict=True)
    holds = tested(routine, test, *last)
    for pair in reversed(earlier):
        holds = chosen(routine, tested(routine, "ne", *pair), tested(routine, test, *pair), holds)
    return holds


def push_truth(routine: Routine, value: Held) -> None:
    """Push whether a number is not zero, for `if` or `select`."""
    routine.write(converted(routine, value, BOOL), "i32.wrap_i64")


def chosen(routine: Routine, flag: Held, if_true: Held, if_false: Held) -> Held:
    """Choose between two numbers of one type, without a branch."""
    return routine.result(if_true.type, if_true, if_false, flag, "i32.wrap_i64", "select")


def quotient_and_rest(routine: Routine, left: Held, right: Held, family: str) -> tuple[Held, Held]:
    """Divide integers and round down, as Python does. Dividing by 0 gives two zeros."""
    left, right = _both(routine, family, left, right)
    number_type = left.number_type
    if number_type.is_float:
        raise Untranslatable("`//` and `%` are known only for integers")
    quotient = routine.result(number_type, zero(number_type))
    rest = routine.result(number_type, zero(number_type))
    push_truth(routine, right)
    with routine.block("if"):
        routine.set(quotient, left, right, f"i64.div{number_type.sign}")
        routine.set(rest, left, quotient, right, "i64.mul", "i64.sub")
    if number_type == INT64:
        # The machine rounds towards zero, which leaves a rest of the other sign than the divisor.
        signs_differ = tested(routine, "lt", _applied(routine, "xor", rest, right), zero(INT64))
        is_high = _applied(routine, "and", signs_differ, converted(routine, rest, BOOL))
        routine.set(quotient, quotient, is_high, "i64.sub")
        routine.set(rest, rest, is_high, right, "i64.mul", "i64.add")
    return quotient, rest


def _divided(routine: Routine, left: Held, right: Held) -> Held:
    target = promotion.of_operands("arithmetic", left.number_type, right.number_type)
    if not target.is_float:
        target = FLOAT64
    left, right = converted(routine, left, target), converted(routine, right, target)
    return _applied(routine, "div", left, right)


def _floor_divided(routine: Routine, left: Held, right: Held) -> Held:
    return quotient_and_rest(routine, left, right, "arithmetic")[0]


def _rest(routine: Routine, left: Held, right: Held) -> Held:
    return quotient_and_rest(routine, left, right, "arithmetic")[1]


def _squared(routine: Routine, base: Held, exponent: Held) -> Held:
    if exponent.type != INT64 or exponent.constant != 2:
        raise Untranslatable("the only power that is known is `** 2`")
    if not base.number_type.is_float:
        base = converted(routine, base, INT64)
    return _applied(routine, "mul", base, base)


def _shifted_left(routine: Routine, integer: Held, places: Held) -> Held:
    return routine.result(promotion.widened(integer.number_type), integer, places, "i64.shl")


def _shifted_right(routine: Routine, integer: Held, places: Held) -> Held:
    wide = promotion.widened(integer.number_type)
    return routine.result(wide, integer, places, f"i64.shr{wide.sign}")


_OTHER_OPERATORS: dict[type, Callable[[Routine, Held, Held], Held]] = {
    ast.Div: _divided,
    ast.FloorDiv: _floor_divided,
    ast.Mod: _rest,
    ast.Pow: _squared,
    ast.LShift: _shifted_left,
    ast.RShift: _shifted_right,
}


def binary(routine: Routine, operator: ast.operator, left: Held, right: Held) -> Held:
    """Apply an operator to two numbers."""
    for family, names in (("arithmetic", _ARITHMETIC), ("logic", _LOGIC)):
        if name := names.get(type(operator)):
            return _applied(routine, name, *_both(routine, family, left, right))
    return _OTHER_OPERATORS[type(operator)](routine, left, right)


def unary(routine: Routine, operator: ast.unaryop, value: Held) -> Held:
    """Apply an operator to one number."""
    number_type = value.number_type
    match operator:
        case ast.Not():
            return tested(routine, "eq", value, zero(number_type))
        case ast.USub() if number_type.is_float:
            return routine.result(number_type, value, f"{number_type.machine}.neg")
        case ast.USub() if number_type == INT64 and value.constant is not None:
            return known(-value.constant)
        case ast.USub() if number_type.letter != "u":
            negative = routine.result(INT64, zero(INT64), value, "i64.sub")
            return _as_wide_again(routine, negative, number_type)
        case ast.Invert() if number_type.letter == "i":
            return routine.result(INT64, value, known(-1), "i64.xor")
    raise Untranslatable(f"{type(operator).__name__} is not known for {number_type.dtype}")


def _as_wide_again(routine: Routine, value: Held, narrow: NumberType) -> Held:
    """Wrap a result round as it would in its operand's type, and widen it afterwards."""
    if narrow == BOOL:
        return value
    return converted(routine, converted(routine, value, narrow), INT64)
