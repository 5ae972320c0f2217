"""Matches the arguments of a call to the parameters of what is called."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from patternlang.compiler.code import Code, Definition
from patternlang.compiler.context import Context
from patternlang.library.declare import REQUIRED, Builtin
from patternlang.messages.errors import closest, listing
from patternlang.runtime.values import Value
from patternlang.syntax import nodes

Compile = Callable[[Context, nodes.Expression], Code[Value]]
_Kind = inspect.Parameter


class Signature(NamedTuple):
    """The parameters that a built-in or a user's definition takes.

    `named` maps each name to its description. `rest` is the parameter that takes any further
    unnamed arguments, and `others` the one that takes any further named ones.
    """

    positional: list[str]
    named: Mapping[str, str]
    required: list[str]
    rest: str | None = None
    others: str | None = None

    @classmethod
    def of(cls, callee: Builtin | Definition) -> "Signature":
        if isinstance(callee, Definition):
            required = [name for name, needed in callee.required.items() if needed]
            return cls(list(callee.required), dict.fromkeys(callee.required, ""), required)
        parameters = [p for p in callee.parameters.values() if p.name != "when"]
        named = [
            p for p in parameters if p.kind in (_Kind.POSITIONAL_OR_KEYWORD, _Kind.KEYWORD_ONLY)
        ]
        return cls(
            [p.name for p in named if p.kind == _Kind.POSITIONAL_OR_KEYWORD],
            {p.name: p.doc for p in named},
            [p.name for p in named if p.default is REQUIRED and p.name != "of"],
            next((p.name for p in parameters if p.kind == _Kind.VAR_POSITIONAL), None),
            next((p.name for p in parameters if p.kind == _Kind.VAR_KEYWORD), None),
        )


class Matched(NamedTuple):
    """An argument, the parameter that takes it, and the keyword under which it is passed."""

    node: nodes.Expression
    parameter: str
    keyword: str | None


def match(
    context: Context, callee: nodes.Name, signature: Signature, arguments: Sequence[nodes.Argument]
) -> tuple[list[Matched], list[nodes.Expression]]:
    """Match a call's arguments to its parameters, and report mistakes to `context`.

    Returns the arguments that fit, in the order written, and the expressions of those that do not.
    """
    matched: list[Matched] = []
    strays: list[nodes.Expression] = []
    for place, (span, name, value) in enumerate(arguments):
        if name is None and place and arguments[place - 1].name:
            context.error(
                span,
                "an argument without a name cannot follow a named one",
                *_comma(arguments, place),
            )
        elif name is None and place < len(signature.positional):
            matched.append(Matched(value, signature.positional[place], signature.positional[place]))
        elif name is None and signature.rest:
            matched.append(Matched(value, signature.rest, None))
        elif name is None:
            context.error(span, *_too_many(callee.name, signature), *_comma(arguments, place))
        elif any(earlier.keyword == name.name for earlier in matched):
            context.error(name.span, f"`{name.name}` is given twice")
        elif name.name in signature.named or signature.others:
            parameter = name.name if name.name in signature.named else signature.others
            matched.append(Matched(value, parameter or "", name.name))
        else:
            message = f"`{callee.name}` has no argument `{name.name}`"
            context.error(name.span, message, _suggestion(name.name, signature))
        if not matched or matched[-1].node is not value:
            strays.append(value)
    missing = [name for name in signature.required if all(m.keyword != name for m in matched)]
    if missing and not strays:
        hints = [f"`{name}` is {doc}" for name in missing if (doc := signature.named[name])]
        names = listing((f"`{name}`" for name in missing), "and")
        context.error(callee.span, f"`{callee.name}` needs {names}", *hints)
    return matched, strays


def _comma(arguments: Sequence[nodes.Argument], place: int) -> Iterator[str]:
    if place:
        before, this = arguments[place - 1].span, arguments[place].span
        if before.end + 1 == this.start and before.text[-1].isdigit() and this.text[0].isdigit():
            yield "a decimal takes a point, not a comma: `0.5`"


def _too_many(name: str, signature: Signature) -> tuple[str, ...]:
    by_name = [other for other in signature.named if other not in signature.positional]
    if by_name or signature.others:
        message = f"this argument of `{name}` needs a name"
        return message, f"write it as in `{(by_name or ['name'])[0]}=...`"
    count = len(signature.positional)
    return (f"`{name}` takes {count or 'no'} argument{'' if count == 1 else 's'}",)


def _suggestion(name: str, signature: Signature) -> str:
    if name == "when":
        return "a condition follows the arguments, with no comma or `=`: `when COND`"
    guess = closest(name, signature.named)
    if guess:
        doc = signature.named[guess].partition(";")[0]
        return f"did you mean `{guess}`{f' ({doc})' if doc else ''}?"
    if not signature.named:
        return "it takes no named arguments"
    return f"it takes {listing((f'`{name}`' for name in signature.named), 'and')}"


def evidence(node: nodes.Expression) -> Iterator[nodes.Expression]:
    """Yield the parts of a claim whose values show why it is true or false."""
    if isinstance(node, nodes.Logic) or (
        isinstance(node, nodes.Operation) and node.operator == "not"
    ):
        for operand in node.operands:
            yield from evidence(operand) if not isinstance(operand, nodes.Name) else [operand]
    elif isinstance(node, nodes.Comparison | nodes.Call):
        parts = (
            node.operands
            if isinstance(node, nodes.Comparison)
            else [a.value for a in node.arguments]
        )
        yield from (part for part in parts if not isinstance(part, nodes.Literal))
