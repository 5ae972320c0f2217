"""The small picture that stands for an item on a contact sheet."""

import math

import numpy as np

from patternlang.api.result import Result
from patternlang.export import still_picture
from patternlang.kinds.handler import handler_of
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import grid_of_pixels

_MOST_VERTICES = 20_000


def side_for(count: int) -> int:
    """Return a thumbnail's side in pixels, for a contact sheet of `count` items."""
    return min(max(3200 // math.ceil(math.sqrt(count)), 96), 256)


def thumbnail(result: Result, side: int, vector: bool) -> tuple[Pattern, Figure]:
    """Return the pattern and figure that show an item on a contact sheet.

    The pattern is a grid of pixels that fits in a square of `side`. For a `vector` sheet, small
    line art stays as it is.
    """
    from PIL import Image, ImageOps

    from patternlang.render.layout import without_ppd

    pattern, figure = result.panels[0].pattern, without_ppd(result.panels, result.figure)
    simple = len(result.panels) == 1 and handler_of(pattern.kind).is_line_art and not figure.range
    if vector and simple and pattern.bulk.vertices < _MOST_VERTICES:
        return pattern, figure
    picture = still_picture.image(result.styled(side), in_bytes=True).convert("RGBA")
    sharp = Image.Resampling.NEAREST if max(picture.size) < side else Image.Resampling.LANCZOS
    return grid_of_pixels(np.asarray(ImageOps.contain(picture, (side, side), sharp))), figure
