"""Checks that the symbols of a grammar that draws go together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from patternlang.compiler.context import Context
from patternlang.messages import notes
from patternlang.messages.errors import Span, counted, did_you_mean
from patternlang.models.grammars.moves import STEP_LETTERS
from patternlang.runtime.grammars import DrawingProduction, PlainItem, SymbolItem
from patternlang.syntax import nodes

_TO_BEGIN_OTHERWISE = "to begin otherwise, write the axiom as `start -> ...`"


class Compiled(NamedTuple):
    """A production as it is written, and as it runs."""

    node: nodes.Production
    production: DrawingProduction


class _Form(NamedTuple):
    """How many values a symbol has, and a hint that says where that was settled."""

    values: int
    hint: str


def check(context: Context, compiled: Sequence[Compiled], first: nodes.Production) -> None:
    """Report what cannot be derived, and warn of what is probably not meant."""
    _warn_of_shadows(compiled)
    _check_counts(context, compiled)
    _warn_of_idle_symbols(compiled)
    _check_first_symbol(context, first)
    # A mistake may have hidden the item that leads to a symbol.
    if not context.errors:
        _warn_of_unreached(compiled, first.symbol)


def symbol_items(compiled: Iterable[Compiled]) -> Iterator[SymbolItem]:
    """Yield the items of some productions that make a symbol."""
    for _, production in compiled:
        yield from (item for item in production.items if isinstance(item, SymbolItem))


def _warn_of_shadows(compiled: Sequence[Compiled]) -> None:
    # For each symbol, the productions so far that have no condition and no context.
    always_fitting: dict[tuple[bool, str], list[DrawingProduction]] = {}
    for node, production in compiled:
        earlier = always_fitting.setdefault((node.only_draws, node.symbol), [])
        if any(not (one.weight and production.weight) for one in earlier):
            hint = "give each a `weight`, or the earlier one a `when`"
            if production.context:
                hint = "the first that fits is used, so write those with a context first"
            message = "this production is never used, since an earlier one always fits"
            notes.warn(message, hint, span=node.left.span)
        if not (production.when or production.context):
            earlier.append(production)


def _check_counts(context: Context, compiled: Sequence[Compiled]) -> None:
    """Report each symbol that has another number of values than where it first has some."""
    forms: dict[str, _Form] = {}

    def check_count(name: str, count: int, span: Span, where: str) -> None:
        form = forms.setdefault(name, _Form(count, where))
        if count != form.values:
            message = f"`{name}` takes {counted(form.values, 'value')}, not {count}"
            context.error(span, message, form.hint)

    for node, _ in compiled:
        names = ", ".join(parameter.name for parameter in node.parameters)
        written = f"{node.symbol}({names})" if names else node.symbol
        where = f"its first production, on line {node.span.line}, is for `{written}`"
        check_count(node.symbol, len(node.parameters), node.left.span, where)
    for node, _ in compiled:
        for neighbor in node.neighbors:
            span = neighbor.span
            if neighbor.parameters:
                where = f"the context on line {span.line} looks for `{span.text}`"
                check_count(neighbor.name.name, len(neighbor.parameters), span, where)

    declared = set(forms)
    for name, arguments, span in symbol_items(compiled):
        if name in STEP_LETTERS and name not in declared:
            form = forms.setdefault(name, _Form(len(arguments), ""))
            if len(arguments) > 1 or len(arguments) != form.values:
                message = f"`{name}` takes a length either everywhere or nowhere, and nothing more"
                context.error(span, message, "`forward(d)` and `skip(d)` take steps of any length")
        else:
            check_count(name, len(arguments), span, f"it has so many on line {span.line}")


def _warn_of_idle_symbols(compiled: Sequence[Compiled]) -> None:
    """Warn of each letter that has no production, and that no context looks for."""
    with_productions = [node.symbol for node, _ in compiled]
    known = {*with_productions, *STEP_LETTERS}
    for _, production in compiled:
        known.update(neighbor.name for neighbor in production.context)
    for name, _, span in symbol_items(compiled):
        if name in known:
            continue
        known.add(name)
        left = name if name.isalpha() else f'"{name}"'
        hints = did_you_mean(name, [*with_productions, "F"])
        if longer := _name_around(span, with_productions):
            hints = (f'a string is read letter by letter: write `{longer}, "+", {longer}`',)
        elif not hints:
            hints = (f'to say that it stands for nothing, add `draw {left} -> ""`',)
        notes.warn(f"the symbol `{name}` has no production", *hints, span=span)


def _name_around(letter: Span, names: Sequence[str]) -> str | None:
    """Return a longer name of which a letter in a string is a part, if there is one."""
    text = letter.source.text
    for name in names:
        if (
            len(name) > 1
            and name in text[max(letter.end - len(name), 0) : letter.start + len(name)]
        ):
            return name
    return None


def _check_first_symbol(context: Context, first: nodes.Production) -> None:
    span = first.left.span
    if first.parameters:
        hint = "add a production that gives them, such as `start -> name(0)`, with none of its own"
        message = f"the word begins with `{first.symbol}`, but nothing gives its parameters"
        context.error(span, message, hint)
    if first.symbol.lower() == "axiom":
        notes.warn("this takes up the first round", "write the axiom as `start -> ...`", span=span)


def _warn_of_unreached(compiled: Sequence[Compiled], first: str) -> None:
    """Warn of the first symbol, of a production or a context, that no derivation can reach."""
    leads_to: dict[str, set[str]] = {}
    for node, production in compiled:
        names = leads_to.setdefault(node.symbol, set())
        for item in production.items:
            # A sign in the word can be a neighbour, but one in a `draw` is only drawn.
            if isinstance(item, SymbolItem) or (
                isinstance(item, PlainItem) and not node.only_draws
            ):
                names.add(item.name)
    reached = {first}
    waiting = [first]
    while waiting:
        new = leads_to.get(waiting.pop(), set()) - reached
        reached |= new
        waiting += new

    for node, production in compiled:
        wanted = [(node.symbol, node.left.span)]
        wanted += [(neighbor.name, neighbor.span) for neighbor in production.context]
        for name, span in wanted:
            if name not in reached and name not in ("[", "]"):
                hint = f"the word begins with `{first}`; {_TO_BEGIN_OTHERWISE}"
                if name != node.symbol and set(name) <= reached:
                    hint = f'a row of letters goes in quotes: "{name}"'
                notes.warn(f"the symbol `{name}` never comes up", hint, span=span)
                return
