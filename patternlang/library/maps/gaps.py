"""Missing and excluded cells: making them, and asking for them."""

import functools
from dataclasses import replace
from typing import cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, local, measure, rule
from patternlang.library.elements import picking
from patternlang.library.elements.data import DataElements, alongside
from patternlang.library.grids.grid_types import AGrid, GridOrPoints, GridSize
from patternlang.library.maps import listed_values, placing
from patternlang.library.types import Each
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint
from patternlang.models.filling.blocks import Blocks
from patternlang.numerics import Flags
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Mask, Polygons, Shape
from patternlang.runtime import gap_reads
from patternlang.runtime.state import Run

TITLE = "Gaps"

_SHIFTS_TRIED = 8


def data_of(run: Run) -> Grid | Scatter:
    """Return the pattern so far, which the caller knows to be a grid or scattered points."""
    return cast(Grid | Scatter, run.canvas.pattern)


def _picked(
    run: Run,
    shape: Shape | None,
    values: list[listed_values.Listed] | None,
    when: Each[bool] | None,
    by_band: bool = False,
) -> Flags:
    """Flag the points or cells that meet every test given. A grid's bands are on a third axis.

    With `by_band`, a mask with as many bands as the grid marks each of them apart.
    """
    if shape is None and when is None and values is None:
        raise Fault("this needs a shape, `values`, or a condition after `when`")
    pattern = data_of(run)
    tests = []
    if shape is not None:
        tests.append(picking.region(run, pattern, shape))
    if when is not None:
        tests.append(picking.region(run, pattern, when))
    if shape is not None and not tests[0].any():
        _tell_of_an_empty_shape(shape, pattern)
    if isinstance(pattern, Grid):
        tests = [flags[..., None] for flags in tests]
        if by_band and isinstance(shape, Mask):
            band_masks = cast(Mask, placing.on_map(shape, pattern)).by_band
            if band_masks is not None and band_masks.shape == pattern.bands.shape:
                tests[0] = band_masks
    if values is not None:
        tests.append(listed_values.holding(pattern, values))
    return functools.reduce(np.logical_and, tests)


def _tell_of_an_empty_shape(shape: Shape, pattern: Grid | Scatter) -> None:
    if isinstance(shape, Mask | Polygons):
        notes.tell("the mask marks nothing here")
    elif isinstance(pattern, Grid) and pattern.place:
        notes.tell("this shape holds none of the cells", "`bounds()` says where they lie")
    elif isinstance(pattern, Grid):
        hint = "a shape on a grid is in cells: x is the column and y the row, from the top left"
        notes.tell(f"this shape holds none of the {pattern.size_text} cells", hint)


def _tell_if_most_is_erased(grid: Grid, picked: Flags) -> None:
    """Say if a mask of gaps is so large that it may be a mask of the study area instead."""
    present = picked.size
    if grid.missing is not None:
        is_by_band = picked.shape[2] > 1
        present -= int(np.count_nonzero(grid.band_gaps() if is_by_band else grid.missing))
    if 2 * np.count_nonzero(picked) > present:
        hint = Hint(
            "a mask marks the gaps", "a mask marks the gaps; a study area goes in `--set area=`"
        )
        notes.tell("the mask erases over half of the map", hint)


@rule(Kind.GRID, Kind.SCATTER)
def erase(
    run: Run,
    shape: t.Area | None = None,
    *,
    values: listed_values.Values | None = None,
    as_hole: t.Truth = False,
    when: Each[t.Truth] | None = None,
) -> None:
    """Make cells or points missing. With several of `shape`, `values` and `when`, all must hold.

    Args:
        shape: where
        values: the values to erase, compared in the data's own type; in a stack of bands, each
            band loses only its own
        as_hole: whether `inpaint holes_only=true` fills these cells even if they touch the outside

    Example:
        noise size=48, weights=[1, 1, 1]; vote 30
        erase circle(24, 24, 10)
        erase values=[2]
        erase when rand < 0.05
    """
    pattern = data_of(run)
    picked = _picked(run, shape, values, when, by_band=True)
    if isinstance(pattern, Scatter):
        run.canvas.pattern = replace(pattern, codes=np.where(picked, -1, pattern.codes))
        return
    if not picked.any():
        return
    if as_hole and isinstance(shape, Polygons | Mask):
        _tell_if_most_is_erased(pattern, picked)
    erased = pattern.erased(picked)
    if values and erased.band_missing is not None:
        corrections.applied(Correction.BANDS)
    if as_hole:
        holes = np.asarray((picked & ~pattern.band_gaps()).any(axis=2))
        if pattern.holes is not None:
            holes |= pattern.holes
        erased = replace(erased, holes=holes)
    run.canvas.pattern = erased


