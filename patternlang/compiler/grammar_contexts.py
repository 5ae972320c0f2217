"""Compiles the context of a production: what must stand to the left and right of its symbol."""

from collections.abc import Iterator, Set

from patternlang.compiler import letters
from patternlang.compiler.context import Context
from patternlang.runtime.grammars import Neighbor
from patternlang.syntax import nodes


def before_and_after(
    context: Context, node: nodes.Production, symbols: Set[str]
) -> tuple[list[Neighbor], list[Neighbor]]:
    """Return a production's two contexts, each as a flat list with its brackets."""
    before = list(_neighbors(context, node.before, symbols))
    after = list(_neighbors(context, node.after, symbols))
    if node.only_draws and (before or after):
        hint = "let another production change the symbol, and draw what it becomes"
        context.error([*before, *after][0].span, "a `draw` has no context", hint)
    for neighbor in before:
        if neighbor.name == "[":
            hint = "to the left, a context passes over side branches, and goes up to the parent"
            context.error(neighbor.span, "a left context has no branches", hint)
    for neighbor in [*before, *after]:
        if neighbor.name in ("{", "}"):
            hint = "it passes over braces, as it does over pen words"
            context.error(neighbor.span, f"a context cannot look for `{neighbor.name}`", hint)
    return before, after


def _neighbors(
    context: Context, parts: list[nodes.ContextPart], symbols: Set[str]
) -> Iterator[Neighbor]:
    for part in parts:
        if isinstance(part, nodes.ContextSymbol):
            parameters = [context.names.defined_at(name) for name in part.parameters]
            yield Neighbor(part.name.name, part.name.span, parameters)
        elif isinstance(part, nodes.Branch):
            yield Neighbor("[", part.span)
            yield from _neighbors(context, part.neighbors, symbols)
            yield Neighbor("]", part.span)
        else:
            for sign in letters.read(context, part, symbols):
                yield Neighbor(sign.text, sign.span)
