"""Gets at a grid as the built-ins need it: its bands, its colours, and what lies beyond it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from patternlang.library.maps import meanings
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.colors import cell_colors
from patternlang.models.grids.neighborhoods import GLOBE
from patternlang.numerics import Array, Flags
from patternlang.patterns import color
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look
from patternlang.runtime.gap_reads import GAP
from patternlang.runtime.state import Run


class GridBand(NamedTuple):
    """One band of a grid, and the cells that are missing in it; None if the grid has no gaps."""

    values: Array
    gaps: Flags | None


def grid_of(run: Run) -> Grid:
    """Return the pattern so far, which the caller knows to be a grid."""
    return cast(Grid, run.canvas.pattern)


def one_band(grid: Grid) -> Array:
    """Return the grid's cells, or raise a fault if it has several bands."""
    if grid.cells.ndim == 3:
        raise Fault(
            "this needs a grid with one band", "`grayscale` makes one, and `band` keeps one"
        )
    return grid.cells


def band_of(grid: Grid, number: int, argument: str = "band") -> GridBand:
    """Return one band of a grid. If it has no such band, the fault blames `argument`."""
    bands = grid.bands
    count = bands.shape[2]
    if number >= count:
        hint = "it has only band 0"
        if count > 1:
            hint = f"its bands are numbered from 0 to {count - 1}"
        raise Fault(f"this grid has no band {number}", hint, argument=argument)
    if grid.band_missing is None:
        return GridBand(bands[..., number], grid.missing)
    return GridBand(bands[..., number], grid.band_missing[..., number])


def is_color_picture(grid: Grid) -> bool:
    """Whether a grid's cells are red, green and blue, each from 0 to 255."""
    return grid.look == Look.COLOR and grid.levels == 256


def read_values(grid: Grid, band: int | None, read: Callable[[Array], Array]) -> Array | Color:
    """Return some cells as a spec reads them: colours, or one band with -1 for missing.

    `read` picks the wanted entries from an array that is shaped like the grid.
    """
    if band is None and is_color_picture(grid):
        return _read_colors(grid, read)
    whole_band, gaps = band_of(grid, band or 0)
    values = read(whole_band)
    if gaps is None:
        return values
    if values.dtype.kind != "f":
        # An unsigned type could not hold the -1.
        values = values.astype(np.float64)
    return np.where(read(gaps), GAP, values)


def _read_colors(grid: Grid, read: Callable[[Array], Array]) -> Color:
    """Return some cells of a colour picture. The missing ones are clear."""
    gaps = band_of(grid, 0).gaps
    is_missing = False if gaps is None else read(gaps)
    bands = read(grid.cells).T
    red, green, blue = bands[:3]
    opacity = 255
    if grid.alpha:
        corrections.applied(Correction.OPACITY)
        opacity = bands[-1]
    return color.pack(red, green, blue, np.where(is_missing, 0, opacity))


def in_color(grid: Grid) -> Grid:
    """Convert a grid to the red, green and blue it shows, with opacity if any is partly clear."""
    pixels = cell_colors.rgba(grid)
    has_value = np.logical_not(grid.band_gaps().any(axis=2))
    is_partly_clear = bool((pixels[..., 3][has_value] < 255).any())
    if not is_partly_clear:
        pixels = pixels[..., :3]
    elif not (grid.alpha and grid.look == Look.COLOR):
        corrections.applied(Correction.OPACITY)
    if not is_color_picture(grid):
        grid = meanings.with_new_meaning(grid)
    picture = replace(
        grid,
        cells=pixels,
        levels=256,
        look=Look.COLOR,
        alpha=is_partly_clear,
        palette=None,
        black_and_white=None,
    )
    return picture.with_missing(grid.missing)


def is_placed(grid: Grid) -> bool:
    """Whether a grid is a map with a place on the earth."""
    return grid.geo is not None and grid.geo.is_placed


def edges_of(grid: Grid, given: str | None) -> str:
    """Return what lies beyond a grid. Unless that is given, it wraps round, but a map does not."""
    if given:
        return given
    if grid.geo is None or not grid.geo.is_placed:
        return "periodic"
    corrections.applied(Correction.MAP_EDGES)
    if grid.geo.spans_the_globe(grid.shape[1]):
        return GLOBE
    return "reflect"
