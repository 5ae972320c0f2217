"""Fits one panel's pattern into a box."""

import math

import numpy as np

from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.figure import Figure, Panel
from patternlang.patterns.grid import Grid
from patternlang.render import flattening, paint
from patternlang.scene.items import Box, Layer, Strokes
from patternlang.scene.view import DrawingDefaults, View

_MARGIN = 0.04
"""The room left on each side of a pattern that has no `extent`, as a share of its panel."""
_FLATTEST, _TALLEST = 0.25, 1.3
"""The ratios of height to width between which such a pattern's box is kept."""


class PlaneFit:
    """Fits a panel's pattern into a box by scaling it. Subclasses fit grids and charts."""

    lies_in_the_plane = True
    """Whether it has units of length, which it can share with other panels."""

    def __init__(self, panel: Panel, figure: Figure, pack: bool) -> None:
        self.caption = panel.caption
        self.pieces = list(flattening.flatten(panel.pattern))
        if pack:
            self.pieces = flattening.packed(self.pieces)
        self.cropped = figure.extent is not None
        if figure.extent:
            self.bounds = Bounds(*figure.extent)
            self.margin = 0.0
        else:
            self.bounds = flattening.bounds(self.pieces, 0)
            self.margin = _MARGIN

    def aspect(self, least_width: float = 0) -> float:
        """Return the ratio of height to width that the pattern's box should have."""
        width = max(self.bounds.width, least_width)
        if not self.margin:
            return self.bounds.height / width
        aspect = self.bounds.height / width if width else 1
        return min(max(aspect, _FLATTEST), _TALLEST)

    def width_needed(self) -> float:
        """Return the width, in the pattern's units, of the narrowest box that may hold it."""
        return max(self.bounds.width, self.bounds.height / _TALLEST)

    def scale(self, box: Box) -> float:
        """Return the most pixels to a unit at which the pattern fits in the box."""
        if not (self.bounds.width or self.bounds.height):
            return box.width / 2
        margins = 2 * self.margin * min(box.width, box.height)
        across = (box.width - margins) / max(self.bounds.width, 1e-12)
        up = (box.height - margins) / max(self.bounds.height, 1e-12)
        return min(across, up)

    def make_room_for_labels(self, box: Box, caption: float) -> None:
        """Widen the bounds to hold the labels that are drawn at a caption's size.

        Wider bounds lower the scale, and the labels then take more units, so this is repeated.
        """
        if self.margin and any(piece.is_caption_sized for piece in self.pieces):
            for _ in range(4):
                self.bounds = flattening.bounds(self.pieces, caption / self.scale(box))

    def pixels_needed(self) -> int:
        """Return the width in pixels that shows it well in a figure of no set size; 0 for any."""
        return 0

    def layer(self, box: Box, scale: float, defaults: DrawingDefaults) -> Layer:
        """Return the items that draw the pattern in the middle of the box, at this scale."""
        width, height = self.bounds.width * scale, self.bounds.height * scale
        used = Box(
            box.x + (box.width - width) / 2, box.y + (box.height - height) / 2, width, height
        )
        view = View(used.x - self.bounds.left * scale, used.y + self.bounds.high * scale, scale)
        return Layer(paint.items(self.pieces, view, defaults), used if self.cropped else None)


class CellFit(PlaneFit):
    """Fits a grid to fill its box, with whole pixels per cell where that wastes little room."""

    lies_in_the_plane = False

    def __init__(self, panel: Panel, figure: Figure, pack: bool) -> None:
        grid = panel.pattern
        assert isinstance(grid, Grid)
        self.black_and_white = grid.levels == 2 and grid.palette is None
        super().__init__(panel, figure._replace(extent=None), pack)
        rows, columns = grid.shape
        self.bounds = Bounds(0, -rows, columns, 0)
        # A pen cannot draw up to the paper's edge, and has no pixels to keep to.
        self.margin = _MARGIN if figure.pen else 0.0
        self.cropped = bool(grid.marks)

    def make_room_for_labels(self, box: Box, caption: float) -> None:
        """Labels are cut off at the grid's edges."""

    def pixels_needed(self) -> int:
        return int(self.bounds.width)

    def _placed(self, box: Box, scale: float) -> tuple[Box, float]:
        """Return the box that the cells fill, with its corner on a whole pixel, and their side."""
        whole = math.floor(scale + 1e-9)
        if whole > 0.8 * scale and not self.margin:
            scale = whole
        width, height = self.bounds.width * scale, self.bounds.height * scale
        x, y = round(box.x + (box.width - width) / 2), round(box.y + (box.height - height) / 2)
        return Box(x, y, width, height), scale

    def layer(self, box: Box, scale: float, defaults: DrawingDefaults) -> Layer:
        return super().layer(*self._placed(box, scale), defaults)

    def border(self, box: Box, color: int) -> Strokes:
        """Return a frame just outside the cells, which would otherwise blend into the page."""
        cells, _ = self._placed(box, self.scale(box))
        middle = cells.x + cells.width / 2, cells.y + cells.height / 2
        reach = (cells.width + 1) / 2, (cells.height + 1) / 2
        points = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * reach + middle
        return Strokes(
            points,
            starts=np.zeros(1, np.int64),
            widths=np.ones(1),
            colors=np.array([color]),
            closed=True,
        )


class BoxFit(PlaneFit):
    """Fits a pattern that draws itself into any box, as a chart does."""

    lies_in_the_plane = False

    def __init__(self, panel: Panel, figure: Figure, pack: bool) -> None:
        super().__init__(panel, figure, pack)
        self._pattern = panel.pattern

    def aspect(self, least_width: float = 0) -> float:
        return 0.75

    def layer(self, box: Box, scale: float, defaults: DrawingDefaults) -> Layer:
        handler = handler_of(self._pattern.kind)
        return Layer(handler.items_in_box(self._pattern, Box(*map(round, box)), defaults))


_FITS = {Fit.PLANE: PlaneFit, Fit.CELLS: CellFit, Fit.BOX: BoxFit}


def fit_of(panel: Panel, figure: Figure, pack: bool) -> PlaneFit:
    """Prepare a panel's pattern for fitting, with the class that its kind asks for.

    With `pack`, many contours are drawn together. That is quicker, but their edges differ a little.
    """
    return _FITS[handler_of(panel.pattern.kind).fit](panel, figure, pack)
