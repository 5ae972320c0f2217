"""How a grid is bounded, drawn and exported.

In the plane a grid hangs from its origin, since its rows count downwards.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from patternlang.formats.maps import arrays
from patternlang.kinds.handler import Exporter, FileOptions, Fit, Handler
from patternlang.kinds.stretching import stretched_marks
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.colors import cell_colors
from patternlang.numerics import Floats
from patternlang.patterns.base import Mark, Pattern, Placed
from patternlang.patterns.contour import Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape, mask_of
from patternlang.patterns.transform import FLIP_Y, Linear, Transform
from patternlang.scene.items import Pixels
from patternlang.scene.pen import Pen, View


def _with_y_up(mark: Mark) -> Mark:
    """Move a mark from a grid (y down) into the plane (y up). Words and patterns stay upright."""
    if isinstance(mark, Cutouts):
        mark = mark.seen(np.eye(3))[0]
    if isinstance(mark, Copies):
        return mark.stretched(FLIP_Y)
    if isinstance(mark, Contour):
        return mark._replace(path=mark.points * (1, -1))
    return mark._replace(place=mark.place._replace(y=-mark.place.y))


def _as_npy(grid: Grid, options: FileOptions) -> bytes:
    if grid.missing is not None and grid.cells.dtype.kind != "f":
        notes.tell(
            "the values are written as floats, with NaN in the gaps", ".tif keeps their type"
        )
    return arrays.encode_npy(grid.array())


def _as_tiff(grid: Grid, options: FileOptions) -> bytes:
    """Encode a grid as a TIFF: with Pillow if that can hold everything, and otherwise with GDAL."""
    from patternlang.formats.maps import geotiff_writing
    from patternlang.formats.pictures import embedded, grid_images, picture_writing

    if picture := grid_images.for_tiff(grid):
        return picture_writing.tiff(picture, options.dpi, options.carried)
    tags = {embedded.TIFF_TAG: options.carried} if options.carried else {}
    return geotiff_writing.encode(grid, tags)


def _as_ascii(grid: Grid, options: FileOptions) -> bytes:
    from patternlang.formats.maps import ascii_grid

    return ascii_grid.encode(grid)


class GridHandler(Handler[Grid]):
    """Draws a grid as pixels, uses it as a mask, and exports its cells."""

    how_to_start = "start a grid with `noise`, `markov` or `load`"
    fit = Fit.CELLS
    joins = frozenset([Kind.EMPTY])

    def layers(self, grid: Grid) -> Iterable[Mark | None]:
        return (None, *map(_with_y_up, grid.marks))

    def corners(self, grid: Grid, place: Transform) -> Floats:
        height, width = grid.shape
        return place.apply(np.array([[0, 0], [width, 0], [0, -height], [width, -height]], float))

    def items(self, grid: Grid, place: Transform, view: View, pen: Pen) -> Iterator[Pixels]:
        x, y = view.pixels(np.array(place[:2], float)).tolist()
        scale = place.scale * view.scale
        if grid.ppd and not place.angle % 90 and abs(scale - 1) < 1e-6:
            if place.angle:
                corrections.applied(Correction.RIGHT_ANGLES)
            # Between two pixels, a stimulus would be blurred and lose contrast.
            x, y, scale = round(x + 1e-6), round(y + 1e-6), 1
        yield Pixels(cell_colors.in_a_figure(grid), x, y, scale, place.angle, grid)

    def stretched(self, grid: Grid, by: Linear) -> Drawing:
        """Return a drawing that shows the grid reflected. Its cells must stay square."""
        if not by.keeps_shapes:
            raise Fault("a grid's cells cannot be stretched", "`resize` gives it other proportions")
        height, width = grid.shape
        body, corner = replace(grid, marks=(), geo=None), np.zeros(2)
        if by.reflects:
            body = body.picked(np.arange(height)[::-1], np.arange(width))
            corner = by.apply(np.array([0.0, -height]))
        cells = Placed(body, Transform(corner[0], corner[1], by.scale, by.angle))
        return Drawing(marks=(cells, *stretched_marks(map(_with_y_up, grid.marks), by)))

    def joined(self, grid: Grid, place: Transform, below: Pattern, limits: Limits) -> Grid | None:
        """Return the grid itself if it is laid unmoved on the empty pattern, and otherwise None."""
        return grid if place == Transform() else None

    def shape(self, grid: Grid) -> Shape:
        return mask_of(grid)

    def exporters(self) -> Mapping[str, Exporter[Grid]]:
        return {".npy": _as_npy, ".tif": _as_tiff, ".asc": _as_ascii}


HANDLER = GridHandler()
