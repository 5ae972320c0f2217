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
from typing import NamedTuple, TypeVar, cast

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Span
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.drawn import Motif
from patternlang.models.grammars.moves import FIRST_HATCH, STEP_LETTERS, Move, Op, Turning
from patternlang.numerics import Array, Floats, Reals
from patternlang.numerics.streams import Streams
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.hatch import Hatch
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
    WordItem,
)
from patternlang.runtime.state import Run
from patternlang.runtime.symbol_batches import SymbolBatch, joined
from patternlang.runtime.values import Value, value_at

T = TypeVar("T")
Word = dict[str, SymbolBatch]
"""The symbols of one generation, by name. The `Derivation` keeps their order."""

_AXIOM = "start"
_ANY_SYMBOL = "symbol"
"""Stands for every symbol's name in the names of streams, under `chance="lineage"`."""
_NONE_FITS = -1
_ENDLESS_HINT = "give `derive` a number of rounds, or end the recursion with `when` or `zoom`"


class Symbols(Elements):
    """Symbols of one name, as the elements for which a production's expressions are computed."""

    kind = Kind.EMPTY
    draw_apart = True


class PenSettings(NamedTuple):
    """What letters mean: the angle of a turn, the length of a step, and the symbols that draw."""

    angle: float
    length: float
    forward: frozenset[str]


