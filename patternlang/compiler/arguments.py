"""Matches the arguments of a call to the parameters of what is called."""

from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter
from typing import NamedTuple

from patternlang.compiler.code import Code, Definition
from patternlang.compiler.context import Context
from patternlang.library.declare import REQUIRED, Builtin
from patternlang.messages.errors import Span, Suggestion, closest, listing
from patternlang.runtime.values import Value
from patternlang.syntax import nodes

Compile = Callable[[Context, nodes.Expression], Code[Value]]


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
        positional = []
        named = {}
        required = []
        rest = None
        others = None
        for name, parameter in callee.parameters.items():
            if name == "when":
                # The condition follows the arguments, and is not one of them.
                continue
            if parameter.kind == Parameter.VAR_POSITIONAL:
                rest = name
            elif parameter.kind == Parameter.VAR_KEYWORD:
                others = name
            elif parameter.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY):
                named[name] = parameter.doc
                if parameter.kind == Parameter.POSITIONAL_OR_KEYWORD:
                    positional.append(name)
                # A measure's `of` has no default in Python, but is the pattern so far.
                if parameter.default is REQUIRED and name != "of":
                    required.append(name)
        return cls(positional, named, required, rest, others)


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
    for position, argument in enumerate(arguments):
        if argument.name:
            fit = _by_name(context, callee, signature, argument.name, argument.value, matched)
        else:
            fit = _by_position(context, callee, signature, arguments, position)
        if fit:
            matched.append(fit)
        else:
            strays.append(argument.value)
    # A stray was probably meant for what is missing, and has been reported already.
    if not strays:
        _report_missing(context, callee, signature, matched)
    return matched, strays


def _by_position(
    context: Context,
    callee: nodes.Name,
    signature: Signature,
    arguments: Sequence[nodes.Argument],
    position: int,
) -> Matched | None:
    argument = arguments[position]
    previous = arguments[position - 1] if position else None
    if previous and previous.name:
        message = "an argument without a name cannot follow a named one"
        hints: list[str] = []
    elif position < len(signature.positional):
        parameter = signature.positional[position]
        return Matched(argument.value, parameter, parameter)
    elif signature.rest:
        return Matched(argument.value, signature.rest, None)
    else:
        message, hints = _too_many(callee.name, signature)
    if previous and _is_decimal_comma(previous.span, argument.span):
        hints.append("a decimal takes a point, not a comma: `0.5`")
    context.error(argument.span, message, *hints)
    return None


def _by_name(
    context: Context,
    callee: nodes.Name,
    signature: Signature,
    name: nodes.Name,
    value: nodes.Expression,
    earlier: list[Matched],
) -> Matched | None:
    if any(other.keyword == name.name for other in earlier):
        context.error(name.span, f"`{name.name}` is given twice")
        return None
    if name.name in signature.named:
        return Matched(value, name.name, name.name)
    if signature.others:
        return Matched(value, signature.others, name.name)
    message = f"`{callee.name}` has no argument `{name.name}`"
    context.error(name.span, message, _hint_for_unknown(name.name, signature))
    return None


def _report_missing(
    context: Context, callee: nodes.Name, signature: Signature, matched: list[Matched]
) -> None:
    given = {argument.keyword for argument in matched}
    missing = [name for name in signature.required if name not in given]
    if not missing:
        return
    hints = [f"`{name}` is {signature.named[name]}" for name in missing if signature.named[name]]
    names = listing((f"`{name}`" for name in missing), "and")
    context.error(callee.span, f"`{callee.name}` needs {names}", *hints)


def _is_decimal_comma(left: Span, right: Span) -> bool:
    """Whether only a comma parts two arguments, with a digit on each side, as in `1,5`."""
    return left.end + 1 == right.start and left.text[-1].isdigit() and right.text[0].isdigit()


def _too_many(callee: str, signature: Signature) -> tuple[str, list[str]]:
    """Return the message and the hints for an unnamed argument that no parameter takes."""
    only_by_name = [name for name in signature.named if name not in signature.positional]
    if only_by_name or signature.others:
        example = only_by_name[0] if only_by_name else "name"
        return f"this argument of `{callee}` needs a name", [f"write it as in `{example}=...`"]
    if not signature.positional:
        return f"`{callee}` takes no arguments", []
    if len(signature.positional) == 1:
        return f"`{callee}` takes 1 argument", []
    return f"`{callee}` takes {len(signature.positional)} arguments", []


def _hint_for_unknown(name: str, signature: Signature) -> str:
    if name == "when":
        return "a condition follows the arguments, with no comma or `=`: `when COND`"
    if guess := closest(name, signature.named):
        summary = signature.named[guess].partition(";")[0]
        if summary:
            return Suggestion(f"did you mean `{guess}` ({summary})?", name, guess)
        return Suggestion(f"did you mean `{guess}`?", name, guess)
    if not signature.named:
        return "it takes no named arguments"
    names = listing((f"`{known}`" for known in signature.named), "and")
    return f"it takes {names}"
