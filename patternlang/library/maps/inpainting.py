"""Filling gaps: Sprott's voter model, the methods that follow from it, and their scores."""

from contextlib import suppress
from functools import partial
from typing import Annotated, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import measure, rule
from patternlang.library.elements import picking
from patternlang.library.grids.access import grid_of
from patternlang.library.grids.automata import Update
from patternlang.library.grids.grid_types import NEIGHBORS, AGrid, EdgeMode, GridOrPoints, Region
from patternlang.library.maps import certainties, filling_notes, placing, value_kinds
from patternlang.library.maps.gaps import data_of
from patternlang.library.types import Each
from patternlang.messages.errors import Fault
from patternlang.models.grids import texture
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.state import Run

TITLE = "Filling gaps"

_Neighbors = Annotated[
    Neighborhood | str | int,
    t.either(
        '"match", a neighbourhood or, among points, a number',
        NEIGHBORS,
        t.one_of("match"),
        t.number(1, 1000, whole=True),
    ),
]
_REPORTED = (
    "filled",
    "unfilled",
    "outside",
    "too_large",
    "radius",
    "aspect",
    "angle",
    "neighbors",
    "known",
    "made",
)


@rule(Kind.GRID, Kind.SCATTER)
def inpaint(
    run: Run,
    sweeps: t.CountOrZero | None = None,
    neighbors: _Neighbors = "match",
    *,
    method: Annotated[str, t.one_of("voter", "likeliest", "mean", "patterns")] = "voter",
    edges: EdgeMode = "reflect",
    holes_only: t.Truth = False,
    inlets: t.CountOrZero = 0,
    largest: t.CountOrZero = 0,
    within: Each[Region] = True,
    by: Annotated[
        str, t.one_of("cluster_probability", "edge_density", "entropy")
    ] = "cluster_probability",
    grain: t.Truth = False,
    update: Update = "async",
) -> None:
    """Fill the missing cells or points. Known ones never change.

    Bands that differ in their gaps are filled each from its own known cells.

    Args:
        sweeps: how long the voter model runs; until it has settled unless given
        neighbors: the cells that a cell may copy; "match" picks the disk with which the filled
            cells cluster as the known ones do, or for "likeliest" and "mean" the nearest four
        method: "voter" is a random filling by the voter model, "likeliest" the class that it gives
            most often, and "mean" its expected value. "patterns" is a random filling that copies
            arrangements of cells.
        edges: whether the grid wraps round or is mirrored at its edges
        holes_only: whether gaps that touch the grid's edge are left
        inlets: with `holes_only`, gaps up to this many cells wide are filled even so, such as
            stripes that run into the outside
        largest: gaps of more cells than this are left; 0 fills all
        within: a shape or a condition, such as a study area; gaps outside it are left
        by: the measure that "match" makes alike
        grain: whether "match" fits an ellipse, for a map whose patches are long in one direction
        update: one cell at a time in random order, or all at once

    Example:
        noise size=96; vote 200
        erase rect(30, 30, 36, 36); show "gap"
        inpaint; show "filled"
    """
    # These load Numba.
    from patternlang.library.maps import grid_filling
    from patternlang.models.filling.voter_filling import Voting

    check_steps = partial(run.limits.check, "steps")
    voting = Voting(run.stream("inpaint"), sweeps, update == "sync", check_steps)
    is_grid = run.canvas.kind == Kind.GRID
    is_matched = method == "voter" and neighbors == "match"

    if sweeps is not None and method != "voter":
        raise _has_no_meaning("sweeps", 'with `method="voter"`')
    if neighbors != "match" and method == "patterns":
        raise _has_no_meaning("neighbors", "with the other methods")
    if not (is_grid and is_matched):
        when_matching = 'on a grid, with `method="voter"` and `neighbors="match"`'
        if by != "cluster_probability":
            raise _has_no_meaning("by", when_matching)
        if grain:
            raise _has_no_meaning("grain", when_matching)
    if holes_only and not is_grid:
        raise _has_no_meaning("holes_only", "on a grid, since scattered points have no edge")
    if inlets and not holes_only:
        raise _has_no_meaning("inlets", "with `holes_only`")
    if largest and not is_grid:
        raise _has_no_meaning("largest", "on a grid")
    _check_values(data_of(run), method)

    # The pattern is given no name here, which would keep a large map's old cells in memory.
    area = None
    if within is not True:
        area = picking.region(run, data_of(run), within)
    has_an_area = area is not None
    filled: Grid | Scatter
    if is_grid:
        filling_notes.tell_of_the_outside(grid_of(run), outside_is_left=holes_only or has_an_area)
        fill = grid_filling.filler(grid_of(run), method, neighbors, edges, voting, by, grain)
        choice = grid_filling.GapChoice(holes_only, inlets, largest, area)
        filled = grid_filling.filled(run.canvas, choice, fill)
    elif method == "patterns":
        message = "scattered points have no arrangements to copy"
        raise Fault(message, 'use "voter" or "likeliest"', argument="method")
    else:
        # A grid should not wait for the kernels that points need.
        from patternlang.library.maps import scatter_filling

        points = cast(Scatter, run.canvas.pattern)
        how = voting if method == "voter" else method
        filled = scatter_filling.filled(run, points, neighbors, how, area)
    if method == "likeliest":
        filled = certainties.tied_to_its_values(filled)
    run.canvas.pattern = filled

    filling_notes.tell_what_is_left(filled.report, has_an_area)
    if is_matched:
        filling_notes.tell_of_the_match(filled.report)


