"""A grid's Fourier spectrum, as `filter`, `scramble` and `band_power` use it."""

from dataclasses import replace

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats
from patternlang.patterns.grid import Grid, Look

Spectrum = tuple[Floats, Floats]
"""The real and the imaginary part of each wave."""

_BYTES_FOR_A_CELL = 80
_BYTES_FOR_A_BAND = 16
"""About how much memory a transform takes for a cell, and how much more for each band."""
_ROUNDING = 1e-9
"""The share of a grid's range by which rounding alone may take a value beyond it."""


def check_ready(grid: Grid, copies: int = 1) -> None:
    """Raise a fault unless a grid has a spectrum, and there is memory for so many copies of it."""
    if grid.missing is not None or grid.excluded is not None:
        raise Fault(
            "a spectrum needs every cell, but some are missing or excluded",
            "`inpaint` or `fill_missing` fills gaps",
        )
    if grid.alpha:
        raise Fault(
            "this grid is partly clear", "work on its spectrum first, and then use `window`"
        )
    if grid.palette is not None:
        raise Fault("this grid's values are codes for colours", "`grayscale` makes greys of them")
    height, width, bands = grid.bands.shape
    watch.reserve(copies * height * width * (_BYTES_FOR_A_CELL + _BYTES_FOR_A_BAND * bands))


def spectrum_of(band: Array) -> Spectrum:
    """Return the spectrum of one band."""
    # The transform needs Numba, which a spec with no spectrum should not wait for.
    from patternlang.numerics import fourier

    return fourier.forward((band.astype(np.float64), np.zeros(band.shape)))


def multiplied(grid: Grid, bands: Array, factor: Spectrum) -> Grid:
    """Multiply the spectrum of each of `bands`, and return as much as fits in the grid."""
    from patternlang.numerics import fourier  # Late, as in `spectrum_of`.

    def filtered(band: Array) -> Floats:
        return fourier.backward(fourier.times(spectrum_of(band), factor))

    height, width = grid.shape
    stack = np.dstack([filtered(band) for band in np.moveaxis(bands, 2, 0)])
    cells = stack[:height, :width].reshape(grid.cells.shape)
    if not np.isfinite(cells).all():
        raise Fault("the result is too large for a number")

    levels = grid.levels
    if levels and _lie_within(cells, levels - 1):
        cells = cells.clip(0, levels - 1)
    else:
        cells = np.ascontiguousarray(cells)
        levels = None
    look = Look.COLOR if grid.look == Look.COLOR else Look.GRAY
    return replace(grid, cells=cells, levels=levels, look=look, look_guessed=False)


def _lie_within(cells: Floats, top: int) -> bool:
    return bool(-_ROUNDING * top <= cells.min() and cells.max() <= top * (1 + _ROUNDING))
