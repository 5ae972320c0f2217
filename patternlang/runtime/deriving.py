"""Derives a grammar's word, a generation at a time, with each expression computed as an array.

A symbol's id is a hash of its parent's id and of its place in the production that made it. Its
chance is read at that id, in streams that belong to the place in the grammar. So nothing that is
drawn depends on how many other symbols there are.

A place is named by its symbol and its item's number. Under `chance="lineage"` no symbol's name
counts, and an item is numbered only among its like. So a new name or `pen` moves nothing.

The `draw` productions are applied in the same way, to what is left after the last round.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Span
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.moves import SIGNS, Alphabet, Move, Op
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.numerics.streams import Streams
from patternlang.patterns.base import Pattern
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
    PlainItem,
    ShapeSource,
    SymbolItem,
    WordItem,
)
from patternlang.runtime.put_shapes import PutShapes
from patternlang.runtime.state import Run
from patternlang.runtime.symbol_batches import SymbolBatch, joined
from patternlang.runtime.values import Value
from patternlang.runtime.word_order import WordOrder

T = TypeVar("T")
Generation = dict[str, SymbolBatch]
"""The symbols of one generation, by name. The `Derivation` keeps their order."""

_AXIOM = "start"
_ANY_SYMBOL = "symbol"
"""Stands for every symbol's name in the names of streams, under `chance="lineage"`."""
_NONE_FITS = -1
_ENDLESS_HINT = "give `derive` a number of rounds, or end the recursion with `when` or `zoom`"
_ENDLESS_DRAWING_HINT = "a `draw` goes on until none fits: end its recursion with `when`"


class Symbols(Elements):
    """Symbols of one name, as the elements for which a production's expressions are computed."""

    kind = Kind.EMPTY
    draw_apart = True


class _Offspring(NamedTuple):
    """Symbols for the next generation, and how far along their parents' items they stand."""

    batch: SymbolBatch
    offset: int = 0


