"""Makes a grid of plain numbers: from `.npy`, from a TIFF's bands, or from a caller in Python."""

import io
import math
from dataclasses import replace
from tokenize import TokenError

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.numerics import Array, Flags
from patternlang.patterns.grid import Grid, Look, distinct_values

_MOST_CLASSES = 32


def grid_from(values: Array, missing: Flags | None = None, color: bool | None = None) -> Grid:
    """Make a grid from an array, and guess how it should be shown.

    One band of a few whole numbers is taken for classes, and three or four bands of bytes for
    colour, unless `color` decides that. Values that are not finite count as missing.
    """
    if values.ndim not in (2, 3) or not values.size or values.dtype.kind not in "biuf":
        raise Fault(
            f"a grid cannot be made of {values.dtype} values in the shape {values.shape}",
            "it needs real numbers in rows and columns, with any bands last",
        )
    if values.shape[2:] == (1,):
        values = values[..., 0]
    values = np.ascontiguousarray(values, _cell_type(values.dtype))
    if values.dtype.kind == "f":
        missing = _missing_or_not_finite(values, missing)
    grid = Grid(values, None, Look.GRAY, look_guessed=True).with_missing(missing)
    if grid.band_missing is not None:
        corrections.applied(Correction.BANDS)

    cells = grid.cells
    are_natural = cells.dtype.kind != "f" and cells.min() >= 0
    if are_natural and cells.ndim == 2 and distinct_values(cells, _MOST_CLASSES) is not None:
        return replace(grid, levels=max(int(cells.max()) + 1, 2), look=Look.CLASSES)
    if are_natural:
        grid = replace(grid, levels=_levels_of(cells))

    bands = grid.bands.shape[2]
    if color is None and bands in (3, 4) and cells.dtype == np.uint8:
        return replace(grid, look=Look.COLOR, alpha=bands == 4)
    if color and bands >= 3:
        return replace(grid, look=Look.COLOR)
    return grid


def _cell_type(dtype: np.dtype[np.generic]) -> np.dtype[np.generic]:
    """Return the type in which such values are kept. Floats have single or double precision."""
    if dtype.kind == "b":
        return np.dtype(np.uint8)
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return dtype.newbyteorder("=")


def _missing_or_not_finite(values: Array, missing: Flags | None) -> Flags:
    """Flag those values, band by band, and tell of the infinite ones that were not yet missing."""
    bands = values.reshape(*values.shape[:2], -1)
    flags: Flags = ~np.isfinite(bands)
    infinite = np.isinf(bands)
    if missing is not None:
        missing = missing.reshape(*values.shape[:2], -1)
        flags |= missing
        infinite &= ~missing
    if count := int(np.count_nonzero(infinite)):
        notes.tell(f"it has {counted(count, 'infinite value')}, taken as missing")
    return flags


def _levels_of(cells: Array) -> int | None:
    """Return how many levels these whole numbers from 0 up are meant to have, if that is clear."""
    if cells.dtype.kind == "u":
        bits = 8 * cells.itemsize
        return 1 << bits if bits <= 32 else None
    # Python's own integers arrive as 64 signed bits, even when they are meant for bytes.
    return 256 if int(cells.max()) < 256 else None


def read_npy(data: bytes, limits: Limits) -> Grid:
    """Read a `.npy` file's bytes as a grid, checking its size before it is loaded."""
    file = io.BytesIO(data)
    try:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, _ = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, _ = np.lib.format.read_array_header_2_0(file)
        limits.check("cells", math.prod(shape))
        return grid_from(np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, EOFError, SyntaxError, TypeError, TokenError):
        raise Fault("it is cut short or damaged, or is no array of numbers") from None


def encode_npy(values: Array) -> bytes:
    """Encode an array as a `.npy` file."""
    out = io.BytesIO()
    np.save(out, values)
    return out.getvalue()
