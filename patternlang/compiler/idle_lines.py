"""Warns of lines that are legal but do nothing, or not what they seem to."""

from collections.abc import Iterator

from patternlang.compiler.context import Context
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.messages import notes
from patternlang.messages.errors import Span
from patternlang.syntax import nodes


def warn_of(context: Context, statements: list[nodes.Statement]) -> None:
    """Look through a whole spec, once it is compiled and has no mistakes."""
    _unread_params(context, statements)
    _shared_draws(context, statements)


def _unread_params(context: Context, statements: list[nodes.Statement]) -> None:
    read = set()
    for span, target in context.names.targets.items():
        # A name's own definition is among the places that stand for it.
        if isinstance(target, Symbol) and span != target.span:
            read.add(target)
    for param in statements:
        if isinstance(param, nodes.Param) and context.names.defined_at(param.name) not in read:
            notes.warn(
                f"`{param.name.name}` is never read, so setting it changes nothing",
                "write it where its value is meant, or `record` it if it is only a label",
                span=param.name.span,
            )


def _shared_draws(context: Context, statements: list[nodes.Statement]) -> None:
    """Two calls of `from_item` for one item start on the same streams, so they draw alike."""
    # The first call that uses each random function for each item.
    first_calls: dict[tuple[str, str], nodes.Call] = {}
    for call in nodes.walk(statements):
        if not (isinstance(call, nodes.Call) and _name_called(context, call) == "from_item"):
            continue
        item, value = _item_and_value(call)
        item_text = "".join(item.span.text.split())
        for function in dict.fromkeys(_draws_in(context, value, set())):
            first = first_calls.setdefault((item_text, function), call)
            if first is call or _are_alternatives(statements, first, call):
                continue
            notes.warn(
                f"this `{function}` draws the same numbers as the one on line {first.span.line}",
                f'for factors that vary apart, write `keyed("name", {function}(...))` '
                "inside one; for the same values twice, name them once with `let`",
                span=call.name.span,
            )


def _item_and_value(call: nodes.Call) -> tuple[nodes.Expression, nodes.Expression]:
    """Return the two arguments of a `from_item`, which may be given by name in either order."""
    first, second = call.arguments
    if first.name and first.name.name == "value":
        return second.value, first.value
    return first.value, second.value


def _are_alternatives(
    statements: list[nodes.Statement], one: nodes.Call, other: nodes.Call
) -> bool:
    """Whether two calls stand on the two sides of an `if`, so that only one of them runs."""

    def contains(side: object, call: nodes.Call) -> bool:
        return any(node is call for node in nodes.walk(side))

    for node in nodes.walk(statements):
        if isinstance(node, nodes.If | nodes.Conditional):
            then = node.body if isinstance(node, nodes.If) else node.then
            if contains(then, one) and contains(node.otherwise, other):
                return True
    return False


def _name_called(context: Context, call: nodes.Call) -> str | None:
    """Return the name of the built-in that is called, or None if it is the spec's own."""
    builtin = context.builtin_called_by(call)
    return builtin.name if builtin else None


def _draws_in(context: Context, node: object, visited: set[Symbol]) -> Iterator[str]:
    """Yield the random functions that an expression calls, itself or through the spec's own.

    A pattern is not looked into, since to ask for the same one again is the point of `from_item`.
    """
    # Nodes are tuples, and so are their places.
    if not isinstance(node, list | tuple) or isinstance(node, Span):
        return
    if isinstance(node, nodes.Call) and _name_called(context, node) in ("keyed", "from_item"):
        # These draw on other streams.
        return
    if isinstance(node, nodes.Name):
        target = context.target_of(node)
        if isinstance(target, Builtin):
            if target.draws:
                yield target.name
        elif target in context.function_bodies and target not in visited:
            visited.add(target)
            yield from _draws_in(context, context.function_bodies[target], visited)
        return
    for part in node:
        yield from _draws_in(context, part, visited)
