"""What the layout tells a pattern that is about to be drawn: its place, and the default ink."""

from typing import NamedTuple

from patternlang.numerics import Floats


class DrawingDefaults(NamedTuple):
    """The figure's defaults: the ink's colour, a fine line's width and a caption's type size."""

    ink: int
    hairline: float
    caption: float


class View(NamedTuple):
    """Maps a pattern to pixels: its origin falls at (x, y), and one unit is `scale` pixels."""

    x: float
    y: float
    scale: float

    def pixels(self, points: Floats) -> Floats:
        return points * (self.scale, -self.scale) + (self.x, self.y)
