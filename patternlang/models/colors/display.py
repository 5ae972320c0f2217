"""What a display makes of a level, and a grid's levels before they are rounded.

A `gamma` that is a number is the exponent of a power law. Any other stands for sRGB's curve.
"""

import numpy as np

from patternlang.limits import watch
from patternlang.models.colors import brightness, cell_colors, colorspace
from patternlang.numerics import Floats, Reals, portable
from patternlang.patterns.figure import Gamma
from patternlang.patterns.grid import Grid


def light_of(level: Reals, gamma: Gamma) -> Floats:
    """Return the light that levels from 0 to 255 give, from 0 to 1."""
    if not isinstance(gamma, int | float):
        return colorspace.to_light(level)
    if gamma == 1:
        return np.asarray(level / 255)
    return portable.power(level / 255, gamma)


def level_of(light: Reals, gamma: Gamma) -> Floats:
    """Return the levels from 0 to 255 that give this light, which is first clipped to 0 to 1."""
    if not isinstance(gamma, int | float):
        return colorspace.from_light(light)
    light = np.clip(light, 0.0, 1.0)
    if gamma == 1:
        return np.asarray(255 * light)
    return np.asarray(255 * portable.power(light, 1 / gamma))


def luminance_of(light: Floats) -> Floats:
    """Return the luminance of light whose last axis is one grey, or red, green and blue."""
    if light.shape[-1] == 1:
        return light[..., 0]
    return colorspace.luminance(*np.moveaxis(light, -1, 0))


def exact_levels(grid: Grid) -> tuple[Floats, Floats]:
    """Return each cell's unrounded levels from 0 to 255, in one band or three, and its opacity.

    The opacity runs from 0 to 1, and takes no account of missing cells.
    """
    watch.reserve(64 * grid.shape[0] * grid.shape[1])
    if not brightness.is_shaded(grid):
        pixels = cell_colors.rgba(grid)
        is_gray = (pixels[..., :3] == pixels[..., :1]).all()
        bands = 1 if is_gray else 3
        return pixels[..., :bands].astype(np.float64), pixels[..., 3] / 255
    black, white = brightness.scale_of(grid)
    levels = cell_colors.unrounded(brightness.shown_bands(grid), black, white)
    if not grid.alpha:
        return levels, np.ones(grid.shape)
    return levels, np.clip(grid.bands[..., -1] / cell_colors.opaque_value(grid), 0, 1)