def _has_no_meaning(argument: str, where_it_has: str) -> Fault:
    message = f"`{argument}` has no meaning here"
    return Fault(message, f"it has one {where_it_has}", argument=argument)


def _check_values(pattern: Grid | Scatter, method: str) -> None:
    """Refuse a pattern with no known value, or with values that the method does not suit."""
    if not _has_a_known_value(pattern):
        raise Fault("nothing is known, so there is nothing to fill from")
    if method == "likeliest":
        value_kinds.check_for_likeliest(pattern)
    elif method == "mean":
        value_kinds.check_for_mean(pattern)


def _has_a_known_value(pattern: Grid | Scatter) -> bool:
    if isinstance(pattern, Scatter):
        return bool(pattern.known().any())
    if pattern.excluded is None:
        return pattern.gaps is None or not pattern.gaps.all()
    # Where bands differ in their gaps, a cell that is not known as a whole still has some values.
    return pattern.band_missing is not None or bool(pattern.known().any())


@measure(Kind.GRID, Kind.SCATTER)
def inpainted(what: Annotated[str, t.one_of(*_REPORTED)], *, of: GridOrPoints) -> float | str:
    """What the last `inpaint` reported; "" if it could not tell.

    Args:
        what: how many cells it filled, how many are still missing, and how many of those it left as
            outside or as too large; the neighbourhood's radius, aspect, angle or size; or, with
            "match", the cluster probability of the known cells or of those it made

    Example:
        noise size=96; vote 200
        erase rect(30, 30, 36, 36); inpaint
        record radius=inpainted("radius"), known=inpainted("known"), made=inpainted("made")
    """
    if not of.report:
        raise Fault("`inpaint` has not run on this pattern")
    return of.report.get(what, "")


@measure(Kind.GRID, Kind.SCATTER)
def certainty(*, of: GridOrPoints) -> Grid | Scatter:
    """The probability of each value, after `inpaint method="likeliest"`; 1 where it was known.

    It is a grid, or points, with the same place on the earth. Where bands were filled apart, it is
    the least of theirs.

    Example:
        noise size=64, weights=[1, 1, 1]; vote 100
        erase circle(32, 32, 16)
        inpaint method="likeliest"; show "likeliest"
        start certainty(); show "its certainty"
    """
    return certainties.as_a_pattern(of)


@measure(Kind.GRID, Kind.SCATTER)
def has_classes(*, of: GridOrPoints) -> bool:
    """Whether the values are classes, as opposed to quantities. If the file did not say, a guess.

    Example:
        noise size=8
        expect has_classes()
    """
    return value_kinds.are_classes(of)


@measure(Kind.GRID)
def texture_error(run: Run, original: AGrid, *, within: Each[Region] = True, of: AGrid) -> float:
    """How much the texture differs from the original's, from 0 to 1.

    A cell's eight neighbours can equal it in 256 ways. This is the share of cells that would have
    to change their way, for each way to be as common as in the original.

    Args:
        original: the grid to compare with, of the same size, or a map on any grid

    Example:
        noise size=96; vote 100
        let original = this
        let cut = blocks(size=12, fraction=0.25)
        erase cut; inpaint method="patterns"
        expect texture_error(original, within=cut) < 0.3
    """
    # Textures can be compared between two sites as well.
    with suppress(placing.NoOverlap):
        original = placing.on_grid_of(of, original)
    if original.shape != of.shape:
        message = f"this grid is {of.size_text}, but the original is {original.size_text}"
        raise Fault(message, argument="original")
    known = of.known() & original.known()
    among = picking.region(run, of, within)
    ours = texture.arrangements(of.labels(), known, among)
    theirs = texture.arrangements(original.labels(), known, among)
    # A cell that changes its way mends two counts: one that is too high, and one too low.
    return int(np.abs(ours - theirs).sum()) / (2 * int(ours.sum()))


@measure(Kind.GRID, Kind.SCATTER)
def accuracy(
    run: Run, original: GridOrPoints, *, within: Each[Region] = True, of: GridOrPoints
) -> float:
    """The share of cells or points that equal those of the original, where both have a value.

    To score a filling, keep to the cells that were missing, as the example does.

    Args:
        original: the pattern to compare with, of the same size, or a map on any grid

    Example:
        noise size=64; vote 100
        let original = this
        erase blocks(size=8, fraction=0.25)
        let holed = this
        inpaint
        record right=accuracy(original, within=missing(of=holed))
    """
    ours, theirs = picking.paired(run, of, original, within)
    return int(np.count_nonzero((ours == theirs).all(axis=1))) / len(ours)
