"""Pictures with exact light: blended for the display, in 16 bits, or dithered."""

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.colors import brightness, display
from patternlang.numerics import Array, Floats
from patternlang.numerics.streams import Stream
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import Grid

_BLENDING_ERROR = 3e-7
"""A few steps of single precision, in which colours are blended, as a share of white."""


def is_wanted(figure: Figure, is_bare_grid: bool) -> bool:
    """Whether the figure asks for more than 8-bit levels that are blended as they stand."""
    if figure.colors or figure.pen:
        return False
    blends_in_light = figure.gamma not in (None, 1) and not is_bare_grid
    return blends_in_light or figure.bits > 8 or figure.dither


def of_cells(grid: Grid, times: int) -> Floats:
    """Return a grid's levels and opacity from 0 to 255, with `times` pixels along a cell."""
    watch.reserve(64 * times * times * grid.shape[0] * grid.shape[1])
    levels, opacity = display.exact_levels(grid)
    if grid.missing is not None:
        opacity = opacity * ~grid.missing
    return np.dstack([levels, 255 * opacity]).repeat(times, 0).repeat(times, 1)


def rounded(pixels: Floats, bits: int, dither_key: str | None) -> Array:
    """Turn levels and opacity from 0 to 255 into whole numbers of so many bits.

    The bands that are left are grey, grey and opacity, RGB or RGBA. With a `dither_key`, a digest,
    each level is rounded up with the chance of its fraction, so the mean of many stays true.
    """
    top = (1 << bits) - 1
    red, green_and_blue = pixels[..., :1], pixels[..., 1:-1]
    is_gray = (green_and_blue == red).all()
    if is_gray:
        pixels = pixels[..., [0, -1]]
    scaled = pixels * (top / 255)
    whole = np.rint(scaled)
    if dither_key:
        height, width = whole.shape[:2]
        places = np.arange(height * width).reshape(height, width, 1)
        chance = Stream(int(dither_key[:16], 16)).uniform(places)
        # A whole level that blending has moved by its last bits must not be dithered.
        was_whole = np.abs(scaled - whole) < _BLENDING_ERROR * top
        whole[..., :-1] = np.where(was_whole, whole, np.floor(scaled + chance))[..., :-1]
    is_opaque = (whole[..., -1] >= top).all()
    if is_opaque:
        whole = whole[..., :-1]
    return np.asarray(whole.clip(0, top), np.min_scalar_type(top))


def tell_if_too_faint(grid: Grid, figure: Figure) -> None:
    """Say if a grid's whole contrast is less than two steps of the levels that it is rounded to."""
    if grid.cells.dtype.kind != "f" or figure.dither or not brightness.is_shaded(grid):
        return
    black, white = brightness.scale_of(grid)
    spread = float(np.ptp(brightness.shown_values(grid)))
    top = (1 << figure.bits) - 1
    steps = spread / ((white - black) or 1) * top
    if 0 < steps < 2:
        hint = "`figure dither=true` keeps such a contrast"
        if figure.bits == 8:
            hint += ", and so can `bits=16`"
        notes.tell(
            f"the values differ by only {steps:.2g} of a grey step, "
            "so rounding hides or exaggerates them",
            hint,
        )
