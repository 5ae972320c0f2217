"""Compiles the use of a built-in, and checks its arguments against its declaration."""

from collections.abc import Callable, Iterator
from functools import partial

from patternlang.compiler import invoking
from patternlang.compiler.arguments import Compile, Signature, match
from patternlang.compiler.code import UNKNOWN, Code, LocalUse, constant, local_uses_of
from patternlang.compiler.context import Context
from patternlang.compiler.invoking import CompiledArgument
from patternlang.compiler.kind_checker import Applies
from patternlang.compiler.provenance import provenance_of
from patternlang.library.declare import (
    ONE_AT_A_TIME,
    Builtin,
    Parameter,
    Role,
    SingleDraws,
    tell_of_draws,
)
from patternlang.library.types import CLAIM, LATER
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span, listing
from patternlang.patterns.kind import Kind
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.elements import UNKNOWN_PROVENANCE, Deferred, Elements, Provenance
from patternlang.runtime.values import Truths, Value
from patternlang.syntax import nodes


def value(
    context: Context,
    builtin: Builtin,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    expression: Compile,
) -> Code[Value]:
    """Compile a built-in that gives a value. A pure one with constant arguments is computed now."""
    if builtin.needs_repeat and not _may_be_in_a_repeat(context):
        return context.error(name.span, f"`{builtin.name}` has no value outside a `repeat`")
    errors_before = len(context.errors)
    given = _arguments(context, builtin, name, arguments, expression)
    has_mistakes = len(context.errors) > errors_before

    names_a_pattern = any(argument.keyword == "of" for argument in given)
    on_the_canvas = builtin.role in (Role.NAME, Role.MEASURE) and not names_a_pattern
    if on_the_canvas:
        context.effects.append(Applies(builtin, name.span))

    is_pure = builtin.role in (Role.FUNCTION, Role.NAME) and not builtin.implicit_parameters
    are_constants = all(argument.code.constant is not UNKNOWN for argument in given)
    if is_pure and are_constants and not has_mistakes:
        return _computed_now(context, builtin, name.span, given)

    local_uses = local_uses_of([argument.code for argument in given])
    if builtin.local_form and not local_uses:
        context.single_draws.append(LocalUse(builtin, name.span))
    needs_no_element = any(argument.keyword == builtin.single_with for argument in given)
    if builtin.role is Role.LOCAL and not needs_no_element:
        local_uses = (LocalUse(builtin, name.span), *local_uses)
    is_only_compared = name.span == context.only_compared
    call = invoking.caller(
        builtin, name.span, given, on_the_canvas=on_the_canvas, is_only_compared=is_only_compared
    )
    return Code(name.span, call, local_uses=local_uses)


def _may_be_in_a_repeat(context: Context) -> bool:
    if context.level > 0:
        # A definition may be called from inside one.
        return True
    return any(
        isinstance(loop, nodes.Repeat | nodes.Until | nodes.Unreadable) for loop in context.loops
    )


def _computed_now(
    context: Context, builtin: Builtin, span: Span, given: list[CompiledArgument]
) -> Code[Value]:
    values: list[object] = [argument.code.constant for argument in given]
    try:
        with notes.at(span):
            result = invoking.invoke(builtin, [], given, values)
    except Fault as fault:
        return context.fault(invoking.place_to_blame(fault, span, given), fault)
    return constant(span, result)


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
    when_parameter = builtin.parameters.get("when")
    if when and when.local_uses:
        if when_parameter:
            deferred = _deferred(context, builtin, when_parameter, when)
            given.append(CompiledArgument("when", deferred))
        else:
            local, span = when.local_uses[0]
            message = f"`{builtin.name}` acts on the whole pattern, so `{local.name}` has no value"
            context.error(span, message)
    elif when and when_parameter and when_parameter.default is None:
        # Such a rule has a condition of its own, which any `when` replaces.
        given.append(CompiledArgument("when", constant(when.span, True)))
    single_draws = _single_draws(context, builtin, node, given)
    if _computes_for_each_cell(builtin):
        tell_of_draws(single_draws, "every cell gets", "in each cell")
    context.effects.append(Applies(builtin, node.name.span))
    return invoking.caller(
        builtin, node.name.span, given, on_the_canvas=True, single_draws=single_draws
    )


def _computes_for_each_cell(builtin: Builtin) -> bool:
    is_for_grids = builtin.on in ({Kind.GRID}, {Kind.GRID, Kind.SCATTER})
    return is_for_grids and any(parameter.local for parameter in builtin.parameters.values())


def _single_draws(
    context: Context, builtin: Builtin, node: nodes.Rule, given: list[CompiledArgument]
) -> SingleDraws:
    """Return the random functions that draw once, where a value for each element could stand."""
    local_places = [
        code.span
        for keyword, code in given
        if keyword in builtin.parameters and builtin.parameters[keyword].local
    ]
    if node.when:
        local_places.append(node.when.span)
    return [
        draw
        for draw in context.single_draws
        if any(place.start <= draw.span.start < place.end for place in local_places)
    ]


