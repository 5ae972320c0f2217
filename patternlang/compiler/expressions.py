"""Compiles expressions."""

from collections.abc import Callable
from functools import partial, reduce
from operator import and_
from typing import TypeVar

import numpy as np

from patternlang.compiler import calls, tables
from patternlang.compiler.code import UNKNOWN, Code, constant, local_uses_of
from patternlang.compiler.context import Context
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, SpecError, error_at
from patternlang.numerics import Flags
from patternlang.runtime import gap_reads, operators
from patternlang.runtime.call_frame import CallFrame, Varied
from patternlang.runtime.values import (
    BYTES_IN_A_LIST,
    Truths,
    Value,
    describe,
    formatted,
    is_number,
    truth,
)
from patternlang.syntax import nodes

T = TypeVar("T")

_ROWS_THAT_TELL = 2


def expression(context: Context, node: nodes.Expression) -> Code[Value]:
    """Compile any expression. If it is watched, its value also goes to `run.compared_values`."""
    code = _COMPILERS[type(node)](context, node)
    if id(node) not in context.watched:
        return code

    def with_value_kept(frame: CallFrame) -> Value:
        run = frame.run
        compared_values = run.compared_values
        # A claim inside this expression, in a pattern that it calls, keeps its own list.
        value = code.run(frame)
        run.compared_values = compared_values
        compared_values.append((node.span, value))
        return value

    return Code(code.span, with_value_kept, local_uses=code.local_uses)


def condition(context: Context, node: nodes.Expression) -> Code[Truths]:
    """Compile an expression that must be true or false."""
    return context.apply(node.span, truth, [expression(context, node)])


def sequence(context: Context, node: nodes.Expression) -> Code[list[Value]]:
    """Compile the expression that a `for` runs through, which must be a list."""

    def check(value: Value) -> list[Value]:
        if type(value) is not list:
            hint = "to count, write a range such as `1..10`"
            raise Fault(f"`for` needs a list, not {describe(value)}", hint)
        return value

    return context.apply(node.span, check, [expression(context, node)])


def choices(context: Context, node: nodes.Expression) -> Code[Value]:
    """Compile what follows `in`. There `a..b` means every number between, and gives its ends."""
    if not (written := nodes.interval(node)):
        return expression(context, node)
    ends = [expression(context, end) for end in written]
    low, high = (end.constant for end in ends)
    if is_number(low) and is_number(high) and low > high:
        notes.warn("no number lies in this range", "write its lower end first", span=node.span)
    return context.apply(node.span, operators.ends, ends)


def _among(frame: CallFrame, mask: Flags, compute: Callable[[CallFrame], T]) -> T:
    """Compute a value only for the elements that `mask` picks. The others cannot make it fail."""
    run = frame.run
    whole = run.elements
    assert whole is not None
    run.elements = whole.subset(mask)
    value = compute(frame)
    run.elements = whole
    return value


def _for_all(frame: CallFrame, mask: Flags, compute: Callable[[CallFrame], T]) -> T | None:
    """Compute a value for all elements, if that is quicker than picking those of `mask` out.

    Returns None if it is not. So it does if the value fails, has something to say or reads a gap,
    since that may hold only for the others.
    """
    run = frame.run
    if not (run.elements and run.elements.is_dense) or np.count_nonzero(mask) * 32 < len(mask):
        return None
    before, said = run.streams.mark(), len(run.notes)
    reads = gap_reads.so_far()
    read_before = len(reads)
    with run.undone_on(SpecError):
        value = compute(frame)
        if len(run.notes) == said and len(reads) == read_before:
            return value
        del run.notes[said:]
    del reads[read_before:]
    run.streams.rewind(before)
    return None


def _literal(context: Context, node: nodes.Literal) -> Code[Value]:
    return constant(node.span, node.value)


def _name(context: Context, node: nodes.Name) -> Code[Value]:
    symbol = context.names.targets.get(node.span)
    if not isinstance(symbol, Symbol):
        return calls.call(context, node, [], expression)
    if symbol in context.constants and not context.guarded:
        # Under a condition the value is left open: `1 / n if n > 0 else 0` is sound for any n.
        return constant(node.span, context.constants[symbol])
    levels = context.level - symbol.level

    def read(frame: CallFrame) -> Value:
        value = (frame.up(levels) if levels else frame).values.get(symbol)
        if value is None:
            hint = f"it gets one on line {symbol.span.line}, which has not run yet"
            raise error_at(node.span, f"`{node.name}` has no value yet", hint)
        if isinstance(value, Varied):
            elements = frame.run.elements
            return value.value if elements is None else elements.narrow(*value)
        return value

    return Code(node.span, read)


