"""Compiles a `grammar`, of either kind."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, cast

from patternlang.compiler import grammar_items
from patternlang.compiler.code import Code
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import condition, expression
from patternlang.library import types as t
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span, counted, did_you_mean
from patternlang.models.grammars.moves import STEP_LETTERS
from patternlang.models.grammars.sides import Sides, read_side
from patternlang.numerics import Array, Reals
from patternlang.runtime.call_frame import Action
from patternlang.runtime.grammars import (
    Compute,
    DrawingGrammar,
    DrawingProduction,
    GridGrammar,
    GridProduction,
    SymbolItem,
)
from patternlang.runtime.values import Grammar, Truths, Value, describe
from patternlang.syntax import nodes

_WEIGHT = t.number(0, t.FARTHEST)


def definition(context: Context, node: nodes.GrammarDefinition) -> Action:
    """Compile a grammar into the action that binds its name."""
    symbol = context.names.defined_at(node.name)
    if not node.productions:
        context.error(node.name.span, "this grammar has no productions", 'one is like `F -> "F+F"`')
    fitting = [p for p in node.productions if isinstance(p.left, nodes.Name) != node.is_for_grids]
    for production in node.productions:
        if not any(production is other for other in fitting):
            hint = 'a symbol takes no quotes, as in `F -> "FF"`; cells do, as in `"10" -> "11"`'
            context.error(production.left.span, "this grammar mixes symbols and cells", hint)
    with context.changed(level=context.level + 1, loops=(), effects=[], guarded=True):
        make = (_for_grids if node.is_for_grids else _for_drawing)(context, node.name.name, fitting)
    return lambda frame: frame.bind(symbol, make(frame))


def _weight(value: Value) -> Reals:
    if (weight := _WEIGHT.convert(value)) is None:
        raise Fault(f"a weight must be {_WEIGHT.name}, not {describe(value)}")
    return cast("Reals", weight)


def _when_and_weight(
    context: Context, node: nodes.Production, check: Callable[[Code[Any]], Code[Any]]
) -> tuple[Compute[Truths] | None, Compute[Reals] | None]:
    when = node.when and check(condition(context, node.when)).run
    if node.weight is None:
        return when, None
    weight = context.apply(node.weight.span, _weight, [expression(context, node.weight)])
    return when, check(weight).run


def _for_grids(context: Context, name: str, found: list[nodes.Production]) -> Compute[Grammar]:
    productions = []
    for node in found:
        when, weight = _when_and_weight(context, node, context.single)
        if len(node.items) != 1:
            context.error(node.span, "cells are replaced by one string", 'as in `"10" -> "11"`')
            continue
        before, after = _side(context, node.left), _side(context, node.items[0])
        if before is None or after is None:
            continue
        if before.shape != after.shape:
            sizes = "the left side is {1}×{0} cells, but the right is {3}×{2}"
            message = sizes.format(*before.shape, *after.shape)
            context.error(
                node.items[0].span, message, "they must be the same size: `_` fills a place"
            )
        productions.append(GridProduction(Sides(before, after), when, weight))
    return partial(GridGrammar, name, productions)


def _side(context: Context, node: nodes.Expression) -> Array | None:
    try:
        if not isinstance(node, nodes.Literal):
            raise Fault("cells are written as plain text in quotes", 'as in `"10" -> "11"`')
        return read_side(str(node.value))
    except Fault as fault:
        hints = fault.hints
        if isinstance(node, nodes.Literal) and {*str(node.value)} & {*"+-[]"}:
            hints += ("in an L-system a digit cannot be a symbol: use a letter for each",)
        if isinstance(node, nodes.Literal) and str(node.value).isalpha():
            hints += ('a symbol of an L-system takes no quotes: `F -> "F+F"`',)
        context.error(node.span, fault.message, *hints)
        return None


def _for_drawing(context: Context, name: str, found: list[nodes.Production]) -> Compute[Grammar]:
    productions: dict[str, list[DrawingProduction]] = {}
    earliest: dict[str, nodes.Production] = {}
    for node in found:
        assert isinstance(node.left, nodes.Name)
        first = earliest.setdefault(node.left.name, node)
        _check_count(context, node.left.name, len(node.parameters), node.left.span, first)
        parameters = [context.names.defined_at(parameter) for parameter in node.parameters]
        when, weight = _when_and_weight(context, node, partial(grammar_items.for_symbols, context))
        items = [*grammar_items.items(context, node.items, parameters)]
        own = productions.setdefault(node.left.name, [])
        if any(not other.when and not (other.weight and weight) for other in own):
            message = "this production is never used, since an earlier one always fits"
            notes.warn(
                message, "give each a `weight`, or the earlier one a `when`", span=node.left.span
            )
        own.append(DrawingProduction(parameters, when, items, weight))
    used = [i for p in chain(*productions.values()) for i in p.items if isinstance(i, SymbolItem)]
    _check_symbols(context, used, earliest)
    begins = "start" if "start" in earliest else next(iter(earliest), "")
    if begins and earliest[begins].parameters:
        hint = "add a production that gives them, such as `start -> name(0)`, with none of its own"
        message = f"the word begins with `{begins}`, but nothing gives its parameters"
        context.error(earliest[begins].left.span, message, hint)
    _warn_of_unreached(context, productions, earliest, begins)
    letters = frozenset([*earliest, *(item.name for item in used)])
    return partial(DrawingGrammar, name, productions, begins, letters)


def _warn_of_unreached(
    context: Context,
    productions: dict[str, list[DrawingProduction]],
    earliest: dict[str, nodes.Production],
    begins: str,
) -> None:
    reached = [begins]
    for name in reached:
        items = (item for production in productions.get(name, []) for item in production.items)
        reached += {item.name for item in items if isinstance(item, SymbolItem)} - {*reached}
    hint = f"the word begins with `{begins}`; to begin otherwise, write the axiom as `start -> ...`"
    if begins.lower() == "axiom":
        notes.warn(
            "this takes up the first round",
            "write the axiom as `start -> ...`",
            span=earliest[begins].left.span,
        )
    for name in (
        [name for name in earliest if name not in reached][:1] if not context.errors else []
    ):
        notes.warn(f"the symbol `{name}` never comes up", hint, span=earliest[name].left.span)


def _check_count(
    context: Context, name: str, count: int, span: Span, first: nodes.Production
) -> None:
    if count != len(first.parameters):
        names = ", ".join(parameter.name for parameter in first.parameters)
        message = f"`{name}` takes {counted(len(first.parameters), 'value')}, not {count}"
        written = f"{name}({names})" if names else name
        hint = f"its first production, on line {first.span.line}, is for `{written}`"
        context.error(span, message, hint)


def _check_symbols(
    context: Context, used: list[SymbolItem], earliest: dict[str, nodes.Production]
) -> None:
    """Check the number of each symbol's values, and warn of a letter that has no production."""
    first_uses: dict[str, SymbolItem] = {}
    for item in used:
        name, count = item.name, len(item.arguments)
        first = first_uses.setdefault(name, item)
        if name in earliest:
            _check_count(context, name, count, item.span, earliest[name])
        elif name in STEP_LETTERS and (count > 1 or count != len(first.arguments)):
            message = f"`{name}` takes a length either everywhere or nowhere, and nothing more"
            context.error(item.span, message, "`forward(d)` and `skip(d)` take steps of any length")
        elif name not in STEP_LETTERS and first is item:
            hints = did_you_mean(name, [*earliest, "F"]) or (
                f'to say that it stands for nothing, add `{name} -> ""`',
            )
            notes.warn(f"the symbol `{name}` has no production", *hints, span=item.span)
