"""What the back ends draw. Lengths are pixels, y points down, and colours are 0xRRGGBBAA."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.patterns.chart import Chart
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.grid import Grid
from patternlang.patterns.marks.contours import FINE, Copies
from patternlang.scene.view import DrawingDefaults, View


class Box(NamedTuple):
    """An upright rectangle with its top left corner at (x, y)."""

    x: float
    y: float
    width: float
    height: float


class Fill(NamedTuple):
    """A polygon, filled by the even-odd rule."""

    points: Floats
    color: int


class Strokes(NamedTuple):
    """Lines with round ends and corners. Each has a start in `points`, a width and a colour."""

    points: Floats
    starts: Array
    widths: Floats
    colors: Array
    closed: bool = False

    @classmethod
    def dots(cls, centres: Floats, widths: Floats, colors: Array) -> "Strokes":
        """Return round dots, each as a line of no length."""
        return cls(centres.repeat(2, axis=0), 2 * np.arange(len(centres)), widths, colors)


class Shapes(NamedTuple):
    """Many filled or outlined shapes. They stay in the pattern's units, to save a copy of them."""

    copies: Copies
    view: View
    defaults: DrawingDefaults

    def batches(self) -> Iterator[Copies]:
        """Yield them in parts, in pixels, with real colours and widths for `INK` and `FINE`."""
        x, y, scale = self.view
        for part in self.copies.batches():
            # Pixels count downwards, so the terms of y change their sign.
            matrices = part.matrices * np.array([scale, -scale] * 3) + (0, 0, 0, 0, x, y)
            width = np.where(part.width == FINE, self.defaults.hairline, part.width * scale)
            fill = np.where(part.fill == INK, self.defaults.ink, part.fill)
            stroke = np.where(part.stroke == INK, self.defaults.ink, part.stroke)
            stroke = np.where(width > 0, stroke, CLEAR)
            yield Copies(part.outlines, part.which, matrices, fill, stroke, width)


class Words(NamedTuple):
    """One line of text. (x, y) is on its baseline."""

    text: str
    x: float
    y: float
    size: float
    color: int
    angle: float = 0.0
    align: str = "center"


class Pixels(NamedTuple):
    """A grid's colours, with its top left corner at (x, y) and cells `scale` wide.

    `grid` has their values before they were rounded to bytes. A grid that is stretched or
    reflected has a `matrix` in place of its scale and angle: a, b, c and d, which take column u and
    row v to (au + cv, bu + dv) from that corner.
    """

    rgba: Array
    x: float
    y: float
    scale: float
    angle: float = 0.0
    grid: Grid | None = None
    matrix: tuple[float, float, float, float] | None = None


class Plot(NamedTuple):
    """A chart to be drawn in a box. `size` is the type size of a caption."""

    chart: Chart
    box: Box
    size: float
    ink: int


class Clip(NamedTuple):
    """Items that show only within any of `areas`, which are polygons under the even-odd rule."""

    items: list["Item"]
    areas: list[Floats]


Item = Fill | Strokes | Shapes | Words | Pixels | Plot | Clip


class Layer(NamedTuple):
    """Items in the order of painting, and the box to which they are clipped, if any.

    A layer with a `label` is one that editors and plotters should list.
    """

    items: list[Item]
    clip: Box | None = None
    label: str = ""


class Scene(NamedTuple):
    """A whole picture, laid out and ready to draw.

    `dpi` is set when the picture has a physical size, which `millimetres` then gives. `exact` says
    that its pixels feed a digest, so lines must be drawn the way that they always were.
    """

    width: int
    height: int
    background: int
    layers: list[Layer]
    title: str = ""
    smooth: bool = True
    dpi: float | None = None
    millimetres: tuple[float, float] | None = None
    exact: bool = False
