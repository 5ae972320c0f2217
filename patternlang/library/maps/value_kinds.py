"""Tells classes, which may only be copied, from quantities, which may be averaged."""

import numpy as np

from patternlang.messages import notes
from patternlang.messages.errors import Fault, Hint
from patternlang.models.colors import imaging
from patternlang.models.grids import texture
from patternlang.numerics import Array
from patternlang.numerics.slices import strips
from patternlang.patterns.grid import Grid, Look, distinct_values
from patternlang.patterns.scatter import Scatter

FEW_CLASSES, MOST_CLASSES = 64, 256
"""Whole values that are no more than the first may well be classes; over the second they are
not.
"""

SAY_CLASSES = Hint(
    'if they are classes, say so with `palette "classes"`',
    "if they are classes, say so with `--set values=classes`",
)
SAY_QUANTITIES = Hint(
    'if they are quantities, say so with `palette "gray"`',
    "if they are quantities, say so with `--set values=quantities`",
)


def codes_of(grid: Grid) -> Array | None:
    """Return a grid's distinct known values, or None if they are too many to be classes."""
    values, found = grid.labels()[..., None] if grid.look == Look.COLOR else grid.bands, []
    for rows in strips(values.shape):
        gaps = grid.band_gaps()[rows, :, : values.shape[2]]
        if (some := distinct_values(values[rows][~gaps], MOST_CLASSES)) is None:
            return None
        found.append(some)
    return distinct_values(np.concatenate(found), MOST_CLASSES)


def guess_classes(grid: Grid, codes: Array | None) -> bool:
    """Guess from its `codes_of` whether a grid of one or more plain bands holds classes."""
    is_picture = grid.cells.dtype == np.uint8 and grid.look == Look.GRAY and grid.geo is None
    if codes is None or (codes % 1).any():
        return False
    if len(codes) <= FEW_CLASSES:
        # Dark codes are no picture of anything, but a few bright greys may be a drawing.
        return bool(not is_picture or codes.max(initial=0) < (grid.levels or 256) / 2)
    return not is_picture and imaging.lies_in_patches(grid.bands, codes)


def are_classes(pattern: Grid | Scatter) -> bool:
    """Whether the values are classes: as the pattern says or, if it does not, by a guess."""
    if isinstance(pattern, Scatter):
        numbers = pattern.numbers()[pattern.codes >= 0]
        return has_names(pattern) or (
            not (numbers % 1).any() and len(pattern.values) <= min(FEW_CLASSES, len(numbers) / 3)
        )
    if pattern.look == Look.COLOR or pattern.alpha:
        return (codes := codes_of(pattern)) is not None and len(codes) <= FEW_CLASSES
    if not pattern.look_guessed:
        return pattern.look == Look.CLASSES
    return guess_classes(pattern, codes_of(pattern))


def has_names(points: Scatter) -> bool:
    """Whether some of the points' values are words."""
    try:
        for value in points.values:
            float(value)
    except ValueError:
        return True
    return False


def check_for_likeliest(pattern: Grid | Scatter) -> None:
    """Refuse values that are plainly quantities, of which no two need be equal."""
    if are_classes(pattern):
        return
    hint = Hint('for quantities, use `method="mean"`', "for quantities, use `--set method=mean`")
    if isinstance(pattern, Scatter):
        if len(pattern.values) > MOST_CLASSES or (np.nan_to_num(pattern.numbers()) % 1).any():
            raise Fault('"likeliest" is for classes, and these values are measurements', hint)
        return
    codes = codes_of(pattern)
    if codes is None or len(codes) > FEW_CLASSES or (codes % 1).any():
        hints = [SAY_CLASSES] * (pattern.cells.ndim == 2)
        raise Fault(
            '"likeliest" is for classes, and these values look like quantities', hint, *hints
        )


def check_for_mean(pattern: Grid | Scatter) -> None:
    """Refuse values that are plainly classes, whose mean is none of them. A doubt gets a note."""
    if not are_classes(pattern):
        return
    hint = Hint(
        'for classes, use `method="likeliest"`', "for classes, use `--set method=likeliest`"
    )
    if isinstance(pattern, Scatter):
        is_plain, hints = has_names(pattern), []
    else:
        has_one_band = pattern.cells.ndim == 2
        is_plain = has_one_band and (not pattern.look_guessed or _is_patchy(pattern))
        hints = [SAY_QUANTITIES]
    if is_plain:
        raise Fault(
            '"mean" is for quantities, and would invent values between these classes', hint, *hints
        )
    notes.tell("the values are few, and are averaged as quantities", hint)


def _is_patchy(grid: Grid) -> bool:
    """Whether cells mostly equal their neighbours, along both rows and columns."""
    counts = (texture.alike_counts(grid.cells, grid.known(), [step]) for step in texture.CROSS[::2])
    return all(2 * same > counted for same, counted in counts)
