"""Writes the code of a kernel's statements, and so of the whole kernel."""

import ast
import functools
import inspect
from collections.abc import Callable
from types import FunctionType

from patternlang.numerics.wasm import arithmetic, arrays, promotion
from patternlang.numerics.wasm.expressions import evaluate, from_outside, place_in
from patternlang.numerics.wasm.routines import Routine
from patternlang.numerics.wasm.scopes import Junction, KernelScope
from patternlang.numerics.wasm.values import (
    INT64,
    UINT64,
    ArrayType,
    Held,
    Untranslatable,
    ValueType,
    known,
)

_RESULT = "return"
"""The result is kept as a variable, under a name that no other can have."""


@functools.cache
def translated(function: FunctionType, parameter_types: tuple[ValueType, ...]) -> Routine:
    """Return the routine that runs a kernel on arguments of these types."""
    if len(parameter_types) != function.__code__.co_argcount:
        raise Untranslatable(f"{function.__name__} must be given all of its arguments")
    routine = Routine(parameter_types)
    scope = KernelScope(function, routine, translated)
    try:
        with scope.end.after():
            _run_all(scope, _body_of(function))
    except Untranslatable as error:
        error.add_note(f"in the kernel {function.__module__}.{function.__name__}")
        raise
    if _RESULT in scope.types:
        result = scope.get(_RESULT)
        routine.result_type = result.type
        routine.write(result)
    return routine


@functools.cache
def _body_of(function: FunctionType) -> list[ast.stmt]:
    (definition,) = ast.parse(inspect.getsource(function)).body
    assert isinstance(definition, ast.FunctionDef)
    has_docstring = ast.get_docstring(definition) is not None
    return definition.body[1:] if has_docstring else definition.body


def _run_all(scope: KernelScope, statements: list[ast.stmt]) -> None:
    for statement in statements:
        with scope.routine.borrowing():
            _run(scope, statement)


def _run(scope: KernelScope, statement: ast.stmt) -> None:
    match statement:
        case ast.Expr(node):
            evaluate(scope, node)
        case ast.Assign([ast.Name(name)], node) | ast.AnnAssign(ast.Name(name), _, node) if node:
            scope.assign(name, evaluate(scope, node))
        case ast.Assign(targets, node):
            # A copy, since one target may change what the next is given, as in `a, b = b, a`.
            value = _copy(scope, evaluate(scope, node))
            for target in targets:
                _assign(scope, target, value)
        case ast.AugAssign(target, operator, node):
            _update(scope, target, operator, node)
        case ast.If(test, body, otherwise):
            _branch(scope, test, body, otherwise)
        case ast.While(test, body, []):
            _loop(scope, lambda: evaluate(scope, test), lambda: None, body)
        case ast.For(target, source, body, []):
            _loop_over(scope, target, source, body)
        case ast.Continue():
            next_round, _ = scope.loops[-1]
            next_round.jump()
        case ast.Break():
            _, way_out = scope.loops[-1]
            way_out.jump()
        case ast.Return(node):
            if node:
                scope.assign(_RESULT, evaluate(scope, node))
            scope.end.jump()
        case _:
            raise Untranslatable(f"`{ast.unparse(statement)}` is not known")


def _copy(scope: KernelScope, value: Held) -> Held:
    return scope.routine.result(value.type, value)


def _assign(scope: KernelScope, target: ast.expr, value: Held) -> None:
    match target:
        case ast.Name(name):
            scope.assign(name, value)
        case ast.Tuple(targets):
            for inner, item in zip(targets, value.items, strict=True):
                _assign(scope, inner, item)
        case ast.Subscript(owner, index):
            arrays.fill(scope.routine, place_in(scope, evaluate(scope, owner), index), value)
        case _:
            raise Untranslatable(f"`{ast.unparse(target)}` cannot be set")


def _update(scope: KernelScope, target: ast.expr, operator: ast.operator, node: ast.expr) -> None:
    routine = scope.routine
    if not isinstance(target, ast.Subscript):
        before = evaluate(scope, target)
        _assign(scope, target, arithmetic.binary(routine, operator, before, evaluate(scope, node)))
        return
    place = place_in(scope, evaluate(scope, target.value), target.slice)
    before = arrays.read(routine, place)
    arrays.fill(routine, place, arithmetic.binary(routine, operator, before, evaluate(scope, node)))


