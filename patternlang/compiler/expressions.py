"""Compiles expressions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from patternlang.compiler import calls, tables
from patternlang.compiler.code import UNKNOWN, Action, CallFrame, Code, Scope, Variable, Varied
from patternlang.compiler.context import Context, local_uses_of
from patternlang.errors import Fault, error_at
from patternlang.numerics import Flags
from patternlang.runtime import operators
from patternlang.runtime.values import describe, formatted, is_number, truth
from patternlang.syntax import nodes


def expression(context: Context, node: nodes.Expression) -> Code:
    code = _COMPILERS[type(node)](context, node)
    if id(node) not in context.watched:
        return code

    def witness(frame: CallFrame) -> Any:
        run = frame.run
        compared_values = run.compared_values
        # A claim inside this expression, in a pattern that it calls, keeps its own list.
        value = code.run(frame)
        run.compared_values = compared_values
        compared_values.append((node.span, value))
        return value

    return Code(code.span, witness, local_uses=code.local_uses)


def condition(context: Context, node: nodes.Expression) -> Code:
    return context.apply(node.span, truth, [expression(context, node)])


def sequence(context: Context, node: nodes.Expression) -> Code:
    def check(value: Any) -> Any:
        if type(value) is not list:
            hint = "to count, write a range such as `1..10`"
            raise Fault(f"`for` needs a list, not {describe(value)}", hint)
        return value

    return context.apply(node.span, check, [expression(context, node)])


def choices(context: Context, node: nodes.Expression) -> Code:
    """What follows `in`: `a..b` stands for every number between, as a tuple of the ends."""
    if ends := nodes.interval(node):
        return context.apply(node.span, operators.ends, [expression(context, end) for end in ends])
    return expression(context, node)


def _among(frame: CallFrame, mask: Flags, compute: Action) -> Any:
    """A value for the elements that `mask` picks. The others cannot make it fail."""
    run = frame.run
    whole = run.elements
    assert whole is not None
    run.elements = whole.subset(mask)
    value = compute(frame)
    run.elements = whole
    return value


def _literal(context: Context, node: nodes.Literal) -> Code:
    return Code.of(node.span, node.value)


def _name(context: Context, node: nodes.Name) -> Code:
    variable = context.scope.find(node.name)
    if not isinstance(variable, Variable):
        return calls.bare_name(context, node, expression)
    if variable.constant is not UNKNOWN and not context.guarded:
        # Under a condition the value is left open: `1 / n if n > 0 else 0` is sound for any n.
        return Code.of(node.span, variable.constant)
    levels = context.level - variable.level

    def read(frame: CallFrame) -> Any:
        value = (frame.up(levels) if levels else frame).values.get(variable, UNKNOWN)
        if value is UNKNOWN:
            hint = f"it gets one on line {variable.span.line}, which has not run yet"
            raise error_at(node.span, f"`{node.name}` has no value yet", hint)
        if type(value) is Varied and frame.run.elements is not None:
            return frame.run.elements.narrow(*value)
        return value

    return Code(node.span, read)


def _template(context: Context, node: nodes.Template) -> Code:
    most = context.limits["string"]

    def part(piece: str | nodes.Field) -> Code:
        if isinstance(piece, str):
            return Code.of(node.span, piece)
        text = partial(formatted, form=piece.format, most=most)
        return context.apply(piece.span, text, [expression(context, piece.value)])

    def join(*texts: str) -> str:
        context.limits.check("string", sum(map(len, texts)))
        return "".join(texts)

    return context.apply(node.span, join, [part(piece) for piece in node.parts])


def _items(context: Context, node: nodes.Items) -> Code:
    items = [expression(context, item) for item in node.items]
    return context.apply(node.span, lambda *values: list(values), items)


def _comprehension(context: Context, node: nodes.Comprehension) -> Code:
    clauses: list[tuple[Variable, Code, Code | None]] = []
    with context.changed(scope=context.scope, guarded=context.guarded):
        for name, values, test in node.clauses:
            source = sequence(context, values)
            context.scope, context.guarded = Scope(context.scope), True
            variable = context.variable(name)
            clauses.append(
                (variable, source, context.single(condition(context, test)) if test else None)
            )
        item = expression(context, node.item)

    def gather(frame: CallFrame, depth: int, found: list[Any]) -> list[Any]:
        variable, source, test = clauses[depth]
        for value in source.run(frame):
            frame.run.tick()
            frame.bind(variable, value)
            if test and not _one_truth(test.run(frame)):
                continue
            if depth + 1 < len(clauses):
                gather(frame, depth + 1, found)
            else:
                found.append(item.run(frame))
                context.limits.check("list", len(found))
        return found

    def run(frame: CallFrame) -> list[Any]:
        try:
            return gather(frame, 0, [])
        except Fault as fault:
            raise fault.at(node.span, frame.run.calls) from None

    return Code(
        node.span, run, local_uses=local_uses_of([item, *(source for _, source, _ in clauses)])
    )


def _one_truth(value: Any) -> bool:
    if type(value) is not bool:
        raise Fault("the length of a list cannot vary from place to place")
    return value


def _operation(context: Context, node: nodes.Operation) -> Code:
    compute = partial(operators.OPERATIONS[node.operator], context.limits)
    operands = [expression(context, operand) for operand in node.operands]
    ends = [operand.constant for operand in operands]
    if (
        node.operator == ".."
        and all(map(is_number, ends))
        and 1e4 < ends[1] - ends[0] < context.limits["list"]
    ):
        # Making a long range only to find that it is long would slow the check.
        operands = [operand._replace(constant=UNKNOWN) for operand in operands]
    return context.apply(node.span, compute, operands)


def _logic(context: Context, node: nodes.Logic) -> Code:
    first = condition(context, node.operands[0])
    with context.changed(guarded=True):
        others = [condition(context, operand) for operand in node.operands[1:]]
    settling = node.operator == "or"

    def run(frame: CallFrame) -> Any:
        value = first.run(frame)
        for other in others:
            if value is settling:
                break
            if type(value) is bool:
                value = other.run(frame)
            else:
                open_, value = value != settling, np.array(value)
                value[open_] = _among(frame, open_, other.run)
        return value

    return Code(node.span, run, local_uses=local_uses_of([first, *others]))


def _comparison(context: Context, node: nodes.Comparison) -> Code:
    operands = [expression(context, node.operands[0])]
    for symbol, operand in zip(node.operators, node.operands[1:], strict=True):
        operands.append((choices if symbol.endswith("in") else expression)(context, operand))

    def compare(*values: Any) -> Any:
        holds: Any = True
        for symbol, left, right in zip(node.operators, values, values[1:], strict=False):
            holds = holds & operators.compare(symbol, left, right)
        return holds

    return context.apply(node.span, compare, operands)


def _conditional(context: Context, node: nodes.Conditional) -> Code:
    test = condition(context, node.condition)
    with context.changed(guarded=True):
        then, otherwise = expression(context, node.then), expression(context, node.otherwise)

    def run(frame: CallFrame) -> Any:
        holds = test.run(frame)
        if type(holds) is bool:
            return (then if holds else otherwise).run(frame)
        # Both sides always run, so that random draws do not depend on which elements are in hand.
        parts = [
            (m, _among(frame, m, code.run)) for m, code in ((holds, then), (~holds, otherwise))
        ]
        try:
            return operators.merge(parts)
        except Fault as fault:
            raise fault.at(node.span, frame.run.calls) from None

    return Code(node.span, run, local_uses=local_uses_of([then, test, otherwise]))


_COMPILERS: dict[type, Callable[[Context, Any], Code]] = {
    nodes.Literal: _literal,
    nodes.Name: _name,
    nodes.Template: _template,
    nodes.Items: _items,
    nodes.Comprehension: _comprehension,
    nodes.Operation: _operation,
    nodes.Logic: _logic,
    nodes.Comparison: _comparison,
    nodes.Conditional: _conditional,
    nodes.Call: lambda context, node: calls.call(context, node, expression),
    nodes.TableLiteral: lambda context, node: tables.table(context, node, expression),
}
