"""Compiles calls and rules: finds what a name stands for, and calls a user's definition."""

from typing import Any

from patternlang.compiler import builtins
from patternlang.compiler.arguments import Compile, Signature, match
from patternlang.compiler.code import (
    Action,
    CallFrame,
    Code,
    Definition,
    LocalUse,
    Symbol,
    Variable,
)
from patternlang.compiler.context import Context, local_uses_of
from patternlang.compiler.kind_checker import Becomes, Calls, Effect, Either
from patternlang.errors import Fault, did_you_mean
from patternlang.library import RULES, VALUES
from patternlang.runtime.canvas import Canvas
from patternlang.runtime.values import truth, varies
from patternlang.syntax import nodes
from patternlang.syntax.mistakes import KEYWORDS


def _is_callable(symbol: Symbol) -> bool:
    return isinstance(symbol, Definition)


def _is_pattern(symbol: Symbol) -> bool:
    return isinstance(symbol, Definition) and symbol.is_pattern


def bare_name(context: Context, node: nodes.Name, expression: Compile) -> Code:
    """A name without brackets that is not a variable."""
    name, builtin = node.name, VALUES.get(node.name)
    if context.scope.find(name) or (builtin and builtin.role == "function"):
        return context.error(node.span, f"`{name}` must be called", f"write `{name}(...)`")
    if builtin:
        return builtins.value(context, builtin, node, [], expression)
    known = [*(symbol.name for symbol in context.scope.visible()), *VALUES, "true", "false"]
    hints = did_you_mean(name, known) or (f'for text, put it in quotes: "{name}"',)
    if builtins.is_color(name):
        hints = (f'a colour goes in quotes: "{name}"',)
    elif name in RULES:
        hints = (f"`{name}` is a rule, and goes at the start of a line",)
    return context.error(node.span, f"`{name}` is not defined", *hints)


def call(context: Context, node: nodes.Call, expression: Compile) -> Code:
    name = node.name.name
    definition = context.scope.find(name, _is_callable)
    if isinstance(definition, Definition):
        code = _user_call(context, definition, node.name, node.arguments, expression, fresh=True)
        return code._replace(span=node.span)
    if name in VALUES:
        code = builtins.value(context, VALUES[name], node.name, node.arguments, expression)
        return code._replace(span=node.span)
    _check_all(context, node.arguments, expression)
    if name in RULES:
        hint = f"write it on a line of its own, without brackets: `{name} ...`"
        return context.error(node.name.span, f"`{name}` is a rule, and has no value", hint)
    if context.scope.find(name):
        return context.error(node.name.span, f"`{name}` is a value, not a function")
    known = [*(s.name for s in context.scope.visible() if _is_callable(s)), *VALUES]
    return context.error(
        node.name.span, f"there is no function `{name}`", *did_you_mean(name, known)
    )


def rule(context: Context, node: nodes.Rule, expression: Compile) -> Action:
    name, context.single_draws = node.name.name, []
    when = (
        context.apply(node.when.span, truth, [expression(context, node.when)])
        if node.when
        else None
    )
    definition = context.scope.find(name, _is_pattern)
    effects: list[Effect] = []
    with context.changed(effects=effects, guarded=context.guarded or bool(when)):
        if isinstance(definition, Definition):
            if when:
                context.single(when)
            action = _user_call(
                context, definition, node.name, node.arguments, expression, False
            ).run
        elif name in RULES:
            action = builtins.rule(context, RULES[name], node, when, expression)
            if name == "start" and len(effects) > 1 and isinstance(made := effects[-2], Calls):
                value = node.arguments[0].value
                if made.fresh and isinstance(value, nodes.Call) and value.name.span == made.span:
                    effects.append(Becomes(made.definition))
        else:
            _check_all(context, node.arguments, expression)
            return _unknown_rule(context, node.name).run
    if when is None or when.local_uses:
        context.effects += effects
    else:
        context.effects.append(Either(effects, []))
        action = _only_if(when, action)
    return (
        builtins.on_own_streams(name, action)
        if not definition and RULES[name].own_streams
        else action
    )


def _only_if(when: Code, action: Action) -> Action:
    return lambda frame: when.run(frame) and action(frame)


def _check_all(context: Context, arguments: list[nodes.Argument], expression: Compile) -> None:
    for argument in arguments:
        expression(context, argument.value)


def _unknown_rule(context: Context, node: nodes.Name) -> Code:
    name, symbol = node.name, context.scope.find(node.name)
    if isinstance(symbol, Variable):
        hints: tuple[str, ...] = (f"if it is a pattern, write `start {name}` or `overlay {name}`",)
    elif symbol or name in VALUES:
        hints = (f"`{name}` gives a value: use it in an argument, a `let` or a `record`",)
    else:
        known = [*(s.name for s in context.scope.visible() if _is_pattern(s)), *RULES, *KEYWORDS]
        hints = did_you_mean(name, [*known, "seed"]) or ("`patternlang help` lists the rules",)
    # What it would have left is unknown, so the rules after it are not blamed.
    context.effects.append(builtins.anything(node.span))
    return context.error(node.span, f"there is no rule `{name}`", *hints)


def _user_call(
    context: Context,
    definition: Definition,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    expression: Compile,
    fresh: bool,
) -> Code:
    matched, strays = match(context, name, Signature.of(definition), arguments)
    for stray in strays:
        expression(context, stray)
    given = {argument.parameter: expression(context, argument.node) for argument in matched}
    is_pattern, levels = definition.is_pattern, context.level - definition.level
    if is_pattern:
        for code in given.values():
            context.single(code)
    context.effects.append(Calls(definition, name.span, fresh and is_pattern))

    def run_call(frame: CallFrame) -> Any:
        run = frame.run
        values = {parameter: code.run(frame) for parameter, code in given.items()}
        try:
            run.tick()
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
            result = run.canvas.pattern
            run.canvas, run.elements, run.site = outer
        else:
            result = definition.body(inner)
        run.calls.pop()
        return result

    inherited = tuple(LocalUse(builtin, name.span) for builtin, _ in definition.local_uses)
    local_uses = local_uses_of([Code(name.span, run_call, local_uses=inherited), *given.values()])
    return Code(name.span, run_call, local_uses=() if is_pattern else local_uses)
