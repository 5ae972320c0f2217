"""Derives a grammar's word, a generation at a time, with each expression computed as an array.

A symbol's id is a hash of its parent's id and of its place in the production that made it. Its
chance is read at that id, in streams that belong to the place in the grammar. So nothing that is
drawn depends on how many other symbols there are.

A place is named by its symbol and its item's number. Under `chance="lineage"` no symbol's name
counts, and an item is numbered only among its like. So a new name or `pen` moves nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault, Span, error_at
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.drawn import Stencil
from patternlang.models.grammars.moves import STEP_LETTERS, Move, Op, Turning
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.numerics.streams import Streams
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.runtime import operators
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.elements import Elements
from patternlang.runtime.grammars import (
    Compute,
    DrawingGrammar,
    DrawingProduction,
    PenItem,
    ShapeSource,
    SymbolItem,
)
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value, has_arrays, plain, varies

T = TypeVar("T")

_SYMBOL = "symbol"


class Symbols(Elements):
    """Some symbols of one name, as the elements for which a production's expressions are
    computed.
    """

    kind = Kind.EMPTY
    draw_apart = True


class Cohort(NamedTuple):
    """Symbols of one name: their numbers in the derivation, ids, sizes and arguments."""

    numbers: Array
    ids: Array
    zoom: Floats
    arguments: list[Value]

    def part(self, mask: Flags) -> Cohort:
        if mask.all():
            return self
        arguments = [operators.narrowed(value, mask) for value in self.arguments]
        return Cohort(self.numbers[mask], self.ids[mask], self.zoom[mask], arguments)


class PenSettings(NamedTuple):
    """What the letters mean: the angle of a turn, the length of a step, and the symbols that
    draw.
    """

    angle: float
    length: float
    forward: frozenset[str]


class Deriver:
    """Derives one word. Afterwards `derivation` and `stencils` say all that the pen needs."""

    def __init__(
        self, run: Run, grammar: DrawingGrammar, pen: PenSettings, by_lineage: bool
    ) -> None:
        self.derivation = Derivation(run.limits)
        self.stencils: list[Stencil] = []
        self._run, self._grammar, self._pen = run, grammar, pen
        self._by_lineage = by_lineage
        self._is_at_the_axiom = grammar.first == "start"
        self._applied: set[int] = set()
        """The `id` of each production that has replaced a symbol."""
        self._left: list[str] = []
        """The symbols that were still to be rewritten when the rounds ran out."""
        self._key = run.stream("derive").key
        self._made: dict[str, list[tuple[Cohort, Span]]] = {}
        self._stencil_numbers: dict[str, int] = {}
        self._last_shapes: dict[str, tuple[Shape | Pattern, int]] = {}

    def derive(self, rounds: float, smallest: float) -> int:
        """Rewrite for so many rounds, or until no production fits. Returns the rounds taken."""
        numbers = np.array([self.derivation.new_symbols(1)])
        word = {self._grammar.first: Cohort(numbers, np.zeros(1, np.uint64), np.ones(1), [])}
        done = -1 if self._grammar.first == "start" else 0
        while word and done < rounds:
            watch.poll()
            if any(name in self._grammar.productions for name in word):
                done += 1
            hint = "give `derive` a number of rounds, or end the recursion with `when` or `zoom`"
            self._run.limits.check("generations", done, hint)
            for name in sorted(word):
                self._rewrite(name, word.pop(name))
            self._is_at_the_axiom = False
            for name in [*self._made]:
                cohort = _joined(name, self._made.pop(name))
                if len((cohort := cohort.part(cohort.zoom >= smallest)).ids):
                    word[name] = cohort
        self._left = [*word]
        for name, cohort in word.items():
            self._leave(name, cohort)
        return max(done, 0)

    def puts_out_of_reach(self) -> Iterator[tuple[str, PenItem]]:
        """Yield each symbol that was left by the last round and never rewritten, with its `put`."""
        for name in self._left:
            productions = self._grammar.productions.get(name, [])
            if not any(id(production) in self._applied for production in productions):
                items = (item for production in productions for item in production.items)
                yield from (
                    (name, item) for item in items if isinstance(item, PenItem) and item.shape
                )

    def _label(self, name: str) -> str:
        """Return what stands for a symbol in the names of its streams."""
        return _SYMBOL if self._by_lineage and name != "start" else name

    def _item_labels(self, production: DrawingProduction) -> Iterator[str]:
        """Yield what stands for each of a production's items in the names of its streams."""
        earlier: Counter[str] = Counter()
        for number, item in enumerate(production.items):
            like = item.name if isinstance(item, PenItem) else "other"
            like = _SYMBOL if isinstance(item, SymbolItem) else like
            yield f"{like} {earlier[like]}" if self._by_lineage else str(number)
            earlier[like] += 1

    def _leave(self, name: str, cohort: Cohort) -> None:
        """Record symbols that stay as they are. Those that stand for a step take it."""
        if len(cohort.ids) and (name in self._pen.forward or name in STEP_LETTERS):
            length = self._pen.length
            distance = operators.number(cohort.arguments[0], name) if cohort.arguments else length
            op = Op.FORWARD if name in self._pen.forward else Op.SKIP
            self.derivation.add(cohort.numbers, [Move(op, (distance, length))])

    def _compute(
        self, what: Compute[T], production: DrawingProduction, cohort: Cohort, place: str
    ) -> T:
        """Compute an expression for some symbols. `place` names it within the grammar."""
        with self._run.drawing_on(Streams.under(f"{self._key}/{place}"), Symbols(cohort.ids)):
            return what(self._frame(production.parameters, cohort.arguments))

    def _frame(self, parameters: Sequence[Hashable], values: Sequence[Value]) -> CallFrame:
        frame = CallFrame(self._run, self._grammar.frame)
        for parameter, value in zip(parameters, values, strict=True):
            frame.bind(parameter, value)
        return frame

    def _rewrite(self, name: str, cohort: Cohort) -> None:
        productions = self._grammar.productions.get(name, [])
        label = self._label(name)
        chosen = self._choices(label, productions, cohort)
        for number, production in enumerate(productions):
            if (mask := chosen == number).any():
                self._apply(production, cohort.part(mask), f"{label}/{number}")
        if (mask := chosen < 0).any():
            self._leave(name, cohort.part(mask))

    def _choices(self, label: str, productions: list[DrawingProduction], cohort: Cohort) -> Array:
        """Return the number of the production that each symbol takes, or -1 if none fits."""
        count = len(cohort.ids)
        chosen, total = np.full(count, -1, np.int32), np.zeros(count)
        passed: list[tuple[int, Floats]] = []
        for number, production in enumerate(productions):
            fits = (chosen < 0) if production.weight else (chosen < 0) & (total == 0)
            if production.when and fits.any():
                asked = cohort.part(fits)
                fits[fits.copy()] = self._compute(
                    production.when, production, asked, f"{label}/{number}/when"
                )
            if not production.weight:
                chosen[fits] = number
            elif fits.any():
                place = f"{label}/{number}/weight"
                total[fits] += self._compute(
                    production.weight, production, cohort.part(fits), place
                )
                passed.append((number, total.copy()))
        if passed:
            chance = Streams.under(f"{self._key}/{label}").next("").uniform(cohort.ids) * total
            for number, reached in reversed(passed):
                chosen[chance < reached] = number
        return chosen

    def _apply(self, production: DrawingProduction, cohort: Cohort, label: str) -> None:
        """Replace some symbols by a production's items."""
        moves: list[Move] = []
        zooms = [cohort.zoom]
        self._applied.add(id(production))
        for item, own_label in zip(production.items, self._item_labels(production), strict=True):
            watch.poll()
            place = f"{label}/{own_label}"
            if isinstance(item, SymbolItem):
                move = self._make(item, production, cohort._replace(zoom=zooms[-1]), place)
            elif isinstance(item, PenItem):
                move = self._compute(item.move, production, cohort, place)
                if item.shape:
                    shape = self._shapes(item.shape, production, cohort, f"{place}/shape")
                    box = self._compute(item.shape.box, production, cohort, f"{place}/box")
                    move = Move(Op.PUT, (shape, *box, *move.values))
                elif move.op is Op.FORWARD:
                    move = Move(Op.FORWARD, (*move.values, self._pen.length))
            elif isinstance(item, Turning):
                move = Move(item.op, (item.times * self._pen.angle + item.degrees,))
            else:
                move = item
            if move.op is Op.OPEN:
                zooms.append(zooms[-1])
            elif move.op is Op.CLOSE:
                zooms.pop()
            elif move.op is Op.ZOOM:
                zooms[-1] = zooms[-1] * move.values[0]
            moves.append(move)
        self.derivation.add(cohort.numbers, moves)

    def _make(
        self, item: SymbolItem, production: DrawingProduction, parents: Cohort, place: str
    ) -> Move:
        """Make one new symbol for each parent, for the next generation."""
        count = len(parents.ids)
        first = self.derivation.new_symbols(count)
        arguments = [
            self._compute(argument, production, parents, f"{place}/{number}")
            for number, argument in enumerate(item.arguments)
        ]
        ids = Streams.under(place).next("").bits(parents.ids)
        if self._is_at_the_axiom and place.endswith(f"/{_SYMBOL} 0"):
            # `start -> pen(...), A` gives A the chance that it has as the first symbol itself.
            ids = parents.ids
        made = Cohort(np.arange(first, first + count, dtype=np.int32), ids, parents.zoom, arguments)
        self._made.setdefault(item.name, []).append((made, item.span))
        return Move(Op.SYMBOL, (first,))

    def _shapes(
        self, source: ShapeSource, production: DrawingProduction, cohort: Cohort, place: str
    ) -> Reals:
        """Return the number of the stencil that each symbol puts.

        A shape is computed once for each set of values that it reads; or, if that takes chance,
        once for each symbol.
        """
        parameters = [production.parameters[n] for n in source.reads]
        known: dict[str, int] = {}
        numbers = np.empty(len(cohort.ids))
        for row, symbol in enumerate(cohort.ids.tolist() if parameters else cohort.ids):
            values = [_single(cohort.arguments[n], row) for n in source.reads]
            if (key := repr(values)) not in known:
                self._run.count_round()
                with self._run.drawing_on(
                    streams := Streams.under(f"{self._key}/{place}/{symbol}"), None
                ):
                    numbers[row] = self._stencil(
                        source.compute(self._frame(parameters, values)), place
                    )
                if streams.mark():
                    continue
                if not parameters:
                    return float(numbers[row])
                known[key] = int(numbers[row])
            numbers[row] = known[key]
        return numbers

    def _stencil(self, shape: Shape | Pattern, place: str) -> int:
        """Return the number of a shape's stencil. Equal shapes share one."""
        last, number = self._last_shapes.get(place, (None, 0))
        if shape is not last:
            stencil = Stencil.of(shape)
            number = self._stencil_numbers.setdefault(stencil.digest, len(self.stencils))
            self.stencils += [stencil] * (number == len(self.stencils))
            self._last_shapes[place] = shape, number
        return number


