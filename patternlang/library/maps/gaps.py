"""Missing cells, and Sprott's way of filling them."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, cast

import numpy as np

from patternlang import corrections
from patternlang.corrections import Correction
from patternlang.errors import Fault, Hint
from patternlang.library import types as t
from patternlang.library.declare import function, local, measure, rule
from patternlang.library.grids import grid_elements
from patternlang.library.grids.automata import Update
from patternlang.library.grids.grid_elements import (
    NEIGHBORS,
    EdgeMode,
    GridOrPoints,
    GridSize,
    Region,
)
from patternlang.library.maps import grid_filling, listed_values, scatters
from patternlang.library.types import Each
from patternlang.models.filling.blocks import Blocks
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.numerics import Flags
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Mask, Shape
from patternlang.runtime.state import Run

TITLE = "Gaps"

_Neighbors = Annotated[
    Neighborhood | str | int,
    t.either(
        '"match", a neighbourhood or, among points, a number',
        NEIGHBORS,
        t.one_of("match"),
        t.number(1, 1000, whole=True),
    ),
]
_REPORTED = ("filled", "unfilled", "outside", "radius", "neighbors", "known", "made")


def _data_of(run: Run) -> Grid | Scatter:
    return cast(Grid | Scatter, run.canvas.pattern)


def _picked(
    run: Run,
    shape: Shape | None,
    values: list[listed_values.Listed] | None,
    when: Each[bool] | None,
) -> Flags:
    """Flag the points or cells that meet every test given. A grid's bands are on a third axis."""
    if shape is None and when is None and values is None:
        raise Fault("this needs a shape, `values`, or a condition after `when`")
    pattern = _data_of(run)
    tests = [
        grid_elements.region(run, pattern, where) for where in (shape, when) if where is not None
    ]
    if shape is not None and not tests[0].any():
        if isinstance(shape, Mask):
            run.note("the mask marks nothing here")
        elif isinstance(pattern, Grid):
            hint = "a shape on a grid is in cells: x is the column and y the row, from the top left"
            run.note(f"this shape holds none of the {pattern.size_text} cells", hint)
    if isinstance(pattern, Grid):
        tests = [flags[..., None] for flags in tests]
    if values is not None:
        tests.append(listed_values.holding(pattern, values))
    return functools.reduce(np.logical_and, tests)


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
    pattern = _data_of(run)
    picked = _picked(run, shape, values, when)
    if isinstance(pattern, Scatter):
        run.canvas.pattern = replace(pattern, codes=np.where(picked, -1, pattern.codes))
        return
    erased = pattern.erased(picked)
    if values and erased.band_missing is not None:
        corrections.applied(Correction.BANDS)
    if as_hole:
        holes = np.asarray((picked & ~pattern.band_gaps()).any(axis=2))
        erased = replace(erased, holes=holes if pattern.holes is None else holes | pattern.holes)
    run.canvas.pattern = erased


@rule(Kind.GRID, Kind.SCATTER)
def exclude(
    run: Run,
    shape: t.Area | None = None,
    *,
    values: listed_values.Values | None = None,
    when: Each[t.Truth] | None = None,
) -> None:
    """Set cells or points aside, such as water. They are neither filled, copied nor measured.

    With several of `shape`, `values` and `when`, all must hold.

    Args:
        shape: where
        values: the values to set aside; in a stack of bands, those of the first

    Example:
        noise size=48, weights=[1, 1, 1]; vote 30
        exclude values=[0]
        erase rect(16, 16, 16, 16); inpaint
    """
    pattern = _data_of(run)
    picked = _picked(run, shape, values, when)
    picked = picked[..., 0] if isinstance(pattern, Grid) else picked
    if picked.any():
        run.canvas.pattern = replace(
            pattern, excluded=picked if pattern.excluded is None else picked | pattern.excluded
        )


@local(Kind.GRID, Kind.SCATTER)
def missing(
    elements: grid_elements.Cells | scatters.Places, *, of: GridOrPoints | None = None
) -> Flags:
    """Whether a cell or point has no value.

    Args:
        of: another pattern of the same size, to read in the same place

    Example:
        noise size=10; erase rect(0, 0, 5, 10)
        expect share(missing) == 0.5
    """
    pattern = grid_elements.alongside(elements, of)
    flags = pattern.codes < 0 if isinstance(pattern, Scatter) else pattern.missing
    return np.zeros(len(elements), np.bool_) if flags is None else flags.ravel()[elements.ids]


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
    return Blocks(size[0], size[1], count, fraction or 0.0, run.stream("blocks"))


