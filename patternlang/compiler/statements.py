"""Compiles statements."""

from collections.abc import Callable
from typing import Any

from patternlang.compiler import calls, params
from patternlang.compiler.code import Action, CallFrame, Definition, Scope, Variable
from patternlang.compiler.context import Context, local_uses_of
from patternlang.compiler.expressions import condition, expression, sequence
from patternlang.compiler.kind_checker import Effect, Either, Repeats
from patternlang.errors import Fault, Level, Source, Span, SpecError
from patternlang.runtime import loops
from patternlang.runtime.values import describe, is_number
from patternlang.syntax import nodes
from patternlang.syntax.parser import parse

_TOP_LEVEL = {
    nodes.Version: "patternlang",
    nodes.Seed: "seed",
    nodes.Param: "param",
    nodes.Use: "use",
}
_DEFINITIONS = (
    nodes.Let,
    nodes.FunctionDefinition,
    nodes.PatternDefinition,
    nodes.Param,
    nodes.Use,
)


def module(context: Context, statements: list[nodes.Statement]) -> Action:
    """A whole file. Its own names hide those that it brings in with `use`."""
    context.scope = Scope(Scope())
    for statement in statements[1:]:
        if isinstance(statement, nodes.Version):
            context.error(statement.span, "the language version must come first")
    return _sequence(context, statements)


def _sequence(context: Context, statements: list[nodes.Statement]) -> Action:
    # Patterns are known throughout their block, so that two can call each other.
    for statement in statements:
        if isinstance(statement, nodes.PatternDefinition):
            _announce(context, statement)
    compiled = (_COMPILERS[type(statement)](context, statement) for statement in statements)
    actions = [action for action in compiled if action]

    def run_all(frame: CallFrame) -> None:
        for action in actions:
            action(frame)

    return run_all


def _block(context: Context, statements: list[nodes.Statement], **changes: Any) -> Action:
    for statement in statements:
        if word := _TOP_LEVEL.get(type(statement)):
            context.error(statement.span, f"`{word}` belongs at the top level, outside any block")
    with context.changed(scope=Scope(context.scope), **changes):
        return _sequence(context, [s for s in statements if not isinstance(s, nodes.Use)])


def _keyword(node: nodes.Statement) -> Span:
    return node.span._replace(end=node.span.start + len(node.span.text.split(None, 1)[0]))


def _let(context: Context, node: nodes.Let) -> Action:
    code = context.single(expression(context, node.value))
    _warn_if_hiding(context, node.name)
    variable = context.variable(node.name, code.constant)
    return lambda frame: frame.bind(variable, code.run(frame))


def _warn_if_hiding(context: Context, name: nodes.Name) -> None:
    """An inner `let` looks like an assignment to the outer name, but leaves that as it is."""
    outer = context.scope.find(name.name)
    in_a_block = context.block_ends and name.name not in context.scope.symbols
    if in_a_block and isinstance(outer, Variable) and outer.level == context.level:
        context.note(
            name.span,
            f"this `{name.name}` is a new name, which ends with {context.block_ends}",
            f"the `{name.name}` on line {outer.span.line} does not change: a name is bound once",
            "for a total, write `sum([... for k in ...])`; for a choice, `a if COND else b`",
            level=Level.WARNING,
        )


def _announce(
    context: Context, node: nodes.FunctionDefinition | nodes.PatternDefinition
) -> Definition:
    required = {name.name: default is None for name, default in node.parameters}
    is_pattern = isinstance(node, nodes.PatternDefinition)
    definition = Definition(node.name.name, node.name.span, context.level, is_pattern, required)
    context.declare(definition)
    return definition


def _define(context: Context, node: nodes.FunctionDefinition | nodes.PatternDefinition) -> None:
    is_function = isinstance(node, nodes.FunctionDefinition)
    definition = _announce(context, node) if is_function else context.scope.symbols[node.name.name]
    if not isinstance(definition, Definition):
        return
    inner = {
        "level": context.level + 1,
        "loops": (),
        "block_ends": "",
        "effects": definition.effects,
    }
    with context.changed(scope=Scope(context.scope), guarded=True, **inner):
        defaults = []
        for name, default in node.parameters:
            code = expression(context, default) if default else None
            defaults += [code if is_function else context.single(code)] if code else []
            definition.inputs.append((context.variable(name), code))
        if isinstance(node, nodes.FunctionDefinition):
            body = expression(context, node.body)
            definition.body, definition.local_uses = body.run, local_uses_of([body, *defaults])
        else:
            definition.body = _block(context, node.body)


