"""A contour's edges, as the elements for which `deflect` computes its arguments."""

import numpy as np

from patternlang.models.drawings import contours
from patternlang.numerics import Floats
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Contour
from patternlang.runtime.elements import Elements


class ContourEdges(Elements):
    """A contour's edges, each numbered as the corner that it leaves. Its position is its middle."""

    kind = Kind.DRAWING
    noun = "edges"

    def __init__(self, contour: Contour) -> None:
        count = len(contour.points)
        if not contour.closed:
            count -= 1
        super().__init__(np.arange(count))
        self._contour = contour

    def position(self) -> tuple[Floats, Floats]:
        x, y = self.read(self.places_of_all()).T
        return x, y

    def places_of_all(self) -> Floats:
        return contours.middles(self._contour.points, self._contour.closed)
