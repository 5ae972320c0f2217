"""Tells from an expression's text what its values stand for, so that no value has to.

A guess from the values could differ from one item of a set to the next.
"""

from collections.abc import Iterator

from patternlang.compiler.context import Context
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.runtime.elements import Meaning
from patternlang.syntax import nodes

_READ_CELLS = {"cell", "neighbor", "neighbor_mean", "majority"}
_KEEP_UNITS = {"min", "max", "clamp", "round", "floor", "ceil"}
_ARITHMETIC = {"+", "-", "*", "/", "neg", "pos"}


def meaning_of(context: Context, node: nodes.Expression) -> Meaning:
    """Work out what the values of a rule's argument stand for."""
    return Meaning(
        has_own_units=bool(_READ_CELLS & {*_sources(context, node, _KEEP_UNITS, set())}),
        is_level="level_for" in _sources(context, node, set(), set()),
        has_noise="randn" in _sources(context, node, _ARITHMETIC, set()),
        scales_cells=bool(_READ_CELLS & {*_sources(context, node, _ARITHMETIC, set())}),
    )


def _sources(
    context: Context, node: nodes.Expression, through: set[str], opened: set[Symbol]
) -> Iterator[str]:
    """Yield the built-ins whose values reach the result, but for those that read another grid.

    A value passes through either side of an `if`, through the spec's own functions, and `through`
    these operators and built-ins. `opened` has the functions that have been looked into.
    """
    parts: list[nodes.Expression] = []
    call = nodes.Call(node.span, node, []) if isinstance(node, nodes.Name) else node
    if isinstance(node, nodes.Conditional):
        parts = [node.then, node.otherwise]
    elif isinstance(node, nodes.Operation) and node.operator in through:
        parts = node.operands
    elif isinstance(call, nodes.Call):
        target = context.names.targets.get(call.name.span)
        if isinstance(target, Builtin) and target.name in through:
            parts = [argument.value for argument in call.arguments]
        elif isinstance(target, Builtin):
            if not any(argument.name and argument.name.name == "of" for argument in call.arguments):
                yield target.name
        elif target in context.function_bodies and target not in opened:
            opened.add(target)
            parts = [context.function_bodies[target]]
    for part in parts:
        yield from _sources(context, part, through, opened)
