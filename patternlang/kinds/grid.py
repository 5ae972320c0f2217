"""How a grid is bounded, drawn, moved and exported.

Laid on another pattern, a grid with no place hangs from its origin, since its rows count downwards.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.formats.maps import arrays
from patternlang.kinds.handler import Exporter, FileOptions, Fit, Handler
from patternlang.kinds.placed import Placed
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.models.colors import cell_colors
from patternlang.numerics import Floats
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark, moved_marks
from patternlang.patterns.shape import Shape, mask_of
from patternlang.patterns.transform import IDENTITY, Transform
from patternlang.scene.items import Pixels
from patternlang.scene.view import DrawingDefaults, View

_SLACK = 1e-6
"""Allows for rounding errors, in pixels."""


def _as_npy(grid: Grid, options: FileOptions) -> bytes:
    if grid.missing is not None and grid.cells.dtype.kind != "f":
        notes.tell(
            "the values are written as floats, with NaN in the gaps", ".tif keeps their type"
        )
    return arrays.encode_npy(grid.array())


def _as_tiff(grid: Grid, options: FileOptions) -> bytes:
    """Encode a grid as a TIFF: with Pillow if that can hold everything, and otherwise with GDAL."""
    # The writers are imported late, since most runs need neither Pillow nor GDAL.
    from patternlang.formats.maps import geotiff_writing
    from patternlang.formats.pictures import embedded, grid_images, picture_writing

    picture = grid_images.for_tiff(grid)
    if picture:
        return picture_writing.tiff(picture, options.dpi, options.carried)
    tags = {}
    if options.carried:
        tags[embedded.TIFF_TAG] = options.carried
    return geotiff_writing.encode(grid, tags)


def _as_ascii(grid: Grid, options: FileOptions) -> bytes:
    from patternlang.formats.maps import ascii_grid

    return ascii_grid.encode(grid)


def _marks_with_y_up(grid: Grid) -> Sequence[Mark]:
    if grid.place is not None:
        return grid.marks
    return [mark.with_y_up() for mark in grid.marks]


def _place_of_cells(grid: Grid, place: Transform) -> Transform:
    """Return where a grid's cells lie, once it is laid at `place`."""
    if grid.place is None:
        return place
    return place.after(grid.place)


class GridHandler(Handler[Grid]):
    """Draws a grid as pixels, uses it as a mask, and exports its cells."""

    how_to_start = "start a grid with `noise`, `markov` or `load`"
    fit = Fit.CELLS
    joins = frozenset([Kind.EMPTY])

    def layers(self, grid: Grid) -> Sequence[Mark]:
        if placement.is_stamped(grid):
            return _marks_with_y_up(grid)
        return Placed(grid.with_marks(())), *_marks_with_y_up(grid)

    def in_the_plane(self, grid: Grid) -> Sequence[Mark]:
        return self.layers(placement.placed(grid))

    def corners(self, grid: Grid, place: Transform) -> Floats:
        height, width = grid.shape
        corners = np.array([[0, 0], [width, 0], [0, -height], [width, -height]], float)
        return _place_of_cells(grid, place).apply(corners)

    def items(
        self, grid: Grid, place: Transform, view: View, defaults: DrawingDefaults
    ) -> Iterator[Pixels]:
        place = _place_of_cells(grid, place)
        x, y = view.pixels(np.array([place.x, place.y], float)).tolist()
        scale = place.scale * view.scale
        if place.matrix is not None:
            # Rows and pixels both count downwards.
            a, b, c, d = (part * view.scale for part in place.coefficients())
            yield Pixels(cell_colors.in_a_figure(grid), x, y, scale, 0, grid, (a, -b, -c, d))
            return
        is_upright = place.angle % 90 == 0
        if grid.ppd and is_upright and abs(scale - 1) < _SLACK:
            if place.angle:
                corrections.applied(Correction.RIGHT_ANGLES)
            # Between two pixels, a stimulus would be blurred and lose contrast.
            x = round(x + _SLACK)
            y = round(y + _SLACK)
            scale = 1
        yield Pixels(cell_colors.in_a_figure(grid), x, y, scale, place.angle, grid)

    def moved(self, grid: Grid, by: Transform) -> Pattern:
        """Return the grid in another place or, if it has none yet, a drawing that shows it."""
        if by.is_spatial:
            return super().moved(grid, by)
        if grid.place is not None or not by.keeps_shapes:
            grid = placement.placed(grid, IDENTITY)
            place = by.after(placement.place_of(grid))
            return replace(grid, place=place, marks=moved_marks(grid.marks, by))
        height, width = grid.shape
        body = replace(grid, marks=(), geo=None)
        x, y = by.x, by.y
        if by.reflects:
            # A reflection is the rows in reverse, hung from where the bottom corner ends up.
            body = body.picked(np.arange(height)[::-1], np.arange(width))
            x, y = by.apply_to_point(0, -height)
        cells = Placed(body, Transform(x, y, by.scale, by.angle))
        return Drawing(marks=(cells, *moved_marks(_marks_with_y_up(grid), by)))

    def joined(self, grid: Grid, place: Transform, below: Pattern, limits: Limits) -> Grid | None:
        """On the empty pattern, a grid stays one if it has a place or is laid unmoved."""
        if place == IDENTITY:
            return grid
        if grid.place is None:
            return None
        return cast(Grid, self.moved(grid, place))

    def shape(self, grid: Grid) -> Shape:
        if grid.place is None:
            return mask_of(grid)
        if grid not in _SHAPES:
            _SHAPES[grid] = mask_of(grid).as_areas().moved(placement.from_standing(grid))
        return _SHAPES[grid]

    def exporters(self) -> Mapping[str, Exporter[Grid]]:
        return {".npy": _as_npy, ".tif": _as_tiff, ".asc": _as_ascii}


HANDLER = GridHandler()
_SHAPES: WeakKeyDictionary[Grid, Shape] = WeakKeyDictionary()
"""A placed grid's outline is kept, since a loop asks for it in every round."""
