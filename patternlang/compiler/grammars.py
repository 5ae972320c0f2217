"""Compiles a `grammar`, of either kind."""

from collections.abc import Set
from functools import partial

from patternlang.compiler import grammar_checks, grammar_contexts, grid_grammars, letters
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import condition
from patternlang.compiler.grammar_checks import Compiled
from patternlang.compiler.grammar_items import ItemCompiler, for_symbols, weight_of
from patternlang.runtime.call_frame import Action
from patternlang.runtime.grammars import Compute, DrawingGrammar, DrawingProduction, Productions
from patternlang.runtime.values import Grammar
from patternlang.syntax import nodes

_MIXED = "this grammar mixes symbols and cells"


def definition(context: Context, node: nodes.GrammarDefinition) -> Action:
    """Compile a grammar into the action that binds its name."""
    symbol = context.names.defined_at(node.name)
    if not node.productions:
        context.error(node.name.span, "this grammar has no productions", 'one is like `F -> "F+F"`')
    with context.changed(level=context.level + 1, loops=(), effects=[], guarded=True):
        if node.is_for_grids:
            make = grid_grammars.compiled(context, node.name.name, _of_cells(context, node))
        else:
            make = _for_drawing(context, node.name.name, _of_symbols(context, node))
    return lambda frame: frame.bind(symbol, make(frame))


def _of_cells(context: Context, grammar: nodes.GrammarDefinition) -> list[nodes.Production]:
    """Return the productions that can replace cells, and report the others."""
    productions = []
    for node in grammar.productions:
        if isinstance(node.left, nodes.Name):
            hint = 'cells go in quotes, as in `"10" -> "11"`; a production replaces one symbol'
            context.error(node.left.span, _MIXED, hint)
        elif node.only_draws or node.before or node.after:
            hint = (
                'cells have no context and no `draw`: write their neighbours, as in `"10" -> "11"`'
            )
            context.error(node.left.span, _MIXED, hint)
        else:
            productions.append(node)
    return productions


def _of_symbols(context: Context, grammar: nodes.GrammarDefinition) -> list[nodes.Production]:
    """Return the productions that replace one symbol, and report the others."""
    productions = []
    for node in grammar.productions:
        if isinstance(node.left, nodes.Literal) and (len(node.symbol) != 1 or node.is_for_cells):
            hint = "a production replaces one symbol; its neighbours are its context: `A < B > C`"
            context.error(node.left.span, _MIXED, hint)
        elif node.symbol in letters.BRACKETS:
            hint = "brackets must stay in pairs"
            context.error(node.left.span, f"`{node.symbol}` cannot be replaced", hint)
        else:
            productions.append(node)
    return productions


def _for_drawing(context: Context, name: str, written: list[nodes.Production]) -> Compute[Grammar]:
    symbols = {node.symbol for node in written}
    compiled = [Compiled(node, _production(context, node, symbols)) for node in written]
    productions: Productions = {}
    drawings: Productions = {}
    for node, production in compiled:
        table = drawings if node.only_draws else productions
        table.setdefault(node.symbol, []).append(production)
        symbols.update(neighbor.name for neighbor in production.context)
    symbols.update(item.name for item in grammar_checks.symbol_items(compiled))

    first = ""
    if written:
        # `min` gives the earliest of those that rank alike.
        earliest = min(written, key=lambda node: (node.symbol != "start", node.only_draws))
        grammar_checks.check(context, compiled, earliest)
        first = earliest.symbol
    all_symbols = frozenset(symbols).difference(letters.BRACKETS)
    return partial(DrawingGrammar, name, productions, drawings, first, all_symbols)


def _production(context: Context, node: nodes.Production, symbols: Set[str]) -> DrawingProduction:
    parameters = [context.names.defined_at(name) for name in node.all_parameters]
    before, after = grammar_contexts.before_and_after(context, node, symbols)
    when = None
    if node.when:
        when = for_symbols(context, condition(context, node.when)).run
    weight = None
    if node.weight:
        weight = for_symbols(context, weight_of(context, node.weight)).run
    items = ItemCompiler(context, symbols, parameters, node.only_draws).production(node.items)
    return DrawingProduction(parameters, when, items, weight, before, after)
