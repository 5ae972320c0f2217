"""Filling gaps: Sprott's voter model, the methods that follow from it, and their scores."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import measure, rule
from patternlang.library.grids import grid_elements
from patternlang.library.grids.automata import Update
from patternlang.library.grids.grid_elements import (
    NEIGHBORS,
    AGrid,
    EdgeMode,
    GridOrPoints,
    Region,
    grid_of,
)
from patternlang.library.maps import placing, scatters, value_kinds
from patternlang.library.maps.gaps import data_of
from patternlang.library.types import Each
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint
from patternlang.models.grids import texture
from patternlang.models.grids.neighborhoods import VON_NEUMANN, Neighborhood
from patternlang.numerics import Array
from patternlang.patterns.grid import Certainty, Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.filling.methods import Filler
    from patternlang.models.filling.voter_filling import Voting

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
_WHICH_METHOD = Hint(
    "",
    "`--set method=`: likeliest for each cell's class, patterns for texture, mean for heights",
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
    from patternlang.library.maps import grid_filling
    from patternlang.models.filling.voter_filling import Voting

    voting = Voting(
        run.stream("inpaint"), sweeps, update == "sync", partial(run.limits.check, "steps")
    )
    is_matched, is_grid = method == "voter" and neighbors == "match", run.canvas.kind == Kind.GRID
    on_a_grid, matching = (
        'on a grid, with `method="voter"` and `neighbors="match"`',
        is_matched and is_grid,
    )
    for name, is_given, applies, where in (
        ("sweeps", sweeps is not None, method == "voter", 'with `method="voter"`'),
        ("neighbors", neighbors != "match", method != "patterns", "with the other methods"),
        ("by", by != "cluster_probability", matching, on_a_grid),
        ("grain", grain, matching, on_a_grid),
        ("holes_only", holes_only, is_grid, "on a grid, since scattered points have no edge"),
        ("inlets", inlets > 0, holes_only, "with `holes_only`"),
        ("largest", largest > 0, is_grid, "on a grid"),
    ):
        if is_given and not applies:
            raise Fault(f"`{name}` has no meaning here", f"it has one {where}", argument=name)
    _check_values(data_of(run), method)
    wanted = None if within is True else grid_elements.region(run, data_of(run), within)
    if is_grid:
        _tell_of_the_outside(run, grid_of(run), holes_only or wanted is not None)
        fill = _filler(grid_of(run), method, neighbors, edges, voting, by, grain)
        reach = grid_filling.Reach(holes_only, inlets, largest, wanted)
        made: Grid | Scatter = grid_filling.filled(run.canvas, reach, fill)
    elif method == "patterns":
        raise Fault(
            "scattered points have no arrangements to copy",
            'use "voter" or "likeliest"',
            argument="method",
        )
    else:
        points = cast(Scatter, run.canvas.pattern)
        made = scatters.filled(
            run, points, neighbors, voting if method == "voter" else method, wanted
        )
    if method == "likeliest":
        shape = made.shape if isinstance(made, Grid) else made.codes.shape
        found = made.certainty or Certainty(shape, np.zeros(0, np.int64), np.zeros(0))
        made = replace(made, certainty=found._replace(values=_values_of(made)))
    run.canvas.pattern = made
    _tell(run, made.report, is_matched, wanted is None)


def _values_of(pattern: Grid | Scatter) -> Array:
    return pattern.cells if isinstance(pattern, Grid) else pattern.codes


def _tell_of_the_outside(run: Run, grid: Grid, is_left: bool) -> None:
    """Say if the outside of a study area seems about to be filled, or to be copied."""
    if not (grid.geo and grid.geo.is_placed) or grid.missing is None or min(grid.shape) < 16:
        return
    gaps, values = (
        np.concatenate([a[0], a[-1], a[:, 0], a[:, -1]]) for a in (grid.missing, grid.bands[..., 0])
    )
    if 2 * np.count_nonzero(gaps) > len(gaps) and not is_left:
        way = "if that is the outside of a study area, {} leaves it"
        hint = Hint(
            way.format("`holes_only=true`"),
            way.format("`--set holes_only=true` or `--set area=FILE`"),
        )
        notes.tell("most of the map's border is missing, and is filled too", hint)
    for code in (-9999, -32768, 0, 255) if grid.geo.nodata is None else ():
        if 4 * np.count_nonzero((values == code) & ~gaps) > 3 * len(gaps):
            way = "if it stands for nodata, say so with {}"
            hint = Hint(way.format(f"`erase values={code}`"), way.format(f"`--set gaps={code}`"))
            notes.tell(f"the value {code} lines the map's border, and is taken for data", hint)


def _check_values(pattern: Grid | Scatter, method: str) -> None:
    """Refuse a pattern with no known value, or with values that the method does not suit."""
    if isinstance(pattern, Grid) and pattern.excluded is None:
        has_known = pattern.gaps is None or not pattern.gaps.all()
    else:
        has_known = (
            bool(pattern.known().any()) or getattr(pattern, "band_missing", None) is not None
        )
    if not has_known:
        raise Fault("nothing is known, so there is nothing to fill from")
    if method == "likeliest":
        value_kinds.check_for_likeliest(pattern)
    elif method == "mean":
        value_kinds.check_for_mean(pattern)


def _filler(
    grid: Grid,
    method: str,
    neighbors: Neighborhood | str | int,
    edges: str,
    voting: "Voting",
    by: str,
    grain: bool,
) -> "Filler":
    from patternlang.models.filling import methods

    if isinstance(neighbors, int):
        raise Fault(
            "on a grid, write a neighbourhood such as `moore` or `disk(2)`", argument="neighbors"
        )
    given = None if isinstance(neighbors, str) else neighbors
    if method == "voter":
        return partial(
            methods.by_voting, neighbors=given, edges=edges, voting=voting, by=by, grain=grain
        )
    if method == "patterns":
        are_classes = value_kinds.are_classes(grid)
        if grid.look_guessed:
            message = f"the values are compared as {'classes' if are_classes else 'quantities'}"
            hint = value_kinds.SAY_QUANTITIES if are_classes else value_kinds.SAY_CLASSES
            notes.tell(message, *[hint] * (grid.cells.ndim == 2))
        return partial(
            methods.by_patterns, are_classes=are_classes, edges=edges, stream=voting.stream
        )
    solve = methods.likeliest if method == "likeliest" else methods.mean
    return partial(solve, neighbors=given or VON_NEUMANN, edges=edges)


def _tell(run: Run, report: Mapping[str, float], matched: bool, by_the_edge: bool) -> None:
    """Turn the report of an `inpaint` into notes for the user."""
    unreached, outside = report.get("unreached", 0), report.get("outside", 0)
    if not report["filled"] + unreached + (too_large := report.get("too_large", 0)):
        hint = Hint(
            "mark gaps as nodata or transparent, or `erase` them",
            "name the values that stand for a gap with `--set gaps=0`, or give `--set mask=FILE`",
        )
        notes.tell("there is no gap to fill", hint)
    if unreached:
        wider = "no known value can be reached from there; a wider {} may reach one"
        hint = Hint(wider.format("neighbourhood"), wider.format("`--set radius=`"))
        notes.tell(f"{unreached:,} of the gaps' cells or points stay missing", hint)
    if outside:
        why = (
            "are joined to the edge, and `holes_only` leaves them"
            if by_the_edge
            else "lie outside the area, and are left"
        )
        notes.tell(f"{outside:,} missing cells {why}")
    if too_large:
        notes.tell(f"{too_large:,} missing cells lie in gaps that are over `largest`, and are left")
    if matched and report["filled"]:
        width = (
            f"radius {report['radius']:g}"
            if "radius" in report
            else f"{report['neighbors']} neighbours"
        )
        if "aspect" in report:
            width += f", {report['aspect']:g} times as long as wide, at {report['angle']:g}°"
        found = [
            f"{report[key]:.3f} where {where}"
            for key, where in (("known", "known"), ("made", "filled"))
            if key in report
        ]
        clusters = f"; cluster probability {', '.join(found)}" if found else ""
        notes.tell(f"filled {report['filled']:,} with {width}{clusters}", _WHICH_METHOD)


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
    shape = of.shape if isinstance(of, Grid) else of.codes.shape
    if of.certainty is None or of.certainty.shape != shape:
        hint = 'it comes of `inpaint method="likeliest"`, before any change of size'
        raise Fault("this pattern has no certainty", Hint(hint, "add `--set method=likeliest`"))
    if _has_changed(of, of.certainty):
        corrections.applied(Correction.OLD_CERTAINTY)
        raise Fault(
            "the values have changed since `inpaint`, so its certainty no longer holds",
            "keep it straight after `inpaint`, with `let sure = certainty()`",
        )
    watch.reserve(4 * math.prod(shape))
    chances = np.ones(shape, np.float32)
    np.minimum.at(chances.ravel(), of.certainty.places, of.certainty.chances)
    if isinstance(of, Scatter):
        places, empty = np.flatnonzero(of.codes >= 0), np.full_like(of.codes, -1)
        bare = replace(of, codes=empty, values=(), certainty=None)
        return bare.with_numbers(places, np.rint(chances[places] * 1e4).astype(np.float64) / 1e4)
    made = Grid(chances, 2, Look.GRAY, geo=of.geo and of.geo.for_other_values(), report=of.report)
    return made.with_missing(of.missing)


def _has_changed(pattern: Grid | Scatter, certainty: Certainty) -> bool:
    """Whether a value that is still there differs from what it was after the filling."""
    then, now = certainty.values, _values_of(pattern)
    if then is None or then is now:
        return False
    known = pattern.known()
    return not np.array_equal(then[known], now[known])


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
        raise Fault(
            f"this grid is {of.size_text}, but the original is {original.size_text}",
            argument="original",
        )
    known, among = of.known() & original.known(), grid_elements.region(run, of, within)
    ours, theirs = (texture.arrangements(grid.labels(), known, among) for grid in (of, original))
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
    ours, theirs = grid_elements.paired(run, of, original, within)
    return int(np.count_nonzero((ours == theirs).all(axis=1))) / len(ours)