def _use(context: Context, node: nodes.Use) -> Action | None:
    if not (isinstance(node.path, nodes.Literal) and isinstance(node.path.value, str)):
        return context.error(node.path.span, "the path in a `use` cannot hold `{...}`").run
    action = None
    try:
        source = context.files.used(node.path.value, node.span.source)
        chain = (*context.using, node.span.source)
        if source.text in [user.text for user in chain]:
            names = " → ".join(user.name for user in (*chain, source))
            raise Fault("these specs use each other in a circle", names)
        context.limits.check("nesting", len(chain))
        if source not in context.modules:
            action = _load(context, source, chain)
    except Fault as fault:
        raise SpecError(*context.errors, *fault.at(node.path.span).diagnostics) from None
    imported = context.scope.parent
    assert imported
    for name, symbol in context.modules[source].symbols.items():
        if (earlier := imported.symbols.setdefault(name, symbol)) is not symbol:
            message = f"`{name}` is defined both here and in {earlier.span.source.name}"
            context.error(node.path.span, message, "rename one of them")
    return action


def _load(context: Context, source: Source, chain: tuple[Source, ...]) -> Action:
    """Only the definitions run, so any spec can serve as a library."""
    definitions = [s for s in parse(source, context.limits) if isinstance(s, _DEFINITIONS)]
    with context.changed(scope=context.scope, using=chain):
        action = module(context, list(definitions))
        context.modules[source] = context.scope
    return action


def _loop_body(context: Context, node: nodes.Repeat | nodes.Until | nodes.For) -> Action:
    effects: list[Effect] = []
    context.effects.append(Repeats(effects))
    return _block(
        context,
        node.body,
        effects=effects,
        loops=(*context.loops, node),
        guarded=True,
        block_ends="each round",
    )


def _times(value: Any) -> int:
    if not is_number(value) or value < 0 or value != int(value):
        hints = ["for a condition, write `repeat until COND`"] if type(value) is bool else []
        raise Fault(f"`repeat` needs a whole number, at least 0, not {describe(value)}", *hints)
    return int(value)


def _repeat(context: Context, node: nodes.Repeat) -> Action:
    times = context.apply(node.times.span, _times, [expression(context, node.times)])
    return loops.counted(_keyword(node), context.single(times), None, _loop_body(context, node))


def _for(context: Context, node: nodes.For) -> Action:
    values = context.single(sequence(context, node.values))
    with context.changed(scope=Scope(context.scope)):
        variable = context.variable(node.name)
        return loops.counted(_keyword(node), values, variable, _loop_body(context, node))


def _until(context: Context, node: nodes.Until) -> Action:
    goal = node.condition
    rising = isinstance(goal, nodes.Comparison) and goal.operators in ([">"], [">="])
    watched = (
        set(map(id, goal.operands)) if rising and isinstance(goal, nodes.Comparison) else set()
    )
    with context.changed(loops=(*context.loops, node), watched=watched):
        test = context.single(condition(context, goal))
    return loops.until(_keyword(node), test, _loop_body(context, node))


def _if(context: Context, node: nodes.If) -> Action:
    test = context.single(condition(context, node.condition))
    effect = Either([], [])
    context.effects.append(effect)
    then = _block(context, node.body, effects=effect.first, guarded=True, block_ends="its block")
    otherwise = _block(
        context, node.otherwise or [], effects=effect.second, guarded=True, block_ends="its block"
    )
    return lambda frame: (then if test.run(frame) else otherwise)(frame)


def _once(context: Context, node: nodes.Once) -> Action:
    if not context.loops and not context.level:
        context.error(_keyword(node), "`once` has no loop around it", "use `if` instead")
    test = context.single(condition(context, node.condition))
    effect = Either([], [])
    context.effects.append(effect)
    body = _block(context, node.body, effects=effect.first, guarded=True, block_ends="its block")
    return loops.once(_keyword(node), test, body)


_COMPILERS: dict[type, Callable[[Context, Any], Action | None]] = {
    nodes.Version: lambda context, node: None,
    nodes.Seed: lambda context, node: None,
    nodes.Param: params.param,
    nodes.Let: _let,
    nodes.FunctionDefinition: _define,
    nodes.PatternDefinition: _define,
    nodes.Use: _use,
    nodes.Repeat: _repeat,
    nodes.Until: _until,
    nodes.For: _for,
    nodes.If: _if,
    nodes.Once: _once,
    nodes.Rule: lambda context, node: calls.rule(context, node, expression),
}