def _branch(
    scope: KernelScope, test: ast.expr, body: list[ast.stmt], otherwise: list[ast.stmt]
) -> None:
    end = Junction(scope)
    with end.after():
        arithmetic.push_truth(scope.routine, evaluate(scope, test))
        before = dict(scope.types)
        with scope.routine.block("if"):
            _run_all(scope, body)
            end.jump()
        scope.types = before
        scope.is_reached = True
        _run_all(scope, otherwise)


def _loop(
    scope: KernelScope, goes_on: Callable[[], Held], begin: Callable[[], None], body: list[ast.stmt]
) -> None:
    """Write a loop. While `goes_on` gives a true value, a round runs `begin` and then the body.

    If a round changes the type of a variable, the loop is written again for the wider type.
    """
    routine = scope.routine
    before = dict(scope.types)
    assumed = before
    gap = routine.gap()
    is_settled = False
    while not is_settled:
        gap.clear()
        start, way_out = Junction(scope), Junction(scope)
        scope.types = before
        scope.is_reached = True
        with routine.filling(gap), way_out.after():
            start.arrive()
            scope.types = dict(assumed)
            scope.is_reached = True
            with routine.block("loop", start):
                arithmetic.push_truth(routine, goes_on())
                with routine.block("if"):
                    begin()
                    _round(scope, body, start, way_out)
                    start.jump()
            found = start.common_types()
            start.join(found)
            is_settled = all(found.get(name) == assumed[name] for name in assumed)
            assumed = {name: found[name] for name in assumed if name in found}


def _round(
    scope: KernelScope, body: list[ast.stmt], next_round: Junction, way_out: Junction
) -> None:
    scope.loops.append((next_round, way_out))
    _run_all(scope, body)
    scope.loops.pop()


def _loop_over(
    scope: KernelScope, target: ast.expr, source: ast.expr, body: list[ast.stmt]
) -> None:
    """Write a `for` over a range, an array or a tuple."""
    if isinstance(source, ast.Call) and from_outside(scope, source.func) is range:
        bounds = [evaluate(scope, argument) for argument in source.args]
        _count(scope, bounds, lambda number: _assign(scope, target, number), body)
        return
    whole = _copy(scope, evaluate(scope, source))
    if isinstance(whole.type, ArrayType):
        array = arrays.in_parts(whole)

        def take_entry(index: Held) -> None:
            place = arrays.part(scope.routine, array, [index])
            _assign(scope, target, arrays.read(scope.routine, place))

        _count(scope, [array.shape[0]], take_entry, body)
        return
    # The body is written out for each item of a tuple.
    way_out = Junction(scope)
    with way_out.after():
        for item in whole.items:
            next_round = Junction(scope)
            with next_round.after():
                _assign(scope, target, item)
                _round(scope, body, next_round, way_out)


def _count(
    scope: KernelScope, bounds: list[Held], take: Callable[[Held], None], body: list[ast.stmt]
) -> None:
    """Write a loop over `range(*bounds)`, in which `take` is given each number."""
    routine = scope.routine
    number_type = promotion.of_range(*(bound.number_type for bound in bounds))
    wide = UINT64 if number_type == UINT64 else INT64
    if len(bounds) == 1:
        bounds = [known(0), *bounds]
    has_step = len(bounds) == 3
    if not has_step:
        bounds = [*bounds, known(1)]
    number, stop, step = (_copy(scope, arithmetic.converted(routine, b, wide)) for b in bounds)

    def goes_on() -> Held:
        is_below = arithmetic.tested(routine, "lt", number, stop)
        if not has_step:
            return is_below
        is_above = arithmetic.tested(routine, "gt", number, stop)
        is_falling = arithmetic.tested(routine, "lt", step, arithmetic.zero(wide))
        return arithmetic.chosen(routine, is_falling, is_above, is_below)

    def begin() -> None:
        take(Held(number_type, number.slots))
        routine.set(number, number, step, "i64.add")

    _loop(scope, goes_on, begin, body)
