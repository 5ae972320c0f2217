"""Which of a grid's values are drawn as black and as white, and the notes that say so."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.tree import with_each_mark

P = TypeVar("P", bound=Pattern)
FIX_THE_RANGE = "`figure range=[low, high]` sets the values that black and white stand for"


def is_shaded(grid: Grid) -> bool:
    """Return whether a grid's values are drawn as brightness, not each in a colour of its own."""
    if grid.palette is not None:
        return False
    are_classes = grid.look == Look.CLASSES and grid.cells.ndim == 2 and not grid.black_and_white
    return not are_classes


def is_stretched(grid: Grid) -> bool:
    """Return whether a grid's black and white are just its own least and greatest values."""
    return is_shaded(grid) and not grid.levels and not grid.black_and_white


def shown_bands(grid: Grid) -> Array:
    """Return the bands that are drawn: red, green and blue, or else the first alone."""
    count = 3 if grid.look == Look.COLOR else 1
    return grid.bands[..., :count]


def shown_values(grid: Grid) -> Array:
    """Return the values that are drawn: those of cells not missing, in one band or in three."""
    values = shown_bands(grid)
    # If all cells are missing, they are all kept, so that there are extremes to find.
    if grid.missing is None or grid.missing.all():
        return values
    known: Array = values[~grid.missing]
    return known


def _extremes(grid: Grid) -> tuple[float, float]:
    values = shown_values(grid)
    return float(values.min()), float(values.max())


def scale_of(grid: Grid) -> tuple[float, float]:
    """Return the values that are drawn as black and as white."""
    if grid.black_and_white:
        return grid.black_and_white
    if grid.levels:
        return 0.0, grid.levels - 1.0
    return _extremes(grid)


def tell_scale(grid: Grid, hint: str = FIX_THE_RANGE) -> None:
    """Say if the grid's values are stretched, or clipped, to lie between black and white."""
    if not is_shaded(grid):
        return
    low, high = scale_of(grid)
    if is_stretched(grid):
        _tell_stretch("the values", low, high, hint)
        return
    values = shown_values(grid)
    clipped = np.count_nonzero((values < low) | (values > high))
    if clipped:
        least, greatest = _extremes(grid)
        notes.tell(
            f"{percent(clipped / values.size)} of the values are clipped: they run from "
            f"{least:g} to {greatest:g}, but black is {low:g} and white is {high:g}",
            hint,
        )


def _tell_stretch(what: str, low: float, high: float, hint: str = FIX_THE_RANGE) -> None:
    if low < high:
        message = f"{what}, from {low:g} to {high:g}, are stretched to run from black to white"
    else:
        message = f"{what} are all {low:g}, and shown black"
    notes.tell(message, hint)


def percent(share: float) -> str:
    """Write a share as a percentage, or as "under 1%", so that a few never read as none."""
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def grids_in(patterns: Iterable[Pattern]) -> Iterator[Grid]:
    """Yield each grid that is among the patterns or is laid on one of them, once."""
    waiting = deque(patterns)
    seen: set[Pattern] = set()
    while waiting:
        pattern = waiting.popleft()
        if pattern in seen:
            continue
        seen.add(pattern)
        for mark in pattern.all_marks():
            waiting.extend(mark.patterns())
        if isinstance(pattern, Grid):
            yield pattern


class _GridChanger:
    """Applies a change to every grid in some patterns. One that is placed often is changed once."""

    def __init__(self, change: Callable[[Grid], Grid]) -> None:
        self._change = change
        self._results: dict[Pattern, Pattern] = {}

    def changed(self, pattern: P) -> P:
        if pattern in self._results:
            return cast(P, self._results[pattern])
        result: Pattern = pattern
        if isinstance(result, Grid):
            result = self._change(result)
        # Only a pattern with some depth has others placed in it.
        if result.bulk.depth:
            result = with_each_mark(result, lambda mark: mark.with_patterns(self.changed))
        self._results[pattern] = result
        return cast(P, result)


def _ranged(grid: Grid, ends: tuple[float, float]) -> Grid:
    """Return the grid with these values for black and white, unless it has colours of its own."""
    is_8_bit_color = grid.look == Look.COLOR and grid.cells.dtype == np.uint8
    if grid.palette is not None or is_8_bit_color:
        return grid
    look = Look.GRAY if grid.look == Look.CLASSES else grid.look
    return replace(grid, black_and_white=ends, look=look)


def with_range(pattern: P, ends: tuple[float, float] | None) -> P:
    """Return the pattern as `figure range=` shows it. Palettes and 8-bit colours are unchanged."""
    if not ends:
        return pattern
    return _GridChanger(lambda grid: _ranged(grid, ends)).changed(pattern)


def on_one_scale(frames: list[Pattern], ends: tuple[float, float] | None) -> list[Pattern]:
    """An animation's patterns, changed so that a value looks the same in every frame.

    With no `ends` from the figure, the scale spans all frames.
    """
    grids = [grid for grid in grids_in(frames) if grid.palette is None]
    replacements = _rescaled(grids, ends)
    changer = _GridChanger(lambda grid: replacements.get(grid, grid))
    return [changer.changed(frame) for frame in frames]


def _rescaled(grids: list[Grid], ends: tuple[float, float] | None) -> dict[Grid, Grid]:
    """Return a replacement for each grid that needs one to share a scale with the others."""
    if ends:
        return {grid: _ranged(grid, ends) for grid in grids}

    shaded = [grid for grid in grids if _can_share_a_stretch(grid)]
    if any(is_stretched(grid) for grid in shaded):
        extremes = [_extremes(grid) for grid in shaded]
        low = min(least for least, _ in extremes)
        high = max(greatest for _, greatest in extremes)
        _tell_stretch("the values of all frames together", low, high)
        return {grid: _ranged(grid, (low, high)) for grid in shaded}

    # Two classes are black and white, but more are coloured, so all frames need the same number.
    classes = [grid for grid in grids if grid.levels and not is_shaded(grid)]
    class_counts = {grid.levels for grid in classes if grid.levels}
    if len(class_counts) > 1:
        return {grid: replace(grid, levels=max(class_counts)) for grid in classes}

    if len({grid.levels for grid in shaded if is_shaded(grid)}) > 1:
        message = "the frames differ in their levels, and each has its top one white"
        notes.tell(message, FIX_THE_RANGE)
    return {}


def _can_share_a_stretch(grid: Grid) -> bool:
    if grid.look == Look.COLOR and grid.levels:
        return False
    # A black and white grid counts, since that is what a frame of only 0s and 1s becomes.
    return is_shaded(grid) or grid.levels == 2
