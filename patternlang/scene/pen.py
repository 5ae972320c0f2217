"""What the layout tells a pattern that is about to be drawn: its place, and the default ink."""

from typing import NamedTuple

from patternlang.numerics import Floats


class Pen(NamedTuple):
    """What a pattern leaves to the figure: the ink's colour, a fine line, a caption's size."""

    ink: int
    hairline: float
    caption: float


class View(NamedTuple):
    """The pixel of the pattern's origin, and the pixels in one of its units."""

    x: float
    y: float
    scale: float

    def pixels(self, points: Floats) -> Floats:
        return points * (self.scale, -self.scale) + (self.x, self.y)
