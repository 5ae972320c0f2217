"""Pictures with exact light: blended for the display, in 16 bits, or dithered."""

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.colors import brightness, display
from patternlang.numerics import Array, Floats
from patternlang.numerics.streams import Stream
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import Grid


def is_wanted(figure: Figure, is_bare_grid: bool) -> bool:
    """Whether the figure asks for more than 8-bit levels that are blended as they stand."""
    blends = figure.gamma not in (None, 1) and not is_bare_grid
    return (blends or figure.bits > 8 or figure.dither) and not (figure.colors or figure.pen)


def of_cells(grid: Grid, times: int) -> Floats:
    """Return a grid's levels and opacity from 0 to 255, with `times` pixels along a cell."""
    watch.reserve(64 * times * times * grid.shape[0] * grid.shape[1])
    levels, opacity = display.exact_levels(grid)
    opacity = opacity if grid.missing is None else opacity * ~grid.missing
    return np.dstack([levels, 255 * opacity]).repeat(times, 0).repeat(times, 1)


def rounded(pixels: Floats, bits: int, dither_key: str | None) -> Array:
    """Turn levels and opacity from 0 to 255 into whole numbers of so many bits.

    The bands that are left are grey, grey and opacity, RGB or RGBA. With a `dither_key`, a digest,
    each level is rounded up with the chance of its fraction, so the mean of many stays true.
    """
    top = (1 << bits) - 1
    if (pixels[..., 1:-1] == pixels[..., :1]).all():
        pixels = pixels[..., [0, -1]]
    scaled = pixels * (top / 255)
    made = np.rint(scaled)
    if dither_key:
        places = np.arange(made.shape[0] * made.shape[1]).reshape(*made.shape[:2], 1)
        chance = Stream(int(dither_key[:16], 16)).uniform(places)
        # A whole level that blending has moved by its last bits must not be dithered.
        is_whole = np.abs(scaled - made) < 3e-7 * top
        made[..., :-1] = np.where(is_whole, made, np.floor(scaled + chance))[..., :-1]
    made = made[..., :-1] if (made[..., -1] >= top).all() else made
    return np.asarray(made.clip(0, top), np.min_scalar_type(top))


def tell_if_too_faint(grid: Grid, figure: Figure) -> None:
    """Say if a grid's whole contrast is less than two steps of the levels that it is rounded to."""
    if grid.cells.dtype.kind != "f" or figure.dither or not brightness.is_shaded(grid):
        return
    (black, white), spread = brightness.scale_of(grid), float(np.ptp(brightness.shown_values(grid)))
    if 0 < (steps := spread / ((white - black) or 1) * ((1 << figure.bits) - 1)) < 2:
        notes.tell(
            f"the values differ by only {steps:.2g} of a grey step, "
            f"so rounding hides or exaggerates them",
            "`figure dither=true` keeps such a contrast"
            + ", and so can `bits=16`" * (figure.bits == 8),
        )
