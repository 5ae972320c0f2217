"""Compiles expressions."""

from collections.abc import Callable
from functools import partial, reduce
from operator import and_

from patternlang.compiler import branching, calls, comprehensions, tables
from patternlang.compiler.code import UNKNOWN, Code, constant
from patternlang.compiler.comprehensions import CompiledClause
from patternlang.compiler.context import LONGEST_CONSTANT, Context
from patternlang.compiler.symbols import Symbol
from patternlang.messages import notes
from patternlang.messages.errors import Diagnostic, Fault, error_at
from patternlang.patterns.base import Pattern
from patternlang.runtime import operators
from patternlang.runtime.call_frame import CallFrame, Varied
from patternlang.runtime.one_by_one import OtherElements
from patternlang.runtime.values import Truths, Value, describe, formatted, is_number, truth
from patternlang.syntax import nodes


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
            if isinstance(value, Pattern):
                hint = "`values([x, y], of=pattern)` lists the places of its elements"
            raise Fault(f"`for` needs a list, not {describe(value)}", hint)
        return value

    return context.apply(node.span, check, [expression(context, node)])


def choices(context: Context, node: nodes.Expression) -> Code[Value]:
    """Compile what follows `in`. There `a..b` means every number between, and gives its ends."""
    written_ends = nodes.interval(node)
    if not written_ends:
        return expression(context, node)
    ends = [expression(context, end) for end in written_ends]
    low, high = (end.constant for end in ends)
    if is_number(low) and is_number(high) and low > high:
        notes.warn("no number lies in this range", "write its lower end first", span=node.span)
    return context.apply(node.span, operators.ends, ends)


def _literal(context: Context, node: nodes.Literal) -> Code[Value]:
    return constant(node.span, node.value)


def _name(context: Context, node: nodes.Name) -> Code[Value]:
    symbol = context.target_of(node)
    if not isinstance(symbol, Symbol):
        return calls.call(context, node, [], expression)
    if symbol in context.constants and not context.guarded:
        # Under a condition the value is left open: `1 / n if n > 0 else 0` is sound for any n.
        return constant(node.span, context.constants[symbol])
    levels_up = context.level - symbol.level

    def read(frame: CallFrame) -> Value:
        # Most names are the frame's own, and are spared the call.
        home = frame.up(levels_up) if levels_up else frame
        value = home.values.get(symbol)
        if value is None:
            hint = f"it gets one on line {symbol.span.line}, which has not run yet"
            raise error_at(node.span, f"`{node.name}` has no value yet", hint)
        if not isinstance(value, Varied):
            return value
        elements = frame.run.elements
        if elements is None:
            return value.value
        if not elements.are_among(value.elements):
            message = f"`{node.name}` varies between other elements than those of this measure"
            hint = "put the measure in a function, `let f(a) = ...`, and call that with it"
            raise OtherElements(Diagnostic(message, node.span, (hint,)))
        return elements.narrow(value.value, value.elements)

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
    clauses = []
    was_guarded = context.guarded
    for clause in node.clauses:
        values = sequence(context, clause.values)
        # Only the first list is sure to be computed, since it may be empty.
        context.guarded = True
        test = None
        if clause.condition:
            test = context.single_valued(condition(context, clause.condition))
        clauses.append(CompiledClause(context.names.defined_at(clause.name), values, test))
    item = expression(context, node.item)
    context.guarded = was_guarded
    return comprehensions.comprehension(node.span, item, clauses, context.limits)


def _operation(context: Context, node: nodes.Operation) -> Code[Value]:
    if node.operator == "[]":
        call = _index_as_band(context, node)
        if call:
            return _call(context, call)
    operands = [expression(context, operand) for operand in node.operands]
    if node.operator == "..":
        first, last = operands
        first = _warning_of_a_countdown(node, first, last)
        if _is_long_range(context, first, last):
            # Making a long range only to find that it is long would slow the check.
            first = first._replace(constant=UNKNOWN)
        operands = [first, last]
    compute = partial(operators.OPERATIONS[node.operator], context.limits)
    return context.apply(node.span, compute, operands)


def _index_as_band(context: Context, node: nodes.Operation) -> nodes.Call | None:
    """Read `cell[1]` as `cell(band=1)`, for any built-in that takes a band. Otherwise give None."""
    indexed, index = node.operands
    builtin = context.builtin_called_by(indexed)
    if builtin is None or "band" not in builtin.parameters:
        return None
    name, arguments = calls.name_and_arguments(indexed)
    band = nodes.Argument(index.span, nodes.Name(index.span, "band"), index)
    return nodes.Call(node.span, name, [*arguments, band])


def _is_long_range(context: Context, first: Code[Value], last: Code[Value]) -> bool:
    """Whether a range is too long to be a constant, but not so long as to be a mistake."""
    if not (is_number(first.constant) and is_number(last.constant)):
        return False
    return LONGEST_CONSTANT < last.constant - first.constant < context.limits["list"]


def _warning_of_a_countdown(
    node: nodes.Operation, first: Code[Value], last: Code[Value]
) -> Code[Value]:
    """Warn of a range that is written to count down, such as `5..1` or `n..1`, and so is empty.

    `1..n` is meant to be empty when n is 0, so only a range whose end is written out is looked at.
    Returns the code for its first end, which warns as it runs if its value is not yet known.
    """
    first_node, last_node = node.operands
    high = last.constant
    if not isinstance(last_node, nodes.Literal) or not is_number(high):
        return first
    start = first_node.span.text
    end = last_node.span.text
    message = f"`{start}..{end}` is empty, since a range only counts up"
    hint = f"to count down, write `[{end} + {start} - k for k in {end}..{start}]`"
    if first.constant is not UNKNOWN:
        if is_number(first.constant) and first.constant > high:
            notes.warn(message, hint, span=node.span)
        return first
    if not isinstance(first_node, nodes.Name):
        # `k + 2..5` is empty by design in the last rounds of `for k in 1..5`.
        return first

    def run_and_warn(frame: CallFrame) -> Value:
        low = first.run(frame)
        # To start just past the end is the usual way for a range to be empty.
        if is_number(low) and low > high + 1:
            notes.warn(message, hint, span=node.span)
        return low

    return first._replace(run=run_and_warn)


def _logic(context: Context, node: nodes.Logic) -> Code[Value]:
    first = condition(context, node.operands[0])
    with context.changed(guarded=True):
        others = [condition(context, operand) for operand in node.operands[1:]]
    return branching.logic(node.span, node.operator, first, others)


def _comparison(context: Context, node: nodes.Comparison) -> Code[Value]:
    first, *others = node.operands
    only_compared = None
    if len(others) == 1 and isinstance(others[0], nodes.Literal) and is_number(others[0].value):
        only_compared = first.name.span if isinstance(first, nodes.Call) else first.span
    with context.changed(only_compared=only_compared):
        operands = [expression(context, first)]
    for symbol, operand in zip(node.operators, others, strict=True):
        if symbol in ("in", "not in"):
            operands.append(choices(context, operand))
        else:
            operands.append(expression(context, operand))

    def compare(*values: Value) -> Value:
        # `a < b < c` is `a < b` and `b < c`.
        outcomes = map(operators.compare, node.operators, values, values[1:])
        return reduce(and_, outcomes)

    return context.apply(node.span, compare, operands)


def _conditional(context: Context, node: nodes.Conditional) -> Code[Value]:
    test = condition(context, node.condition)
    with context.changed(guarded=True):
        then = expression(context, node.then)
        otherwise = expression(context, node.otherwise)
    return branching.conditional(node.span, test, then, otherwise)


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
