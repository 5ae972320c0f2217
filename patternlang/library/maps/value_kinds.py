"""Tells classes, which may only be copied, from quantities, which may be averaged."""

import numpy as np

from patternlang.messages import notes
from patternlang.messages.errors import Fault, Hint
from patternlang.models.colors import imaging
from patternlang.models.grids import texture
from patternlang.models.grids.transitions import LEFT, UP
from patternlang.numerics import Array
from patternlang.numerics.slices import strips
from patternlang.patterns.grid import Grid, Look, distinct_values
from patternlang.patterns.scatter import Scatter

_FEW_CLASSES = 64
"""So few whole values may well be classes."""
_MOST_CLASSES = 256
"""More values than this are not classes."""
_POINTS_PER_CLASS = 3
"""Among points, numbers are taken for classes only if each occurs so often on average."""

_SAY_CLASSES = Hint(
    'if they are classes, say so with `palette "classes"`',
    "if they are classes, say so with `--set values=classes`",
)
_SAY_QUANTITIES = Hint(
    'if they are quantities, say so with `palette "gray"`',
    "if they are quantities, say so with `--set values=quantities`",
)
_USE_MEAN = Hint('for quantities, use `method="mean"`', "for quantities, use `--set method=mean`")
_USE_LIKELIEST = Hint(
    'for classes, use `method="likeliest"`', "for classes, use `--set method=likeliest`"
)


def codes_of(grid: Grid) -> Array | None:
    """Return a grid's distinct known values, or None if they are too many to be classes."""
    # A colour is one value, but other bands each have their own.
    values = grid.labels()[..., None] if grid.look == Look.COLOR else grid.bands
    codes_by_strip = []
    for rows in strips(values.shape):
        gaps = grid.band_gaps()[rows, :, : values.shape[2]]
        codes = distinct_values(values[rows][~gaps], _MOST_CLASSES)
        if codes is None:
            return None
        codes_by_strip.append(codes)
    return distinct_values(np.concatenate(codes_by_strip), _MOST_CLASSES)


def are_few(codes: Array | None) -> bool:
    """Whether a grid's `codes_of` are so few that they may well be classes."""
    return codes is not None and len(codes) <= _FEW_CLASSES


def _has_fractions(values: Array) -> bool:
    return bool((values % 1).any())


def is_a_gray_picture(grid: Grid) -> bool:
    """Whether a grid is grey bytes with no place on the earth, as a photograph is."""
    return grid.cells.dtype == np.uint8 and grid.look == Look.GRAY and grid.geo is None


def guess_classes(grid: Grid, codes: Array | None) -> bool:
    """Guess from its `codes_of` whether a grid of one or more plain bands holds classes."""
    if codes is None or _has_fractions(codes):
        return False
    if is_a_gray_picture(grid):
        # Dark codes are no picture of anything, but a few bright greys may be a drawing.
        mid_gray = (grid.levels or 256) / 2
        return are_few(codes) and bool(codes.max(initial=0) < mid_gray)
    return are_few(codes) or imaging.lies_in_patches(grid.bands, codes)


def are_classes(pattern: Grid | Scatter) -> bool:
    """Whether the values are classes: as the pattern says or, if it does not, by a guess."""
    if isinstance(pattern, Scatter):
        return _points_have_classes(pattern)
    if pattern.look == Look.COLOR or pattern.alpha:
        return are_few(codes_of(pattern))
    if not pattern.look_guessed:
        return pattern.look == Look.CLASSES
    return guess_classes(pattern, codes_of(pattern))


def _points_have_classes(points: Scatter) -> bool:
    if _has_names(points):
        return True
    numbers = points.numbers()[points.codes >= 0]
    if _has_fractions(numbers):
        return False
    return len(points.values) <= min(_FEW_CLASSES, len(numbers) / _POINTS_PER_CLASS)


def _has_names(points: Scatter) -> bool:
    """Whether some of the points' values are words."""
    try:
        for value in points.values:
            float(value)
    except ValueError:
        return True
    return False


def tell_how_compared(grid: Grid, as_classes: bool) -> None:
    """Say whether the values are compared as classes or as quantities, if that was a guess."""
    if not grid.look_guessed:
        return
    if as_classes:
        message = "the values are compared as classes"
        hint = _SAY_QUANTITIES
    else:
        message = "the values are compared as quantities"
        hint = _SAY_CLASSES
    if grid.cells.ndim == 2:
        notes.tell(message, hint)
    else:
        notes.tell(message)


def check_for_likeliest(pattern: Grid | Scatter) -> None:
    """Refuse values that are plainly quantities, of which no two need be equal."""
    if are_classes(pattern):
        return
    if isinstance(pattern, Scatter):
        if len(pattern.values) > _MOST_CLASSES or _has_fractions(np.nan_to_num(pattern.numbers())):
            raise Fault('"likeliest" is for classes, and these values are measurements', _USE_MEAN)
        return
    codes = codes_of(pattern)
    if codes is None or not are_few(codes) or _has_fractions(codes):
        hints = [_USE_MEAN]
        if pattern.cells.ndim == 2:
            hints.append(_SAY_CLASSES)
        raise Fault('"likeliest" is for classes, and these values look like quantities', *hints)


def check_for_mean(pattern: Grid | Scatter) -> None:
    """Refuse values that are plainly classes, whose mean is none of them. A doubt gets a note."""
    if not are_classes(pattern):
        return
    refusal = '"mean" is for quantities, and would invent values between these classes'
    if isinstance(pattern, Scatter):
        if _has_names(pattern):
            raise Fault(refusal, _USE_LIKELIEST)
    elif pattern.cells.ndim == 2 and (not pattern.look_guessed or _is_patchy(pattern)):
        raise Fault(refusal, _USE_LIKELIEST, _SAY_QUANTITIES)
    notes.tell("the values are few, and are averaged as quantities", _USE_LIKELIEST)


def _is_patchy(grid: Grid) -> bool:
    """Whether cells mostly equal their neighbours, along both rows and columns."""
    for neighbor in (LEFT, UP):
        same, counted = texture.alike_counts(grid.cells, grid.known(), [neighbor])
        if 2 * same <= counted:
            return False
    return True
