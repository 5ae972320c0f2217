"""Numbers the shapes and the hatches that a derivation puts, so that the pen needs only numbers."""

from collections.abc import Callable
from typing import cast

import numpy as np

from patternlang.models.grammars.drawn import Motif
from patternlang.models.grammars.moves import FIRST_HATCH
from patternlang.numerics import Reals
from patternlang.numerics.streams import Streams
from patternlang.patterns.base import Pattern
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.shape import Shape
from patternlang.runtime.state import Run
from patternlang.runtime.symbol_batches import SymbolBatch
from patternlang.runtime.values import Value, value_at


class PutShapes:
    """The distinct motifs and hatches so far, in the order of their numbers."""

    def __init__(self, run: Run) -> None:
        self.motifs: list[Motif] = []
        self.hatches: dict[Hatch, int] = {}
        self._run = run
        self._motif_numbers: dict[str, int] = {}
        """The index into `motifs` for each digest."""
        self._last_shapes: dict[str, tuple[Shape | Pattern, int]] = {}
        """For each place, the shape that was last put there and the number of its motif."""

    def fill_numbers(self, fill: Hatch, count: int) -> Reals:
        """Return the colour of each symbol's fill, or the number that stands for its hatch."""
        if not np.any(fill.spacing):
            return cast("Reals", fill.color)
        numbers = np.empty(count, np.int64)
        for row in range(count):
            own = fill.taken(row)
            numbers[row] = FIRST_HATCH - self.hatches.setdefault(own, len(self.hatches))
        return numbers

    def motif_numbers(
        self, shape_for: Callable[[list[Value]], Shape | Pattern], batch: SymbolBatch, place: str
    ) -> Reals:
        """Return the number of the motif that each symbol puts, or one number for them all.

        The batch has only the arguments that the shape reads. It is computed once for each set of
        those; or, if that takes chance, once for each symbol, on streams that are named by `place`.
        """
        number_by_values: dict[str, int] = {}
        numbers = np.empty(len(batch.ids))
        # A list is quicker to run through, but with no arguments the first row is mostly the last.
        ids = batch.ids.tolist() if batch.arguments else batch.ids
        for row, symbol_id in enumerate(ids):
            values = [value_at(argument, row) for argument in batch.arguments]
            # Lists cannot be keys themselves.
            key = repr(values)
            if key in number_by_values:
                numbers[row] = number_by_values[key]
                continue
            self._run.count_round()
            streams = Streams.under(f"{place}/{symbol_id}")
            with self._run.drawing_on(streams, None):
                number = self._motif_number(shape_for(values), place)
            numbers[row] = number
            took_chance = bool(streams.saved_state())
            if took_chance:
                continue
            if not batch.arguments:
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
