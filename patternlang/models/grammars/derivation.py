"""The record of a derivation: which production replaced each symbol, and with which values.

A *batch* is all the symbols of one generation that one production replaced. They share a list of
moves, whose values are single numbers or have an entry for each symbol.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.models.grammars.moves import Move, Op
from patternlang.numerics import Array, Floats, Reals

MOST_VALUES = 8
_NOTHING = -1


class FlatDerivation(NamedTuple):
    """A derivation as flat arrays, for the pen to follow.

    Attributes:
        ops: the moves of all the batches; each batch ends in `END`
        operands: for each move's values, where they start in `values`, and 1 if they vary, else 0.
            A `SYMBOL` has the number of the symbol that it makes for the first of its batch.
        entries: for each symbol, its batch's first move, or -1 if it does nothing; and its place in
            the batch
    """

    ops: Array
    operands: Array
    values: Floats
    entries: Array


class Derivation:
    """Gathers batches. Symbols are numbered as they are made, from 0 for the first."""

    def __init__(self, limits: Limits) -> None:
        self.counts: Counter[Op] = Counter()
        """How often the pen will make each kind of move."""
        self.deepest = 0
        """The most groups that one production opens."""
        self._limits = limits
        self._symbols = self._stored = 0
        self._ops: list[int] = []
        self._operands: list[tuple[int, int, int, int]] = []
        self._values: list[Floats] = []
        self._batches: list[tuple[Array, int]] = []

    def new_symbols(self, count: int) -> int:
        """Number some new symbols, and return the first of their numbers."""
        self._symbols += count
        self._limits.check(
            "symbols", self._symbols, "give `derive` fewer rounds, or a larger `smallest`"
        )
        return self._symbols - count

    def add(self, symbols: Array, moves: Sequence[Move]) -> None:
        """Record that each of the symbols with these numbers stands for `moves`."""
        self._batches.append((symbols, len(self._ops)))
        for op, values in (*moves, Move(Op.END)):
            for slot, value in enumerate(values):
                self._store(slot, value, op)
            self._ops.append(op)
            self.counts[op] += len(symbols)
        self.deepest = max(self.deepest, sum(move.op is Op.OPEN for move in moves))
        self._limits.check("items", self.counts.total() - self.counts[Op.END])
        self._limits.check("list", len(self._ops))

    def _store(self, slot: int, value: Reals, op: Op) -> None:
        if op is Op.SYMBOL:
            self._operands.append((len(self._ops), slot, int(value), 1))
            return
        numbers = np.asarray(value, np.float64)
        self._operands.append((len(self._ops), slot, self._stored, numbers.ndim))
        self._values.append(numbers.reshape(-1))
        self._stored += numbers.size

    def flattened(self) -> FlatDerivation:
        watch.reserve(8 * (self._symbols + self._stored + 2 * MOST_VALUES * len(self._ops)))
        operands = np.zeros((len(self._ops), MOST_VALUES, 2), np.int64)
        rows = np.array(self._operands, np.int64).reshape(-1, 4)
        operands[rows[:, 0], rows[:, 1]] = rows[:, 2:]
        entries = np.full((self._symbols, 2), _NOTHING, np.int32)
        for symbols, first_move in self._batches:
            entries[symbols, 0], entries[symbols, 1] = first_move, np.arange(len(symbols))
        values = np.concatenate([np.zeros(0), *self._values])
        return FlatDerivation(np.array(self._ops, np.int8), operands, values, entries)