def _call(context: Context, node: nodes.Call) -> Code[Value]:
    return calls.call(context, node.name, node.arguments, expression)._replace(span=node.span)


def _template(context: Context, node: nodes.Template) -> Code[Value]:
    most = context.limits["string"]

    def part(piece: str | nodes.Field) -> Code[Value]:
        if isinstance(piece, str):
            return constant(node.span, piece)
        text = partial(formatted, form=piece.format, most=most)
        return context.apply(piece.span, text, [expression(context, piece.value)])

    def join(*texts: str) -> str:
        context.limits.check("string", sum(map(len, texts)))
        return "".join(texts)

    return context.apply(node.span, join, [part(piece) for piece in node.parts])


def _items(context: Context, node: nodes.Items) -> Code[Value]:
    items = [expression(context, item) for item in node.items]
    return context.apply(node.span, lambda *values: list(values), items)


def _comprehension(context: Context, node: nodes.Comprehension) -> Code[Value]:
    clauses: list[tuple[Symbol, Code[list[Value]], Code[Truths] | None]] = []
    with context.changed(guarded=context.guarded):
        for name, values, test in node.clauses:
            source = sequence(context, values)
            context.guarded = True
            variable = context.names.defined_at(name)
            clauses.append(
                (variable, source, context.single(condition(context, test)) if test else None)
            )
        item = expression(context, node.item)

    def gather(frame: CallFrame, depth: int, found: list[Value]) -> list[Value]:
        variable, source, test = clauses[depth]
        values = source.run(frame)
        for done, value in enumerate(values, 1):
            frame.run.count_round()
            frame.bind(variable, value)
            if test and not _one_truth(test.run(frame)):
                continue
            if depth + 1 < len(clauses):
                gather(frame, depth + 1, found)
            else:
                found.append(item.run(frame))
                context.limits.check("list", len(found))
                if done == _ROWS_THAT_TELL and not test:
                    _reserve_more_rows(found[-done:], len(values) - done)
        return found

    def run(frame: CallFrame) -> list[Value]:
        try:
            return gather(frame, 0, [])
        except Fault as fault:
            raise fault.at(node.span, frame.run.calls) from None

    return Code(
        node.span, run, local_uses=local_uses_of([item, *(source for _, source, _ in clauses)])
    )


def _reserve_more_rows(first: list[Value], count: int) -> None:
    """Check at once that `count` more entries fit, if the `first` are new lists of one length."""
    rows = {id(row): len(row) for row in first if type(row) is list}
    if len(rows) == len(first) and len({*rows.values()}) == 1:
        watch.reserve(BYTES_IN_A_LIST * max(rows.values()) * count)


def _one_truth(value: Value) -> bool:
    if type(value) is not bool:
        raise Fault("the length of a list cannot vary from place to place")
    return value


def _with_band(
    context: Context, node: nodes.Expression, index: nodes.Expression
) -> nodes.Call | None:
    """Read `cell[1]` as `cell(band=1)`, for any built-in that takes a band. Otherwise give None."""
    call = nodes.Call(node.span, node, []) if isinstance(node, nodes.Name) else node
    target = isinstance(call, nodes.Call) and context.names.targets.get(call.name.span)
    if not (
        isinstance(call, nodes.Call) and isinstance(target, Builtin) and "band" in target.parameters
    ):
        return None
    band = nodes.Argument(index.span, nodes.Name(index.span, "band"), index)
    return call._replace(arguments=[*call.arguments, band])


def _warning_of_a_countdown(
    context: Context, node: nodes.Operation, ends: list[Code[Value]]
) -> list[Code[Value]]:
    """Warn of a range that is written to count down, such as `5..1` or `n..1`, and so is empty.

    `1..n` is meant to be empty when n is 0, so only a range whose end is written out is looked at.
    Returns the ends, of which the first warns as it runs if it is not yet known.
    """
    first, last = ends
    if not isinstance(node.operands[1], nodes.Literal) or not is_number(high := last.constant):
        return ends
    start, end = (operand.span.text for operand in node.operands)
    message = f"`{start}..{end}` is empty, since a range only counts up"
    hint = f"to count down, write `[{end} + {start} - k for k in {end}..{start}]`"
    if first.constant is not UNKNOWN:
        if is_number(first.constant) and first.constant > high:
            notes.warn(message, hint, span=node.span)
        return ends
    if not isinstance(node.operands[0], nodes.Name):
        # `k + 2..5` is empty by design in the last rounds of `for k in 1..5`.
        return ends

    def run(frame: CallFrame) -> Value:
        low = first.run(frame)
        if is_number(low) and low > high + 1:
            notes.warn(message, hint, span=node.span)
        return low

    return [first._replace(run=run), last]


