"""Which of a grid's values are drawn as black and as white, and the notes that say so."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Array
from patternlang.patterns.base import Mark, Pattern, Placed
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.tree import Tree

P = TypeVar("P", bound=Pattern)
FIX_THE_RANGE = "`figure range=[low, high]` sets the values that black and white stand for"


def is_shaded(grid: Grid) -> bool:
    """Return whether a grid's values are drawn as brightness, not each in a colour of its own."""
    are_classes = grid.look == Look.CLASSES and grid.cells.ndim == 2 and not grid.black_and_white
    return grid.palette is None and not are_classes


def is_stretched(grid: Grid) -> bool:
    """Return whether a grid's black and white are just its own least and greatest values."""
    return is_shaded(grid) and not grid.levels and not grid.black_and_white


def shown_values(grid: Grid) -> Array:
    """Return the values that are drawn: those of cells not missing, in one band or in three."""
    values = grid.bands[..., : 3 if grid.look == Look.COLOR else 1]
    return values if grid.missing is None or grid.missing.all() else values[~grid.missing]


def _extremes(grid: Grid) -> tuple[float, float]:
    values = shown_values(grid)
    return float(values.min()), float(values.max())


def scale_of(grid: Grid) -> tuple[float, float]:
    """Return the values that are drawn as black and as white."""
    return grid.black_and_white or ((0.0, grid.levels - 1.0) if grid.levels else _extremes(grid))


def tell_scale(grid: Grid) -> None:
    """Say if the grid's values are stretched, or clipped, to lie between black and white."""
    if not is_shaded(grid):
        return
    low, high = scale_of(grid)
    if is_stretched(grid):
        _tell_stretch("the values", low, high)
        return
    values = shown_values(grid)
    if beyond := np.count_nonzero((values < low) | (values > high)):
        least, greatest = _extremes(grid)
        notes.tell(
            f"{percent(beyond / values.size)} of the values are clipped: they run from "
            f"{least:g} to {greatest:g}, but black is {low:g} and white is {high:g}",
            FIX_THE_RANGE,
        )


def _tell_stretch(what: str, low: float, high: float) -> None:
    stretch = f"{what}, from {low:g} to {high:g}, are stretched to run from black to white"
    notes.tell(stretch if low < high else f"{what} are all {low:g}, and shown black", FIX_THE_RANGE)


def percent(share: float) -> str:
    """Write a share as a percentage, or as "under 1%", so that a few never read as none."""
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def grids_in(patterns: Iterable[Pattern]) -> Iterator[Grid]:
    """Yield each grid that is among the patterns or is laid on one of them, once."""
    waiting, seen = list(dict.fromkeys(patterns)), set[Pattern]()
    for pattern in waiting:
        if pattern not in seen:
            seen.add(pattern)
            waiting += [mark.pattern for mark in pattern.all_marks() if isinstance(mark, Placed)]
            if isinstance(pattern, Grid):
                yield pattern


def _with_grids(pattern: P, change: Callable[[Grid], Grid], done: dict[Pattern, Pattern]) -> P:
    """Apply `change` to every grid in a pattern. `done` holds the patterns already changed."""

    def changed(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
        return tuple(
            m._replace(pattern=_with_grids(m.pattern, change, done)) if isinstance(m, Placed) else m
            for m in marks
        )

    if pattern not in done:
        made: Pattern = change(pattern) if isinstance(pattern, Grid) else pattern
        if isinstance(made, Tree) and made.bulk.depth:
            made = replace(made, backdrop=changed(made.backdrop))
        done[pattern] = made.with_marks(changed(made.marks)) if made.bulk.depth else made
    return cast(P, done[pattern])


def _ranged(grid: Grid, ends: tuple[float, float]) -> Grid:
    if grid.palette is not None or (grid.look == Look.COLOR and grid.cells.dtype == np.uint8):
        return grid
    return replace(
        grid, black_and_white=ends, look=Look.GRAY if grid.look == Look.CLASSES else grid.look
    )


def with_range(pattern: P, ends: tuple[float, float] | None) -> P:
    """Return the pattern as `figure range=` shows it. Palettes and 8-bit colours are unchanged."""
    return _with_grids(pattern, lambda grid: _ranged(grid, ends), {}) if ends else pattern


def on_one_scale(frames: list[Pattern], ends: tuple[float, float] | None) -> list[Pattern]:
    """An animation's patterns, changed so that a value looks the same in every frame.

    With no `ends` from the figure, the scale spans all frames. Black and white grids count as
    shaded beside others that are, since a frame whose values are all 0 or 1 is such a grid.
    """
    plain = [grid for grid in grids_in(frames) if grid.palette is None]
    shaded = [grid for grid in plain if is_shaded(grid) or grid.levels == 2]
    shaded = [grid for grid in shaded if grid.look != Look.COLOR or not grid.levels]
    classes = [grid for grid in plain if not is_shaded(grid) and grid.levels]
    changed: dict[Grid, Grid] = {}
    if ends:
        changed = {grid: _ranged(grid, ends) for grid in plain}
    elif any(map(is_stretched, shaded)):
        lows, highs = zip(*map(_extremes, shaded), strict=True)
        _tell_stretch("the values of all frames together", min(lows), max(highs))
        changed = {grid: _ranged(grid, (min(lows), max(highs))) for grid in shaded}
    elif len({grid.levels for grid in classes}) > 1:
        most = max(grid.levels or 0 for grid in classes)
        changed = {grid: replace(grid, levels=most) for grid in classes}
    elif len({grid.levels for grid in shaded if is_shaded(grid)}) > 1:
        notes.tell(
            "the frames differ in their levels, and each has its top one white", FIX_THE_RANGE
        )
    done: dict[Pattern, Pattern] = {}
    return [_with_grids(frame, lambda grid: changed.get(grid, grid), done) for frame in frames]
