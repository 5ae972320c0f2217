"""Which value is white in a stimulus: 1 among fractions, and 255 among whole numbers."""

from dataclasses import replace

import numpy as np

from patternlang import corrections
from patternlang.corrections import Correction
from patternlang.patterns.grid import Grid, Look
from patternlang.runtime.state import Run


def with_white_at_1(grid: Grid) -> Grid:
    """Return a grid whose values all lie from 0 to 1, without the top level of its old ones."""
    if (grid.levels or 2) == 2 or grid.cells.ndim == 3 or grid.cells.max() > 1:
        return grid
    corrections.applied(Correction.LEVELS)
    cells = grid.cells.astype(np.float64, copy=False)
    return replace(grid, cells=cells, levels=2, look=Look.GRAY, palette=None)


def as_stimulus(run: Run, grid: Grid) -> Grid:
    """Give a grid whose values have just been set the scale of a stimulus, if it is one."""
    if grid.ppd:
        grid = _with_whole_grays(grid)
    is_stimulus = grid.ppd or run.figure.gamma is not None
    has_no_scale = not grid.levels and grid.cells.ndim == 2 and grid.cells.dtype.kind == "f"
    if (
        is_stimulus
        and has_no_scale
        and not grid.geo
        and 0 <= grid.cells.min() <= grid.cells.max() <= 1
    ):
        return replace(grid, levels=2)
    return grid


def _with_whole_grays(grid: Grid) -> Grid:
    """Show whole numbers above 1 as greys of 8 bits, or of 16 if they need more."""
    is_plain = grid.palette is None and grid.cells.ndim == 2
    if not is_plain or grid.look_is_chosen or (grid.levels or 0) <= 2:
        return replace(grid, black_and_white=None)
    if grid.cells.dtype.kind == "f" and not grid.black_and_white:
        return grid
    corrections.applied(Correction.STIMULUS_GRAYS)
    if grid.cells.max() <= 1:
        return with_white_at_1(replace(grid, black_and_white=None))
    white = 255 if (grid.levels or 0) <= 256 else 65535
    return replace(grid, look=Look.GRAY, black_and_white=(0, white))