@rule(Kind.GRID, Kind.SCATTER)
def inpaint(
    run: Run,
    sweeps: t.CountOrZero | None = None,
    neighbors: _Neighbors = "match",
    *,
    edges: EdgeMode = "reflect",
    holes_only: t.Truth = False,
    update: Update = "async",
) -> None:
    """Fill the missing cells or points by the voter model. Known ones never change.

    Bands that differ in their gaps are filled each from its own known cells.

    Args:
        sweeps: how long the model runs; until it has settled unless given
        neighbors: the cells that a cell may copy; "match" picks the disk with which the filled
            cells cluster as the known ones do
        edges: whether the grid wraps round or is mirrored at its edges
        holes_only: whether gaps that touch the grid's edge are left
        update: one cell at a time in random order, or all at once

    Example:
        noise size=96; vote 200
        erase rect(30, 30, 36, 36); show "gap"
        inpaint; show "filled"
    """
    from patternlang.models.filling.voter_filling import Method

    pattern = _data_of(run)
    method = Method(run.stream("inpaint"), sweeps, update == "sync", run.pulse)
    if not pattern.known().any() and getattr(pattern, "band_missing", None) is None:
        raise Fault("nothing is known, so there is nothing to fill from")
    if isinstance(pattern, Scatter):
        if holes_only:
            raise Fault(
                "scattered points have no edge, so `holes_only` has no meaning",
                argument="holes_only",
            )
        made: Grid | Scatter = scatters.filled(run, pattern, neighbors, method)
    elif isinstance(neighbors, int):
        raise Fault(
            "on a grid, write a neighbourhood such as `moore` or `disk(2)`", argument="neighbors"
        )
    else:
        made = grid_filling.filled(pattern, neighbors, edges, holes_only, method)
    run.canvas.pattern = made
    _tell(run, made.report, neighbors == "match")


def _tell(run: Run, report: Mapping[str, float], matched: bool) -> None:
    """Turn the report of an `inpaint` into notes for the user."""
    unreached, outside = report.get("unreached", 0), report.get("outside", 0)
    if not report["filled"] + unreached:
        hint = Hint(
            "mark gaps as nodata or transparent, or `erase` them",
            "name the values that stand for a gap with `--set gaps=0`, or give `--set mask=FILE`",
        )
        run.note("there is no gap to fill", hint)
    if unreached:
        wider = "no known value can be reached from there; a wider {} may reach one"
        hint = Hint(wider.format("neighbourhood"), wider.format("`--set radius=`"))
        run.note(f"{unreached:,} of the gaps' cells or points stay missing", hint)
    if outside:
        run.note(f"{outside:,} missing cells are joined to the edge, and `holes_only` leaves them")
    if matched and report["filled"]:
        width = (
            f"radius {report['radius']:g}"
            if "radius" in report
            else f"{report['neighbors']} neighbours"
        )
        found = [
            f"{report[key]:.3f} where {where}"
            for key, where in (("known", "known"), ("made", "filled"))
            if key in report
        ]
        clusters = f"; cluster probability {', '.join(found)}" if found else ""
        run.note(f"filled {report['filled']:,} with {width}{clusters}")


@measure(Kind.GRID, Kind.SCATTER)
def inpainted(what: Annotated[str, t.one_of(*_REPORTED)], *, of: GridOrPoints) -> float | str:
    """What the last `inpaint` reported; "" if it could not tell.

    Args:
        what: how many cells it filled, how many are still missing, and how many of those
            `holes_only` left outside; the neighbourhood's radius or size; or, with "match", the
            cluster probability of the known cells or of those it made

    Example:
        noise size=96; vote 200
        erase rect(30, 30, 36, 36); inpaint
        record radius=inpainted("radius"), known=inpainted("known"), made=inpainted("made")
    """
    if not of.report:
        raise Fault("`inpaint` has not run on this pattern")
    return of.report.get(what, "")


@measure(Kind.GRID, Kind.SCATTER)
def accuracy(
    run: Run, original: GridOrPoints, *, within: Each[Region] = True, of: GridOrPoints
) -> float:
    """The share of cells or points that equal those of the original, where both have a value.

    To score a filling, keep to the cells that were missing, as the example does.

    Args:
        original: the pattern to compare with, of the same size

    Example:
        noise size=64; vote 100
        let original = this
        erase blocks(size=8, fraction=0.25)
        let holed = this
        inpaint
        record right=accuracy(original, within=missing(of=holed))
    """
    ours, theirs = grid_elements.paired(run, of, original, within)
    return int(np.count_nonzero((ours == theirs).all(axis=1))) / len(ours)
