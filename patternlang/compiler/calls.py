"""Compiles calls and rules: finds what a name stands for, and calls a user's definition."""

from functools import partial
from typing import NoReturn, cast

from patternlang.compiler import builtins
from patternlang.compiler.arguments import Compile, Signature, match
from patternlang.compiler.code import Code, Definition, LocalUse, local_uses_of, unrunnable
from patternlang.compiler.context import Context
from patternlang.compiler.kind_checker import Anything, Becomes, Calls, Effect, Either
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.messages.errors import Fault
from patternlang.runtime import one_by_one, pattern_calls
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.canvas import Canvas
from patternlang.runtime.values import Truths, Value, truth
from patternlang.syntax import nodes


def name_and_arguments(node: nodes.Expression) -> tuple[nodes.Name, list[nodes.Argument]]:
    """Take a call apart. A bare name counts as a call with no arguments."""
    if isinstance(node, nodes.Call):
        return node.name, node.arguments
    assert isinstance(node, nodes.Name)
    return node, []


def call(
    context: Context, name: nodes.Name, arguments: list[nodes.Argument], expression: Compile
) -> Code[Value]:
    """Compile a call of a function or of a pattern for its value, or a bare built-in name."""
    target = context.target_of(name)
    if target is None:
        return _unresolved(context, name, arguments, expression)
    if isinstance(target, Builtin):
        return builtins.value(context, target, name, arguments, expression)
    definition = context.definitions[target]
    return _user_call(context, definition, name, arguments, expression, fresh=target.is_pattern)


def rule(context: Context, node: nodes.Rule, expression: Compile) -> Action:
    """Compile a rule: a built-in one, or a user's pattern that acts on the pattern so far."""
    context.single_draws = []
    when = None
    if node.when:
        when = context.apply(node.when.span, truth, [expression(context, node.when)])
    target = context.target_of(node.name)
    if target is None:
        context.effects.append(Anything())
        return _unresolved(context, node.name, node.arguments, expression).run

    effects: list[Effect] = []
    with context.changed(effects=effects, guarded=context.guarded or when is not None):
        if isinstance(target, Builtin):
            action = builtins.rule(context, target, node, when, expression)
            _add_continuation_effect(context, target, node)
        else:
            if when:
                context.single_valued(when)
            definition = context.definitions[target]
            code = _user_call(
                context, definition, node.name, node.arguments, expression, fresh=False
            )
            action = code.run

    # A `when` with local names picks elements, so the rule itself always runs.
    if when is None or when.local_uses:
        context.effects += effects
    else:
        context.effects.append(Either(effects, []))
        action = _only_if(when, action)
    if isinstance(target, Builtin) and target.own_streams:
        action = _on_own_streams(target.name, action)
    return action


def _add_continuation_effect(context: Context, builtin: Builtin, node: nodes.Rule) -> None:
    """If a rule carries on from a call of a user's pattern, it leaves the kind that this makes."""
    if not builtin.continues_from:
        return
    source = _argument_for(builtin, builtin.continues_from, node.arguments)
    if isinstance(source, nodes.Call):
        target = context.target_of(source.name)
        if isinstance(target, Symbol) and target.is_pattern:
            context.effects.append(Becomes(context.definitions[target].effects))


def _argument_for(
    builtin: Builtin, parameter: str, arguments: list[nodes.Argument]
) -> nodes.Expression | None:
    """Return what is given for a parameter, by name or by position."""
    position = Signature.of(builtin).positional.index(parameter)
    for index, argument in enumerate(arguments):
        if argument.name is None and index == position:
            return argument.value
        if argument.name and argument.name.name == parameter:
            return argument.value
    return None


def _only_if(when: Code[Truths], action: Action) -> Action:
    def run_if(frame: CallFrame) -> None:
        if when.run(frame):
            action(frame)

    return run_if


def _on_own_streams(name: str, action: Action) -> Action:
    """Wrap a rule that only looks on, so that it draws on streams that nothing else uses.

    Nor does what it reads keep a stalled loop going.
    """

    def run_aside(frame: CallFrame) -> None:
        run = frame.run
        before = run.stream_prefix, run.volatile
        run.stream_prefix += f"{name}:"
        action(frame)
        run.stream_prefix, run.volatile = before

    return run_aside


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
    *,
    fresh: bool,
) -> Code[Value]:
    """Compile a call of a user's function or pattern.

    With `fresh`, a pattern starts from an empty canvas, and the call gives what it made.
    """
    matched, strays = match(context, name, Signature.of(definition), arguments)
    for stray in strays:
        expression(context, stray)
    given = {argument.parameter: expression(context, argument.node) for argument in matched}
    if definition.symbol.is_pattern and not fresh:
        for code in given.values():
            context.single_valued(code)
    context.effects.append(Calls(definition.effects, name.span, fresh))
    levels_up = context.level - definition.symbol.level

    def enter(frame: CallFrame, values: dict[str, Value]) -> Value:
        run = frame.run
        try:
            run.count_round()
            run.limits.check("recursion", len(run.calls) + 1, "is there a case that ends it?")
        except Fault as fault:
            raise fault.at(name.span, run.calls) from None

        run.calls.append(name.span)
        inner = CallFrame(run, frame.up(levels_up))
        for variable, default in definition.inputs:
            if default and variable.name not in values:
                # A default may use the parameters before it.
                inner.bind(variable, default.run(inner))
            else:
                inner.bind(variable, values[variable.name])

        if fresh:
            before = run.canvas, run.elements, run.site, run.made_patterns
            run.canvas = Canvas(run.limits)
            run.elements = None
            run.made_patterns = None
            definition.body(inner)
            result: Value = run.canvas.pattern
            run.canvas, run.elements, run.site, run.made_patterns = before
        else:
            result = cast("Value", definition.body(inner))
        run.calls.pop()
        return result

    def run_call(frame: CallFrame) -> Value:
        values = {parameter: code.run(frame) for parameter, code in given.items()}
        run = frame.run
        if run.elements is None:
            return enter(frame, values)
        try:
            if fresh:
                return pattern_calls.among_elements(run, name.span, partial(enter, frame), values)
            return one_by_one.call_function(run, partial(enter, frame), values)
        except Fault as fault:
            raise fault.at(name.span, run.calls) from None

    # The local names in a function's body count as written at the call.
    in_body = tuple(LocalUse(use.builtin, name.span) for use in definition.local_uses)
    callee = Code(name.span, run_call, local_uses=in_body)
    if definition.symbol.is_pattern and not fresh:
        return callee
    return callee._replace(local_uses=local_uses_of([callee, *given.values()]))
