"""Writes the code of a kernel's expressions."""

import ast
from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType
from typing import Any

from patternlang.numerics.wasm import arithmetic, arrays, promotion
from patternlang.numerics.wasm.arrays import SliceEnds, Strided
from patternlang.numerics.wasm.functions import DTYPES, FUNCTIONS
from patternlang.numerics.wasm.routines import Routine
from patternlang.numerics.wasm.scopes import KernelScope
from patternlang.numerics.wasm.values import (
    ArrayType,
    Held,
    TupleType,
    Untranslatable,
    known,
    tuple_of,
)

_Branch = Callable[[], Held]


def evaluate(scope: KernelScope, node: ast.expr) -> Held:
    """Write the code of an expression, and return where its value will be."""
    routine = scope.routine
    outside = from_outside(scope, node)
    if outside is not None:
        is_dtype = isinstance(outside, type) and outside in DTYPES
        return known(outside(0) if is_dtype else outside)
    match node:
        case ast.Constant(value):
            return known(value)
        case ast.Name(name):
            return scope.get(name)
        case ast.Tuple(items):
            return tuple_of(evaluate(scope, item) for item in items)
        case ast.Attribute(owner, name):
            return _attribute(evaluate(scope, owner), name)
        case ast.Subscript(owner, index):
            return _subscript(scope, evaluate(scope, owner), index)
        case ast.UnaryOp(operator, operand):
            return arithmetic.unary(routine, operator, evaluate(scope, operand))
        case ast.BinOp(left, operator, right):
            operands = evaluate(scope, left), evaluate(scope, right)
            return arithmetic.binary(routine, operator, *operands)
        case ast.Compare(left, operators, others):
            return _compared(scope, evaluate(scope, left), operators, others)
        case ast.BoolOp(operator, operands):
            return _short_circuit(scope, operator, operands)
        case ast.IfExp(test, if_true, if_false):
            branches = partial(evaluate, scope, if_true), partial(evaluate, scope, if_false)
            return _either(routine, evaluate(scope, test), *branches)
        case ast.Call(function, arguments, []):
            return _called(scope, function, [evaluate(scope, each) for each in arguments])
    raise Untranslatable(f"`{ast.unparse(node)}` is not known")


def from_outside(scope: KernelScope, node: ast.expr) -> Any:
    """Return what a global name or a module's attribute is, or None for any other expression."""
    if isinstance(node, ast.Name) and scope.is_global(node.id):
        return scope.global_value(node.id)
    if isinstance(node, ast.Attribute):
        owner = from_outside(scope, node.value)
        if isinstance(owner, ModuleType | type):
            return getattr(owner, node.attr)
    return None


def _attribute(owner: Held, name: str) -> Held:
    if isinstance(owner.type, TupleType) and name in owner.type.fields:
        return owner.items[owner.type.fields.index(name)]
    if name == "shape":
        return tuple_of(arrays.in_parts(owner).shape)
    raise Untranslatable(f"`.{name}` is not known")


def _subscript(scope: KernelScope, owner: Held, index: ast.expr) -> Held:
    if isinstance(owner.type, ArrayType):
        return arrays.read(scope.routine, place_in(scope, owner, index))
    return _item(scope.routine, owner.items, evaluate(scope, index))


def place_in(scope: KernelScope, array: Held, index: ast.expr) -> Strided:
    """Return the part of an array that stands between square brackets."""
    nodes = index.elts if isinstance(index, ast.Tuple) else [index]
    indices = [each for node in nodes for each in _indices(scope, node)]
    return arrays.part(scope.routine, arrays.in_parts(array), indices)


def _indices(scope: KernelScope, node: ast.expr) -> Sequence[Held | SliceEnds]:
    if not isinstance(node, ast.Slice):
        value = evaluate(scope, node)
        return value.items if isinstance(value.type, TupleType) else [value]
    if node.step:
        raise Untranslatable("a slice cannot have a step")
    ends = [evaluate(scope, end) if end else None for end in (node.lower, node.upper)]
    return [SliceEnds(*ends)]


def _item(routine: Routine, items: list[Held], index: Held) -> Held:
    if index.constant is not None:
        return items[int(index.constant)]
    if len({item.number_type for item in items}) > 1:
        raise Untranslatable("only a tuple of one type can take an index that varies")
    index = arrays.from_the_start(routine, index, known(len(items)))
    found = items[0]
    for number, item in enumerate(items[1:], 1):
        is_this = arithmetic.tested(routine, "eq", index, known(number))
        found = arithmetic.chosen(routine, is_this, item, found)
    return found


def _either(routine: Routine, test: Held, if_true: _Branch, if_false: _Branch) -> Held:
    """Run one of two branches, and return its value in the type that they have in common."""
    arithmetic.push_truth(routine, test)
    with routine.block("if"):
        first, after_first = if_true(), routine.gap()
        routine.write("else")
        second, after_second = if_false(), routine.gap()
    common = promotion.common(first.type, second.type)
    if common is None:
        raise Untranslatable(f"{first.type} and {second.type} have no type in common")
    result = routine.temporary(common)
    for value, gap in ((first, after_first), (second, after_second)):
        with routine.filling(gap):
            routine.set(result, arithmetic.converted(routine, value, common))
    return result


def _short_circuit(scope: KernelScope, operator: ast.boolop, operands: list[ast.expr]) -> Held:
    first = evaluate(scope, operands[0])
    if len(operands) == 1:
        return first
    others = partial(_short_circuit, scope, operator, operands[1:])
    if isinstance(operator, ast.And):
        return _either(scope.routine, first, others, lambda: first)
    return _either(scope.routine, first, lambda: first, others)


def _compared(
    scope: KernelScope, left: Held, operators: list[ast.cmpop], others: list[ast.expr]
) -> Held:
    """Compare along a chain such as `a <= b < c`, as far as it holds."""
    test = arithmetic.TESTS.get(type(operators[0]))
    if test is None:
        raise Untranslatable("`is` and `in` are not known")
    right = evaluate(scope, others[0])
    holds = arithmetic.tested(scope.routine, test, left, right)
    if len(operators) == 1:
        return holds
    rest = partial(_compared, scope, right, operators[1:], others[1:])
    return _either(scope.routine, holds, rest, lambda: holds)


def _called(scope: KernelScope, node: ast.expr, arguments: list[Held]) -> Held:
    function = from_outside(scope, node)
    if function in FUNCTIONS:
        return FUNCTIONS[function](scope.routine, *arguments)
    if not hasattr(function, "py_func"):
        raise Untranslatable(f"`{ast.unparse(node)}` is neither a kernel nor a known function")
    callee = scope.translate(function.py_func, tuple(argument.type for argument in arguments))
    return scope.routine.result(callee.result_type, *arguments, callee)
