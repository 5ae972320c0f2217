"""A drawing: marks and nothing else."""

import numpy as np

from patternlang.numerics import Array
from patternlang.patterns.base import Contour, Pattern
from patternlang.patterns.kind import Kind


class Drawing(Pattern):
    """Contours and labels, in the order in which they are painted. With none, the empty pattern.

    `numpy.asarray` gives the x and y of every vertex.

    Attributes:
        contours: each has `points` (rows of x and y), `closed`, `fill`, `stroke` and `width`.
            Colours are numbers of the form 0xRRGGBBAA; -1 stands for the figure's ink.

    Example:
        >>> drawing = patternlang.run("polygon 4").pattern
        >>> drawing.contours[0].points[1].tolist()
        [0.0, 1.0]
    """

    @property
    def kind(self) -> Kind:
        return Kind.DRAWING if self.marks else Kind.EMPTY

    @property
    def contours(self) -> list[Contour]:
        return [mark for mark in self.marks if isinstance(mark, Contour)]

    def array(self) -> Array:
        """Return a row of x and y for each vertex of every contour."""
        return np.concatenate([np.empty((0, 2)), *(contour.points for contour in self.contours)])
