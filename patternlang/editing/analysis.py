"""A spec's mistakes and names, and what a statement at some place could use."""

import re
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


class Analysis:
    """A spec's statements, what its names stand for, and all that `check` would say of it."""

    def __init__(self, source: Source, files: Files) -> None:
        self.source, self.files = source, files
        try:
            found = checked(source, files)
        except SpecError as error:
            self.statements, self.names, self.said = (
                list[nodes.Statement](),
                Resolution(),
                [*error.diagnostics],
            )
        else:
            self.statements, self.names, self.said = (
                found.statements,
                found.context.names,
                found.errors + found.notes,
            )

    def name_at(self, offset: int) -> tuple[Span, Symbol | Builtin] | None:
        """Return the name that touches an offset, and what it stands for."""
        for span, target in self.mentions():
            if span.start <= offset <= span.end and span.source == self.source:
                return span, target
        return None

    def all_nodes(self) -> Iterator[object]:
        """Yield every node of the spec, and of the definitions that it uses."""
        return nodes.walk([self.statements, *self.names.used.values()])

    def mentions(self) -> Iterator[tuple[Span, Symbol | Builtin]]:
        """Yield each place where a name stands, with its target. `size=` in a call counts too."""
        yield from self.names.targets.items()
        for node in self.all_nodes():
            if isinstance(node, nodes.Call | nodes.Rule):
                own = {
                    name.name: name
                    for name, _ in self.parameters_of(self.names.targets.get(node.name.span))
                }
                for _, name, _ in node.arguments:
                    if name and name.name in own and own[name.name].span in self.names.targets:
                        yield name.span, self.names.targets[own[name.name].span]

    def parameters_of(self, target: Symbol | Builtin | None) -> list[nodes.DefinedParameter]:
        """Return the parameters of a user's function or pattern, and none for anything else."""
        if isinstance(target, Symbol) and target.is_callable:
            for node in self.all_nodes():
                if (
                    isinstance(node, nodes.FunctionDefinition | nodes.PatternDefinition)
                    and node.name.span == target.span
                ):
                    return node.parameters
        return []

    def place_of(self, message: Diagnostic) -> Span:
        """Return where to mark a message: in a used spec's case, at the call or the `use`."""
        spans = [span for span in (message.span, *message.calls) if span]
        uses = [node for node in self.statements if isinstance(node, nodes.Use)]
        named = [
            use.span
            for use in uses
            for span in spans
            if span.source.name.endswith(use.path.span.text[1:-1].lstrip("./"))
        ]
        candidates = [*spans, *named, *(use.span for use in uses if spans), Span(self.source, 0, 0)]
        return next(span for span in candidates if span.source == self.source)


class Surroundings(NamedTuple):
    """The symbols that a statement can see, innermost first, and the kinds that it may meet."""

    symbols: list[Symbol]
    kinds: frozenset[Kind]


def surroundings(source: Source, files: Files, cursor: Cursor) -> Surroundings:
    """Check the spec with a harmless rule in place of the statement that is being written."""
    text, start = source.text, cursor.statement
    rest = re.compile(r'(?:"[^"\n]*"|,\s*\n|[^\n;{}])*').match(text, cursor.end)
    end = rest.end() if rest else cursor.end
    if cursor.grammar is not None:
        start, changed = (
            cursor.grammar,
            f"{text[: cursor.grammar]}{_PROBE};{text[cursor.grammar : start]}{text[end:]}",
        )
    else:
        changed = f"{text[:start]}{_PROBE}{'; if true' * text.startswith('{', end)} {text[end:]}"
    asked = Span(source._replace(text=changed), start, start + len(_PROBE))
    try:
        found = checked(asked.source, files, asked)
    except SpecError:
        return Surroundings([], ANY)
    bodies = [definition.effects for definition in found.context.definitions.values()]
    return Surroundings(found.context.names.visible, found.kinds.kinds_at(asked, bodies))