def _operation(context: Context, node: nodes.Operation) -> Code[Value]:
    if node.operator == "[]" and (call := _with_band(context, *node.operands)):
        return _call(context, call._replace(span=node.span))
    compute = partial(operators.OPERATIONS[node.operator], context.limits)
    operands = [expression(context, operand) for operand in node.operands]
    if node.operator == "..":
        operands = _warning_of_a_countdown(context, node, operands)
    ends = [operand.constant for operand in operands if is_number(operand.constant)]
    if (
        node.operator == ".."
        and len(ends) == 2
        and 1e4 < ends[1] - ends[0] < context.limits["list"]
    ):
        # Making a long range only to find that it is long would slow the check.
        operands = [operand._replace(constant=UNKNOWN) for operand in operands]
    return context.apply(node.span, compute, operands)


def _logic(context: Context, node: nodes.Logic) -> Code[Value]:
    first = condition(context, node.operands[0])
    with context.changed(guarded=True):
        others = [condition(context, operand) for operand in node.operands[1:]]
    settling = node.operator == "or"

    def run(frame: CallFrame) -> Truths:
        value = first.run(frame)
        for other in others:
            if value is settling:
                break
            if type(value) is bool:
                value = other.run(frame)
            else:
                open_ = np.asarray(value != settling)
                if (everywhere := _for_all(frame, open_, other.run)) is not None:
                    value = value | everywhere if settling else value & everywhere
                else:
                    value = np.array(value)
                    value[open_] = _among(frame, open_, other.run)
        return value

    return Code(node.span, run, local_uses=local_uses_of([first, *others]))


def _comparison(context: Context, node: nodes.Comparison) -> Code[Value]:
    first, second = node.operands[:2]
    first_name = first.name if isinstance(first, nodes.Call) else first
    is_simple = (
        len(node.operands) == 2 and isinstance(second, nodes.Literal) and is_number(second.value)
    )
    with context.changed(compared=first_name.span if is_simple else None):
        operands = [expression(context, first)]
    for symbol, operand in zip(node.operators, node.operands[1:], strict=True):
        operands.append((choices if symbol.endswith("in") else expression)(context, operand))

    def compare(*values: Value) -> Value:
        return reduce(and_, map(operators.compare, node.operators, values, values[1:]))

    return context.apply(node.span, compare, operands)


def _conditional(context: Context, node: nodes.Conditional) -> Code[Value]:
    test = condition(context, node.condition)
    with context.changed(guarded=True):
        then, otherwise = expression(context, node.then), expression(context, node.otherwise)

    def side(frame: CallFrame, mask: Flags, code: Code[Value]) -> Value:
        if code.constant is not UNKNOWN:
            return code.constant
        value = _for_all(frame, mask, code.run)
        return _among(frame, mask, code.run) if value is None else operators.narrowed(value, mask)

    def run(frame: CallFrame) -> Value:
        holds = test.run(frame)
        if type(holds) is bool:
            return (then if holds else otherwise).run(frame)
        # Both sides always run, so that random draws do not depend on which elements are in hand.
        parts = [(m, side(frame, m, code)) for m, code in ((holds, then), (~holds, otherwise))]
        try:
            return operators.merge(parts)
        except Fault as fault:
            raise fault.at(node.span, frame.run.calls) from None

    return Code(node.span, run, local_uses=local_uses_of([then, test, otherwise]))


_COMPILERS: dict[type, Callable[..., Code[Value]]] = {
    nodes.Literal: _literal,
    nodes.Name: _name,
    nodes.Template: _template,
    nodes.Items: _items,
    nodes.Comprehension: _comprehension,
    nodes.Operation: _operation,
    nodes.Logic: _logic,
    nodes.Comparison: _comparison,
    nodes.Conditional: _conditional,
    nodes.Call: _call,
    nodes.TableLiteral: lambda context, node: tables.table(context, node, expression),
}