class Deriver:
    """Derives one word. Afterwards `derivation` and `shapes` say all that the pen needs.

    `order` is given for a grammar that has context.
    """

    def __init__(
        self,
        run: Run,
        grammar: DrawingGrammar,
        alphabet: Alphabet,
        order: WordOrder | None,
        by_lineage: bool,
    ) -> None:
        self.derivation = Derivation(run.limits)
        self.shapes = PutShapes(run)
        self._run = run
        self._grammar = grammar
        self._alphabet = alphabet
        self._order = order
        self._by_lineage = by_lineage
        self._key = run.stream("derive").key
        """Begins the name of every stream, so that each `derive` has chance of its own."""
        self._is_at_the_axiom = grammar.first == _AXIOM
        self._may_change = False
        """Whether this round has replaced a symbol, or has left it to chance whether to."""
        self._first_numbers = [0]
        """The number of the first symbol that each generation has added."""
        self._applied: set[int] = set()
        """The `id` of each production that has replaced a symbol."""
        self._unfinished: list[str] = []
        """The symbols that were still to be rewritten when the rounds ran out."""
        self._offspring: dict[str, list[_Offspring]] = {}
        """The symbols that this round has made for the next one, by name."""
        self._to_draw: dict[str, list[_Offspring]] = {}
        """The symbols that are left for good, and have a `draw`."""
        self._last_made_at: dict[str, Span] = {grammar.first: run.site}

    @property
    def generations(self) -> int:
        """How deeply the symbols may lie within one another."""
        return len(self._first_numbers)

    def derive(self, rounds: float, smallest: float) -> int:
        """Rewrite for so many rounds, or until no production fits. Returns the rounds taken.

        Symbols that are zoomed below `smallest` are dropped.
        """
        word = {self._grammar.first: self._first_symbol()}
        # To replace `start` by the axiom does not count as a round.
        rounds_taken = -1 if self._is_at_the_axiom else 0
        while word and rounds_taken < rounds:
            watch.poll()
            if any(name in self._grammar.productions for name in word):
                rounds_taken += 1
            self._run.limits.check("generations", rounds_taken, _ENDLESS_HINT)
            word = self._after_a_round(word, smallest)
            if not self._may_change:
                break
        self._unfinished = list(word)
        for name, batch in word.items():
            self._set_aside(name, batch)
        self._draw_what_is_left(smallest)
        return max(rounds_taken, 0)

    def puts_out_of_reach(self) -> Iterator[tuple[str, PenItem]]:
        """Yield each symbol that was left by the last round and never rewritten, with its `put`."""
        for name in self._unfinished:
            productions = self._grammar.productions.get(name, [])
            if any(id(production) in self._applied for production in productions):
                continue
            for production in productions:
                for item in production.items:
                    if isinstance(item, PenItem) and item.shape and not production.context:
                        yield name, item

    # Rounds

    def _first_symbol(self) -> SymbolBatch:
        numbers = np.array([self.derivation.new_symbols(1)])
        places = np.zeros(1, np.int64) if self._order else None
        return SymbolBatch(numbers, np.zeros(1, np.uint64), np.ones(1), [], places)

    def _after_a_round(self, word: Generation, smallest: float) -> Generation:
        """Rewrite a generation, which is emptied, and return the next."""
        self._may_change = False
        next_number = self.derivation.new_symbols(0)
        if self._order:
            self._order.begin_round(word)
        for name in sorted(word):
            productions = self._grammar.productions.get(name, [])
            # Each batch is taken out, so that its memory is free before the next is rewritten.
            rest = self._rewrite(productions, word.pop(name), self._symbol_label(name))
            if rest is None:
                continue
            if self._order and self._order.needs_again(name):
                self._offspring.setdefault(name, []).append(_Offspring(rest))
            else:
                self._set_aside(name, rest)
        if self._order:
            self._order.end_round()
        self._is_at_the_axiom = False
        self._first_numbers.append(next_number)
        return self._next_generation(smallest)

    def _draw_what_is_left(self, smallest: float) -> None:
        self._order = None
        self._is_at_the_axiom = False
        self._offspring = self._to_draw
        passes = 0
        while word := self._next_generation(smallest):
            passes += 1
            self._run.limits.check("generations", passes, _ENDLESS_DRAWING_HINT)
            self._first_numbers.append(self.derivation.new_symbols(0))
            for name in sorted(word):
                drawings = self._grammar.drawings.get(name, [])
                rest = self._rewrite(drawings, word.pop(name), f"draw {self._symbol_label(name)}")
                if rest is not None:
                    self._leave(name, rest)

    def _next_generation(self, smallest: float) -> Generation:
        word = {}
        for name in list(self._offspring):
            batches = [self._in_place(offspring) for offspring in self._offspring.pop(name)]
            batch = joined(name, batches, self._last_made_at[name])
            is_kept = batch.zoom >= smallest
            kept = batch.subset(is_kept)
            if kept is not batch and self._order and batch.places is not None:
                self._order.drop(batch.places[~is_kept])
            if len(kept.ids):
                word[name] = kept
        return word

    def _in_place(self, offspring: _Offspring) -> SymbolBatch:
        if self._order:
            return self._order.in_the_next_word(*offspring)
        return offspring.batch

    def _set_aside(self, name: str, batch: SymbolBatch) -> None:
        """Be done with symbols that no round will replace."""
        if name in self._grammar.drawings:
            self._to_draw.setdefault(name, []).append(_Offspring(batch._replace(places=None)))
        else:
            self._leave(name, batch)

    def _leave(self, name: str, batch: SymbolBatch) -> None:
        """Record symbols that stay as they are. Signs and steps have their usual meaning."""
        if name in SIGNS or self._alphabet.is_step(name):
            self.derivation.add(batch.numbers, [self._plain_move(name, batch.arguments)])

    def _plain_move(self, name: str, arguments: Sequence[Value]) -> Move:
        if name in SIGNS:
            return self._alphabet.move_for(name)
        if arguments:
            return self._alphabet.step(name, operators.number(arguments[0], name))
        return self._alphabet.step(name, self._alphabet.length)

    # Computing for symbols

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

    def _compute(
        self, expression: Compute[T], production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> T:
        """Compute an expression for some symbols. `place` names it within the grammar."""
        streams = Streams.under(f"{self._key}/{place}")
        with self._run.drawing_on(streams, Symbols(batch.ids)):
            value = expression(self._frame(production.parameters, batch.arguments))
        if self._order and streams.saved_state():
            self._may_change = True
        return value

    def _frame(self, parameters: Sequence[Hashable], values: Sequence[Value]) -> CallFrame:
        frame = CallFrame(self._run, self._grammar.frame)
        for parameter, value in zip(parameters, values, strict=True):
            frame.bind(parameter, value)
        return frame

    def _chosen(
        self, batch: SymbolBatch, mask: Flags, production: DrawingProduction
    ) -> SymbolBatch:
        """Return some symbols that have a production's context, with its values after their own."""
        batch = batch.subset(mask)
        if not self._order or batch.places is None:
            return batch
        more = self._order.values_of_context(production, batch.places)
        return batch._replace(arguments=[*batch.arguments, *more])

    # Productions

    def _rewrite(
        self, productions: list[DrawingProduction], batch: SymbolBatch, label: str
    ) -> SymbolBatch | None:
        """Replace symbols of one name. Returns those that no production fits, if there are any."""
        if not productions:
            return batch
        # A symbol that is tried in several rounds must not meet the same chance in each.
        attempt = f"{label}/round {self.generations}" if self._order else label
        chosen = self._choose_productions(attempt, productions, batch)
        for number, production in enumerate(productions):
            mask = chosen == number
            if mask.any():
                self._apply(production, self._chosen(batch, mask, production), f"{label}/{number}")
        mask = chosen == _NONE_FITS
        return batch.subset(mask) if mask.any() else None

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
            if production.context and self._order and batch.places is not None and fits.any():
                fits &= self._order.has_context(production, batch.places)
            if production.when and fits.any():
                candidates = self._chosen(batch, fits, production)
                place = f"{label}/{number}/when"
                # The mask is copied, since it is also what is written to.
                fits[fits.copy()] = self._compute(production.when, production, candidates, place)
            if not production.weight:
                chosen[fits] = number
            elif fits.any():
                candidates = self._chosen(batch, fits, production)
                place = f"{label}/{number}/weight"
                weights = self._compute(production.weight, production, candidates, place)
                total_weight[fits] += weights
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
        self._may_change = True
        offsets = [0] * len(production.items)
        if self._order and batch.places is not None:
            offsets = self._order.replace(batch.places, production.items)
        moves: list[Move] = []
        # A zoom ends with its group, so there is an entry for each open bracket.
        zooms = [batch.zoom]
        labels = self._item_labels(production)
        for item, item_label, offset in zip(production.items, labels, offsets, strict=True):
            watch.poll()
            place = f"{label}/{item_label}"
            if isinstance(item, SymbolItem):
                move = self._add_offspring(item, production, batch, zooms[-1], offset, place)
            elif isinstance(item, PenItem):
                move = self._pen_move(item, production, batch, place)
            elif isinstance(item, PlainItem):
                values = [self._compute(one, production, batch, place) for one in item.arguments]
                move = self._plain_move(item.name, values)
            else:
                move = item
            _follow_zoom(move, zooms)
            moves.append(move)
        self.derivation.add(batch.numbers, self._in_their_own_round(moves, batch))

    def _in_their_own_round(self, moves: list[Move], batch: SymbolBatch) -> list[Move]:
        """Date the moves of symbols that have waited for their context."""
        if not self._order or batch.numbers.min() >= self._first_numbers[-1]:
            return moves
        waited = self.generations - np.searchsorted(self._first_numbers, batch.numbers, "right")
        return [Move(Op.WAIT, (waited,)), *moves]

    def _pen_move(
        self, item: PenItem, production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> Move:
        move = self._compute(item.move, production, batch, place)
        values = move.values
        if move.fill is not None:
            fill = self.shapes.fill_numbers(move.fill, len(batch.ids))
            values = (fill, *values[1:])
        if item.shape:
            motifs = self._motifs_put(item.shape, production, batch, f"{place}/shape")
            box = self._compute(item.shape.box, production, batch, f"{place}/box")
            values = (motifs, *box, *values)
        return Move(move.op, values, lasts=item.lasts)

    def _add_offspring(
        self,
        item: SymbolItem,
        production: DrawingProduction,
        parents: SymbolBatch,
        zoom: Floats,
        offset: int,
        place: str,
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
        batch = SymbolBatch(numbers, ids, zoom, arguments, parents.places)
        self._offspring.setdefault(item.name, []).append(_Offspring(batch, offset))
        self._last_made_at[item.name] = item.span
        return Move(Op.SYMBOL, (first,))

    def _motifs_put(
        self, source: ShapeSource, production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> Reals:
        parameters = [production.parameters[index] for index in source.reads]

        def shape_for(values: list[Value]) -> Shape | Pattern:
            return source.compute(self._frame(parameters, values))

        readers = batch._replace(arguments=[batch.arguments[index] for index in source.reads])
        return self.shapes.motif_numbers(shape_for, readers, f"{self._key}/{place}")


def _follow_zoom(move: Move, zooms: list[Floats]) -> None:
    """Bring up to date the symbols' size in each open group. A stretch counts by its longer way."""
    if move.op is Op.OPEN:
        zooms.append(zooms[-1])
    elif move.op is Op.CLOSE:
        zooms.pop()
    elif move.op is Op.ZOOM:
        zooms[-1] = zooms[-1] * move.values[0]
    elif move.op is Op.STRETCH:
        across, along = move.values
        zooms[-1] = zooms[-1] * np.maximum(np.abs(across), np.abs(along))


def _sort_of(item: WordItem) -> str:
    """Name the items among which this one is numbered, under `chance="lineage"`."""
    if isinstance(item, SymbolItem):
        return _ANY_SYMBOL
    if isinstance(item, PenItem):
        return item.name
    return "other"
