"""Turns a picture into a mask, and refuses one whose codes do not say which cells are marked."""

from dataclasses import replace

import numpy as np

from patternlang.library.maps import listed_values
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, listing
from patternlang.numerics import Array
from patternlang.patterns.color import to_hex
from patternlang.patterns.grid import Grid, Look, distinct_values, labels_of
from patternlang.patterns.shape import CHOOSE_VALUES, Mask, brightness, mask_of, masks_stacked_in

_FEW = 16
"""A soft edge has more shades than this, or else has them only in a narrow fringe."""
_MOST_LISTED = 24


def chosen(grid: Grid, values: list[listed_values.Listed], bits: list[int]) -> Mask:
    """Return a mask of the cells that have one of the values, or one of the bits set.

    With neither, the picture itself must show which cells are marked.
    """
    has_colors = not all(isinstance(value, int | float) for value in values)
    layers = [grid] if has_colors else masks_stacked_in(grid)
    if len(layers) > 1 and values:
        # A value need not occur in every band, so its absence is only told of the whole stack.
        listed_values.holding(replace(grid, look=Look.GRAY), values, gaps_too=True)
        with notes.silenced():
            masks = [_chosen_in(layer, values, bits) for layer in layers]
        return Mask.of_bands(masks)
    return Mask.of_bands([_chosen_in(layer, values, bits) for layer in layers])


def _chosen_in(grid: Grid, values: list[listed_values.Listed], bits: list[int]) -> Mask:
    if not values and not bits:
        if codes := _codes(grid):
            corrections.applied(Correction.MASK_CODES)
            raise Fault(
                f"the mask holds {codes}, and does not say which of them mark", CHOOSE_VALUES
            )
        return mask_of(grid)
    marked = listed_values.holding(grid, values, gaps_too=True)[..., 0]
    if bits:
        first = grid.bands[..., 0]
        if grid.look == Look.COLOR or (first % 1).any():
            raise Fault("only a mask of whole numbers has bits", argument="bits")
        if max(bits) >= 8 * first.itemsize:
            most = 8 * first.itemsize - 1
            raise Fault(f"this mask's values have only the bits 0 to {most}", argument="bits")
        wanted = np.uint64(sum({1 << bit for bit in bits}))
        marked = marked | (first.astype(np.int64).view(np.uint64) & wanted != 0)
    return Mask(marked, grid.geo)


def _forms_an_area(flags: Array) -> bool:
    """Whether some block of 3 by 3 cells is flagged throughout."""
    rows = flags[:-2] & flags[1:-1] & flags[2:]
    return bool((rows[:, :-2] & rows[:, 1:-1] & rows[:, 2:]).any())


def _codes(grid: Grid) -> str | None:
    """Describe the picture's values for a message if they are codes, or else return None.

    None means that it can serve as a mask as it is, as a white shape with a soft edge can.
    """
    known, (bright, white) = grid.known(), brightness(grid)
    is_color = grid.look == Look.COLOR and grid.cells.dtype == np.uint8
    labels = labels_of(grid.cells[..., :3]) if is_color else grid.bands[..., 0]
    if grid.alpha or not known.any() or (labels[known] % 1).any():
        return None
    codes, shades = distinct_values(labels[known], 256), np.unique(bright[known])
    if codes is not None and len(codes) <= 2:
        is_mask = len(shades) == len(codes)
    else:
        in_bytes = is_color or grid.palette is not None
        if not in_bytes and not (grid.look == Look.GRAY and grid.levels and grid.levels < 256):
            white = 255 if shades[-1] <= 255 else 65535
        is_mask = _has_soft_edges(np.where(known, bright, 0), shades, white, codes)
    if is_mask:
        return None
    if codes is None:
        return f"values from {shades[0]:g} to {shades[-1]:g}"
    words = [to_hex(int(code) << 8 | 255) if is_color else str(int(code)) for code in codes]
    more = [f"{len(words) - _MOST_LISTED} more"] * (len(words) > _MOST_LISTED)
    return f"the {'colours' if is_color else 'codes'} {listing(words[:_MOST_LISTED] + more, 'and')}"


def _has_soft_edges(bright: Array, shades: Array, white: float, codes: Array | None) -> bool:
    """Guess whether a picture of several shades is a bright shape with soft edges, not codes."""
    if shades[-1] <= white / 2 or len(shades) == 1:
        return False
    if codes is None:
        return True
    if white > 255:
        # The flags of a quality band fill 16 bits, but are never all set.
        return bool(shades[0] == 0 and shades[-1] == white)
    if len(codes) > _FEW:
        return True
    between = (_forms_an_area(bright == shade) for shade in shades[1:-1])
    return bool(shades[0] == 0) and not any(between)
