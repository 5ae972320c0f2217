"""Compiles a `grammar` for `rewrite`."""

from functools import partial

from patternlang.compiler.builtins import deferring
from patternlang.compiler.code import Code
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import condition
from patternlang.compiler.grammar_items import weight_of
from patternlang.messages.errors import Fault
from patternlang.models.grammars.sides import Sides, levels_to_put, read_side
from patternlang.numerics import Array
from patternlang.patterns.kind import Kind
from patternlang.runtime.grammars import Compute, GridGrammar, GridProduction, LocalCondition
from patternlang.runtime.values import Grammar, Truths
from patternlang.syntax import nodes


def compiled(context: Context, name: str, written: list[nodes.Production]) -> Compute[Grammar]:
    """Compile productions that replace cells."""
    productions = []
    for node in written:
        when = where = weight = None
        if node.when:
            code = condition(context, node.when)
            if code.local_uses:
                where = _local_condition(context, code)
            else:
                when = code.run
        if node.weight:
            weight = context.single_valued(weight_of(context, node.weight)).run
        if sides := _sides(context, node):
            productions.append(GridProduction(sides, when, weight, where))
    return partial(GridGrammar, name, productions)


def _local_condition(context: Context, code: Code[Truths]) -> LocalCondition:
    for local, span in code.local_uses:
        if Kind.GRID not in local.on or local.is_spectral:
            hint = "`x`, `y`, `rand`, `inside`, `field` and `count` are some that have"
            context.error(span, f"`{local.name}` has no value for a cell", hint)
    reads_the_grid = any(local.follows_the_cells for local, _ in code.local_uses)
    return LocalCondition(deferring(code, "rewrite.when"), reads_the_grid)


def _sides(context: Context, node: nodes.Production) -> Sides | None:
    """Read a production's two sides, or report why not and return None."""
    if len(node.items) != 1:
        context.error(node.span, "cells are replaced by one string", 'as in `"10" -> "11"`')
        return None
    (replacement,) = node.items
    left = _side(context, node.left)
    right = _side(context, replacement)
    if left is None or right is None:
        return None
    if left.shape != right.shape:
        message = f"the left side is {_size(left)} cells, but the right is {_size(right)}"
        context.error(replacement.span, message, "they must be the same size: `_` fills a place")
    try:
        return Sides(left, levels_to_put(right))
    except Fault as fault:
        context.fault(replacement.span, fault)
        return None


def _size(side: Array) -> str:
    height, width = side.shape
    return f"{width}×{height}"


def _side(context: Context, node: nodes.Expression) -> Array | None:
    if not isinstance(node, nodes.Literal):
        message = "cells are written as plain text in quotes"
        context.error(node.span, message, 'as in `"10" -> "11"`')
        return None
    text = str(node.value)
    try:
        return read_side(text)
    except Fault as fault:
        hints = list(fault.hints)
        # The author may have meant an L-system.
        if text.isalpha():
            hints.append('in an L-system a name takes no quotes: `twig -> "F+F"`')
        context.error(node.span, fault.message, *hints)
        return None
