"""The measures of a landscape that ecologists report, as pylandstats defines them."""

from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import measure, rule
from patternlang.library.elements.picking import counted, region
from patternlang.library.grids.access import grid_of, one_band
from patternlang.library.grids.grid_types import AGrid, Region
from patternlang.library.types import Each
from patternlang.library.values.chance import WEIGHTS
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.grids import texture
from patternlang.numerics import Array, Flags, portable
from patternlang.numerics.series import LN2
from patternlang.numerics.streams import thresholds
from patternlang.patterns.grid import Grid, narrowest
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Run

TITLE = "Landscapes"

_SQUARE_METRES_IN_A_HECTARE = 10_000


def _patch_sizes(
    run: Run, grid: Grid, value: float | None, diagonal: bool, within: Each[Region]
) -> Array:
    from patternlang.models.grids.patches import Patches  # It loads Numba.

    known = counted(run, grid, within)
    if value is not None:
        known = known & (one_band(grid) == value)
        if not known.any():
            notes.tell(f"no cell here has the value {value:g}")
    return Patches.of(grid.labels(), lambda rows: known[rows], diagonal).sizes()


def _area(cells: float, cell_size: float | None) -> float:
    """Return the area of so many cells: in hectares if their side is given, or else in cells."""
    if cell_size is None:
        return cells
    return cells * cell_size * cell_size / _SQUARE_METRES_IN_A_HECTARE


def _pairs(labels: Array, known: Flags) -> tuple[Array, Array]:
    """Return the labels on the two sides of each edge between known cells."""
    across = known[:, 1:] & known[:, :-1]
    down = known[1:] & known[:-1]
    left_or_above = np.concatenate([labels[:, :-1][across], labels[:-1][down]])
    right_or_below = np.concatenate([labels[:, 1:][across], labels[1:][down]])
    return left_or_above, right_or_below


def _no_pairs() -> Fault:
    return Fault("no two known cells share a side, so this cannot be measured")


@measure(Kind.GRID)
def patches(
    run: Run,
    value: t.Number | None = None,
    *,
    diagonal: t.Truth = True,
    within: Each[Region] = True,
    of: AGrid,
) -> int:
    """The number of patches: sets of equal cells that touch.

    Args:
        value: the class whose patches count; all unless given
        diagonal: whether cells that meet at a corner touch

    Example:
        grid [[0, 1], [1, 0]]
        expect patches() == 2 and patches(1, diagonal=false) == 2
    """
    return len(_patch_sizes(run, of, value, diagonal, within))


@measure(Kind.GRID)
def mean_patch_size(
    run: Run,
    value: t.Number | None = None,
    *,
    cell_size: t.Positive | None = None,
    diagonal: t.Truth = True,
    within: Each[Region] = True,
    of: AGrid,
) -> float:
    """The mean size of a patch, in cells; 0 if there is none.

    Args:
        value: the class whose patches count; all unless given
        cell_size: a cell's side in metres, which makes the result hectares
        diagonal: whether cells that meet at a corner touch

    Example:
        grid [[0, 0, 0, 1]]
        expect mean_patch_size() == 2
    """
    sizes = _patch_sizes(run, of, value, diagonal, within)
    return _area(int(sizes.sum()) / max(len(sizes), 1), cell_size)


@measure(Kind.GRID)
def largest_patch_size(
    run: Run,
    value: t.Number | None = None,
    *,
    cell_size: t.Positive | None = None,
    diagonal: t.Truth = True,
    within: Each[Region] = True,
    of: AGrid,
) -> float:
    """The size of the largest patch, in cells; 0 if there is none.

    Args:
        value: the class whose patches count; all unless given
        cell_size: a cell's side in metres, which makes the result hectares
        diagonal: whether cells that meet at a corner touch

    Example:
        grid [[0, 0, 0, 1]]
        expect largest_patch_size(cell_size=100) == 3
    """
    sizes = _patch_sizes(run, of, value, diagonal, within)
    return _area(int(sizes.max(initial=0)), cell_size)


@measure(Kind.GRID)
def edge_density(
    run: Run,
    value: t.Number | None = None,
    *,
    cell_size: t.Positive | None = None,
    within: Each[Region] = True,
    of: AGrid,
) -> float:
    """The number of sides between unlike cells, for each known cell. The map's border is no edge.

    Args:
        value: the class whose edges count; all unless given
        cell_size: a cell's side in metres, which makes the result metres to a hectare

    Example:
        grid [[0, 0, 0, 1]]
        expect edge_density() == 0.25
    """
    known = counted(run, of, within)
    if not known.any():
        raise Fault("there is no known cell to measure")
    if value is None:
        one, other = _pairs(of.labels(), known)
    else:
        one, other = _pairs(one_band(of) == value, known)
    length: float = int(np.count_nonzero(one != other))
    if cell_size is not None:
        length *= cell_size
    return length / _area(int(np.count_nonzero(known)), cell_size)


