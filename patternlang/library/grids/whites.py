"""Which value is white in a stimulus: 1 among fractions, and 255 among whole numbers.

That is mostly set in `black_and_white`, which the digest leaves out, as it does `figure range=`.
"""

from dataclasses import replace

from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.patterns.grid import Grid
from patternlang.runtime.state import Run


def with_its_white(run: Run, grid: Grid, *, are_levels: bool = False) -> Grid:
    """Say what white is in a grid whose values have just been set.

    `are_levels` says that they have come from `level_for`.
    """
    ends = _ends(grid, are_levels, run.figure.bits)
    if ends != grid.black_and_white:
        grid = replace(grid, black_and_white=ends)
    is_stimulus = (grid.ppd or run.figure.gamma is not None) and not grid.geo
    has_no_scale = not grid.levels and grid.cells.ndim == 2 and grid.cells.dtype.kind == "f"
    if is_stimulus and has_no_scale and 0 <= grid.cells.min() <= grid.cells.max() <= 1:
        return replace(grid, levels=2)
    return grid


def _ends(grid: Grid, are_levels: bool, bits: int) -> tuple[float, float] | None:
    """Return the values of black and white, if the grid's own levels would give the wrong ones."""
    levels = grid.levels or 0
    if levels <= 2 or grid.palette is not None or grid.cells.ndim == 3:
        return None
    if (are_levels or grid.black_and_white) and grid.cells.max() <= 1:
        corrections.applied(Correction.LEVELS)
        return 0, 1
    has_whole_greys = grid.cells.dtype.kind != "f" or grid.black_and_white is not None
    if not grid.ppd or not has_whole_greys or grid.look_is_chosen:
        return None
    corrections.applied(Correction.STIMULUS_GRAYS)
    if bits == 16 and levels > 256:
        return 0, 65535
    return 0, 255
