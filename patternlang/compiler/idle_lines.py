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
    targets = context.names.targets
    read = {one for span, one in targets.items() if isinstance(one, Symbol) and one.span != span}
    for param in statements:
        if isinstance(param, nodes.Param) and context.names.defined_at(param.name) not in read:
            notes.warn(
                f"`{param.name.name}` is never read, so setting it changes nothing",
                "write it where its value is meant, or `record` it if it is only a label",
                span=param.name.span,
            )


def _shared_draws(context: Context, statements: list[nodes.Statement]) -> None:
    """Two calls of `from_item` for one item start on the same streams, so they draw alike."""
    first_at: dict[tuple[str, str], nodes.Call] = {}
    for call in nodes.walk(statements):
        if not (isinstance(call, nodes.Call) and _calls(context, call, "from_item")):
            continue
        given = {a.name.name if a.name else at: a.value for at, a in enumerate(call.arguments)}
        item, value = given.get("item") or given[0], given.get("value") or given[1]
        for drawn in dict.fromkeys(_draws_in(context, value, set())):
            first = first_at.setdefault(("".join(item.span.text.split()), drawn), call)
            if first is not call and not _are_alternatives(statements, first, call):
                notes.warn(
                    f"this `{drawn}` draws the same numbers as the one on line {first.span.line}",
                    (
                        f'for factors that vary apart, write `keyed("name", {drawn}(...))` '
                        "inside one; for the same values twice, name them once with `let`"
                    ),
                    span=call.name.span,
                )


def _are_alternatives(
    statements: list[nodes.Statement], one: nodes.Call, other: nodes.Call
) -> bool:
    """Whether two calls stand on the two sides of an `if`, so that only one of them runs."""

    def holds(side: object, call: nodes.Call) -> bool:
        return any(node is call for node in nodes.walk(side))

    for node in nodes.walk(statements):
        if isinstance(node, nodes.If | nodes.Conditional):
            then = node.body if isinstance(node, nodes.If) else node.then
            if holds(then, one) and holds(node.otherwise, other):
                return True
    return False


def _calls(context: Context, node: object, name: str) -> bool:
    target = context.names.targets.get(node.name.span) if isinstance(node, nodes.Call) else None
    return isinstance(target, Builtin) and target.name == name


def _draws_in(context: Context, node: object, opened: set[Symbol]) -> Iterator[str]:
    """Yield the random functions that an expression calls, itself or through the spec's own.

    A pattern is not looked into, since to ask for the same one again is the point of `from_item`.
    """
    if not isinstance(node, list | tuple) or isinstance(node, Span):
        return
    if _calls(context, node, "keyed") or _calls(context, node, "from_item"):
        return
    target = context.names.targets.get(node.span) if isinstance(node, nodes.Name) else None
    if isinstance(target, Builtin) and target.draws:
        yield target.name
    elif isinstance(target, Symbol) and target in context.function_bodies and target not in opened:
        opened.add(target)
        yield from _draws_in(context, context.function_bodies[target], opened)
    for part in node:
        yield from _draws_in(context, part, opened)
