"""Places that belong to no pattern, at which a rule reads a field: a density, or directions."""

from collections.abc import Callable

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import MadePatterns, Run


class Probes(Elements):
    """Some places in the plane. Their `ids` must rise."""

    kind = Kind.EMPTY
    noun = "places between elements"

    def __init__(self, ids: Array, places: Floats) -> None:
        super().__init__(ids)
        self._all_ids = ids
        self._places = places

    def position(self) -> tuple[Floats, Floats]:
        places = self._places
        if len(self.ids) < len(places):
            places = places[np.searchsorted(self._all_ids, self.ids)]
        return places[:, 0], places[:, 1]


def as_field(run: Run, argument: float | Deferred) -> Callable[[Array, Floats], Floats]:
    """Return a function that computes an argument for some ids, at some places.

    It takes the same streams at every call, so the field stays as it is while it is read.
    """
    streams_before = run.streams.saved_state()
    made_patterns: MadePatterns = {}

    def read(ids: Array, places: Floats) -> Floats:
        run.streams.rewind(streams_before)
        outer = run.made_patterns
        run.made_patterns = made_patterns
        values = Probes(ids, places).value(argument)
        run.made_patterns = outer
        return np.broadcast_to(np.asarray(values, np.float64), len(ids))

    return read
