"""A grid's cells as the elements of a rule, and the types that the grid rules share."""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from typing import Annotated, Self, TypeVar, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.maps import meanings, placing, scatters
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.models.grids.neighborhoods import GLOBE, Neighborhood, down_and_across, folded
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Rect, Shape
from patternlang.runtime import gap_reads, sampling
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

T = TypeVar("T")

_BATCH, _LARGE_BATCH = 1 << 16, 1 << 20
"""The usual batch's arrays fit in the processor's cache."""
_SLOW_SECONDS = 0.004
"""A slower batch may be measuring the whole grid, and larger batches then do that less often."""
SIDE = t.number(1, 2**31 - 1000, whole=True)
SIDES = t.list_of("", SIDE, 2, 2)
OFFSET = t.instance("a neighbour such as `left` or `offset(dx, dy)`", Offset)
NEIGHBORS = t.instance("a neighbourhood such as `moore` or `disk(2)`", Neighborhood)

AGrid = Annotated[Grid, t.instance("a grid", Grid)]
GridOrPoints = Annotated[Grid | Scatter, t.instance("a grid or scattered points", Grid, Scatter)]
GridSize = Annotated[
    Sequence[int],
    t.either("a side or [width, height], in whole cells", t.mapped(SIDE, lambda n: [n, n]), SIDES),
]
EdgeMode = Annotated[str, t.one_of("periodic", "reflect")]
Neighbors = Annotated[Neighborhood, NEIGHBORS]
Region = Annotated[
    Shape | bool, t.either("a shape or a condition", t.TRUTH, t.mapped(t.SHAPE, t.area))
]


def grid_of(run: Run) -> Grid:
    """Return the pattern so far, which the caller knows to be a grid."""
    return cast(Grid, run.canvas.pattern)


def one_band(grid: Grid) -> Array:
    """Return the grid's cells, or raise a fault if it has several bands."""
    if grid.cells.ndim == 3:
        raise Fault(
            "this needs a grid with one band", "`grayscale` makes one, and `band` keeps one"
        )
    return grid.cells


def band_of(grid: Grid, number: int, argument: str = "band") -> tuple[Array, Flags | None]:
    """Return one band of a grid, and the cells that are missing in it."""
    if number >= (count := grid.bands.shape[2]):
        hint = (
            f"its bands are numbered from 0 to {count - 1}" if count > 1 else "it has only band 0"
        )
        raise Fault(f"this grid has no band {number}", hint, argument=argument)
    gaps = grid.missing if grid.band_missing is None else grid.band_missing[..., number]
    return grid.bands[..., number], gaps


def in_color(grid: Grid) -> Grid:
    """Convert a grid to the red, green and blue it shows, with opacity if any is partly clear."""
    from patternlang.models.colors.cell_colors import rgba

    pixels = rgba(grid)
    alpha = bool((pixels[..., 3][np.logical_not(grid.band_gaps().any(axis=2))] < 255).any())
    if alpha and not (grid.alpha and grid.look == Look.COLOR):
        corrections.applied(Correction.OPACITY)
    if grid.look != Look.COLOR or grid.levels != 256:
        grid = meanings.with_new_meaning(grid)
    shown = replace(grid, cells=pixels[..., : 3 + alpha], levels=256, look=Look.COLOR, alpha=alpha)
    return replace(shown, palette=None, black_and_white=None).with_missing(grid.missing)


def edges_of(grid: Grid, given: str | None) -> str:
    """Return what lies beyond a grid. Unless that is given, it wraps round, but a map does not."""
    if given or not (grid.geo and grid.geo.is_placed):
        return given or "periodic"
    corrections.applied(Correction.MAP_EDGES)
    return GLOBE if grid.geo.spans_the_globe(grid.shape[1]) else "reflect"


