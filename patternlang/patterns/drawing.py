"""A drawing: marks and nothing else."""

import numpy as np

from patternlang.numerics import Array
from patternlang.patterns.base import Contour, Pattern
from patternlang.patterns.kind import Kind


class Drawing(Pattern):
    """Contours and labels, in the order in which they are painted. With none, the empty pattern."""

    @property
    def kind(self) -> Kind:
        return Kind.DRAWING if self.marks else Kind.EMPTY

    @property
    def contours(self) -> list[Contour]:
        return [mark for mark in self.marks if isinstance(mark, Contour)]

    def array(self) -> Array:
        """x and y of every vertex."""
        return np.concatenate([np.empty((0, 2)), *(contour.points for contour in self.contours)])
