"""Reduces a picture to a few greys or colours."""

from dataclasses import replace

import numpy as np

from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.colors import imaging
from patternlang.models.colors.brightness import scale_of, tell_scale
from patternlang.numerics import Array, Flags
from patternlang.patterns.color import pack
from patternlang.patterns.grid import Grid, Look, narrowest

_MOST_COLORS = 256


def few_grays(grid: Grid, present: Flags, levels: int, dither: bool) -> Grid:
    """Cut a grid of one band into equal steps. `present` flags the cells that have a value."""
    bands_besides_alpha = grid.bands.shape[2] - int(grid.alpha)
    if bands_besides_alpha > 1:
        message = "this grid has several bands that are not colours"
        raise Fault(message, "`grayscale` keeps the first")
    values = grid.bands[..., 0].astype(np.float64)
    low, high = scale_of(grid)
    tell_scale(grid)
    if dither and high > low:
        grays = low + np.arange(levels)[:, None] * (high - low) / (levels - 1)
        steps = _nearest(values[..., None], present, grays, dither=True)
    elif grid.levels and not grid.black_and_white:
        steps = _steps_from_levels(values, grid.levels, levels)
    else:
        span = high - low if high != low else 1
        steps = np.floor((values - low) * levels / span)
    cells = np.clip(steps, 0, levels - 1).astype(narrowest(levels))
    return replace(grid, cells=cells, levels=levels, look=Look.GRAY)


def _steps_from_levels(values: Array, old: int, new: int) -> Array:
    """Map values on a scale of `old` levels to steps on a scale of `new` levels, unclipped.

    When levels are reduced, whole values, and any values on 256 levels or more (such as bytes with
    noise on them), fall into equal bins from 0 to `old`. Otherwise the range from 0 to the top
    level, `old` - 1, is spread over the new steps.
    """
    in_bins: Array = np.floor(values * new / old)
    are_whole = not (values % 1).any()
    if new <= old and (are_whole or old >= 256):
        return in_bins
    top = max(old - 1, 1)
    if are_whole:
        steps: Array = np.rint(values * (new - 1) / top)
    else:
        steps = np.floor(values * new / top)
    if (np.clip(steps, 0, new - 1) != np.clip(in_bins, 0, new - 1)).any():
        corrections.applied(Correction.QUANTIZE)
    return steps


def few_colors(grid: Grid, present: Flags, levels: int, dither: bool) -> Grid:
    """Give a colour picture a palette, chosen from the cells that `present` flags."""
    from patternlang.models.colors.cell_colors import rgba  # Start-up does without it.

    if levels > _MOST_COLORS:
        raise Fault(f"a palette has {_MOST_COLORS} colours at most", argument="levels")
    pixels = rgba(grid)[..., :3]
    colors = imaging.median_cut(pixels[present], levels)
    cells = _nearest(pixels, present, colors * 1.0, dither).astype(np.uint8)
    palette = pack(*colors.T).rgba
    return replace(grid, cells=cells, levels=len(colors), look=Look.CLASSES, palette=palette)


def _nearest(pixels: Array, present: Flags, choices: Array, dither: bool) -> Array:
    """Return the number of the nearest choice for each pixel."""
    from patternlang.models.colors.dither import nearest  # It loads Numba.

    return nearest(pixels, present, choices, dither)
