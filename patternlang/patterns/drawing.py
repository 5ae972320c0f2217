"""A drawing: marks and nothing else."""

from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import joined_corners
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Contour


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
        return [contour for mark in self.marks for contour in mark.contours()]

    def array(self) -> Array:
        """Return a row of x and y for each vertex of every contour."""
        return joined_corners(contour.points for contour in self.contours)

    def corners(self) -> Floats:
        """Some points whose bounds are those of all its contours.

        Example:
            >>> patternlang.run("polygon 4").pattern.corners().max(axis=0).tolist()
            [1.0, 1.0]
        """
        return joined_corners(mark.bare_corners() for mark in self.marks if not mark.is_laid_on)
