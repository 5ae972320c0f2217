"""Computes a production's expressions for many symbols at once, and gives each its chance.

A symbol's id is a hash of its parent's id and of its place in the production that made it. Its
chance is read at that id, in streams that belong to the place in the grammar. So nothing that is
drawn depends on how many other symbols there are.

A place is named by its symbol and its item's number. Under `chance="lineage"` no symbol's name
counts, and an item is numbered only among its like. So a new name or `pen` moves nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.streams import Streams
from patternlang.patterns.kind import Kind
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.elements import Elements
from patternlang.runtime.grammars import (
    Compute,
    DrawingGrammar,
    DrawingProduction,
    PenItem,
    SymbolItem,
    WordItem,
)
from patternlang.runtime.state import Run
from patternlang.runtime.symbol_batches import SymbolBatch
from patternlang.runtime.values import Value
from patternlang.runtime.word_order import WordOrder

T = TypeVar("T")

AXIOM = "start"
ANY_SYMBOL = "symbol"
"""Stands for every symbol's name in the names of streams, under `chance="lineage"`."""
NONE_FITS = -1


class Symbols(Elements):
    """Symbols of one name, as the elements for which a production's expressions are computed."""

    kind = Kind.EMPTY
    draw_apart = True


class SymbolComputer:
    """Computes for the symbols of one derivation.

    Attributes:
        key: begins the name of every stream, so that each `derive` has chance of its own
        order: the word's order, while a grammar that has context is being rewritten
        has_taken_chance: set when an expression has drawn, in a grammar that has context
    """

    def __init__(
        self, run: Run, grammar: DrawingGrammar, order: WordOrder | None, by_lineage: bool
    ) -> None:
        self.key = run.stream("derive").key
        self.order = order
        self.has_taken_chance = False
        self._run = run
        self._grammar = grammar
        self._by_lineage = by_lineage

    def symbol_label(self, name: str) -> str:
        """Return what stands for a symbol in the names of its streams."""
        if self._by_lineage and name != AXIOM:
            return ANY_SYMBOL
        return name

    def item_labels(self, production: DrawingProduction) -> Iterator[str]:
        """Yield what stands for each of a production's items in the names of its streams."""
        if not self._by_lineage:
            yield from map(str, range(len(production.items)))
            return
        earlier: Counter[str] = Counter()
        for item in production.items:
            sort = _sort_of(item)
            yield f"{sort} {earlier[sort]}"
            earlier[sort] += 1

    def compute(
        self, expression: Compute[T], production: DrawingProduction, batch: SymbolBatch, place: str
    ) -> T:
        """Compute an expression for some symbols. `place` names it within the grammar."""
        streams = Streams.under(f"{self.key}/{place}")
        with self._run.drawing_on(streams, Symbols(batch.ids)):
            value = expression(self.frame(production.parameters, batch.arguments))
        if self.order and streams.saved_state():
            self.has_taken_chance = True
        return value

    def frame(self, parameters: Sequence[Hashable], values: Sequence[Value]) -> CallFrame:
        frame = CallFrame(self._run, self._grammar.frame)
        for parameter, value in zip(parameters, values, strict=True):
            frame.bind(parameter, value)
        return frame

    def chosen(self, batch: SymbolBatch, mask: Flags, production: DrawingProduction) -> SymbolBatch:
        """Return some symbols that have a production's context, with its values after their own."""
        batch = batch.subset(mask)
        if not self.order or batch.places is None:
            return batch
        more = self.order.values_of_context(production, batch.places)
        return batch._replace(arguments=[*batch.arguments, *more])

    def choose_productions(
        self, label: str, productions: list[DrawingProduction], batch: SymbolBatch
    ) -> Array:
        """Return the number of the production that each symbol takes, or `NONE_FITS`.

        A symbol takes the first that fits. If that one has a weight, chance picks among all those
        that fit and have one.
        """
        chosen = np.full(len(batch.ids), NONE_FITS, np.int32)
        total_weight = np.zeros(len(batch.ids))
        # For each production with a weight, its number and the total up to and including it.
        running_totals: list[tuple[int, Floats]] = []
        for number, production in enumerate(productions):
            fits = chosen == NONE_FITS
            if not production.weight:
                fits &= total_weight == 0
            if production.context and self.order and batch.places is not None and fits.any():
                fits &= self.order.has_context(production, batch.places)
            if production.when and fits.any():
                candidates = self.chosen(batch, fits, production)
                place = f"{label}/{number}/when"
                # The mask is copied, since it is also what is written to.
                fits[fits.copy()] = self.compute(production.when, production, candidates, place)
            if not production.weight:
                chosen[fits] = number
            elif fits.any():
                candidates = self.chosen(batch, fits, production)
                place = f"{label}/{number}/weight"
                weights = self.compute(production.weight, production, candidates, place)
                total_weight[fits] += weights
                running_totals.append((number, total_weight.copy()))
        if running_totals:
            stream = Streams.under(f"{self.key}/{label}").next("")
            chance = stream.uniform(batch.ids) * total_weight
            # Backwards, so that the first total above a symbol's chance has the last word.
            for number, running_total in reversed(running_totals):
                chosen[chance < running_total] = number
        return chosen


def _sort_of(item: WordItem) -> str:
    """Name the items among which this one is numbered, under `chance="lineage"`."""
    if isinstance(item, SymbolItem):
        return ANY_SYMBOL
    if isinstance(item, PenItem):
        return item.name
    return "other"
