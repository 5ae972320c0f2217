"""Compiles calls and rules: finds what a name stands for, and calls a user's definition."""

from typing import NoReturn, cast

from patternlang.compiler import builtins
from patternlang.compiler.arguments import Compile, Signature, match
from patternlang.compiler.code import Code, Definition, LocalUse, local_uses_of, unrunnable
from patternlang.compiler.context import Context
from patternlang.compiler.kind_checker import Anything, Becomes, Calls, Effect, Either
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.messages.errors import Fault
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.canvas import Canvas
from patternlang.runtime.values import Truths, Value, truth, varies
from patternlang.syntax import nodes


def call(
    context: Context, name: nodes.Name, arguments: list[nodes.Argument], expression: Compile
) -> Code[Value]:
    """Compile a call of a function or of a pattern for its value, or a bare built-in name."""
    target = context.names.targets.get(name.span)
    if isinstance(target, Symbol):
        return _user_call(context, context.definitions[target], name, arguments, expression, True)
    if target:
        return builtins.value(context, target, name, arguments, expression)
    return _unresolved(context, name, arguments, expression)


def rule(context: Context, node: nodes.Rule, expression: Compile) -> Action:
    """Compile a rule: a built-in one, or a user's pattern that acts on the pattern so far."""
    target, context.single_draws = context.names.targets.get(node.name.span), []
    when = node.when and context.apply(node.when.span, truth, [expression(context, node.when)])
    if target is None:
        context.effects.append(Anything())
        return _unresolved(context, node.name, node.arguments, expression).run
    effects: list[Effect] = []
    with context.changed(effects=effects, guarded=context.guarded or bool(when)):
        if isinstance(target, Symbol):
            if when:
                context.single(when)
            own = context.definitions[target]
            action: Action = _user_call(
                context, own, node.name, node.arguments, expression, False
            ).run
        else:
            action = builtins.rule(context, target, node, when, expression)
            effects += _continued_from(context, target, node)
    if when is None or when.local_uses:
        context.effects += effects
    else:
        context.effects.append(Either(effects, []))
        action = _only_if(when, action)
    has_own_streams = isinstance(target, Builtin) and target.own_streams
    return builtins.on_own_streams(target.name, action) if has_own_streams else action


def _continued_from(context: Context, builtin: Builtin, node: nodes.Rule) -> list[Effect]:
    """Return a `Becomes` effect if the rule carries on from a call of a user's pattern.

    The pattern so far then has the kind that the call makes. Otherwise the list is empty.
    """
    places = Signature.of(builtin).positional
    for place, (_, name, value) in zip([*places, ""], node.arguments, strict=False):
        if (name.name if name else place) == builtin.continues_from != "":
            target = isinstance(value, nodes.Call) and context.names.targets.get(value.name.span)
            if isinstance(target, Symbol) and target.is_pattern:
                return [Becomes(context.definitions[target].effects)]
    return []


def _only_if(when: Code[Truths], action: Action) -> Action:
    return lambda frame: when.run(frame) and action(frame)


def _unresolved(
    context: Context, name: nodes.Name, arguments: list[nodes.Argument], expression: Compile
) -> Code[NoReturn]:
    """Check the arguments of a call to an unknown name, which the resolver has reported already."""
    for argument in arguments:
        expression(context, argument.value)
    return unrunnable(name.span)


def _user_call(
    context: Context,
    definition: Definition,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    expression: Compile,
    fresh: bool,
) -> Code[Value]:
    """Compile a call of a user's function or pattern.

    With `fresh`, a pattern starts from an empty canvas, and the call gives what it made.
    """
    matched, strays = match(context, name, Signature.of(definition), arguments)
    for stray in strays:
        expression(context, stray)
    given = {argument.parameter: expression(context, argument.node) for argument in matched}
    is_pattern, levels = definition.symbol.is_pattern, context.level - definition.symbol.level
    if is_pattern:
        for code in given.values():
            context.single(code)
    context.effects.append(Calls(definition.effects, name.span, fresh and is_pattern))

    def run_call(frame: CallFrame) -> Value:
        run = frame.run
        values = {parameter: code.run(frame) for parameter, code in given.items()}
        try:
            run.count_round()
            run.limits.check("recursion", len(run.calls) + 1, "is there a case that ends it?")
            if is_pattern and any(map(varies, values.values())):
                raise Fault("a pattern's arguments cannot vary from place to place")
        except Fault as fault:
            raise fault.at(name.span, run.calls) from None
        run.calls.append(name.span)
        inner = CallFrame(run, frame.up(levels))
        for variable, default in definition.inputs:
            missing = default and variable.name not in values
            inner.bind(
                variable, default.run(inner) if missing and default else values[variable.name]
            )
        if is_pattern and fresh:
            outer = run.canvas, run.elements, run.site
            run.canvas, run.elements = Canvas(run.limits), None
            definition.body(inner)
            result: Value = run.canvas.pattern
            run.canvas, run.elements, run.site = outer
        else:
            result = cast("Value", definition.body(inner))
        run.calls.pop()
        return result

    inherited = tuple(LocalUse(builtin, name.span) for builtin, _ in definition.local_uses)
    local_uses = local_uses_of([Code(name.span, run_call, local_uses=inherited), *given.values()])
    return Code(name.span, run_call, local_uses=() if is_pattern else local_uses)
