"""`rasterize`: a grid of any pattern's picture."""

import math
from dataclasses import replace

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.grids.grid_types import GridSize
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.colors import brightness
from patternlang.numerics import Floats
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.figure import Figure, Panel, Size
from patternlang.patterns.grid import Grid, Look, grid_of_pixels, with_opacity
from patternlang.patterns.kind import Kind
from patternlang.patterns.transform import Transform
from patternlang.render import layout
from patternlang.runtime.state import Run
from patternlang.scene import fonts

TITLE = "From any kind to a grid"

_SLACK = 1e-9
"""Rounding errors of less than this share of a cell add no row or column."""


@rule(*(kind for kind in Kind if kind is not Kind.EMPTY), gives=Kind.GRID)
def rasterize(run: Run, size: GridSize = (512, 512), *, over: t.AnyShape | None = None) -> None:
    """Turn the picture of the pattern so far into a grid, on the figure's background.

    The grid is grey if the picture has no colour, and missing where it is transparent. Under
    `figure dither=true` or `bits=16`, the greys of grids keep their fractions of a level.

    Args:
        size: the grid's size
        over: a shape whose bounds the grid covers, and where it then lies. Its cells are square, so
            one side may have fewer than `size`. Unless given, the grid shows what the figure would,
            with any margin, and has no place.

    Example:
        spiral turns=3
        rasterize size=64
        transmit awgn(sigma=40, clip=false)
    """
    run.limits.check("cells", size[0] * size[1])
    pattern = run.canvas.pattern
    figure = layout.without_ppd([Panel(pattern)], run.figure)
    figure = figure._replace(title="", size=Size(size[0], size[1]))
    if over is None:
        run.canvas.pattern = _picture_of(run, pattern, figure)
        return

    if pattern.kind == Kind.CHART:
        raise Fault("a chart does not lie in the plane", "leave `over` out", argument="over")
    if isinstance(pattern, Grid):
        pattern = placement.placed(pattern)
    wanted = Bounds(*over.bounds())
    if not (wanted.width and wanted.height):
        raise Fault("this shape spans no area", argument="over")
    side = max(wanted.width / size[0], wanted.height / size[1])
    columns = max(math.ceil(wanted.width / side - _SLACK), 1)
    rows = max(math.ceil(wanted.height / side - _SLACK), 1)
    x, y = wanted.middle
    left = x - side * columns / 2
    top = y + side * rows / 2
    extent = (left, top - side * rows, left + side * columns, top)
    figure = figure._replace(size=Size(columns, rows), extent=extent, ppd=None)
    grid = _picture_of(run, pattern, figure)
    run.canvas.pattern = placement.placed(grid, Transform(left, top, side))


@fonts.feeding_a_digest()
def _picture_of(run: Run, pattern: Pattern, figure: Figure) -> Grid:
    # Imported late, since drawing loads Pillow.
    from patternlang.render import in_light, raster

    grids = list(brightness.grids_in([brightness.with_range(pattern, run.figure.range)]))
    for shown in grids:
        brightness.tell_scale(shown)

    scene = layout.arrange([Panel(pattern)], figure, run.limits, exact=True)
    keeps_fractions = figure.dither or figure.bits > 8
    if keeps_fractions and any(map(_has_fine_grays, grids)):
        corrections.applied(Correction.KEPT_FRACTIONS)
        grid = _unrounded(in_light.draw(scene, figure.gamma))
    else:
        grid = grid_of_pixels(np.asarray(raster.draw(scene)))

    is_gray = not grid.alpha and (grid.cells == grid.cells[..., :1]).all()
    if is_gray:
        return replace(grid, cells=grid.cells[..., 0], look=Look.GRAY)
    return grid


def _has_fine_grays(grid: Grid) -> bool:
    """Whether a grid has greys that lie between two of a byte's levels."""
    if grid.cells.dtype.kind == "f":
        return True
    return grid.look == Look.GRAY and (grid.levels or 0) > 256


def _unrounded(pixels: Floats) -> Grid:
    """Make a grid of RGBA levels from 0 to 255, kept to a 257th of a level as 16 bits are."""
    pixels = np.rint(pixels * 257) / 257
    return with_opacity(Grid(pixels[..., :3], 256, Look.COLOR), pixels[..., 3])