@rule(Kind.GRID, Kind.SCATTER)
def exclude(
    run: Run,
    shape: t.Area | None = None,
    *,
    values: listed_values.Values | None = None,
    when: Each[t.Truth] | None = None,
) -> None:
    """Set cells or points aside, such as water. They are neither filled nor copied.

    Measures leave them out, except for `share`.

    With several of `shape`, `values` and `when`, all must hold.

    Args:
        shape: where
        values: the values to set aside; in a stack of bands, those of the first

    Example:
        noise size=48, weights=[1, 1, 1]; vote 30
        exclude values=[0]
        erase rect(16, 16, 16, 16); inpaint
    """
    pattern = data_of(run)
    picked = _picked(run, shape, values, when)
    if isinstance(pattern, Grid):
        picked = picked[..., 0]
    if not picked.any():
        return
    if pattern.excluded is not None:
        picked = picked | pattern.excluded
    run.canvas.pattern = replace(pattern, excluded=picked)


@local(Kind.GRID, Kind.SCATTER)
def missing(elements: DataElements, *, of: GridOrPoints | None = None) -> Flags:
    """Whether a cell or point has no value.

    Args:
        of: another pattern of the same size, or a map on any grid, to read in the same place

    Example:
        noise size=10; erase rect(0, 0, 5, 10)
        expect share(missing) == 0.5
    """
    pattern = alongside(elements, of)
    gap_reads.asked_about(pattern)
    flags = pattern.codes < 0 if isinstance(pattern, Scatter) else pattern.missing
    if flags is None:
        return np.zeros(len(elements), np.bool_)
    return flags.ravel()[elements.ids]


@function
def blocks(
    run: Run,
    size: GridSize = (10, 10),
    *,
    count: t.CountOrZero | None = None,
    fraction: t.Share | None = None,
) -> Shape:
    """Blocks of a grid's cells, picked at random from a tiling, so that none overlaps another.

    Args:
        size: a block's size
        count: how many whole blocks
        fraction: or what share of all cells; the last block is cut short to make it exact

    Example:
        noise size=100
        erase blocks(size=10, fraction=0.25)
        expect share(missing) == 0.25
    """
    if (count is None) == (fraction is None):
        raise Fault("`blocks` needs either `count` or `fraction`")
    width, height = size
    return Blocks(width, height, count, fraction or 0.0, run.stream("blocks"))


@measure(Kind.GRID)
def gaps(run: Run, *, moved: t.Truth = False, holes_only: t.Truth = False, of: AGrid) -> Shape:
    """A grid's missing cells, as a shape. Those of a map keep their place on the earth.

    Args:
        moved: whether they are shifted at random, wrapping round, and cut to the known cells. That
            gives gaps like the grid's own where the truth is known.
        holes_only: whether gaps that touch the grid's edge are left out

    Example:
        noise size=48; vote 50
        erase circle(24, 24, 9)
        let hole = gaps()
        inpaint; draw hole, stroke="red"
    """
    marked = np.zeros(of.shape, np.bool_) if of.missing is None else of.missing
    if holes_only:
        from patternlang.models.filling import scope  # It loads Numba.

        marked = scope.holes_among(marked, of.holes)
    if not moved:
        return Mask(marked, of.geo, can_be_lent=True)
    # Of some random shifts, take the one that leaves the most of the gaps on known cells.
    draws = np.arange(2 * _SHIFTS_TRIED).reshape(_SHIFTS_TRIED, 2)
    shifts = run.stream("gaps").below(draws, np.array(of.shape)).tolist()
    known = of.known()
    shifted = (np.roll(marked, shift, axis=(0, 1)) & known for shift in shifts)
    return Mask(max(shifted, key=np.count_nonzero), can_be_lent=True)
