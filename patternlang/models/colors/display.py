"""What a display makes of a level, and a grid's levels before they are rounded."""

import numpy as np

from patternlang.limits import watch
from patternlang.models.colors import brightness, cell_colors, colorspace
from patternlang.numerics import Floats, Reals, portable
from patternlang.patterns.figure import Gamma
from patternlang.patterns.grid import Grid, Look


def light_of(level: Reals, gamma: Gamma) -> Floats:
    """Return the light that levels from 0 to 255 give, from 0 to 1."""
    if not isinstance(gamma, int | float):
        return colorspace.to_light(level)
    return np.asarray(level / 255) if gamma == 1 else portable.power(level / 255, gamma)


def level_of(light: Reals, gamma: Gamma) -> Floats:
    """Return the levels from 0 to 255 that give this light, which is first clipped to 0 to 1."""
    if not isinstance(gamma, int | float):
        return colorspace.from_light(light)
    light = np.clip(light, 0.0, 1.0)
    return np.asarray(255 * (light if gamma == 1 else portable.power(light, 1 / gamma)))


def luminance_of(light: Floats) -> Floats:
    """Return the luminance of light whose last axis is one grey, or red, green and blue."""
    return (
        light[..., 0] if light.shape[-1] == 1 else colorspace.luminance(*np.moveaxis(light, -1, 0))
    )


def exact_levels(grid: Grid) -> tuple[Floats, Floats]:
    """Return each cell's unrounded levels from 0 to 255, in one band or three, and its opacity.

    The opacity runs from 0 to 1, and takes no account of missing cells.
    """
    watch.reserve(64 * grid.shape[0] * grid.shape[1])
    if not brightness.is_shaded(grid):
        pixels = cell_colors.rgba(grid)
        is_gray = (pixels[..., :3] == pixels[..., :1]).all()
        return pixels[..., : 1 if is_gray else 3] * 1.0, pixels[..., 3] / 255
    black, white = brightness.scale_of(grid)
    values = grid.bands[..., : 3 if grid.look == Look.COLOR else 1].astype(np.float64)
    levels = np.clip((values - black) * (255 / ((white - black) or 1)), 0, 255)
    if not grid.alpha:
        return levels, np.ones(grid.shape)
    return levels, np.clip(grid.bands[..., -1] / cell_colors.opaque_value(grid), 0, 1)
