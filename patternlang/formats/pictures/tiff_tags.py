"""The numbers of the TIFF tags that are read here, and of their values."""

BITS_PER_SAMPLE = 258

PHOTOMETRIC = 262
WHITE_IS_ZERO = 0

ORIENTATION = 274
"""EXIF has the same tag. Its values run from 1 to 8."""
UPRIGHT = 1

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