class Cells(Elements):
    """Cells in some whole rows of a grid, as the elements of a rule: all of them, or a `subset`.

    Cells are numbered row by row. `edges` says what lies beyond the grid, as for `edges_of`.
    """

    kind = Kind.GRID

    def __init__(
        self, grid: Grid, rows: slice, edges: str | None, masks: dict[Shape, Flags | None]
    ) -> None:
        self.grid = grid
        self.rows = rows
        self.edges = edges
        self._masks = masks
        self._within = None
        self._known: dict[Hashable, Array] = {}

    @cached_property
    def ids(self) -> Array:  # type: ignore[override]
        return np.arange(self.rows.start * self.grid.shape[1], self.rows.stop * self.grid.shape[1])

    @property
    def is_whole(self) -> bool:
        """Whether these are all the cells in `rows`, which can be read without picking them out."""
        return self._within is None

    @property
    def is_dense(self) -> bool:
        return self.is_whole

    def remembered(self, key: Hashable, compute: Callable[[], Array]) -> Array:
        """Compute something only once for all cells in `rows`, however often it is mentioned."""
        if not self.is_whole:
            return compute()
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the arrays that `around` yields."""
        return (
            (self.rows.stop - self.rows.start, self.grid.shape[1])
            if self.is_whole
            else (len(self.ids),)
        )

    def __len__(self) -> int:
        return math.prod(self.shape)

    def subset(self, mask: Flags) -> Self:
        return self if mask.all() else super().subset(mask)

    @contextmanager
    def watched(self) -> Iterator[gap_reads.Log]:
        """Watch what is computed for these cells, for gaps that it reads and waves too fine."""
        ppd = self.grid.ppd if self.is_whole else None
        rows = sampling.Rows(self.shape[0], self.shape[1], ppd) if ppd else None
        with gap_reads.logged(self.grid) as log, sampling.on(rows):
            yield log

    def value(self, argument: T | Deferred) -> T | Array:
        if not isinstance(argument, Deferred):
            return argument
        with self.watched() as log:
            found: T | Array = super().value(argument)
        gap_reads.tell_of_a_condition(log)
        return found

    def position(self) -> tuple[Floats, Floats]:
        return self.along(0, lambda x: x), self.along(1, lambda y: y)

    def along(self, axis: int, change: Callable[[Floats], Floats]) -> Floats:
        """Return a function of each cell's x (axis 0) or y, computed once for each line."""
        width = self.grid.shape[1]
        if not self.is_whole:
            return change((self.ids // width if axis else self.ids % width) * 1.0)
        if axis:
            return change(np.arange(self.rows.start, self.rows.stop, dtype=np.float64)).repeat(
                width
            )
        return np.tile(change(np.arange(width, dtype=np.float64)), self.shape[0])

    def read(self, values: Array) -> Array:
        """Return these cells' entries of an array that is shaped like the grid."""
        if self.is_whole:
            return values[self.rows].reshape(-1, *values.shape[2:])
        own: Array = values.reshape(-1, *values.shape[2:])[self.ids]
        return own

    def _padded(self, values: Array, reach: int) -> Array:
        """Return the entries in `rows`, with a margin of what lies beyond them on every side."""
        height, width = self.grid.shape
        down, across = down_and_across(edges_of(self.grid, self.edges))
        rows = folded(height, reach, down)[self.rows.start : self.rows.stop + 2 * reach]
        columns, middle = folded(width, reach, across), values[rows]
        margins = middle[:, columns[:reach]], middle[:, columns[reach + width :]]
        return np.concatenate([margins[0], middle, margins[1]], axis=1)

    def around(self, values: Array, dx: Array, dy: Array) -> Iterator[Array]:
        """Yield, for each offset (dx, dy), each cell's neighbour's entry in `values`."""
        width, reach = self.grid.shape[1], int(np.abs([dx, dy]).max())
        padded, count = self._padded(values, reach), self.rows.stop - self.rows.start
        if not self.is_whole:
            y, x = np.divmod(self.ids - self.rows.start * width, width)
            flat, places = padded.reshape(-1, *values.shape[2:]), y * padded.shape[1] + x
        for across, down in zip((dx + reach).tolist(), (dy + reach).tolist(), strict=True):
            if self.is_whole:
                yield padded[down : down + count, across : across + width]
            else:
                yield flat[down * padded.shape[1] + across :][places]

    def sum_around(
        self, values: Array, neighbors: Neighborhood, terms: Callable[[Array], Array]
    ) -> Array:
        """Add up, for every cell in `rows`, the `terms` of its neighbours' entries, in their order.

        The padded rows are added as one long line, which is quicker than row by row.
        """
        (dx, dy, _), reach, (count, width) = neighbors.members, neighbors.reach, self.shape
        line, stride = terms(self._padded(values, reach)).ravel(), width + 2 * reach
        total = np.zeros(count * stride, line.dtype)
        used = total[: len(total) - 2 * reach]
        for start in ((dy + reach) * stride + dx + reach).tolist():
            watch.poll()
            used += line[start : start + len(used)]
        return total.reshape(count, stride)[:, :width].ravel()

    def inside(self, shape: Shape) -> Flags:
        if shape not in self._masks:
            self._masks[shape] = placing.on_map(shape, self.grid).cells(*self.grid.shape)
        if (marked := self._masks[shape]) is not None:
            return self.read(marked)
        if isinstance(shape, Rect) and self.is_whole:
            down, across = np.ogrid[self.rows, : self.grid.shape[1]]
            return geometry.contains(shape, across, down).ravel()
        return super().inside(shape)

    def distance(self, shape: Shape) -> Floats:
        return geometry.distance(
            placing.on_map(shape, self.grid).on_grid(*self.grid.shape), *self.position()
        )


def alongside(elements: Cells | scatters.Places, other: Grid | Scatter | None) -> Grid | Scatter:
    """Return the pattern to read at these elements: `other` if given, or else their own.

    `other` must have the same size as their own, unless both have a place on the earth.
    """
    own = elements.grid if isinstance(elements, Cells) else elements.points
    if other is None:
        return own
    other = laid_on(own, other)
    sizes = [p.size_text if isinstance(p, Grid) else f"{len(p)} points" for p in (own, other)]
    if sizes[0] != sizes[1]:
        raise Fault("the pattern so far is {}, but this is {}".format(*sizes), argument="of")
    return other


def laid_on(own: Grid | Scatter, other: Grid | Scatter) -> Grid | Scatter:
    """Return `other` with an entry for each of `own`'s places, as far as it can be given one."""
    if isinstance(own, Grid) and isinstance(other, Grid):
        return placing.on_grid_of(own, other)
    if isinstance(own, Scatter) and isinstance(other, Scatter) and len(own) == len(other):
        is_same = np.array_equal([own.x, own.y], [other.x, other.y])
        if not is_same:
            notes.tell("the two tables' points lie in other places, but are paired row by row")
    return other


@cache
def _use_a_large_block() -> None:
    """Take 24 MB and free it, untouched.

    Until glibc has seen that, it returns each freed array to the system and pays for every page of
    the next one, which takes longer than the arithmetic.
    """
    np.empty(24 << 20, np.uint8)


def batches(run: Run, grid: Grid, edges: str | None = None) -> Iterator[Cells]:
    """Yield all cells, some rows at a time. Each batch draws on the same random streams."""
    (height, width), before = grid.shape, run.streams.mark()
    masks: dict[Shape, Flags | None] = {}
    top, size, slow = 0, _BATCH, 0
    if height * width > 4096:
        _use_a_large_block()
    while top < height:
        run.streams.rewind(before)
        watch.poll()
        began, rows = time.monotonic(), slice(top, min(top + max(size // width, 1), height))
        yield Cells(grid, rows, edges, masks)
        slow = slow + 1 if time.monotonic() - began > _SLOW_SECONDS else 0
        top, size = rows.stop, _LARGE_BATCH if slow > 1 else size


def region(run: Run, grid: Grid | Scatter, where: Shape | bool | Deferred) -> Flags:
    """Flag the cells or points that lie in a shape, or for which a condition holds."""
    if isinstance(grid, Scatter):
        return scatters.region(grid, where)
    if isinstance(where, bool):
        return np.full(grid.shape, where)
    if (
        isinstance(where, Shape)
        and (marked := placing.on_map(where, grid).cells(*grid.shape)) is not None
    ):
        return marked
    flags = np.empty(grid.shape, np.bool_)
    for cells in batches(run, grid):
        value = cells.value(where)
        found = cells.inside(value) if isinstance(value, Shape) else value
        flags[cells.rows].reshape(-1)[:] = found
    return flags


def counted(run: Run, grid: Grid | Scatter, within: Shape | bool | Deferred) -> Flags:
    """Flag the cells or points that a measure looks at: the known ones that `within` picks."""
    return grid.known() if within is True else grid.known() & region(run, grid, within)


def paired(
    run: Run, ours: Grid | Scatter, original: Grid | Scatter, within: Shape | bool | Deferred
) -> tuple[Array, Array]:
    """Return two patterns' values, a row for each cell or point in `within` that both know."""
    original = laid_on(ours, original)
    if isinstance(ours, Grid) and isinstance(original, Grid):
        meanings.tell_if_scaled_apart(ours, original)
    values = [
        p.cells.reshape(*p.shape, -1)
        if isinstance(p, Grid)
        else np.array([*p.values, ""])[p.codes, None]
        for p in (ours, original)
    ]
    if values[0].shape != values[1].shape:
        sizes = [
            "×".join(map(str, (*v.shape[-2::-1], v.shape[-1]))).removesuffix("×1") for v in values
        ]
        raise Fault(
            "this pattern is {}, but the original is {}".format(*sizes), argument="original"
        )
    both = counted(run, ours, within) & original.known()
    if not both.any():
        raise Fault("no cell here has a value in both patterns")
    return values[0][both], values[1][both]
