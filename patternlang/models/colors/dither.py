"""Maps pixels to their nearest colours, with or without Floyd and Steinberg's error diffusion."""

import math

import numpy as np

from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.jit import inlined, kernel, unsigned
from patternlang.numerics.slices import slices

_STEPS_FOR_A_GRAY = 8


def nearest(pixels: Array, known: Flags, colors: Floats, diffuse: bool) -> Array:
    """Return the index in `colors` of each known pixel's nearest colour, dithered if `diffuse`.

    Bands are on the last axis of `pixels` and `colors`. Colours with one band must be evenly
    spaced, in rising order.
    """
    height, width, bands = pixels.shape
    if bands == 1:
        steps_for_a_pixel = _STEPS_FOR_A_GRAY
        most_error = math.inf
    else:
        steps_for_a_pixel = len(colors)
        # A colour beyond the palette would otherwise pile up error, and bleed.
        most_error = 96 / math.sqrt(math.sqrt(len(colors)))

    pixels = np.ascontiguousarray(pixels, np.float64)
    indices = np.zeros(known.shape, np.int32)
    errors = np.zeros((2, width + 2, bands))
    for top, bottom in slices(height, width * steps_for_a_pixel):
        _map_rows(pixels, known, colors, diffuse, most_error, errors, indices, top, bottom)
    return indices


@kernel
def _map_rows(
    pixels: Floats,
    known: Flags,
    colors: Floats,
    diffuse: bool,
    most_error: float,
    errors: Floats,
    indices: Array,
    top: int,
    bottom: int,
) -> None:
    """Write the index of each known pixel's nearest colour into `indices`, rows `top` to `bottom`.

    With `diffuse`, each pixel's error goes to the next pixel and to the three below, in Floyd and
    Steinberg's sixteenths. `errors` holds the errors of two rows, used in turn, and carries them
    from one call to the next. It has a spare column on either side, so pixel x is at x + 1.
    """
    _, width, bands = pixels.shape
    wanted = np.empty(bands)
    black, white = colors[0, 0], colors[-1, 0]
    for y in range(top, bottom):
        here = errors[y % 2]
        below = errors[1 - y % 2]
        below[:] = 0
        for x in range(width):
            if not known[y, x]:
                continue
            for band in range(bands):
                wanted[band] = pixels[y, x, band] + here[x + 1, band]
            if bands == 1:
                share = (min(max(wanted[0], black), white) - black) / (white - black)
                best = int(share * (len(colors) - 1) + 0.5)
            else:
                best = _nearest_color(wanted, colors, bands)
            indices[y, x] = best
            if not diffuse:
                continue
            for band in range(bands):
                error = wanted[band] - colors[best, band]
                sixteenth = min(max(error, -most_error), most_error) / 16
                here[x + 2, band] += 7 * sixteenth
                below[x, band] += 3 * sixteenth
                below[x + 1, band] += 5 * sixteenth
                below[x + 2, band] += sixteenth


@inlined
def _nearest_color(wanted: Floats, colors: Floats, bands: int) -> int:
    """Return the index of the nearest colour; of equally near ones, the first."""
    best = 0
    least_square = np.inf
    for color in range(len(colors)):
        square = 0.0
        for band in range(unsigned(bands)):
            difference = wanted[band] - colors[color, band]
            square += difference * difference
        if square < least_square:
            best = color
            least_square = square
    return best
