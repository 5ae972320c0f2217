"""A spec's mistakes and names, and what a statement at some place could use."""

from collections.abc import Iterator
from typing import NamedTuple

from patternlang.compiler.program import checked
from patternlang.compiler.resolver import Resolution
from patternlang.compiler.symbols import Symbol
from patternlang.editing.cursor import Cursor
from patternlang.formats.disk.files import Files
from patternlang.library.declare import ANY, Builtin
from patternlang.messages.errors import Diagnostic, Source, Span, SpecError
from patternlang.patterns.kind import Kind
from patternlang.syntax import nodes

_PROBE = "figure"
"""A rule that takes any kind of pattern, and changes none."""


class Mention(NamedTuple):
    """A place where a name is defined or used, and what it stands for."""

    span: Span
    target: Symbol | Builtin


class Analysis:
    """A spec's statements, what its names stand for, and all that `check` would say of it."""

    def __init__(self, source: Source, files: Files) -> None:
        self.source = source
        self.files = files
        self.statements: list[nodes.Statement] = []
        self.names = Resolution()
        try:
            spec = checked(source, files)
        except SpecError as error:
            # Nothing is known of a spec that is too long, too deep or of another version.
            self.diagnostics = list(error.diagnostics)
            return
        self.statements = spec.statements
        self.names = spec.context.names
        self.diagnostics = spec.errors + spec.notes

    @property
    def uses(self) -> list[nodes.Use]:
        """The spec's own `use` statements."""
        return [statement for statement in self.statements if isinstance(statement, nodes.Use)]

    def all_nodes(self) -> Iterator[object]:
        """Yield every node of the spec, and of the definitions that it uses."""
        return nodes.walk([self.statements, *self.names.used.values()])

    def mentions(self) -> Iterator[Mention]:
        """Yield each mention of a name. The `size` of `size=` in a call counts too."""
        for span, target in self.names.targets.items():
            yield Mention(span, target)
        for node in self.all_nodes():
            if isinstance(node, nodes.Call | nodes.Rule):
                yield from self._named_arguments(node)

    def _named_arguments(self, call: nodes.Call | nodes.Rule) -> Iterator[Mention]:
        callee = self.names.targets.get(call.name.span)
        if not isinstance(callee, Symbol):
            return
        parameters = {name.name: self.names.defined_at(name) for name, _ in callee.parameters}
        for argument in call.arguments:
            if argument.name and argument.name.name in parameters:
                yield Mention(argument.name.span, parameters[argument.name.name])

    def mention_at(self, offset: int) -> Mention | None:
        """Return the mention that touches an offset of the spec itself."""
        for mention in self.mentions():
            if self._touches(mention.span, offset):
                return mention
        return None

    def symbol_at(self, offset: int) -> Symbol | None:
        """Return what the name at an offset stands for, unless that is a built-in."""
        mention = self.mention_at(offset)
        if mention and isinstance(mention.target, Symbol):
            return mention.target
        return None

    def definition_at(self, offset: int) -> Span | None:
        """Return where the name at an offset is defined or, in a `use`, where that spec starts."""
        if symbol := self.symbol_at(offset):
            return symbol.span
        for use, used in self.names.sources.items():
            if self._touches(use, offset):
                return Span(used, 0, 0)
        return None

    def _touches(self, span: Span, offset: int) -> bool:
        return span.start <= offset <= span.end and span.source == self.source

    def places_of(self, symbol: Symbol) -> list[Span]:
        """Return every place where a symbol is named, in the spec and in those that it uses."""
        return sorted({span for span, target in self.mentions() if target is symbol})

    def place_of(self, diagnostic: Diagnostic) -> Span:
        """Return where to mark a diagnostic: in a used spec's case, at the call or the `use`."""
        spans = [span for span in (diagnostic.span, *diagnostic.calls) if span]
        for span in spans:
            if span.source == self.source:
                return span
        elsewhere = [span.source for span in spans]
        for use in self.uses:
            if self.names.sources.get(use.span) in elsewhere:
                return use.span
        if elsewhere and self.uses:
            # It is in a spec that a used one uses.
            return self.uses[0].span
        return Span(self.source, 0, 0)


class Surroundings(NamedTuple):
    """The symbols that a statement can see, innermost first, and the kinds that it may meet."""

    symbols: list[Symbol]
    kinds: frozenset[Kind]

    def callable_named(self, name: str) -> Symbol | None:
        """Return the spec's own function or pattern of this name, or None."""
        for symbol in self.symbols:
            if symbol.name == name and symbol.is_callable:
                return symbol
        return None


def surroundings(source: Source, files: Files, cursor: Cursor) -> Surroundings:
    """Check the spec with a harmless rule in place of the statement that is being written."""
    probe = _with_probe(source, cursor)
    try:
        spec = checked(probe.source, files, probe)
    except SpecError:
        return Surroundings([], ANY)
    bodies = [definition.effects for definition in spec.context.definitions.values()]
    return Surroundings(spec.context.names.visible, spec.kinds.kinds_at(probe, bodies))


def _with_probe(source: Source, cursor: Cursor) -> Span:
    """Return the probe's place in a copy of the spec that lacks the cursor's statement."""
    before = source.text[: cursor.statement_start]
    terminator = cursor.terminator()
    after = source.text[terminator.start :] if terminator else ""
    if cursor.grammar_start is not None:
        # No rule can stand among productions, so it goes ahead of their grammar.
        start = cursor.grammar_start
        text = f"{before[:start]}{_PROBE};{before[start:]}{after}"
    elif terminator and terminator.text == "{":
        # The statement was the heading of a block, which needs another.
        start = len(before)
        text = f"{before}{_PROBE}; if true {after}"
    else:
        start = len(before)
        text = f"{before}{_PROBE} {after}"
    return Span(source._replace(text=text), start, start + len(_PROBE))
