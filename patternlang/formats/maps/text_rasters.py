"""Finds out whether GDAL loses digits of a raster that is written as text.

Left to itself it reads whole numbers into 32 bits, and others in single precision.
"""

import re
from decimal import Decimal

import numpy as np

from patternlang.formats.maps import gdal
from patternlang.formats.maps.gdal import Dataset
from patternlang.messages import notes
from patternlang.numerics import Array, Floats
from patternlang.numerics.slices import strips

DRIVERS = ("AAIGrid", "GRASSASCIIGrid")
IN_DOUBLE_PRECISION = {"AAIGRID_DATATYPE": "Float64", "GRASSASCIIGRID_DATATYPE": "Float64"}
"""The settings under which those drivers keep every digit that a double holds."""
_EXACT_UP_TO = 2**53
_MOST_EXACT_DECIMALS = 22
"""A double holds the powers of ten exactly up to this one."""
_LONG_LAST_NUMBER = re.compile(rb"[\s,;]([-+]?(?=[\d.]{8})\d+\.?\d*)[ \t\r]*$", re.MULTILINE)
"""A number of eight characters or more that ends a line, as a value does in an XYZ file."""


def loses_digits(usual: Dataset, precise: Dataset) -> bool:
    """Whether a file that is opened as usual gives other values than it does in doubles."""
    loses = False
    for rows in strips(usual.shape, "reading"):
        window = gdal.window(usual, rows)
        written = precise.read(1, window=window)
        known = np.isfinite(written) & (precise.read_masks(1, window=window) > 0)
        if usual.dtypes[0] == "int32" and (np.abs(written[known]) >= _EXACT_UP_TO).any():
            notes.tell("some of its values have more than 15 digits, and are rounded")
        if not loses:
            loses = _differ(usual.read(1, window=window)[known], written[known])
    return loses


def _differ(read: Array, written: Floats) -> bool:
    """Whether some value, rounded to as many digits as were written, is not what was written."""
    inexact = read != written
    read = read[inexact].astype(np.float64)
    written = written[inexact]
    is_whole = (written % 1 == 0) & (np.abs(written) < _EXACT_UP_TO)
    if is_whole.any():
        return True
    # Arithmetic settles nearly all of them, and is far quicker than text.
    for decimals in range(1, _MOST_EXACT_DECIMALS + 1):
        scale = float(10**decimals)
        unsettled = np.rint(read * scale) / scale != written
        read = read[unsettled]
        written = written[unsettled]
    for ours, theirs in zip(map(float, read), map(float, written), strict=True):
        digits = len(Decimal(repr(theirs)).normalize().as_tuple().digits)
        if float(f"{ours:.{digits - 1}e}") != theirs:
            return True
    return False


def tell_if_xyz_loses_digits(data: bytes) -> None:
    """GDAL has no setting that keeps the digits of an XYZ file, so their loss is only said."""
    written = np.array(_LONG_LAST_NUMBER.findall(data), np.float64)
    if _differ(written.astype(np.float32), written):
        notes.tell(
            "its values are read in single precision, which keeps about 7 of their digits",
            "as points in a .csv, or as an .asc grid, they keep all",
        )
