"""Compiles the use of a built-in: checks its arguments against its declaration, and calls it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from patternlang.compiler.arguments import Compile, Signature, evidence, match
from patternlang.compiler.code import UNKNOWN, Code, LocalUse, constant, local_uses_of
from patternlang.compiler.context import Context
from patternlang.compiler.kind_checker import Applies
from patternlang.compiler.meaning import meaning_of
from patternlang.library.declare import Builtin, Parameter, Role
from patternlang.library.types import CLAIM, LATER
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span, SpecError, listing
from patternlang.patterns.kind import Kind
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.elements import UNKNOWN_MEANING, Deferred, Elements, Meaning
from patternlang.runtime.state import Run
from patternlang.runtime.values import Truths, Value, plain
from patternlang.syntax import nodes


class _Argument(NamedTuple):
    keyword: str | None
    code: Code[object]


def value(
    context: Context,
    builtin: Builtin,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    expression: Compile,
) -> Code[Value]:
    """Compile a built-in that gives a value. A pure one with constant arguments is computed now."""
    if builtin.needs_repeat and not context.level and not _in_repeat(context):
        return context.error(name.span, f"`{builtin.name}` has no value outside a `repeat`")
    errors = len(context.errors)
    given = _arguments(context, builtin, name, arguments, expression)
    of_this = builtin.role in (Role.NAME, Role.MEASURE) and all(a.keyword != "of" for a in given)
    if of_this:
        context.effects.append(Applies(builtin, name.span))
    call = _caller(builtin, name.span, given, of_this, as_it_is=name.span == context.compared)
    pure = builtin.role in (Role.FUNCTION, Role.NAME) and not builtin.context
    if (
        pure
        and len(context.errors) == errors
        and all(a.code.constant is not UNKNOWN for a in given)
    ):
        try:
            with notes.at(name.span):
                result = _invoke(builtin, [], given, [argument.code.constant for argument in given])
        except Fault as fault:
            return context.fault(_blame(fault, name.span, given), fault)
        return constant(name.span, result)
    local_uses = local_uses_of([argument.code for argument in given])
    if builtin.local_form and not local_uses:
        context.single_draws.append(LocalUse(builtin, name.span))
    own = (LocalUse(builtin, name.span),) if builtin.role is Role.LOCAL else ()
    return Code(name.span, call, local_uses=own + local_uses)


def _in_repeat(context: Context) -> bool:
    return any(
        isinstance(loop, nodes.Repeat | nodes.Until | nodes.Unreadable) for loop in context.loops
    )


def rule(
    context: Context,
    builtin: Builtin,
    node: nodes.Rule,
    when: Code[Truths] | None,
    expression: Compile,
) -> Action:
    """Compile a built-in rule.

    A `when` that picks elements is passed on to the rule. The caller handles a `when` that is a
    single truth.
    """
    given = _arguments(context, builtin, node.name, node.arguments, expression)
    picks = builtin.parameters.get("when")
    if when and when.local_uses and picks:
        given.append(_Argument("when", _deferred(context, builtin, picks, when)))
    elif when and when.local_uses:
        local, span = when.local_uses[0]
        context.error(
            span, f"`{builtin.name}` acts on the whole pattern, so `{local.name}` has no value"
        )
    elif when and picks and picks.default is None:
        given.append(_Argument("when", constant(when.span, True)))
    if Kind.GRID in builtin.on <= {Kind.GRID, Kind.SCATTER} and any(
        p.local for p in builtin.parameters.values()
    ):
        _note_single_draws(context, builtin, node, given)
    context.effects.append(Applies(builtin, node.name.span))
    return _caller(builtin, node.name.span, given, checks_kind=True)


def _note_single_draws(
    context: Context, builtin: Builtin, node: nodes.Rule, given: list[_Argument]
) -> None:
    """Add a note where one random draw serves every cell, since that is seldom meant."""
    parameters = builtin.parameters
    spans = [code.span for keyword, code in given if parameters[keyword or ""].local]
    spans += [node.when.span] if node.when else []
    for function, span in context.single_draws:
        if any(outer.start <= span.start < outer.end for outer in spans):
            notes.tell(
                f"`{function.name}` draws once here, so every cell gets the same value",
                f"for a draw in each cell, write `{function.local_form}`",
                "if one draw is meant, name it first with `let`",
                span=span,
            )


def on_own_streams(name: str, action: Action) -> Action:
    """Wrap an action so that it draws on random streams that nothing else uses."""

    def aside(frame: CallFrame) -> None:
        run = frame.run
        before = run.stream_prefix, run.volatile
        run.stream_prefix += f"{name}:"
        action(frame)
        run.stream_prefix, run.volatile = before

    return aside


def _arguments(
    context: Context,
    builtin: Builtin,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    expression: Compile,
) -> list[_Argument]:
    matched, strays = match(context, name, Signature.of(builtin), arguments)
    for stray in strays:
        expression(context, stray)
    given = []
    for node, parameter_name, keyword in matched:
        parameter = builtin.parameters[parameter_name]
        if parameter.type is CLAIM:
            code = _claim(context, node, expression)
        else:
            code = expression(context, node)
        if parameter.type is LATER:
            given.append(_Argument(keyword, _put_off(code)))
            continue
        converted = context.apply(node.span, parameter.convert, [code])
        if converted.local_uses and builtin.role in (Role.RULE, Role.MEASURE):
            meaning = meaning_of(context, node)
            converted = _deferred(context, builtin, parameter, converted, meaning)
        given.append(_Argument(keyword, converted))
    return given


def _put_off(code: Code[Value]) -> Code[Callable[[], Value]]:
    return Code(code.span, lambda frame: partial(code.run, frame), local_uses=code.local_uses)


def _claim(context: Context, node: nodes.Expression, expression: Compile) -> Code[Value]:
    with context.changed(watched={id(node), *map(id, evidence(node))}):
        code = expression(context, node)

    def run(frame: CallFrame) -> Value:
        frame.run.compared_values = []
        return code.run(frame)

    return code._replace(run=run)


def _deferred(
    context: Context,
    builtin: Builtin,
    parameter: Parameter,
    code: Code[object],
    meaning: Meaning = UNKNOWN_MEANING,
) -> Code[Deferred]:
    """Wrap an argument with local names, so that the built-in computes it for chosen elements."""
    local, span = code.local_uses[0]
    if not parameter.local:
        others = [p.name for p in builtin.parameters.values() if p.local]
        hints = [f"local names work in {listing(f'`{o}`' for o in others)}"] if others else []
        hints += [builtin.local_hint.format(name=local.name)] if builtin.local_hint else []
        message = f"`{local.name}` is a local name, but `{builtin.name}` takes a single value here"
        return context.error(span, message, *hints)
    for local, span in code.local_uses:
        if not local.on & builtin.on:
            message = f"`{local.name}` belongs to a {listing(sorted(local.on))}"
            context.error(span, message, f"`{builtin.name}` does not work on one")
        elif local.is_spectral != builtin.is_spectral:
            hint = "the local names of `filter` and `band_power` are `frequency` and `orientation`"
            context.error(span, f"`{local.name}` has no value in `{builtin.name}`", hint)
    label = f"{builtin.name}.{parameter.name}"

    def defer(frame: CallFrame) -> Deferred:
        def compute(elements: Elements) -> object:
            run = frame.run
            before = run.elements, run.rule, run.site
            run.elements, run.rule = elements, label
            result = code.run(frame)
            run.elements, run.rule, run.site = before
            return result

        return Deferred(compute, meaning)

    return Code(code.span, defer)


def _blame(fault: Fault, span: Span, given: list[_Argument]) -> Span:
    return next(
        (code.span for keyword, code in given if keyword and keyword == fault.argument), span
    )


def _invoke(
    builtin: Builtin,
    leading: list[object],
    given: list[_Argument],
    values: list[object],
    as_it_is: bool = False,
) -> Value:
    unnamed = [value for (keyword, _), value in zip(given, values, strict=True) if not keyword]
    named = {keyword: value for (keyword, _), value in zip(given, values, strict=True) if keyword}
    result = builtin.function(*leading, *unnamed, **named)
    if (
        builtin.reads_cells
        and type(result) is np.ndarray
        and (
            result.dtype == np.float64
            or (as_it_is and result.itemsize < 4 and result.dtype.kind in "iu")
        )
    ):
        return result
    return [plain(item) for item in result] if type(result) is list else plain(result)


def _context_of(builtin: Builtin, run: Run) -> list[object]:
    if "elements" in builtin.context and getattr(run.elements, "kind", None) not in builtin.on:
        raise Fault(
            f"`{builtin.name}` belongs to a {listing(sorted(builtin.on))}, which this is not"
        )
    return [run if name == "run" else run.elements for name in builtin.context]


def _caller(
    builtin: Builtin, span: Span, given: list[_Argument], checks_kind: bool, as_it_is: bool = False
) -> Callable[[CallFrame], Value]:
    if checks_kind and builtin.role is Role.MEASURE:
        given = [*given, _Argument("of", Code(span, lambda frame: frame.run.canvas.pattern))]

    def call(frame: CallFrame) -> Value:
        run = frame.run
        values = [code.run(frame) for _, code in given]
        run.site = span
        try:
            watch.poll()
            if checks_kind and run.canvas.kind not in builtin.on:
                raise builtin.refusal([run.canvas.kind])
            return _invoke(builtin, _context_of(builtin, run), given, values, as_it_is)
        except Fault as fault:
            raise fault.at(_blame(fault, span, given), run.calls) from None
        except MemoryError:
            raise _out_of_memory(span, run) from None

    return call


def _out_of_memory(span: Span, run: Run) -> SpecError:
    return Fault("this needs more memory than the machine has free").at(span, run.calls)
