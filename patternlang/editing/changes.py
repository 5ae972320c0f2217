"""Edits that an editor can offer: renaming, and the word that a hint suggests."""

import re

from patternlang.compiler.symbols import Binding, Symbol
from patternlang.editing.analysis import Analysis
from patternlang.editing.cursor import WORD
from patternlang.formats.disk.files import Files
from patternlang.messages.errors import Diagnostic, Fault, Source, Span
from patternlang.syntax import nodes


def suggested(message: Diagnostic) -> str | None:
    """Return the text that a message's hints would put in its place, if they name one."""
    if not message.span or not re.fullmatch(f'{WORD}+|"[^"]*"', message.span.text):
        return None
    for hint in message.hints:
        if found := re.match(r"did you mean `([^`]+)`", hint):
            return f'"{found[1]}"' if message.span.text[0] == '"' else found[1]
        if found := re.match(r'a colour goes in quotes: (".*")', hint):
            return found[1]
    return None


def places_of(analysis: Analysis, symbol: Symbol) -> list[Span]:
    """Return every place where a symbol is named, in the spec and in those that it uses."""
    return sorted({span for span, target in analysis.mentions() if target is symbol})


def renamable(analysis: Analysis, offset: int) -> tuple[Span, Symbol]:
    """Return the name at an offset and its symbol, or raise a fault that says why it must stay."""
    span, symbol = analysis.name_at(offset) or (None, None)
    if not span or not isinstance(symbol, Symbol):
        raise Fault("only a name that the spec defines can be renamed")
    if symbol.binding is Binding.SYMBOL and (len(symbol.name) == 1 or symbol.name == "start"):
        raise Fault(f"`{symbol.name}` has a meaning in a grammar's strings, or starts it")
    unread = (node for node in analysis.all_nodes() if isinstance(node, nodes.Unreadable))
    for node in unread:
        if symbol.name in re.findall(f"{WORD}+", node.span.text):
            raise Fault(
                f"line {node.span.line} may name `{symbol.name}`, so mend its mistake first"
            )
    return span, symbol


def renamed(analysis: Analysis, offset: int, name: str) -> list[Span]:
    """Return the places to write a new name in. It is refused if any name would change meaning."""
    places = places_of(analysis, renamable(analysis, offset)[1])
    if not re.fullmatch(rf"[^\W\d]{WORD}*", name):
        raise Fault(f"`{name}` is not a name")

    def edited(source: Source) -> str:
        text = source.text
        for span in reversed(places):
            text = text[: span.start] + name + text[span.end :] if span.source == source else text
        return text

    files = analysis.files
    uses = {
        path: edited(Source(str(files.folder / path), text)) for path, text in files.uses.items()
    }
    after = Analysis(
        analysis.source._replace(text=edited(analysis.source)),
        Files(files.limits, files.folder, uses),
    )
    if _bindings(after) != _bindings(analysis) or len(after.names.errors) > len(
        analysis.names.errors
    ):
        raise Fault(f"`{name}` already means something here", "use another name")
    return places


def side_effect_of_renaming(analysis: Analysis, offset: int) -> str | None:
    """Say what else a new name for the symbol at an offset would change, if anything."""
    symbol = renamable(analysis, offset)[1]
    if symbol.binding is not Binding.SYMBOL:
        return None
    grammars = (node for node in analysis.all_nodes() if isinstance(node, nodes.GrammarDefinition))
    grammar = next(g for g in grammars if any(p.left.span == symbol.span for p in g.productions))
    derivations = [
        node
        for node in analysis.all_nodes()
        if isinstance(node, nodes.Rule) and node.name.name == "derive"
    ]
    if not _takes_chance(analysis, grammar) or (derivations and all(map(_by_lineage, derivations))):
        return None
    return (
        f"the random choices of `{grammar.name.name}` follow from its symbols' names, so this "
        'gives another pattern; under `derive ..., chance="lineage"` they would not'
    )


def _takes_chance(analysis: Analysis, grammar: nodes.GrammarDefinition) -> bool:
    """Whether a grammar has weights, or calls what may draw: chance, or the spec's own code."""
    names = (node for node in nodes.walk(grammar) if isinstance(node, nodes.Name))
    for target in (analysis.names.targets.get(name.span) for name in names):
        if target.is_callable if isinstance(target, Symbol) else target and target.draws:
            return True
    return any(production.weight for production in grammar.productions)


def _by_lineage(derivation: nodes.Rule) -> bool:
    return any(
        isinstance(argument.value, nodes.Literal) and argument.value.value == "lineage"
        for argument in derivation.arguments
    )


def _bindings(analysis: Analysis) -> list[object]:
    """Return what each name stands for, in a form that renaming does not change."""
    numbers: dict[object, int] = {}
    return [
        numbers.setdefault(target, len(numbers)) if isinstance(target, Symbol) else target
        for target in analysis.names.targets.values()
    ]
