"""Compiles the items of a production that draws: symbols, pen words, groups and letters."""

from collections.abc import Callable, Iterator, Set
from functools import partial
from typing import NamedTuple, TypeVar, cast

from patternlang.compiler import letters
from patternlang.compiler.arguments import Signature, match
from patternlang.compiler.calls import name_and_arguments
from patternlang.compiler.code import Code
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import expression
from patternlang.compiler.letters import Sign
from patternlang.compiler.symbols import Symbol
from patternlang.library import types as t
from patternlang.library.declare import Builtin
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span
from patternlang.models.grammars.moves import SIGNS, STEP_LETTERS, Move, Op
from patternlang.numerics import Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.shape import Circle, Rect, Shape
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.grammars import (
    Compute,
    PenItem,
    PlainItem,
    ShapeSource,
    SymbolItem,
    WordItem,
)
from patternlang.runtime.values import Value, describe
from patternlang.syntax import nodes

T = TypeVar("T")

_WEIGHT = t.number(0, t.FARTHEST)
_BRACKETS = {"[": Op.OPEN, "]": Op.CLOSE, "{": Op.OPEN_POLYGON, "}": Op.CLOSE_POLYGON}
_BRACES_PAIR_UP = "a polygon's braces must pair up within one production, and within one group"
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


def weight_of(context: Context, node: nodes.Expression) -> Code[Reals]:
    """Compile a production's weight."""
    return context.apply(node.span, _weight, [expression(context, node)])


def _weight(value: Value) -> Reals:
    weight = _WEIGHT.convert(value)
    if weight is None:
        raise Fault(f"a weight must be {_WEIGHT.name}, not {describe(value)}")
    return cast("Reals", weight)


class ItemCompiler(NamedTuple):
    """Compiles the items of one production.

    Attributes:
        symbols: those that have a production in its grammar
        parameters: the production's
        only_draws: whether it is a `draw`, in which signs and steps have their usual meaning
    """

    context: Context
    symbols: Set[str]
    parameters: list[Symbol]
    only_draws: bool

    def production(self, word: list[nodes.Expression]) -> list[WordItem]:
        """Compile items into a flat list, with a move for each bracket."""
        if not self.only_draws:
            _warn_of_idle_settings(self.context, word)
        open_brackets: list[Sign] = []
        items = list(self._items(word, open_brackets))
        if open_brackets:
            self.context.error(open_brackets[-1].span, "this `{` is never closed", _BRACES_PAIR_UP)
        return items

    def _items(self, word: list[nodes.Expression], open_brackets: list[Sign]) -> Iterator[WordItem]:
        for node in word:
            if isinstance(node, nodes.Items):
                yield self._bracket(Sign("[", node.span), open_brackets)
                yield from self._items(node.items, open_brackets)
                yield self._bracket(Sign("]", node.span), open_brackets)
                _warn_of_idle_settings(self.context, node.items)
            elif isinstance(node, nodes.Literal):
                for sign in letters.read(self.context, node, self.symbols):
                    if sign.text in letters.BRACKETS:
                        yield self._bracket(sign, open_brackets)
                    else:
                        yield self._symbol(sign.text, sign.span, [])
            elif isinstance(node, nodes.Name | nodes.Call):
                name, arguments = name_and_arguments(node)
                target = self.context.target_of(name)
                if isinstance(target, Builtin):
                    item = _pen_word(self.context, target, name, arguments, self.parameters)
                    yield item._replace(lasts=self.only_draws)
                elif target or len(name.name) == 1:
                    yield self._symbol(name.name, name.span, arguments)

    def _bracket(self, sign: Sign, open_brackets: list[Sign]) -> Move:
        """Compile a bracket, and report a brace without its partner. Square ones are in pairs."""
        innermost = open_brackets[-1].text if open_brackets else ""
        if sign.text in ("[", "{"):
            open_brackets.append(sign)
        elif sign.text == "}" and innermost != "{":
            self.context.error(sign.span, "this `}` closes no `{`", _BRACES_PAIR_UP)
        elif sign.text == "}":
            open_brackets.pop()
        else:
            while (opening := open_brackets.pop()).text == "{":
                self.context.error(opening.span, "this `{` is never closed", _BRACES_PAIR_UP)
        return Move(_BRACKETS[sign.text])

    def _symbol(self, name: str, span: Span, arguments: list[nodes.Argument]) -> WordItem:
        runs = []
        for argument in arguments:
            if argument.name:
                message = "a symbol's values go in order, without names"
                self.context.error(argument.name.span, message)
            runs.append(for_symbols(self.context, expression(self.context, argument.value)).run)
        if name in SIGNS and (self.only_draws or name not in self.symbols):
            return PlainItem(name)
        if name in STEP_LETTERS and self.only_draws:
            if len(runs) > 1:
                hint = "there it is not rewritten, and only takes its step"
                self.context.error(span, f"in a `draw`, `{name}` takes a length at most", hint)
            return PlainItem(name, runs)
        return SymbolItem(name, runs, span)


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
            "in a production that begins with `draw`, it reaches the symbols that follow",
            span=name.span,
        )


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
