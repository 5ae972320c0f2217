"""A contour's edges, as the elements for which `deflect` computes its arguments."""

import numpy as np

from patternlang.models.drawings import contours
from patternlang.numerics import Floats
from patternlang.patterns.contour import Contour
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import Elements


class ContourEdges(Elements):
    """A contour's edges as the elements of a rule. An edge's position is its middle."""

    kind = Kind.DRAWING

    def __init__(self, contour: Contour) -> None:
        self._contour = contour
        super().__init__(np.arange(len(contour.points) - (not contour.closed)))

    def position(self) -> tuple[Floats, Floats]:
        x, y = contours.middles(self._contour.points, self._contour.closed)[self.ids].T
        return x, y