class Deriver:
    """Derives one word. Afterwards `derivation` and `motifs` say all that the pen needs."""

    def __init__(
        self, run: Run, grammar: DrawingGrammar, pen: PenSettings, by_lineage: bool
    ) -> None:
        self.derivation = Derivation(run.limits)
        self.motifs: list[Motif] = []
        self.hatches: dict[Hatch, int] = {}
        self._run = run
        self._grammar = grammar
        self._pen = pen
        self._by_lineage = by_lineage
        self._key = run.stream("derive").key
        """Begins the name of every stream, so that each `derive` has chance of its own."""
        self._is_at_the_axiom = grammar.first == _AXIOM
        self._applied: set[int] = set()
        """The `id` of each production that has replaced a symbol."""
        self._unfinished: list[str] = []
        """The symbols that were still to be rewritten when the rounds ran out."""
        self._offspring: dict[str, list[SymbolBatch]] = {}
        """The symbols that this round has made for the next one, by name."""
        self._last_made_at: dict[str, Span] = {}
        self._motif_numbers: dict[str, int] = {}
        """The index into `motifs` for each digest."""
        self._last_shapes: dict[str, tuple[Shape | Pattern, int]] = {}
        """For each place, the shape that was last put there and the number of its motif."""

    def derive(self, rounds: float, smallest: float) -> int:
        """Rewrite for so many rounds, or until no production fits. Returns the rounds taken.

        Symbols that are zoomed below `smallest` are dropped.
        """
        numbers = np.array([self.derivation.new_symbols(1)])
        first = SymbolBatch(numbers, ids=np.zeros(1, np.uint64), zoom=np.ones(1), arguments=[])
        word = {self._grammar.first: first}
        # To replace `start` by the axiom does not count as a round.
        rounds_taken = -1 if self._is_at_the_axiom else 0
        while word and rounds_taken < rounds:
            watch.poll()
            if any(name in self._grammar.productions for name in word):
                rounds_taken += 1
            self._run.limits.check("generations", rounds_taken, _ENDLESS_HINT)
            for name in sorted(word):
                # Each batch is taken out, so that its memory is free before the next is rewritten.
                self._rewrite(name, word.pop(name))
            self._is_at_the_axiom = False
            word = self._next_generation(smallest)
        self._unfinished = list(word)
        for name, batch in word.items():
            self._leave(name, batch)
        return max(rounds_taken, 0)

    def puts_out_of_reach(self) -> Iterator[tuple[str, PenItem]]:
        """Yield each symbol that was left by the last round and never rewritten, with its `put`."""
        for name in self._unfinished:
            productions = self._grammar.productions.get(name, [])
            if any(id(production) in self._applied for production in productions):
                continue
            for production in productions:
                for item in production.items:
                    if isinstance(item, PenItem) and item.shape:
                        yield name, item

    def _next_generation(self, smallest: float) -> Word:
        word = {}
        for name in list(self._offspring):
            batch = joined(name, self._offspring.pop(name), self._last_made_at[name])
            batch = batch.subset(batch.zoom >= smallest)
            if len(batch.ids):
                word[name] = batch
        return word

    def _symbol_label(self, name: str) -> str:
        """Return what stands for a symbol in the names of its streams."""
        if self._by_lineage and name != _AXIOM:
            return _ANY_SYMBOL
        return name

    def _item_labels(self, production: DrawingProduction) -> Iterator[str]:
        """Yield what stands for each of a production's items in the names of its streams."""
        if not self._by_lineage:
            yield from map(str, range(len(production.items)))
            return
        earlier: Counter[str] = Counter()
        for item in production.items:
            sort = _sort_of(item)
            yield f"{sort} {earlier[sort]}"
            earlier[sort] += 1

    def _leave(self, name: str, batch: SymbolBatch) -> None:
        """Record symbols that stay as they are. Those that stand for a step take it."""
        draws = name in self._pen.forward
        is_step = draws or name in STEP_LETTERS
        if not is_step or not len(batch.ids):
            return
        distance: Reals = self._pen.length
        if batch.arguments:
            distance = operators.number(batch.arguments[0], name)
        op = Op.FORWARD if draws else Op.SKIP
        self.derivation.add(batch.numbers, [Move(op, (distance, self._pen.length))])

    def _compute(
        self, expression: Compute[T], production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> T:
        """Compute an expression for some symbols. `place` names it within the grammar."""
        streams = Streams.under(f"{self._key}/{place}")
        with self._run.drawing_on(streams, Symbols(batch.ids)):
            return expression(self._frame(production.parameters, batch.arguments))

    def _frame(self, parameters: Sequence[Hashable], values: Sequence[Value]) -> CallFrame:
        frame = CallFrame(self._run, self._grammar.frame)
        for parameter, value in zip(parameters, values, strict=True):
            frame.bind(parameter, value)
        return frame

    def _rewrite(self, name: str, batch: SymbolBatch) -> None:
        productions = self._grammar.productions.get(name, [])
        label = self._symbol_label(name)
        chosen = self._choose_productions(label, productions, batch)
        for number, production in enumerate(productions):
            mask = chosen == number
            if mask.any():
                self._apply(production, batch.subset(mask), f"{label}/{number}")
        mask = chosen == _NONE_FITS
        if mask.any():
            self._leave(name, batch.subset(mask))

    def _choose_productions(
        self, label: str, productions: list[DrawingProduction], batch: SymbolBatch
    ) -> Array:
        """Return the number of the production that each symbol takes, or `_NONE_FITS`.

        A symbol takes the first that fits. If that one has a weight, chance picks among all those
        that fit and have one.
        """
        chosen = np.full(len(batch.ids), _NONE_FITS, np.int32)
        total_weight = np.zeros(len(batch.ids))
        # For each production with a weight, its number and the total up to and including it.
        running_totals: list[tuple[int, Floats]] = []
        for number, production in enumerate(productions):
            fits = chosen == _NONE_FITS
            if not production.weight:
                fits &= total_weight == 0
            if production.when and fits.any():
                place = f"{label}/{number}/when"
                # The mask is copied, since it is also what is written to.
                fits[fits.copy()] = self._compute(
                    production.when, production, batch.subset(fits), place
                )
            if not production.weight:
                chosen[fits] = number
            elif fits.any():
                place = f"{label}/{number}/weight"
                total_weight[fits] += self._compute(
                    production.weight, production, batch.subset(fits), place
                )
                running_totals.append((number, total_weight.copy()))
        if running_totals:
            stream = Streams.under(f"{self._key}/{label}").next("")
            chance = stream.uniform(batch.ids) * total_weight
            # Backwards, so that the first total above a symbol's chance has the last word.
            for number, running_total in reversed(running_totals):
                chosen[chance < running_total] = number
        return chosen

    def _apply(self, production: DrawingProduction, batch: SymbolBatch, label: str) -> None:
        """Replace some symbols by a production's items."""
        self._applied.add(id(production))
        moves: list[Move] = []
        # A zoom ends with its group, so there is an entry for each open bracket.
        zooms = [batch.zoom]
        for item, item_label in zip(production.items, self._item_labels(production), strict=True):
            watch.poll()
            place = f"{label}/{item_label}"
            if isinstance(item, SymbolItem):
                move = self._add_offspring(item, production, batch._replace(zoom=zooms[-1]), place)
            elif isinstance(item, PenItem):
                move = self._pen_move(item, production, batch, place)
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
        self.derivation.add(batch.numbers, moves)

    def _pen_move(
        self, item: PenItem, production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> Move:
        move = self._compute(item.move, production, batch, place)
        if item.shape:
            motifs = self._motifs_put(item.shape, production, batch, f"{place}/shape")
            box = self._compute(item.shape.box, production, batch, f"{place}/box")
            fill, *line = move.values
            if move.fill is not None:
                fill = self._fill_numbers(move.fill, len(batch.ids))
            return Move(Op.PUT, (motifs, *box, fill, *line))
        if move.op is Op.FORWARD:
            return Move(Op.FORWARD, (*move.values, self._pen.length))
        return move

    def _fill_numbers(self, fill: Hatch, count: int) -> Reals:
        """Return the colour of each symbol's fill, or the number that stands for its hatch."""
        if not np.any(fill.spacing):
            return cast("Reals", fill.color)
        numbers = np.empty(count, np.int64)
        for row in range(count):
            own = fill.taken(row)
            numbers[row] = FIRST_HATCH - self.hatches.setdefault(own, len(self.hatches))
        return numbers

    def _add_offspring(
        self, item: SymbolItem, production: DrawingProduction, parents: SymbolBatch, place: str
    ) -> Move:
        """Make one new symbol for each parent, for the next generation."""
        count = len(parents.ids)
        first = self.derivation.new_symbols(count)
        arguments = [
            self._compute(argument, production, parents, f"{place}/{number}")
            for number, argument in enumerate(item.arguments)
        ]
        if self._is_at_the_axiom and place.endswith(f"/{_ANY_SYMBOL} 0"):
            # `start -> pen(...), A` gives A the chance that it has as the first symbol itself.
            ids = parents.ids
        else:
            ids = Streams.under(place).next("").bits(parents.ids)
        numbers = np.arange(first, first + count, dtype=np.int32)
        offspring = SymbolBatch(numbers, ids, parents.zoom, arguments)
        self._offspring.setdefault(item.name, []).append(offspring)
        self._last_made_at[item.name] = item.span
        return Move(Op.SYMBOL, (first,))

    def _motifs_put(
        self, source: ShapeSource, production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> Reals:
        """Return the number of the motif that each symbol puts, or one number for them all.

        A shape is computed once for each set of values that it reads; or, if that takes chance,
        once for each symbol.
        """
        parameters = [production.parameters[index] for index in source.reads]
        number_by_values: dict[str, int] = {}
        numbers = np.empty(len(batch.ids))
        # A list is quicker to run through, but with no parameters the first row is mostly the last.
        ids = batch.ids.tolist() if parameters else batch.ids
        for row, symbol_id in enumerate(ids):
            values = [value_at(batch.arguments[index], row) for index in source.reads]
            # Lists cannot be keys themselves.
            key = repr(values)
            if key in number_by_values:
                numbers[row] = number_by_values[key]
                continue
            self._run.count_round()
            streams = Streams.under(f"{self._key}/{place}/{symbol_id}")
            with self._run.drawing_on(streams, None):
                shape = source.compute(self._frame(parameters, values))
                number = self._motif_number(shape, place)
            numbers[row] = number
            took_chance = bool(streams.saved_state())
            if took_chance:
                continue
            if not parameters:
                return float(number)
            number_by_values[key] = number
        return numbers

    def _motif_number(self, shape: Shape | Pattern, place: str) -> int:
        """Return the number of a shape's motif. Equal shapes share one."""
        last_shape, last_number = self._last_shapes.get(place, (None, 0))
        if shape is last_shape:
            # A constant comes again in every round, and need not be packed and hashed again.
            return last_number
        motif = Motif.of(shape)
        number = self._motif_numbers.setdefault(motif.digest, len(self.motifs))
        if number == len(self.motifs):
            self.motifs.append(motif)
        self._last_shapes[place] = shape, number
        return number


def _sort_of(item: WordItem) -> str:
    """Name the items among which this one is numbered, under `chance="lineage"`."""
    if isinstance(item, SymbolItem):
        return _ANY_SYMBOL
    if isinstance(item, PenItem):
        return item.name
    return "other"
