"""The numbers of the TIFF tags that are read here, and what their values mean."""

import numpy as np

from patternlang.numerics import Array

BITS_PER_SAMPLE = 258

PHOTOMETRIC = 262
WHITE_IS_ZERO = 0

ORIENTATION = 274
"""EXIF has the same tag. Its values run from 1 to 8."""
UPRIGHT = 1
_NEEDS_TRANSPOSING = (5, 6, 7, 8)
_NEEDS_ROWS_REVERSED = (3, 4, 7, 8)
_NEEDS_COLUMNS_REVERSED = (2, 3, 6, 7)

SAMPLES_PER_PIXEL = 277

SAMPLE_FORMAT = 339
UNSIGNED = 1
SIGNED = 2
FLOAT = 3

GDAL_METADATA = 42112

OF_MAPS = frozenset(
    [
        33550,  # pixel scale
        33922,  # tie points
        34264,  # transformation
        34735,  # geo keys
        42113,  # nodata
        50844,  # sensor model
    ]
)
"""The tags that call for GDAL."""


def upright(values: Array, orientation: int) -> Array:
    """Turn and reflect rows and columns as a value of the Orientation tag asks."""
    if orientation in _NEEDS_TRANSPOSING:
        values = values.swapaxes(0, 1)
    if orientation in _NEEDS_ROWS_REVERSED:
        values = values[::-1]
    if orientation in _NEEDS_COLUMNS_REVERSED:
        values = values[:, ::-1]
    return np.ascontiguousarray(values)
