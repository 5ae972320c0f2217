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
from patternlang.numerics import Array, Flags, Floats, Reals

MOST_VALUES = 8
"""The most values that a move has, which are those of a `PUT`."""

# The last axis of a flat derivation's `operands`, and of its `entries`.
START, STRIDE = range(2)
FIRST_MOVE, PLACE_IN_BATCH = range(2)


class FlatDerivation(NamedTuple):
    """A derivation as flat arrays, for the pen to follow.

    Attributes:
        ops: the moves of all the batches; each batch ends in `END`
        lasts: for each move, as in `Move`
        operands: for each value of each move, its `START` in `values`, and a `STRIDE` of 1 if each
            symbol of the batch has its own, or else 0. The start of a `SYMBOL` is the number of the
            symbol that it makes for the first of its batch.
        entries: for each symbol, its batch's `FIRST_MOVE`, or -1 if it does nothing; and its
            `PLACE_IN_BATCH`
    """

    ops: Array
    lasts: Flags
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
        self._symbol_count = 0
        self._value_count = 0
        self._ops: list[int] = []
        self._lasts: list[bool] = []
        self._values: list[Floats] = []
        self._operands: list[tuple[int, int, int, int]] = []
        """The move, which of its values this is, and that value's start and stride."""
        self._batches: list[tuple[Array, int]] = []
        """The numbers of a batch's symbols, and its first move."""

    def new_symbols(self, count: int) -> int:
        """Number some new symbols, and return the first of their numbers."""
        first = self._symbol_count
        self._symbol_count += count
        hint = "give `derive` fewer rounds or, if the symbols `zoom`, a larger `smallest`"
        self._limits.check("symbols", self._symbol_count, hint)
        return first

    def add(self, symbols: Array, moves: Sequence[Move]) -> None:
        """Record that each of the symbols with these numbers stands for `moves`."""
        self._batches.append((symbols, len(self._ops)))
        for op, values, _, lasts in (*moves, Move(Op.END)):
            for slot, value in enumerate(values):
                self._add_operand(op, slot, value)
            self._ops.append(op)
            self._lasts.append(lasts)
            self.counts[op] += len(symbols)
        groups = sum(move.op is Op.OPEN for move in moves)
        self.deepest = max(self.deepest, groups)
        self._limits.check("items", self.counts.total() - self.counts[Op.END])
        self._limits.check("list", len(self._ops))

    def _add_operand(self, op: Op, slot: int, value: Reals) -> None:
        """Record one value of the move that is about to be added."""
        move = len(self._ops)
        if op is Op.SYMBOL:
            self._operands.append((move, slot, int(value), 1))
            return
        numbers = np.asarray(value, np.float64)
        stride = numbers.ndim
        self._operands.append((move, slot, self._value_count, stride))
        self._values.append(numbers.reshape(-1))
        self._value_count += numbers.size

    def flattened(self) -> FlatDerivation:
        operand_count = 2 * MOST_VALUES * len(self._ops)
        watch.reserve(8 * (self._symbol_count + self._value_count + operand_count))

        operands = np.zeros((len(self._ops), MOST_VALUES, 2), np.int64)
        move, slot, start, stride = np.array(self._operands, np.int64).reshape(-1, 4).T
        operands[move, slot, START] = start
        operands[move, slot, STRIDE] = stride

        entries = np.full((self._symbol_count, 2), -1, np.int32)
        for symbols, first_move in self._batches:
            entries[symbols, FIRST_MOVE] = first_move
            entries[symbols, PLACE_IN_BATCH] = np.arange(len(symbols))

        # `concatenate` refuses an empty list.
        values = np.concatenate([np.zeros(0), *self._values])
        ops = np.array(self._ops, np.int8)
        return FlatDerivation(ops, np.array(self._lasts, np.bool_), operands, values, entries)
