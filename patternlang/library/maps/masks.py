"""Turns a picture into a mask, and refuses one whose codes do not say which cells are marked."""

from dataclasses import replace

import numpy as np

from patternlang.library.maps import listed_values
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, listing
from patternlang.numerics import Array, Flags
from patternlang.patterns.color import opaque, to_hex
from patternlang.patterns.grid import Grid, Look, distinct_values, labels_of
from patternlang.patterns.shape import CHOOSE_VALUES, Mask, brightness, mask_of, masks_stacked_in

_FEW_SHADES = 16
"""A soft edge has more shades than this, or else has them only in a narrow fringe."""
_MOST_CODES = 256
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
        _refuse_codes(grid)
        return mask_of(grid)
    marked = listed_values.holding(grid, values, gaps_too=True)[..., 0]
    if bits:
        marked = marked | _has_any_bit(grid, bits)
    return Mask(marked, grid.geo)


def _has_any_bit(grid: Grid, bits: list[int]) -> Flags:
    cells = grid.bands[..., 0]
    if grid.look == Look.COLOR or (cells % 1).any():
        raise Fault("only a mask of whole numbers has bits", argument="bits")
    highest = 8 * cells.itemsize - 1
    if max(bits) > highest:
        raise Fault(f"this mask's values have only the bits 0 to {highest}", argument="bits")
    wanted = np.uint64(sum(1 << bit for bit in set(bits)))
    return np.asarray((cells.astype(np.int64).view(np.uint64) & wanted) != 0)


def _refuse_codes(grid: Grid) -> None:
    """Refuse a picture of codes. One of two shades, or a white shape with a soft edge, passes."""
    known = grid.known()
    bright, white = brightness(grid)
    is_color = grid.look == Look.COLOR and grid.cells.dtype == np.uint8
    labels = labels_of(grid.cells[..., :3]) if is_color else grid.bands[..., 0]
    if grid.alpha or not known.any() or (labels[known] % 1).any():
        return
    codes = distinct_values(labels[known], _MOST_CODES)
    shades = np.unique(bright[known])
    if codes is not None and len(codes) <= 2:
        # Two colours that are equally bright do not say which marks.
        is_mask = len(shades) == len(codes)
    else:
        has_few_grays = grid.look == Look.GRAY and grid.levels and grid.levels < 256
        if not (is_color or grid.palette is not None or has_few_grays):
            # Plain numbers have the white of 8 bits if they fit in those, or else that of 16.
            white = 255 if shades[-1] <= 255 else 65535
        is_mask = _has_soft_edges(np.where(known, bright, 0), shades, white, codes)
    if is_mask:
        return
    held = _described(codes, shades, is_color)
    corrections.applied(Correction.MASK_CODES)
    raise Fault(f"the mask holds {held}, and does not say which of them mark", CHOOSE_VALUES)


def _described(codes: Array | None, shades: Array, is_color: bool) -> str:
    """List a picture's codes for a message, or give their range if they are too many to know."""
    if codes is None:
        return f"values from {shades[0]:g} to {shades[-1]:g}"
    if is_color:
        noun = "colours"
        words = [to_hex(opaque(int(code) << 8)) for code in codes]
    else:
        noun = "codes"
        words = [str(int(code)) for code in codes]
    if len(words) > _MOST_LISTED:
        words = [*words[:_MOST_LISTED], f"{len(words) - _MOST_LISTED} more"]
    return f"the {noun} {listing(words, 'and')}"


def _has_soft_edges(bright: Array, shades: Array, white: float, codes: Array | None) -> bool:
    """Guess whether a picture of several shades is a bright shape with soft edges, not codes."""
    if shades[-1] <= white / 2 or len(shades) == 1:
        return False
    if codes is None:
        return True
    if white > 255:
        # The flags of a quality band fill 16 bits, but are never all set.
        return bool(shades[0] == 0 and shades[-1] == white)
    if len(codes) > _FEW_SHADES:
        return True
    if shades[0] != 0:
        return False
    return not any(_forms_an_area(bright == shade) for shade in shades[1:-1])


def _forms_an_area(flags: Flags) -> bool:
    """Whether some block of 3 by 3 cells is flagged throughout."""
    rows = flags[:-2] & flags[1:-1] & flags[2:]
    return bool((rows[:, :-2] & rows[:, 1:-1] & rows[:, 2:]).any())
