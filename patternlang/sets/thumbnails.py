"""The small picture that stands for an item on a contact sheet."""

import math
from typing import NamedTuple

import numpy as np

from patternlang.api.result import Result
from patternlang.export import still_picture
from patternlang.kinds import handler_of
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import grid_of_pixels
from patternlang.render.layout import without_ppd

LARGEST_SIDE = 256
_SMALLEST_SIDE = 96
_WIDEST_SHEET = 3200
"""Thumbnails shrink so that a square sheet has no more pixels across, until they are smallest."""
_MOST_VERTICES = 20_000


class Thumbnail(NamedTuple):
    """The pattern that stands for an item, and the item's figure."""

    pattern: Pattern
    figure: Figure


def side_for(count: int) -> int:
    """Return a thumbnail's side in pixels, for a contact sheet of `count` items."""
    columns = math.ceil(math.sqrt(count))
    return min(max(_WIDEST_SHEET // columns, _SMALLEST_SIDE), LARGEST_SIDE)


def thumbnail(result: Result, side: int, vector: bool) -> Thumbnail:
    """Return what shows an item on a contact sheet.

    The pattern is a grid of pixels that fits in a square of `side`. For a `vector` sheet, small
    line art stays as it is.
    """
    # A set that writes only data should not pay for Pillow and the renderer.
    from PIL import Image, ImageOps

    pattern = result.panels[0].pattern
    figure = without_ppd(result.panels, result.figure)
    is_line_art = len(result.panels) == 1 and handler_of(pattern.kind).is_line_art
    if vector and is_line_art and not figure.range and pattern.bulk.vertices < _MOST_VERTICES:
        return Thumbnail(pattern, figure)

    picture = still_picture.image(result.styled(side), in_bytes=True).convert("RGBA")
    resampling = Image.Resampling.LANCZOS
    if max(picture.size) < side:
        # A grid's cells stay sharp when they are enlarged.
        resampling = Image.Resampling.NEAREST
    picture = ImageOps.contain(picture, (side, side), resampling)
    return Thumbnail(grid_of_pixels(np.asarray(picture)), figure)
