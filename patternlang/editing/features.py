"""What an editor shows beside a spec: its outline, and swatches for its colours."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from patternlang.compiler.symbols import Symbol
from patternlang.editing.analysis import Analysis
from patternlang.library.declare import Builtin, Parameter
from patternlang.messages.errors import Fault, Span
from patternlang.patterns import color
from patternlang.syntax import nodes

_DEFINITIONS = (
    nodes.Param,
    nodes.Let,
    nodes.FunctionDefinition,
    nodes.PatternDefinition,
    nodes.GrammarDefinition,
)


class Heading(NamedTuple):
    """A definition in the outline: its symbol, its whole statement, and those inside it."""

    symbol: Symbol
    span: Span
    children: list["Heading"]


def outline(analysis: Analysis, statements: list[nodes.Statement]) -> list[Heading]:
    """Return the definitions among some statements. A loop or an `if` adds no level of its own."""
    headings = []
    for statement in statements:
        inner = outline(analysis, _statements_inside(statement))
        if isinstance(statement, _DEFINITIONS):
            symbol = analysis.names.defined_at(statement.name)
            headings.append(Heading(symbol, statement.span, inner))
        else:
            headings += inner
    return headings


def _statements_inside(statement: nodes.Statement) -> list[nodes.Statement]:
    if isinstance(statement, nodes.If) and statement.otherwise:
        return statement.body + statement.otherwise
    if isinstance(statement, nodes.WithBlock | nodes.Unreadable):
        return statement.body
    return []


def colors(analysis: Analysis) -> Iterator[tuple[Span, int]]:
    """Yield the place and the value of each string that is a colour, and is not meant as a word."""
    words: set[Span] = set()
    # The walk comes to each call before its arguments.
    for node in nodes.walk(analysis.statements):
        match node:
            case nodes.Rule() | nodes.Call():
                callee = analysis.names.targets.get(node.name.span)
                if isinstance(callee, Builtin):
                    words.update(_meant_as_words(callee, node.arguments))
            case nodes.Literal(span, str(text)) if span not in words:
                # `parse` is slow to refuse, since it looks for a colour that is spelt alike.
                if text.removeprefix("#").isalnum():
                    with suppress(Fault):
                        yield span, color.parse(text)


def _meant_as_words(builtin: Builtin, arguments: list[nodes.Argument]) -> Iterator[Span]:
    """Yield the arguments that are plain text, or one of their type's own words, as "gray" is."""
    for position, argument in enumerate(arguments):
        parameter = _parameter_for(builtin, argument, position)
        value = argument.value
        if not parameter or not isinstance(value, nodes.Literal):
            continue
        if parameter.type.name == "text" or value.value in parameter.type.words:
            yield value.span


def _parameter_for(builtin: Builtin, argument: nodes.Argument, position: int) -> Parameter | None:
    if argument.name:
        return builtin.parameters.get(argument.name.name)
    parameters = list(builtin.parameters.values())
    return parameters[position] if position < len(parameters) else None
