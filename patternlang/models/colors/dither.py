"""Maps pixels to their nearest colours, with or without Floyd and Steinberg's error diffusion."""

import numpy as np

from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices


def nearest(pixels: Array, known: Flags, colors: Floats, diffuse: bool) -> Array:
    """Return the index in `colors` of each known pixel's nearest colour, dithered if `diffuse`.

    Bands are on the last axis of `pixels` and `colors`. Colours with one band must be evenly
    spaced.
    """
    found = np.zeros(known.shape, np.int32)
    height, width, bands = pixels.shape
    pixels, errors = np.ascontiguousarray(pixels, np.float64), np.zeros((2, width + 2, bands))
    for top, bottom in slices(height, width * (len(colors) if bands > 1 else 8)):
        _nearest(pixels, known, colors, diffuse, errors, found, top, bottom)
    return found


@kernel
def _nearest(
    pixels: Floats,
    known: Flags,
    colors: Floats,
    diffuse: bool,
    errors: Floats,
    found: Array,
    top: int,
    bottom: int,
) -> None:
    """Write the index of each known pixel's nearest colour into `found`, rows `top` to `bottom`.

    With one band the index is computed; with more, every colour is tried. With `diffuse`, each
    pixel's error goes to the next pixel and to the three below, in Floyd and Steinberg's
    sixteenths. `errors` holds the errors of two rows, used in turn, and carries them from one call
    to the next.
    """
    _, width, bands = pixels.shape
    wanted = np.empty(bands)
    low, high = colors.min(), colors.max()
    most = np.inf if bands == 1 else 96 / np.sqrt(np.sqrt(len(colors)))
    for y in range(top, bottom):
        here, below = errors[y & 1], errors[1 - (y & 1)]
        below[:] = 0
        for x in range(width):
            if not known[y, x]:
                continue
            for band in range(bands):
                wanted[band] = pixels[y, x, band] + here[x + 1, band]
            best, least = 0, np.inf
            if bands == 1:
                best = int(
                    (min(max(wanted[0], low), high) - low) / (high - low) * (len(colors) - 1) + 0.5
                )
            for color in range(len(colors) if bands > 1 else 0):
                square = 0.0
                for band in range(bands):
                    square += (wanted[band] - colors[color, band]) * (
                        wanted[band] - colors[color, band]
                    )
                if square < least:
                    best, least = color, square
            found[y, x] = best
            for band in range(bands if diffuse else 0):
                # A colour beyond the palette would otherwise pile up error, and bleed.
                error = min(max(wanted[band] - colors[best, band], -most), most) / 16
                here[x + 2, band] += 7 * error
                below[x, band] += 3 * error
                below[x + 1, band] += 5 * error
                below[x + 2, band] += error
