"""Calls a built-in whose arguments have been compiled, and gives its faults their place."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.compiler.code import Code
from patternlang.library import refusals
from patternlang.library.declare import Builtin, Role, SingleDraws
from patternlang.limits import watch
from patternlang.messages.errors import Fault, Span, listing
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value, plain


class CompiledArgument(NamedTuple):
    """An argument of a built-in. `keyword` is None for one of many, as in `max(a, b)`."""

    keyword: str | None
    code: Code[object]


def caller(
    builtin: Builtin,
    span: Span,
    arguments: list[CompiledArgument],
    *,
    on_the_canvas: bool,
    is_only_compared: bool = False,
    single_draws: SingleDraws = (),
) -> Callable[[CallFrame], Value]:
    """Make the closure that computes a built-in's arguments and calls it.

    Args:
        span: the place of its name
        on_the_canvas: it works on the pattern so far, which must be of a kind that it takes
        is_only_compared: nothing is done with its value but to compare it with a number
        single_draws: what it gets as that parameter, if it has one
    """
    if on_the_canvas and builtin.role is Role.MEASURE:
        pattern_so_far = Code(span, lambda frame: frame.run.canvas.pattern)
        arguments = [*arguments, CompiledArgument("of", pattern_so_far)]

    def call(frame: CallFrame) -> Value:
        run = frame.run
        values = [argument.code.run(frame) for argument in arguments]
        # Only after the arguments, whose own calls set it too.
        run.site = span
        try:
            watch.poll()
            if on_the_canvas and run.canvas.kind not in builtin.on:
                raise refusals.wrong_kind(builtin, [run.canvas.kind])
            implicit = _implicit_values(builtin, run, single_draws)
            return invoke(builtin, implicit, arguments, values, is_only_compared)
        except Fault as fault:
            raise fault.at(place_to_blame(fault, span, arguments), run.calls) from None
        except MemoryError:
            shortage = Fault("this needs more memory than the machine has free")
            raise shortage.at(span, run.calls) from None

    return call


def _implicit_values(builtin: Builtin, run: Run, single_draws: SingleDraws) -> list[object]:
    """Return what the built-in takes before its arguments, such as the run."""
    values: list[object] = []
    for name in builtin.implicit_parameters:
        if name == "run":
            values.append(run)
        elif name == "single_draws":
            values.append(single_draws)
        elif run.elements is not None and run.elements.kind in builtin.on:
            values.append(run.elements)
        else:
            kinds = listing(sorted(builtin.on))
            hints = [] if run.elements is None else [f"it is read here for {run.elements.noun}"]
            raise Fault(f"`{builtin.name}` belongs to a {kinds}, which this is not", *hints)
    return values


def invoke(
    builtin: Builtin,
    implicit: list[object],
    arguments: list[CompiledArgument],
    values: list[object],
    is_only_compared: bool = False,
) -> Value:
    """Call a built-in with its arguments' `values`, and make its result a value of the language."""
    unnamed = []
    named = {}
    for argument, value in zip(arguments, values, strict=True):
        if argument.keyword:
            named[argument.keyword] = value
        else:
            unnamed.append(value)
    result = builtin.function(*implicit, *unnamed, **named)

    if builtin.reads_cells and type(result) is np.ndarray:
        # Cells are finite, so they are spared the pass that `plain` makes over an array.
        if result.dtype == np.float64:
            return result
        # Small integers compare quickly, but would overflow in arithmetic.
        if is_only_compared and result.dtype.kind in "iu" and result.itemsize < 4:
            return result
    if type(result) is list:
        return [plain(item) for item in result]
    return plain(result)


def place_to_blame(fault: Fault, span: Span, arguments: list[CompiledArgument]) -> Span:
    """Return the place of the argument that a fault names, or else `span`."""
    for keyword, code in arguments:
        if keyword and keyword == fault.argument:
            return code.span
    return span
