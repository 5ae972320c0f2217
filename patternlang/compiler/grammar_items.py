"""Compiles the items of a production that draws: symbols, pen words, groups and letters."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar, cast

from patternlang.compiler import letters
from patternlang.compiler.arguments import Signature, match
from patternlang.compiler.code import Code
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import expression
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.messages import notes
from patternlang.models.grammars.moves import STEP_LETTERS, Move, Op
from patternlang.numerics import Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.shape import Circle, Rect, Shape
from patternlang.runtime.grammars import Compute, PenItem, ShapeSource, SymbolItem, WordItem
from patternlang.runtime.values import Value
from patternlang.syntax import nodes

T = TypeVar("T")

_SETTINGS = ("pen", "zoom", "flip")
_BOXES: dict[str, tuple[Shape, Callable[..., tuple[Reals, ...]]]] = {
    "circle": (Circle(0, 0, 1), lambda x, y, r: (x, y, r, r)),
    "rect": (Rect(0, 0, 1, 1), lambda x, y, width, height: (x, y, width, height)),
}
"""The shapes that are all one unit shape in different boxes, with the box for their arguments."""


def for_symbols(context: Context, code: Code[T]) -> Code[T]:
    """Report any local name in the code that has no value for a symbol, and return the code."""
    for builtin, span in code.local_uses:
        if not builtin.is_chance:
            hint = "a symbol knows its parameters, but not where the pen will be"
            context.error(span, f"`{builtin.name}` has no value in a production", hint)
    return code


def items(
    context: Context, found: list[nodes.Expression], parameters: list[Symbol]
) -> Iterator[WordItem]:
    """Compile items into a flat list, with a move for each bracket."""
    for node in found:
        if isinstance(node, nodes.Items):
            yield Move(Op.OPEN)
            yield from items(context, node.items, parameters)
            yield Move(Op.CLOSE)
        elif isinstance(node, nodes.Literal):
            yield from letters.read(context, node)
        elif isinstance(node, nodes.Name | nodes.Call):
            name, arguments = (node, []) if isinstance(node, nodes.Name) else node[1:]
            target = context.names.targets.get(name.span)
            if isinstance(target, Builtin):
                yield _pen_word(context, target, name, arguments, parameters)
            elif target or name.name in STEP_LETTERS:
                yield _symbol(context, name, arguments)
    _warn_of_idle_settings(context, found)


def _warn_of_idle_settings(context: Context, found: list[nodes.Expression]) -> None:
    """Warn of a `pen`, `zoom` or `flip` with nothing after it in its production or group."""
    for node in reversed(found):
        name = node.name if isinstance(node, nodes.Call) else node
        target = context.names.targets.get(name.span) if isinstance(name, nodes.Name) else None
        if not (isinstance(target, Builtin) and target.name in _SETTINGS):
            return
        notes.warn(
            f"this `{target.name}` has no effect, since it ends with its production or group",
            f'write it before what it is for, as in `"F", {node.span.text}, "F"`',
            span=name.span,
        )


def _symbol(context: Context, name: nodes.Name, arguments: list[nodes.Argument]) -> SymbolItem:
    for argument in arguments:
        if argument.name:
            context.error(argument.name.span, "a symbol's values go in order, without names")
    codes = (for_symbols(context, expression(context, argument.value)) for argument in arguments)
    return SymbolItem(name.name, [code.run for code in codes], name.span)


def _matched(
    context: Context, builtin: Builtin, name: nodes.Name, arguments: list[nodes.Argument]
) -> dict[str, nodes.Expression]:
    matched, _ = match(context, name, Signature.of(builtin), arguments)
    return {argument.parameter: argument.node for argument in matched}


def _call(
    context: Context,
    builtin: Builtin,
    given: dict[str, nodes.Expression],
    function: Callable[..., T],
) -> Compute[T]:
    """Compile a call of `function` with a built-in's arguments, any of which may vary."""
    codes = {}
    for name, node in given.items():
        convert = builtin.parameters[name]._replace(local=True).convert
        code = context.apply(node.span, convert, [expression(context, node)])
        codes[name] = for_symbols(context, code).run
    return lambda frame: function(**{name: run(frame) for name, run in codes.items()})


def _pen_word(
    context: Context,
    builtin: Builtin,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    parameters: list[Symbol],
) -> PenItem:
    given = _matched(context, builtin, name, arguments)
    function, source = builtin.function, None
    if "shape" in given:
        convert = builtin.parameters["shape"].convert
        source = _shape(context, given.pop("shape"), convert, parameters)
        function = partial(function, None)
    move = cast("Compute[Move]", _call(context, builtin, given, function))
    return PenItem(move, builtin.name, name.span, source)


def _shape(
    context: Context,
    node: nodes.Expression,
    convert: Callable[[Value], object],
    parameters: list[Symbol],
) -> ShapeSource:
    target = context.names.targets.get(node.name.span) if isinstance(node, nodes.Call) else None
    if isinstance(node, nodes.Call) and isinstance(target, Builtin) and target.name in _BOXES:
        unit, box = _BOXES[target.name]
        given = _matched(context, target, node.name, node.arguments)
        return ShapeSource(lambda frame: unit, [], _call(context, target, given, box))
    code = context.single(context.apply(node.span, convert, [expression(context, node)]))
    named = {
        context.names.targets.get(n.span) for n in nodes.walk(node) if isinstance(n, nodes.Name)
    }
    reads = [number for number, parameter in enumerate(parameters) if parameter in named]
    return ShapeSource(
        cast("Compute[Shape | Pattern]", code.run), reads, lambda frame: (0, 0, 1, 1)
    )
