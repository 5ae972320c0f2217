"""Missing cells, and Sprott's way of filling them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from patternlang.errors import Fault
from patternlang.library import cells, scatters
from patternlang.library import types as t
from patternlang.library.automata import Update
from patternlang.library.cells import NEIGHBORS, Data, Edges, GridSize, Region
from patternlang.library.declare import function, local, measure, rule
from patternlang.library.types import Each
from patternlang.models.blocks import Blocks
from patternlang.models.neighborhoods import Neighborhood
from patternlang.numerics import Flags
from patternlang.patterns.base import GRID, SCATTER
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Shape
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.filling import Method

TITLE = "Gaps"

_Neighbors = Annotated[
    Any,
    t.either(
        '"match", a neighbourhood or, among points, a number',
        NEIGHBORS,
        t.one_of("match"),
        t.number(1, 1000, whole=True),
    ),
]
_REPORTED = ("filled", "unfilled", "radius", "neighbors", "known", "made")


def _picked(run: Run, shape: Any, when: Any) -> tuple[Any, Flags]:
    if shape is None and when is None:
        raise Fault("this needs a shape, or a condition after `when`")
    pattern: Any = run.canvas.pattern
    first, *others = (
        cells.region(run, pattern, where) for where in (shape, when) if where is not None
    )
    if shape is not None and isinstance(pattern, Grid) and not first.any():
        hint = "a shape on a grid is in cells: x is the column and y the row, from the top left"
        run.note(f"this shape holds none of the {pattern.size_text} cells", hint)
    return pattern, first & others[0] if others else first


@rule(GRID, SCATTER)
def erase(run: Run, shape: t.Area | None = None, *, when: Each[t.Truth] | None = None) -> None:
    """Make cells or points missing.

    Args:
        shape: where; with `when` as well, both must hold

    Example:
        noise size=48; vote 30
        erase circle(24, 24, 10)
        erase when rand < 0.05
    """
    pattern, picked = _picked(run, shape, when)
    if isinstance(pattern, Scatter):
        run.canvas.pattern = replace(pattern, codes=np.where(picked, -1, pattern.codes))
    else:
        run.canvas.pattern = pattern.with_missing(
            picked if pattern.missing is None else picked | pattern.missing
        )


@rule(GRID, SCATTER)
def exclude(run: Run, shape: t.Area | None = None, *, when: Each[t.Truth] | None = None) -> None:
    """Set cells or points aside, such as water. They are neither filled, copied nor measured.

    Args:
        shape: where; with `when` as well, both must hold

    Example:
        noise size=48, weights=[1, 1, 1]; vote 30
        exclude when cell == 0
        erase rect(16, 16, 16, 16); inpaint
    """
    pattern, picked = _picked(run, shape, when)
    if picked.any():
        run.canvas.pattern = replace(
            pattern, excluded=picked if pattern.excluded is None else picked | pattern.excluded
        )


@local(GRID, SCATTER)
def missing(elements: cells.Cells | scatters.Places, *, of: Data | None = None) -> Any:
    """Whether a cell or point has no value.

    Args:
        of: another pattern of the same size, to read in the same place

    Example:
        noise size=10; erase rect(0, 0, 5, 10)
        expect share(missing) == 0.5
    """
    pattern = cells.alongside(elements, of)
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


@rule(GRID, SCATTER)
def inpaint(
    run: Run,
    sweeps: t.CountOrZero | None = None,
    neighbors: _Neighbors = "match",
    *,
    edges: Edges = "reflect",
    holes_only: t.Truth = False,
    update: Update = "async",
) -> None:
    """Fill the missing cells or points by the voter model. Known ones never change.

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
    from patternlang.models.filling import Method

    pattern: Any = run.canvas.pattern
    method = Method(run.stream("inpaint"), sweeps, update == "sync", run.pulse)
    if not pattern.known().any():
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
        made = _filled(pattern, neighbors, edges, holes_only, method)
    run.canvas.pattern = made
    _tell(run, made.report, neighbors == "match")


def _filled(
    grid: Grid, neighbors: Neighborhood | str, edges: str, holes_only: bool, method: "Method"
) -> Grid:
    from patternlang.models import filling, voter

    gaps = np.zeros(grid.shape, np.bool_) if grid.missing is None else grid.missing
    gaps = filling.inner_holes(gaps) if holes_only else gaps
    gaps = gaps if grid.excluded is None else gaps & ~grid.excluded
    if grid.missing is None or not gaps.any():
        return replace(grid, report={"filled": 0, "unfilled": 0})
    known = grid.known()
    state = np.where(known, np.uint8(voter.FIXED), np.uint8(voter.BARRED))
    state[gaps] = voter.FREE
    report: dict[str, Any] = {}
    if matched := isinstance(neighbors, str):
        labels = grid.labels()
        report["known"] = filling.known_clustering(labels, known)
        neighbors = filling.matching(labels, state, report["known"], edges, method)
    assert isinstance(neighbors, Neighborhood)
    world = filling.grid_world(state, neighbors, edges)
    free = np.flatnonzero(world.state == voter.FREE)
    origins = filling.origins(world, free, method)
    values, left = grid.cells.copy(), grid.missing.copy()
    # Viewed as one item, a pixel is copied whole, and faster than band by band.
    pixels = values.reshape(known.size, -1).view(f"V{values.nbytes // known.size}").ravel()
    pixels[free], left.ravel()[free] = pixels[origins], False
    made = replace(grid, cells=values, missing=left if left.any() else None)
    if matched:
        groups = filling.crosses(filling.sample(free, method.stream), world.state)
        report["made"] = filling.clustering(made.labels().ravel()[groups]) if groups.size else None
    report |= {"radius": neighbors.radius, "neighbors": len(neighbors), "filled": len(free)}
    report["unfilled"] = int(np.count_nonzero(gaps)) - len(free)
    return replace(
        made, report={name: value for name, value in report.items() if value is not None}
    )


def _tell(run: Run, report: Mapping[str, float], matched: bool) -> None:
    if not report["filled"] + report["unfilled"]:
        run.note("there is no gap to fill", "mark gaps as nodata or transparent, or `erase` them")
    if report["unfilled"]:
        hint = "no known value can be reached from there; a wider neighbourhood may reach one"
        run.note(f"{report['unfilled']:,} of the gaps' cells or points stay missing", hint)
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


@measure(GRID, SCATTER)
def inpainted(what: Annotated[str, t.one_of(*_REPORTED)], *, of: Data) -> float | str:
    """What the last `inpaint` reported; "" if it could not tell.

    Args:
        what: how many cells it filled or left, the neighbourhood's radius or size, or, with
            "match", the cluster probability of the known cells or of those it made

    Example:
        noise size=96; vote 200
        erase rect(30, 30, 36, 36); inpaint
        record radius=inpainted("radius"), known=inpainted("known"), made=inpainted("made")
    """
    if not of.report:
        raise Fault("`inpaint` has not run on this pattern")
    return of.report.get(what, "")


@measure(GRID, SCATTER)
def accuracy(run: Run, original: Data, *, within: Each[Region] = True, of: Data) -> float:
    """The share of cells or points that equal those of the original, where both have a value.

    To score a filling, keep to the cells that were missing, as the example does.

    Example:
        noise size=64; vote 100
        let original = this
        erase blocks(size=8, fraction=0.25)
        let holed = this
        inpaint
        record right=accuracy(original, within=missing(of=holed))
    """
    ours, theirs = cells.paired(run, of, original, within)
    return int(np.count_nonzero((ours == theirs).all(axis=1))) / len(ours)
