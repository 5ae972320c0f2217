"""Keeps the order of a derivation's word from round to round, for a grammar that has context."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.models.grammars import word as words
from patternlang.models.grammars.moves import SIGNS, STEP_LETTERS, Move, Op
from patternlang.models.grammars.word import Replacement, Vicinity, Word
from patternlang.numerics import Array, Flags
from patternlang.runtime import operators
from patternlang.runtime.grammars import (
    DrawingGrammar,
    DrawingProduction,
    PlainItem,
    SymbolItem,
    WordItem,
)
from patternlang.runtime.symbol_batches import SymbolBatch
from patternlang.runtime.values import Value

_BRACKETS = {Op.OPEN: words.OPEN, Op.CLOSE: words.CLOSE}


class WordOrder:
    """The word of the round in hand, and what its productions have put in the place of what."""

    def __init__(self, grammar: DrawingGrammar, ignored: frozenset[str], limits: Limits) -> None:
        self.has_found_a_context = False
        self._limits = limits
        self._codes = {"[": words.OPEN, "]": words.CLOSE}
        names = sorted({*grammar.letters, *SIGNS, *STEP_LETTERS})
        for code, name in enumerate(names, words.FIRST_SYMBOL):
            self._codes[name] = words.PASSED_OVER if name in ignored else code
        self._read = {neighbor.name for neighbor in grammar.neighbors if neighbor.parameters}
        """The symbols whose values a context reads."""
        self._live = {*grammar.productions, *self._read}
        self._word = Word.of([self._codes[grammar.first]])
        self._replacements: list[Replacement] = []
        self._starts = np.zeros(1, np.int64)
        self._vicinity = Vicinity(self._word, self._starts)
        """That of the batch that was last looked at."""
        self._arguments: dict[str, list[Value]] = {}
        self._rows = np.zeros(0, np.int64)
        """For each place in the word, the row of its symbol among `_arguments`."""
        self._looked_through = 0

    def needs_again(self, name: str) -> bool:
        """Whether symbols of this name that stay as they are may matter in a later round."""
        return name in self._live

    def begin_round(self, batches: Mapping[str, SymbolBatch]) -> None:
        # A round takes time for the whole word, however few symbols it replaces.
        self._looked_through += len(self._word)
        hint = "with context, each round counts the whole word: give `derive` fewer rounds"
        self._limits.check("items", self._looked_through, hint)
        self._arguments = {}
        if self._read:
            self._rows = np.empty(len(self._word), np.int64)
        for name in self._read.intersection(batches):
            batch = batches[name]
            self._arguments[name] = batch.arguments
            self._rows[batch.places] = np.arange(len(batch.ids))

    def has_context(self, production: DrawingProduction, places: Array) -> Flags:
        """Flag the symbols at some places whose neighbours are those that a production wants."""
        if self._vicinity.places is not places:
            self._vicinity = Vicinity(self._word, places)
        fits = self._vicinity.have(*self._codes_around(production))
        self.has_found_a_context |= bool(fits.any())
        return fits

    def values_of_context(self, production: DrawingProduction, places: Array) -> Iterator[Value]:
        """Yield the neighbours' values that a production reads, for symbols that have them."""
        if not any(neighbor.parameters for neighbor in production.context):
            return
        all_found = Vicinity(self._word, places).found(*self._codes_around(production))
        for neighbor, found in zip(production.context, all_found, strict=True):
            if neighbor.parameters:
                rows = self._rows[found.places]
                for value in self._arguments[neighbor.name]:
                    yield operators.narrowed(value, rows)

    def _codes_around(self, production: DrawingProduction) -> tuple[list[int], list[int]]:
        before = [self._codes[neighbor.name] for neighbor in production.before]
        after = [self._codes[neighbor.name] for neighbor in production.after]
        return before, after

    def replace(self, places: Array, items: Sequence[WordItem]) -> list[int]:
        """Note that some symbols give way to items. Returns each item's offset in the next word."""
        codes: list[int] = []
        offsets = []
        for item in items:
            offsets.append(len(codes))
            code = self._code_of(item)
            # A symbol needs a place even if it is ignored, since what it becomes may not be.
            if code != words.PASSED_OVER or isinstance(item, SymbolItem):
                codes.append(code)
        self._replacements.append(Replacement(places, codes))
        return offsets

    def _code_of(self, item: WordItem) -> int:
        if isinstance(item, SymbolItem | PlainItem):
            return self._codes[item.name]
        if isinstance(item, Move):
            return _BRACKETS.get(item.op, words.PASSED_OVER)
        return words.PASSED_OVER

    def end_round(self) -> None:
        """Make the next word."""
        self._word, self._starts = self._word.replaced(self._replacements)
        self._replacements = []

    def in_the_next_word(self, batch: SymbolBatch, offset: int) -> SymbolBatch:
        """Give new symbols, which still have their parents' places, their own."""
        return batch._replace(places=self._starts[batch.places] + offset)

    def drop(self, places: Array) -> None:
        self._word.drop(places)
