"""Makes a grid of plain numbers: from `.npy`, from a TIFF's bands, or from a caller in Python."""

import io
import math
from dataclasses import replace

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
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
    values = values[..., 0] if values.shape[2:] == (1,) else values
    kind = {"b": np.dtype(np.uint8), "f": np.dtype(f"f{min(max(values.itemsize, 4), 8)}")}
    values = np.ascontiguousarray(
        values, kind.get(values.dtype.kind, values.dtype.newbyteorder("="))
    )
    if values.dtype.kind == "f":
        undefined = ~np.isfinite(values).reshape(*values.shape[:2], -1)
        declared = False if missing is None else missing.reshape(*values.shape[:2], -1)
        if infinite := np.count_nonzero(
            np.isinf(values).reshape(undefined.shape) & np.logical_not(declared)
        ):
            notes.tell(f"its {infinite:,} infinite values count as missing")
        missing = undefined | declared
    grid = Grid(values, None, Look.GRAY, look_guessed=True).with_missing(missing)
    if grid.band_missing is not None:
        corrections.applied(Correction.BANDS)
    cells, whole = grid.cells, values.dtype.kind != "f" and grid.cells.min() >= 0
    if whole and cells.ndim == 2 and distinct_values(cells, _MOST_CLASSES) is not None:
        return replace(grid, levels=max(int(cells.max()) + 1, 2), look=Look.CLASSES)
    # Python's own integers arrive as 64 signed bits, even when they are meant for bytes.
    bits = 8 * cells.itemsize if cells.dtype.kind == "u" else 8 * (whole and int(cells.max()) < 256)
    bands = cells.shape[2] if cells.ndim == 3 else 1
    is_color = bands >= 3 and (bands <= 4 and cells.dtype == np.uint8 if color is None else color)
    levels = 1 << bits if 0 < bits <= 32 else None
    alpha = color is None and is_color and bands == 4
    return replace(grid, levels=levels, look=Look.COLOR if is_color else Look.GRAY, alpha=alpha)


def read_npy(data: bytes, limits: Limits) -> Grid:
    """Read a `.npy` file's bytes as a grid, checking its size before it is loaded."""
    file, layout = io.BytesIO(data), np.lib.format
    try:
        old = layout.read_magic(file) == (1, 0)
        shape = (layout.read_array_header_1_0 if old else layout.read_array_header_2_0)(file)[0]
        limits.check("cells", math.prod(shape))
        return grid_from(np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, EOFError, SyntaxError, TypeError):
        raise Fault("it is cut short or damaged, or is no array of numbers") from None


def encode_npy(values: Array) -> bytes:
    """Encode an array as a `.npy` file."""
    out = io.BytesIO()
    np.save(out, values)
    return out.getvalue()
