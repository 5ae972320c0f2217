"""Derives a grammar's word, a generation at a time, with each expression computed as an array.

The `draw` productions are applied in the same way, to what is left after the last round.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Span
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.moves import SIGNS, Alphabet, Move, Op
from patternlang.numerics import Floats, Reals
from patternlang.numerics.streams import Streams
from patternlang.patterns.base import Pattern
from patternlang.patterns.shape import Shape
from patternlang.runtime import operators
from patternlang.runtime.grammars import (
    DrawingGrammar,
    DrawingProduction,
    PenItem,
    PlainItem,
    ShapeSource,
    SymbolItem,
)
from patternlang.runtime.put_shapes import PutShapes
from patternlang.runtime.state import Run
from patternlang.runtime.symbol_batches import SymbolBatch, joined
from patternlang.runtime.symbol_computing import ANY_SYMBOL, AXIOM, NONE_FITS, SymbolComputer
from patternlang.runtime.values import Value
from patternlang.runtime.word_order import WordOrder

Generation = dict[str, SymbolBatch]
"""The symbols of one generation, by name. The `Derivation` keeps their order."""

_ENDLESS_HINT = "give `derive` a number of rounds, or end the recursion with `when` or `zoom`"
_ENDLESS_DRAWING_HINT = "a `draw` goes on until none fits: end its recursion with `when`"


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
        self._computer = SymbolComputer(run, grammar, order, by_lineage)
        self._is_at_the_axiom = grammar.first == AXIOM
        self._has_replaced = False
        """Whether this round has replaced a symbol."""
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
            # If chance has kept every production from fitting, the next round may go otherwise.
            if not (self._has_replaced or self._computer.has_taken_chance):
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
        self._has_replaced = False
        self._computer.has_taken_chance = False
        next_number = self.derivation.new_symbols(0)
        if self._order:
            self._order.begin_round(word)
        for name in sorted(word):
            productions = self._grammar.productions.get(name, [])
            # Each batch is taken out, so that its memory is free before the next is rewritten.
            rest = self._rewrite(productions, word.pop(name), self._computer.symbol_label(name))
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
        self._order = self._computer.order = None
        self._is_at_the_axiom = False
        self._offspring = self._to_draw
        passes = 0
        while word := self._next_generation(smallest):
            passes += 1
            self._run.limits.check("generations", passes, _ENDLESS_DRAWING_HINT)
            self._first_numbers.append(self.derivation.new_symbols(0))
            for name in sorted(word):
                drawings = self._grammar.drawings.get(name, [])
                rest = self._rewrite(
                    drawings, word.pop(name), f"draw {self._computer.symbol_label(name)}"
                )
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

    # Productions

    def _rewrite(
        self, productions: list[DrawingProduction], batch: SymbolBatch, label: str
    ) -> SymbolBatch | None:
        """Replace symbols of one name. Returns those that no production fits, if there are any."""
        if not productions:
            return batch
        # A symbol that is tried in several rounds must not meet the same chance in each.
        attempt = f"{label}/round {self.generations}" if self._order else label
        chosen = self._computer.choose_productions(attempt, productions, batch)
        for number, production in enumerate(productions):
            mask = chosen == number
            if mask.any():
                self._apply(
                    production, self._computer.chosen(batch, mask, production), f"{label}/{number}"
                )
        mask = chosen == NONE_FITS
        return batch.subset(mask) if mask.any() else None

    def _apply(self, production: DrawingProduction, batch: SymbolBatch, label: str) -> None:
        """Replace some symbols by a production's items."""
        self._applied.add(id(production))
        self._has_replaced = True
        offsets = [0] * len(production.items)
        if self._order and batch.places is not None:
            offsets = self._order.replace(batch.places, production.items)
        moves: list[Move] = []
        # A zoom ends with its group, so there is an entry for each open bracket.
        zooms = [batch.zoom]
        labels = self._computer.item_labels(production)
        for item, item_label, offset in zip(production.items, labels, offsets, strict=True):
            watch.poll()
            place = f"{label}/{item_label}"
            if isinstance(item, SymbolItem):
                move = self._add_offspring(item, production, batch, zooms[-1], offset, place)
            elif isinstance(item, PenItem):
                move = self._pen_move(item, production, batch, place)
            elif isinstance(item, PlainItem):
                values = [
                    self._computer.compute(one, production, batch, place) for one in item.arguments
                ]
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
        move = self._computer.compute(item.move, production, batch, place)
        values = move.values
        if move.fill is not None:
            fill = self.shapes.fill_numbers(move.fill, len(batch.ids))
            values = (fill, *values[1:])
        if item.shape:
            motifs = self._motifs_put(item.shape, production, batch, f"{place}/shape")
            box = self._computer.compute(item.shape.box, production, batch, f"{place}/box")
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
            self._computer.compute(argument, production, parents, f"{place}/{number}")
            for number, argument in enumerate(item.arguments)
        ]
        if self._is_at_the_axiom and place.endswith(f"/{ANY_SYMBOL} 0"):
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
            return source.compute(self._computer.frame(parameters, values))

        readers = batch._replace(arguments=[batch.arguments[index] for index in source.reads])
        return self.shapes.motif_numbers(shape_for, readers, f"{self._computer.key}/{place}")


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
