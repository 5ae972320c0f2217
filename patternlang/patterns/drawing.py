"""A drawing: marks and nothing else."""

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern, contours_in
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.contour import Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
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
        return [contour for mark in self.marks for contour in contours_in(mark)]

    def array(self) -> Array:
        """Return a row of x and y for each vertex of every contour."""
        return np.concatenate([np.empty((0, 2)), *(contour.points for contour in self.contours)])

    def corners(self) -> Floats:
        """Some points whose bounds are those of all its contours.

        Example:
            >>> patternlang.run("polygon 4").pattern.corners().max(axis=0).tolist()
            [1.0, 1.0]
        """
        marks = (m.seen(np.eye(3))[0] if isinstance(m, Cutouts) else m for m in self.marks)
        found = (
            mark.corners(with_lines=False)
            if isinstance(mark, Copies)
            else corners_of(mark.points, 0)
            for mark in marks
            if isinstance(mark, Contour | Copies)
        )
        return np.concatenate([np.empty((0, 2)), *found])
