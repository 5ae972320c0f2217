"""Compiles the items of a production that draws: symbols, pen words, groups and letters."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar, cast

from patternlang.compiler import letters
from patternlang.compiler.arguments import Signature, match
from patternlang.compiler.calls import name_and_arguments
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
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.grammars import Compute, PenItem, ShapeSource, SymbolItem, WordItem
from patternlang.runtime.values import Value
from patternlang.syntax import nodes

T = TypeVar("T")

_PEN_SETTINGS = ("pen", "zoom", "flip")
_BOXES: dict[str, tuple[Shape, Callable[..., tuple[Reals, ...]]]] = {
    "circle": (Circle(0, 0, 1), lambda x, y, r: (x, y, r, r)),
    "rect": (Rect(0, 0, 1, 1), lambda x, y, width, height: (x, y, width, height)),
}
"""The shapes that are all one unit shape in different boxes, with the box for their arguments."""
_UNIT_BOX = (0, 0, 1, 1)


def for_symbols(context: Context, code: Code[T]) -> Code[T]:
    """Report any local name in the code that has no value for a symbol, and return the code."""
    for builtin, span in code.local_uses:
        if not builtin.is_chance:
            hint = "a symbol knows its parameters, but not where the pen will be"
            context.error(span, f"`{builtin.name}` has no value in a production", hint)
    return code


def items(
    context: Context, word: list[nodes.Expression], parameters: list[Symbol]
) -> Iterator[WordItem]:
    """Compile items into a flat list, with a move for each bracket."""
    for node in word:
        if isinstance(node, nodes.Items):
            yield Move(Op.OPEN)
            yield from items(context, node.items, parameters)
            yield Move(Op.CLOSE)
        elif isinstance(node, nodes.Literal):
            yield from letters.read(context, node)
        elif isinstance(node, nodes.Name | nodes.Call):
            name, arguments = name_and_arguments(node)
            target = context.target_of(name)
            if isinstance(target, Builtin):
                yield _pen_word(context, target, name, arguments, parameters)
            elif target or name.name in STEP_LETTERS:
                yield _symbol(context, name, arguments)
    _warn_of_idle_settings(context, word)


def _warn_of_idle_settings(context: Context, word: list[nodes.Expression]) -> None:
    """Warn of a `pen`, `zoom` or `flip` with nothing after it in its production or group."""
    for node in reversed(word):
        builtin = context.builtin_called_by(node)
        if builtin is None or builtin.name not in _PEN_SETTINGS:
            return
        name, _ = name_and_arguments(node)
        notes.warn(
            f"this `{builtin.name}` has no effect, since it ends with its production or group",
            f'write it before what it is for, as in `"F", {node.span.text}, "F"`',
            span=name.span,
        )


def _symbol(context: Context, name: nodes.Name, arguments: list[nodes.Argument]) -> SymbolItem:
    for argument in arguments:
        if argument.name:
            context.error(argument.name.span, "a symbol's values go in order, without names")
    codes = [for_symbols(context, expression(context, argument.value)) for argument in arguments]
    return SymbolItem(name.name, [code.run for code in codes], name.span)


def _by_parameter(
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
    runs = {}
    for name, node in given.items():
        parameter = builtin.parameters[name]._replace(local=True)
        code = context.apply(node.span, parameter.convert, [expression(context, node)])
        runs[name] = for_symbols(context, code).run

    def call(frame: CallFrame) -> T:
        values = {name: run(frame) for name, run in runs.items()}
        return function(**values)

    return call


def _pen_word(
    context: Context,
    builtin: Builtin,
    name: nodes.Name,
    arguments: list[nodes.Argument],
    parameters: list[Symbol],
) -> PenItem:
    given = _by_parameter(context, builtin, name, arguments)
    function = builtin.function
    source = None
    if "shape" in given:
        # A shape cannot be an array, so the derivation computes it apart from the rest of the move.
        convert = builtin.parameters["shape"].convert
        source = _shape_source(context, given.pop("shape"), convert, parameters)
        function = partial(function, None)
    move = cast("Compute[Move]", _call(context, builtin, given, function))
    return PenItem(move, builtin.name, name.span, source)


def _is_arc(call: nodes.Call) -> bool:
    names = {argument.name.name for argument in call.arguments if argument.name}
    return not names.isdisjoint({"between", "closed"})


def _shape_source(
    context: Context,
    node: nodes.Expression,
    convert: Callable[[Value], object],
    parameters: list[Symbol],
) -> ShapeSource:
    """Compile the shape of a `put`, in a production with these parameters."""
    builtin = context.builtin_called_by(node)
    if isinstance(node, nodes.Call) and builtin and builtin.name in _BOXES and not _is_arc(node):
        unit_shape, box = _BOXES[builtin.name]
        given = _by_parameter(context, builtin, node.name, node.arguments)
        return ShapeSource(lambda frame: unit_shape, [], _call(context, builtin, given, box))
    code = context.single_valued(context.apply(node.span, convert, [expression(context, node)]))
    mentioned = {
        context.target_of(part) for part in nodes.walk(node) if isinstance(part, nodes.Name)
    }
    reads = [index for index, parameter in enumerate(parameters) if parameter in mentioned]
    compute = cast("Compute[Shape | Pattern]", code.run)
    return ShapeSource(compute, reads, lambda frame: _UNIT_BOX)
