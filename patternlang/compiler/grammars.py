"""Compiles a `grammar`, of either kind."""

from collections.abc import Callable
from functools import partial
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
    productions = []
    for production in node.productions:
        is_for_grids = not isinstance(production.left, nodes.Name)
        if is_for_grids == node.is_for_grids:
            productions.append(production)
        else:
            hint = 'a symbol takes no quotes, as in `F -> "FF"`; cells do, as in `"10" -> "11"`'
            context.error(production.left.span, "this grammar mixes symbols and cells", hint)
    with context.changed(level=context.level + 1, loops=(), effects=[], guarded=True):
        if node.is_for_grids:
            make = _for_grids(context, node.name.name, productions)
        else:
            make = _for_drawing(context, node.name.name, productions)
    return lambda frame: frame.bind(symbol, make(frame))


def _weight(value: Value) -> Reals:
    weight = _WEIGHT.convert(value)
    if weight is None:
        raise Fault(f"a weight must be {_WEIGHT.name}, not {describe(value)}")
    return cast("Reals", weight)


def _when_and_weight(
    context: Context, node: nodes.Production, check: Callable[[Code[Any]], Code[Any]]
) -> tuple[Compute[Truths] | None, Compute[Reals] | None]:
    """Compile a production's condition and weight. `check` reports the local names in them."""
    when = None
    if node.when:
        when = check(condition(context, node.when)).run
    weight = None
    if node.weight:
        code = context.apply(node.weight.span, _weight, [expression(context, node.weight)])
        weight = check(code).run
    return when, weight


# Grammars for `rewrite`


def _for_grids(context: Context, name: str, written: list[nodes.Production]) -> Compute[Grammar]:
    productions = []
    for node in written:
        when, weight = _when_and_weight(context, node, context.single_valued)
        if len(node.items) != 1:
            context.error(node.span, "cells are replaced by one string", 'as in `"10" -> "11"`')
            continue
        left = _side(context, node.left)
        right = _side(context, node.items[0])
        if left is None or right is None:
            continue
        if left.shape != right.shape:
            message = f"the left side is {_size(left)} cells, but the right is {_size(right)}"
            hint = "they must be the same size: `_` fills a place"
            context.error(node.items[0].span, message, hint)
        productions.append(GridProduction(Sides(left, right), when, weight))
    return partial(GridGrammar, name, productions)


def _size(side: Array) -> str:
    height, width = side.shape
    return f"{width}×{height}"


def _side(context: Context, node: nodes.Expression) -> Array | None:
    """Read the cells on one side of a production, or report why not and return None."""
    if not isinstance(node, nodes.Literal):
        message = "cells are written as plain text in quotes"
        context.error(node.span, message, 'as in `"10" -> "11"`')
        return None
    text = str(node.value)
    try:
        return read_side(text)
    except Fault as fault:
        # The author may have meant an L-system, and put its symbol in quotes.
        hints = list(fault.hints)
        if any(sign in text for sign in "+-[]"):
            hints.append("in an L-system a digit cannot be a symbol: use a letter for each")
        if text.isalpha():
            hints.append('a symbol of an L-system takes no quotes: `F -> "F+F"`')
        context.error(node.span, fault.message, *hints)
        return None


# Grammars for `derive`


def _for_drawing(context: Context, name: str, written: list[nodes.Production]) -> Compute[Grammar]:
    productions: dict[str, list[DrawingProduction]] = {}
    # A symbol's first production says how many values it takes.
    earliest: dict[str, nodes.Production] = {}
    for node in written:
        assert isinstance(node.left, nodes.Name)
        symbol = node.left.name
        earliest.setdefault(symbol, node)
        _check_count(context, symbol, len(node.parameters), node.left.span, earliest[symbol])
        production = _drawing_production(context, node)
        rivals = productions.setdefault(symbol, [])
        if any(_shadows(earlier, production) for earlier in rivals):
            notes.warn(
                "this production is never used, since an earlier one always fits",
                "give each a `weight`, or the earlier one a `when`",
                span=node.left.span,
            )
        rivals.append(production)

    symbol_items = []
    for rivals in productions.values():
        symbol_items += _symbol_items(rivals)
    _check_symbols(context, symbol_items, earliest)
    first = "start" if "start" in earliest else next(iter(earliest), "")
    if first:
        _check_first_symbol(context, first, earliest[first])
    # A mistake may have hidden the item that leads to a symbol.
    if not context.errors:
        _warn_of_unreached(productions, earliest, first)
    all_symbols = frozenset(earliest) | {item.name for item in symbol_items}
    return partial(DrawingGrammar, name, productions, first, all_symbols)