def _arguments(
    context: Context,
    builtin: Builtin,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    expression: Compile,
) -> list[CompiledArgument]:
    matched, strays = match(context, name, Signature.of(builtin), arguments)
    # An argument that fits no parameter may hold mistakes of its own.
    for stray in strays:
        expression(context, stray)
    given = []
    for node, parameter_name, keyword in matched:
        parameter = builtin.parameters[parameter_name]
        if parameter.type is LATER:
            given.append(CompiledArgument(keyword, _as_function(expression(context, node))))
            continue
        if parameter.type is CLAIM:
            code = _claim(context, node, expression)
        else:
            code = expression(context, node)
        converted = context.apply(node.span, parameter.convert, [code])
        # Rules and measures choose their own elements. A function uses those that are in hand.
        if converted.local_uses and builtin.role in (Role.RULE, Role.MEASURE):
            provenance = UNKNOWN_PROVENANCE
            if builtin.reads_provenance:
                provenance = provenance_of(context, node)
            converted = _deferred(context, builtin, parameter, converted, provenance)
        given.append(CompiledArgument(keyword, converted))
    return given


def _as_function(code: Code[Value]) -> Code[Callable[[], Value]]:
    """Wrap an argument so that it is computed only when the built-in calls it."""
    return Code(code.span, lambda frame: partial(code.run, frame), local_uses=code.local_uses)


def _claim(context: Context, node: nodes.Expression, expression: Compile) -> Code[Value]:
    """Compile a condition so that its parts, and then its whole, go to `run.compared_values`."""
    watched = {id(part) for part in (node, *_evidence(node))}
    with context.changed(watched=watched):
        code = expression(context, node)

    def run_claim(frame: CallFrame) -> Value:
        frame.run.compared_values = []
        return code.run(frame)

    return code._replace(run=run_claim)


def _evidence(node: nodes.Expression) -> Iterator[nodes.Expression]:
    """Yield the parts of a claim whose values show why it is true or false."""
    parts: list[nodes.Expression] = []
    match node:
        case nodes.Logic() | nodes.Operation(operator="not"):
            for operand in node.operands:
                if isinstance(operand, nodes.Name):
                    parts.append(operand)
                else:
                    parts += _evidence(operand)
        case nodes.Comparison():
            parts = node.operands
        case nodes.Call():
            parts = [argument.value for argument in node.arguments]
    # A literal's value can be read from the claim itself.
    yield from (part for part in parts if not isinstance(part, nodes.Literal))


def _deferred(
    context: Context,
    builtin: Builtin,
    parameter: Parameter,
    code: Code[object],
    provenance: Provenance = UNKNOWN_PROVENANCE,
) -> Code[Deferred]:
    """Wrap an argument with local names, so that the built-in computes it for chosen elements."""
    if not parameter.local:
        local, span = code.local_uses[0]
        message = f"`{local.name}` is a local name, but `{builtin.name}` takes a single value here"
        return context.error(span, message, *_hints_on_a_local_name(builtin, local))
    for use in code.local_uses:
        _check_local_name(context, builtin, use)
    return Code(code.span, deferring(code, f"{builtin.name}.{parameter.name}", provenance))


def deferring(
    code: Code[object], label: str, provenance: Provenance = UNKNOWN_PROVENANCE
) -> Callable[[CallFrame], Deferred]:
    """Make an expression wait for its elements. `label` goes into the names of its streams."""

    def defer(frame: CallFrame) -> Deferred:
        def compute(elements: Elements) -> object:
            run = frame.run
            before = run.elements, run.rule, run.site
            run.elements = elements
            run.rule = label
            result = code.run(frame)
            run.elements, run.rule, run.site = before
            return result

        return Deferred(compute, provenance)

    return defer


def _hints_on_a_local_name(builtin: Builtin, local: Builtin) -> list[str]:
    """Say what to do about a local name in an argument that takes a single value."""
    hints = []
    names = [f"`{name}`" for name, parameter in builtin.parameters.items() if parameter.local]
    if names:
        hints.append(f"local names work in {listing(names)}")
    if builtin.local_hint:
        hints.append(builtin.local_hint.format(name=local.name))
    if builtin.role is not Role.RULE:
        hints.append(ONE_AT_A_TIME)
    return hints


def _check_local_name(context: Context, builtin: Builtin, use: LocalUse) -> None:
    """Report a local name that has no value for the elements that `builtin` works on."""
    local, span = use
    if local.on.isdisjoint(builtin.on):
        message = f"`{local.name}` belongs to a {listing(sorted(local.on))}"
        context.error(span, message, f"`{builtin.name}` does not work on one")
    elif local.is_spectral != builtin.is_spectral:
        hint = "the local names of `filter` and `band_power` are `frequency` and `orientation`"
        context.error(span, f"`{local.name}` has no value in `{builtin.name}`", hint)
