"""Renames a spec's own names, unless the spec would then mean something else."""

from patternlang.compiler.symbols import Binding, Symbol
from patternlang.editing.analysis import Analysis
from patternlang.formats.disk.files import Files
from patternlang.library.declare import Builtin
from patternlang.messages.errors import Fault, Source, Span
from patternlang.syntax import nodes
from patternlang.syntax.tokens import is_name, possible_names


def renamable(analysis: Analysis, offset: int) -> tuple[Span, Symbol]:
    """Return the name at an offset and its symbol, or raise a fault that says why it must stay."""
    mention = analysis.mention_at(offset)
    if not mention or not isinstance(mention.target, Symbol):
        raise Fault("only a name that the spec defines can be renamed")
    symbol = mention.target
    if symbol.binding is Binding.SYMBOL and (len(symbol.name) == 1 or symbol.name == "start"):
        raise Fault(f"`{symbol.name}` has a meaning in a grammar's strings, or starts it")
    for node in analysis.all_nodes():
        if isinstance(node, nodes.Unreadable) and symbol.name in possible_names(node.span.text):
            line = node.span.line
            raise Fault(f"line {line} may name `{symbol.name}`, so mend its mistake first")
    return mention.span, symbol


def places_to_rename(analysis: Analysis, offset: int, name: str) -> list[Span]:
    """Return the places to write a new name in. It is refused if any name would change meaning."""
    _, symbol = renamable(analysis, offset)
    if not is_name(name):
        raise Fault(f"`{name}` is not a name")
    places = analysis.places_of(symbol)
    after = _analysis_after(analysis, places, name)
    has_new_errors = len(after.names.errors) > len(analysis.names.errors)
    if has_new_errors or _bindings(after) != _bindings(analysis):
        raise Fault(f"`{name}` already means something here", "use another name")
    return places


def _analysis_after(analysis: Analysis, places: list[Span], name: str) -> Analysis:
    """Analyse the spec, and those that it uses, with `name` written at each of the places."""
    files = analysis.files
    uses = {}
    for path, text in files.uses.items():
        used = Source(str(files.folder / path), text)
        uses[path] = _with_name(used, places, name).text
    return Analysis(
        _with_name(analysis.source, places, name), Files(files.limits, files.folder, uses)
    )


def _with_name(source: Source, places: list[Span], name: str) -> Source:
    text = source.text
    # From the end, so that the offsets of the others still hold.
    for span in reversed(places):
        if span.source == source:
            text = text[: span.start] + name + text[span.end :]
    return source._replace(text=text)


def _bindings(analysis: Analysis) -> list[int | Builtin]:
    """Return what each name stands for. Symbols are numbered, so that renaming changes nothing."""
    numbers: dict[Symbol, int] = {}
    bindings: list[int | Builtin] = []
    for target in analysis.names.targets.values():
        if isinstance(target, Symbol):
            bindings.append(numbers.setdefault(target, len(numbers)))
        else:
            bindings.append(target)
    return bindings


def side_effect(analysis: Analysis, symbol: Symbol) -> str | None:
    """Say what else a new name for this symbol would change, if anything."""
    grammar = _grammar_that_defines(analysis, symbol)
    if not grammar or not _takes_chance(analysis, grammar):
        return None
    derivations = [
        node
        for node in analysis.all_nodes()
        if isinstance(node, nodes.Rule) and node.name.name == "derive"
    ]
    if derivations and all(map(_is_by_lineage, derivations)):
        return None
    return (
        f"the random choices of `{grammar.name.name}` follow from its symbols' names, so this "
        'gives another pattern; under `derive ..., chance="lineage"` they would not'
    )


def _grammar_that_defines(analysis: Analysis, symbol: Symbol) -> nodes.GrammarDefinition | None:
    for node in analysis.all_nodes():
        if isinstance(node, nodes.GrammarDefinition):
            left_sides = [production.left.span for production in node.productions]
            if symbol.span in left_sides:
                return node
    return None


def _takes_chance(analysis: Analysis, grammar: nodes.GrammarDefinition) -> bool:
    """Whether a grammar has weights, or calls what may draw: chance, or the spec's own code."""
    for node in nodes.walk(grammar):
        if isinstance(node, nodes.Name):
            target = analysis.names.targets.get(node.span)
            if isinstance(target, Symbol) and target.is_callable:
                return True
            if isinstance(target, Builtin) and target.draws:
                return True
    return any(production.weight for production in grammar.productions)


def _is_by_lineage(derivation: nodes.Rule) -> bool:
    return any(
        isinstance(argument.value, nodes.Literal) and argument.value.value == "lineage"
        for argument in derivation.arguments
    )
