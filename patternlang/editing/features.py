"""What an editor shows beside a spec: its outline, and swatches for its colours."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from patternlang.compiler.symbols import Symbol
from patternlang.editing.analysis import Analysis
from patternlang.library.declare import Builtin
from patternlang.messages.errors import Fault, Span
from patternlang.patterns import color
from patternlang.syntax import nodes


class Heading(NamedTuple):
    """A definition in the outline: its symbol, its whole statement, and those inside it."""

    symbol: Symbol
    span: Span
    children: list["Heading"]


def outline(analysis: Analysis, statements: list[nodes.Statement]) -> Iterator[Heading]:
    """Yield the definitions among some statements. Those in a loop count as the loop's fellows."""
    for node in statements:
        inner = (
            [*getattr(node, "body", ()), *(getattr(node, "otherwise", None) or ())]
            if not isinstance(node, nodes.FunctionDefinition)
            else []
        )
        children = [*outline(analysis, inner)]
        if isinstance(
            node,
            nodes.Param
            | nodes.Let
            | nodes.FunctionDefinition
            | nodes.PatternDefinition
            | nodes.GrammarDefinition,
        ):
            if isinstance(symbol := analysis.names.targets.get(node.name.span), Symbol):
                yield Heading(symbol, node.span, children)
        else:
            yield from children


def colors(analysis: Analysis) -> Iterator[tuple[Span, int]]:
    """Yield the place and the value of each string that is a colour, and is not meant as a word."""
    words = set()
    for node in nodes.walk(analysis.statements):
        if isinstance(node, nodes.Rule | nodes.Call) and isinstance(
            builtin := analysis.names.targets.get(node.name.span), Builtin
        ):
            for place, (_, name, value) in enumerate(node.arguments):
                parameter = builtin.parameters.get(
                    name.name
                    if name
                    else [*builtin.parameters, ""][min(place, len(builtin.parameters))]
                )
                if parameter and (
                    value.span.text in parameter.type.name or parameter.type.name == "text"
                ):
                    words.add(value.span)
        elif (
            isinstance(node, nodes.Literal)
            and isinstance(node.value, str)
            and node.span not in words
            and re.fullmatch(r"#?\w+", node.value)
        ):
            with suppress(Fault):
                yield node.span, color.parse(node.value)