def _single(value: Value, row: int) -> Value:
    """Return one symbol's entry of a value that may vary."""
    if type(value) is list:
        return [_single(item, row) for item in value] if has_arrays(value) else value
    if isinstance(value, Color) and varies(value):
        return Color(int(value.rgba[row]))
    return plain(value[row]) if isinstance(value, np.ndarray) else value


def _joined(name: str, parts: list[tuple[Cohort, Span]]) -> Cohort:
    """Join the symbols of one name that several items have made."""
    cohorts = [cohort for cohort, _ in parts]
    if len(cohorts) == 1:
        return cohorts[0]
    sizes, arguments = [len(cohort.ids) for cohort in cohorts], []
    for values in zip(*(cohort.arguments for cohort in cohorts), strict=True):
        try:
            arguments.append(_in_a_row(values, sizes))
        except Fault:
            message = f"the values that `{name}` gets for one parameter do not go together"
            hint = "they must all be numbers, truths, colours or points; else use two symbols"
            raise error_at(parts[-1][1], message, hint) from None
    numbers, ids, zoom = (
        np.concatenate(column) for column in zip(*(c[:3] for c in cohorts), strict=True)
    )
    return Cohort(numbers, ids, zoom, arguments)


def _in_a_row(values: Sequence[Value], sizes: list[int]) -> Value:
    """Join values that each serve so many symbols. If they are all one, it stays a single value."""
    first = values[0]
    if not any(map(has_arrays, values)) and all(
        type(v) is type(first) and v == first for v in values
    ):
        return first
    item = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    return operators.merge([(item == n, value) for n, value in enumerate(values)])