def _adjacent(run: Run, grid: Grid, within: Each[Region]) -> tuple[Array, Array, int]:
    """Return each pair of cells that share a side, both ways round, and the number of classes."""
    known = counted(run, grid, within)
    one, other = _pairs(grid.labels(), known)
    if not len(one):
        raise _no_pairs()
    classes = len(np.unique(grid.labels()[known]))
    return np.concatenate([one, other]), np.concatenate([other, one]), classes


@measure(Kind.GRID)
def contagion(run: Run, *, within: Each[Region] = True, of: AGrid) -> float:
    """How clumped the classes are, in percent: 0 if all pairs of neighbours are equally common.

    Example:
        noise size=64
        let mixed = contagion()
        vote 100
        expect contagion() > mixed
    """
    one, other, classes = _adjacent(run, of, within)
    if classes < 2:
        raise Fault("contagion needs at least two classes")
    pair_entropy = texture.entropy_of(other) + texture.conditional_entropy(one, [other])
    greatest_entropy = 2 * float(portable.log2(float(classes)))
    return 100 * (1 - pair_entropy / greatest_entropy)


@measure(Kind.GRID)
def shannon_diversity(run: Run, *, within: Each[Region] = True, of: AGrid) -> float:
    """Shannon's index of the classes' shares, with natural logarithms.

    As in pylandstats, a cell counts once for each known cell beside it. `entropy() * log(2)` counts
    each cell once, as FRAGSTATS does.

    Example:
        grid [[0, 1], [2, 3]]
        expect near(shannon_diversity(), log(4))
    """
    once_for_each_side = _adjacent(run, of, within)[0]
    # Adding 0.0 turns -0.0 into 0.0.
    return texture.entropy_of(once_for_each_side) * LN2 + 0.0


@rule(Kind.GRID)
def classify(run: Run, shares: Annotated[Array, WEIGHTS]) -> None:
    """Cut the values into classes 0, 1, 2 and so on, from the lowest up, with exactly these shares.

    Missing and excluded cells become missing. Where a cut falls among equal values, chance decides.

    Args:
        shares: the part of the known cells that each class gets, relative to the others

    Example:
        noise size=64
        repeat 3 { become neighbor_mean(gaussian(2)) }
        classify shares=[0.5, 0.3, 0.2]
        expect near(share(cell == 2), 0.2, 0.001)
    """
    grid = grid_of(run)
    stream = run.stream("classify")
    watch.reserve(40 * grid.cells.size)
    known = grid.known()
    # The cells are shuffled before a stable sort, which leaves equal values in a random order.
    ids = np.flatnonzero(known)
    ids = ids[portable.stable_order(stream.bits(ids))]
    values = one_band(grid).ravel()[ids]
    order = portable.stable_order(values)
    ends = np.rint(thresholds(shares) * len(ids)).astype(np.int64)
    cuts = ends[(ends > 0) & (ends < len(ids))]
    if (values[order[cuts]] == values[order[cuts - 1]]).any():
        notes.tell("a cut falls among equal values, which are shared out by chance")
    if grid.excluded is not None:
        notes.tell("the excluded cells get no class, and are now missing")
    cells = np.zeros(grid.shape, narrowest(len(shares)))
    cells.ravel()[ids[order]] = np.repeat(np.arange(len(shares)), np.diff(ends, prepend=0))
    geo = grid.geo.for_other_values() if grid.geo else None
    levels = max(len(shares), 2)
    classes = Grid(
        cells, levels, excluded=grid.excluded, geo=geo, marks=grid.marks, place=grid.place
    )
    run.canvas.pattern = classes.with_missing(~known)


@measure(Kind.GRID)
def roughness(run: Run, *, within: Each[Region] = True, of: AGrid) -> float:
    """The mean difference between known cells that share a side, for heights and photographs.

    A pair counts if either of its cells is within.

    Example:
        grid [[0, 3, 4]]
        expect roughness() == 2
    """
    known = of.known()
    one, other = _pairs(of.bands, known)
    is_within = np.logical_or(*_pairs(region(run, of, within), known))
    differences = np.abs(one.astype(np.float64) - other)[is_within]
    if not len(differences):
        raise _no_pairs()
    return portable.total(differences) / differences.size