def _drawing_production(context: Context, node: nodes.Production) -> DrawingProduction:
    parameters = [context.names.defined_at(parameter) for parameter in node.parameters]
    when, weight = _when_and_weight(context, node, partial(grammar_items.for_symbols, context))
    items = list(grammar_items.items(context, node.items, parameters))
    return DrawingProduction(parameters, when, items, weight)


def _shadows(earlier: DrawingProduction, later: DrawingProduction) -> bool:
    """Whether a production keeps a later one for the same symbol from ever being used."""
    always_fits = earlier.when is None
    share_by_chance = earlier.weight is not None and later.weight is not None
    return always_fits and not share_by_chance


def _symbol_items(productions: list[DrawingProduction]) -> list[SymbolItem]:
    symbol_items = []
    for production in productions:
        symbol_items += [item for item in production.items if isinstance(item, SymbolItem)]
    return symbol_items


def _check_first_symbol(context: Context, name: str, production: nodes.Production) -> None:
    span = production.left.span
    if production.parameters:
        hint = "add a production that gives them, such as `start -> name(0)`, with none of its own"
        message = f"the word begins with `{name}`, but nothing gives its parameters"
        context.error(span, message, hint)
    if name.lower() == "axiom":
        notes.warn("this takes up the first round", "write the axiom as `start -> ...`", span=span)


def _warn_of_unreached(
    productions: dict[str, list[DrawingProduction]],
    earliest: dict[str, nodes.Production],
    first: str,
) -> None:
    """Warn of the first symbol with a production that no derivation from `first` can reach."""
    reached = {first}
    waiting = [first]
    while waiting:
        for item in _symbol_items(productions.get(waiting.pop(), [])):
            if item.name not in reached:
                reached.add(item.name)
                waiting.append(item.name)
    unreached = [name for name in earliest if name not in reached]
    if unreached:
        name = unreached[0]
        notes.warn(
            f"the symbol `{name}` never comes up",
            f"the word begins with `{first}`; to begin otherwise, "
            "write the axiom as `start -> ...`",
            span=earliest[name].left.span,
        )


def _check_count(
    context: Context, name: str, count: int, span: Span, first: nodes.Production
) -> None:
    """Report a symbol at `span` that has other than as many values as its `first` production."""
    if count == len(first.parameters):
        return
    names = ", ".join(parameter.name for parameter in first.parameters)
    written = f"{name}({names})" if names else name
    message = f"`{name}` takes {counted(len(first.parameters), 'value')}, not {count}"
    hint = f"its first production, on line {first.span.line}, is for `{written}`"
    context.error(span, message, hint)


def _check_symbols(
    context: Context, symbol_items: list[SymbolItem], earliest: dict[str, nodes.Production]
) -> None:
    """Check the number of each symbol's values, and warn of a letter that has no production."""
    first_uses: dict[str, SymbolItem] = {}
    for item in symbol_items:
        name = item.name
        count = len(item.arguments)
        first_use = first_uses.setdefault(name, item)
        if name in earliest:
            _check_count(context, name, count, item.span, earliest[name])
        elif name in STEP_LETTERS:
            if count > 1 or count != len(first_use.arguments):
                message = f"`{name}` takes a length either everywhere or nowhere, and nothing more"
                hint = "`forward(d)` and `skip(d)` take steps of any length"
                context.error(item.span, message, hint)
        elif item is first_use:
            hints = did_you_mean(name, [*earliest, "F"])
            if not hints:
                hints = (f'to say that it stands for nothing, add `{name} -> ""`',)
            notes.warn(f"the symbol `{name}` has no production", *hints, span=item.span)
