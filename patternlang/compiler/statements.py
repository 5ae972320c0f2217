"""Compiles statements."""

from collections.abc import Callable

from patternlang.compiler import calls, grammars, params
from patternlang.compiler.code import UNKNOWN, Definition, local_uses_of
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import condition, expression, sequence
from patternlang.compiler.kind_checker import Anything, Effect, Either, Repeats
from patternlang.messages.errors import Fault, Span
from patternlang.runtime import loops
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.values import Value, describe, is_number
from patternlang.syntax import nodes


def block(context: Context, statements: list[nodes.Statement], **changes: object) -> Action:
    """Compile statements in order, with these changes to the context."""
    # Patterns are known throughout their block, so that two can call each other.
    for statement in statements:
        if isinstance(statement, nodes.PatternDefinition):
            _announce(context, statement)
    with context.changed(**changes):
        compiled = [_COMPILERS[type(statement)](context, statement) for statement in statements]
    actions = [action for action in compiled if action]

    def run_all(frame: CallFrame) -> None:
        for action in actions:
            action(frame)

    return run_all


def _keyword_span(node: nodes.Statement) -> Span:
    """Return the place of a statement's first word, to which its faults point."""
    keyword = node.span.text.split(maxsplit=1)[0]
    return node.span._replace(end=node.span.start + len(keyword))


def _let(context: Context, node: nodes.Let) -> Action:
    code = context.single_valued(expression(context, node.value))
    symbol = context.names.defined_at(node.name)
    if code.constant is not UNKNOWN and symbol not in context.names.reassigned:
        context.constants[symbol] = code.constant
    return lambda frame: frame.bind(symbol, code.run(frame))


def _assignment(context: Context, node: nodes.Assignment) -> Action:
    code = context.single_valued(expression(context, node.value))
    symbol = context.target_of(node.name)

    def assign(frame: CallFrame) -> None:
        frame.bind(symbol, code.run(frame))
        # The next round of a loop may go another way, even if its tree has stalled in this one.
        frame.run.volatile = True

    return assign


def _announce(
    context: Context, node: nodes.FunctionDefinition | nodes.PatternDefinition
) -> Definition:
    """Register a definition and return it, so that it can be called before its body is compiled."""
    symbol = context.names.defined_at(node.name)
    required = {name.name: default is None for name, default in node.parameters}
    return context.definitions.setdefault(symbol, Definition(symbol, required))


def _define(context: Context, node: nodes.FunctionDefinition | nodes.PatternDefinition) -> None:
    definition = _announce(context, node)
    with context.changed(
        level=context.level + 1, loops=(), effects=definition.effects, guarded=True
    ):
        defaults = []
        for name, default_node in node.parameters:
            default = None
            if default_node:
                default = expression(context, default_node)
                defaults.append(default)
            definition.inputs.append((context.names.defined_at(name), default))
        if isinstance(node, nodes.FunctionDefinition):
            context.function_bodies[definition.symbol] = node.body
            body = expression(context, node.body)
            definition.body = body.run
            definition.local_uses = local_uses_of([body, *defaults])
        else:
            for default in defaults:
                context.single_valued(default)
            definition.body = block(context, node.body)


def _use(context: Context, node: nodes.Use) -> Action:
    return block(context, context.names.used.get(node.span, []), in_used_spec=True)


def _unreadable(context: Context, node: nodes.Unreadable) -> None:
    """Check the block of a faulty statement as if it were in a loop, on any kind of pattern."""
    context.effects.append(Anything())
    block(context, node.body, loops=(*context.loops, node), guarded=True)
    context.effects.append(Anything())


def _loop_body(context: Context, node: nodes.Repeat | nodes.Until | nodes.For) -> Action:
    effects: list[Effect] = []
    context.effects.append(Repeats(effects))
    return block(context, node.body, effects=effects, loops=(*context.loops, node), guarded=True)


def _times(value: Value) -> int:
    if is_number(value) and value >= 0 and value == int(value):
        return int(value)
    message = f"`repeat` needs a whole number, at least 0, not {describe(value)}"
    if type(value) is bool:
        raise Fault(message, "for a condition, write `repeat until COND`")
    raise Fault(message)


def _repeat(context: Context, node: nodes.Repeat) -> Action:
    times = context.apply(node.times.span, _times, [expression(context, node.times)])
    context.single_valued(times)
    return loops.repeat(_keyword_span(node), times.run, _loop_body(context, node))


def _for(context: Context, node: nodes.For) -> Action:
    values = context.single_valued(sequence(context, node.values))
    symbol = context.names.defined_at(node.name)
    return loops.for_each(_keyword_span(node), values.run, symbol, _loop_body(context, node))


def _until(context: Context, node: nodes.Until) -> Action:
    goal = node.condition
    watched = set()
    if isinstance(goal, nodes.Comparison) and goal.operators in ([">"], [">="]):
        # The two sides of a goal such as `NT >= 500` tell how far the loop has come.
        watched = {id(side) for side in goal.operands}
    with context.changed(loops=(*context.loops, node), watched=watched):
        test = context.single_valued(condition(context, goal))
    return loops.until(_keyword_span(node), test.run, test.span, _loop_body(context, node))


def _if(context: Context, node: nodes.If) -> Action:
    test = context.single_valued(condition(context, node.condition))
    effect = Either([], [])
    context.effects.append(effect)
    then = block(context, node.body, effects=effect.first, guarded=True)
    otherwise = block(context, node.otherwise or [], effects=effect.second, guarded=True)

    def run_if(frame: CallFrame) -> None:
        if test.run(frame):
            then(frame)
        else:
            otherwise(frame)

    return run_if


def _once(context: Context, node: nodes.Once) -> Action:
    # A pattern may be called from inside a loop, so there only the run can tell.
    if not context.loops and context.level == 0:
        context.error(_keyword_span(node), "`once` has no loop around it", "use `if` instead")
    test = context.single_valued(condition(context, node.condition))
    effect = Either([], [])
    context.effects.append(effect)
    body = block(context, node.body, effects=effect.first, guarded=True)
    return loops.once(_keyword_span(node), test.run, body)


_COMPILERS: dict[type, Callable[..., Action | None]] = {
    nodes.Version: lambda context, node: None,
    nodes.Seed: lambda context, node: None,
    nodes.Param: params.param,
    nodes.Let: _let,
    nodes.Assignment: _assignment,
    nodes.FunctionDefinition: _define,
    nodes.PatternDefinition: _define,
    nodes.GrammarDefinition: grammars.definition,
    nodes.Use: _use,
    nodes.Unreadable: _unreadable,
    nodes.Repeat: _repeat,
    nodes.Until: _until,
    nodes.For: _for,
    nodes.If: _if,
    nodes.Once: _once,
    nodes.Rule: lambda context, node: calls.rule(context, node, expression),
}
