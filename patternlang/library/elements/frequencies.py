"""The waves of a grid's spectrum, as the elements of `filter` and `band_power`."""

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import SpecError
from patternlang.numerics import Array, Floats
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

_BATCH = 1 << 16


class Frequencies(Elements):
    """Some waves of a spectrum of this `shape`, numbered row by row. Wave 0 is the mean."""

    kind = Kind.GRID

    def __init__(self, ids: Array, shape: tuple[int, int], cells_to_a_unit: float) -> None:
        super().__init__(ids)
        self._shape = shape
        self._cells_to_a_unit = cells_to_a_unit

    def position(self) -> tuple[Floats, Floats]:
        """Return the cycles to a unit, rightwards and upwards."""
        height, width = self._shape
        rows, columns = np.divmod(self.ids, width)
        return self._frequencies(columns, width), -self._frequencies(rows, height)

    def _frequencies(self, indices: Array, side: int) -> Floats:
        """Return the frequencies at some indices along a side. Its second half is negative."""
        half = side // 2
        cycles: Floats = (indices + half) % side - half
        return cycles * self._cells_to_a_unit / side


def for_each_wave(
    run: Run,
    argument: float | Deferred,
    shape: tuple[int, int],
    cells_to_a_unit: float,
    *,
    for_the_mean: float,
) -> Floats:
    """Compute an argument for a whole spectrum.

    At frequency 0 it may fail, as `1 / frequency` does. It is then `for_the_mean`.
    """
    count = shape[0] * shape[1]
    values = np.full(count, for_the_mean, np.float64)
    streams_before = run.streams.saved_state()

    def compute(ids: Array) -> None:
        waves = Frequencies(ids, shape, cells_to_a_unit)
        waves.write(values, waves.value(argument))

    with run.undone_on(SpecError):
        compute(np.arange(1))
    for start in range(1, count, _BATCH):
        watch.poll()
        run.streams.rewind(streams_before)
        compute(np.arange(start, min(start + _BATCH, count)))
    return values.reshape(shape)
