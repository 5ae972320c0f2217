"""Changes every colour that a grid or a drawing has."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from patternlang.library.maps import meanings
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.models.colors import cell_colors
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import pack
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.marks.mark import Mark

_Change = Callable[[Array], Array]
"""Takes packed colours to new ones."""


def recolored(pattern: Pattern, change: _Change) -> Pattern:
    """Return the pattern with `change` applied to the packed colours of its cells or contours."""
    if isinstance(pattern, Grid):
        return _recolored_grid(pattern, change)
    return pattern.with_marks(tuple(_recolored_mark(mark, change) for mark in pattern.marks))


def _recolored_grid(grid: Grid, change: _Change) -> Grid:
    """Change a grid's palette or, if it has none, make its cells the new colours, in bytes."""
    if grid.palette is not None:
        return replace(grid, palette=change(grid.palette))
    colors, places = np.unique(
        pack(*np.moveaxis(cell_colors.rgba(grid), 2, 0)).rgba, return_inverse=True
    )
    pixels = cell_colors.as_bytes(change(colors))[places.reshape(grid.shape)]
    is_gray = (pixels[..., :3] == pixels[..., :1]).all()
    bands = [0] if is_gray else [0, 1, 2]
    if grid.alpha:
        corrections.applied(Correction.OPACITY)
        bands.append(3)
    if (grid.levels or 0) > 256:
        notes.tell(f"the grid's {grid.levels:,} levels are reduced to 256")
    cells = pixels[..., bands]
    changed = replace(
        meanings.with_new_meaning(grid),
        cells=cells[..., 0] if len(bands) == 1 else cells,
        levels=256,
        look=Look.GRAY if is_gray else Look.COLOR,
        black_and_white=None,
        look_guessed=False,
    )
    return changed.with_missing(grid.missing)


def _recolored_mark(mark: Mark, change: _Change) -> Mark:
    return mark.recolored(change).with_patterns(lambda inner: recolored(inner, change))
