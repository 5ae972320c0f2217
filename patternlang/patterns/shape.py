"""Shapes: regions and lines that rules test against, steer by, or draw."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import channels
from patternlang.patterns.grid import Georeference, Grid, Look
from patternlang.patterns.marks.outline import unit_circle
from patternlang.patterns.transform import Transform

_LEAST_COLOR = 32
"""Three bands of a map whose values all lie below this hold codes, and not a picture."""
_WIDEST_GAP = 1e-6
"""The ends of a line meet if they are nearer than this share of its size."""
CHOOSE_VALUES = Hint(
    "say which values mark, as in `mask(file, values=[3, 9])`, or which bits, with `bits=`",
    "say which values mark, as in `--set mask_values=3,9`, or which bits, with `--set mask_bits=3`",
)


class Line(NamedTuple):
    """A line through rows of x and y. If `closed`, its last point joins its first.

    One that `is_hole` bounds one area together with the lines before it, back to one that is not.
    """

    points: Floats
    closed: bool
    is_hole: bool = False

    def closed_up(self) -> Line:
        """Return it as a closed line, if it is an open one that comes back to where it began."""
        if self.closed or len(self.points) < 4:
            return self
        gap = np.abs(self.points[-1] - self.points[0]).max()
        if gap >= _WIDEST_GAP * np.ptp(self.points, axis=0).max():
            return self
        return Line(self.points[:-1], closed=True)


def _distinct_places(points: Floats) -> Floats:
    """Return the points in thousandths, sorted and each once, so that two sets can be compared."""
    return np.unique(np.rint(points * 1000), axis=0)


class Shape:
    """A region or a set of lines. If `solid`, each closed line bounds an area (even-odd rule)."""

    solid = True
    has_y_up = False
    """Whether it comes of a picture whose top is known, such as a drawing."""

    def lines(self) -> tuple[Line, ...]:
        raise NotImplementedError

    @cached_property
    def has_area(self) -> bool:
        return self.solid and any(line.closed for line in self.lines())

    @cached_property
    def edges(self) -> tuple[Floats, Array]:
        """The edges as rows of x0, y0, x1, y1; and for each, the number of its area, or -1."""
        rows = [np.empty((0, 4))]
        loops = [np.empty(0, np.int64)]
        number = -1
        for points, closed, is_hole in self.lines():
            if not is_hole:
                number += 1
            pairs = np.hstack([points, np.roll(points, -1, axis=0)])
            # A lone point keeps its edge of no length, so that it has a distance.
            if not closed and len(points) != 1:
                pairs = pairs[:-1]
            rows.append(pairs)
            loops.append(np.full(len(pairs), number if closed else -1))
        return np.concatenate(rows), np.concatenate(loops)

    def rings_by_area(self) -> list[list[Floats]]:
        """Return the closed lines of each of its areas, which fill it by the even-odd rule."""
        areas: list[list[Floats]] = []
        for line in self.lines():
            if line.is_hole:
                areas[-1].append(line.points)
            elif line.closed:
                areas.append([line.points])
        return areas

    def closed_up(self) -> Shape:
        """Return it with each line closed that comes back to where it began."""
        return self

    def as_areas(self) -> Areas:
        """Return the polygons that it is drawn as."""
        return Areas(tuple(map(tuple, self.rings_by_area())))

    def bounds(self) -> tuple[float, float, float, float]:
        """Return the least x and y of the shape, then the greatest."""
        points = np.concatenate([line.points for line in self.lines()])
        left, low = points.min(axis=0).tolist()
        right, high = points.max(axis=0).tolist()
        return left, low, right, high

    @cached_property
    def is_upright(self) -> bool:
        """Whether it has a top, so that it would look upside down on a grid."""
        if not self.has_y_up:
            return False
        points = np.concatenate([line.points for line in self.lines()])
        low, high = points[:, 1].min(), points[:, 1].max()
        # Its corners show whether it is the same upside down.
        upturned = np.column_stack([points[:, 0], low + high - points[:, 1]])
        return not np.array_equal(_distinct_places(points), _distinct_places(upturned))

    def cells(self, height: int, width: int) -> Flags | None:
        """Flag the cells that the shape holds in a grid this size; None if it is made of lines."""
        return None

    def on_grid(self, height: int, width: int) -> Shape:
        """Return the shape in the coordinates of a grid of this size, where y points down."""
        marked = self.cells(height, width)
        return self if marked is None else Mask(marked[::-1])

    def __str__(self) -> str:
        return "shape"


@dataclass(eq=False)
class Rect(Shape):
    """An upright rectangle with a corner at (x, y)."""

    x: float
    y: float
    width: float
    height: float

    def lines(self) -> tuple[Line, ...]:
        box = Bounds(self.x, self.y, self.x + self.width, self.y + self.height)
        return (Line(box.ring(), True),)

    def __str__(self) -> str:
        return f"rect({self.x:g}, {self.y:g}, {self.width:g}, {self.height:g})"


@dataclass(eq=False)
class Circle(Shape):
    """A circle of radius `r` about (x, y). Its line is a polygon of `CIRCLE_VERTICES` corners."""

    x: float
    y: float
    r: float

    def lines(self) -> tuple[Line, ...]:
        return (Line(unit_circle() * self.r + (self.x, self.y), True),)

    def __str__(self) -> str:
        return f"circle({self.x:g}, {self.y:g}, {self.r:g})"


@dataclass(eq=False)
class Lines(Shape):
    """A shape made of any number of open or closed lines."""

    parts: tuple[Line, ...]
    solid: bool = True
    has_y_up: bool = False

    def lines(self) -> tuple[Line, ...]:
        return self.parts

    def closed_up(self) -> Lines:
        return self._closed_up

    @cached_property
    def _closed_up(self) -> Lines:
        return replace(self, parts=tuple(line.closed_up() for line in self.parts))


@dataclass(eq=False)
class Areas(Shape):
    """Areas, each of which is an outer ring and its holes."""

    areas: tuple[tuple[Floats, ...], ...]
    has_y_up = True

    def lines(self) -> tuple[Line, ...]:
        return tuple(
            Line(ring, closed=True, is_hole=number > 0)
            for rings in self.areas
            for number, ring in enumerate(rings)
        )

    def moved(self, by: Transform) -> Areas:
        return Areas(tuple(tuple(map(by.apply, rings)) for rings in self.areas))


@dataclass(eq=False)
class Polygons(Areas):
    """Areas on the earth, in the CRS that `crs` names."""

    crs: str | None
    has_y_up = False

    @property
    def is_in_degrees(self) -> bool:
        """Whether the CRS is WGS 84, or is described as one of longitude and latitude."""
        return (self.crs or "").startswith(("EPSG:4326", "GEOGCS", "GEOGCRS"))

    def __str__(self) -> str:
        return "polygons"


@dataclass(eq=False)
class Mask(Shape):
    """Marked cells. Outside a grid it stands upright, with its lower left corner at the origin.

    One that has a place on the earth, in `geo`, is laid there on a map that has one too.

    If it was made of several bands that differ, `by_band` has the flags of each on a third axis,
    and `marked` those that any of them marks. One that `can_be_lent` fits any map of its size that
    it does not overlap, as the gaps of one scene are tried on another.
    """

    marked: Flags
    geo: Georeference | None = None
    by_band: Flags | None = None
    can_be_lent: bool = False

    @classmethod
    def of_bands(cls, bands: list[Mask]) -> Mask:
        """Join the masks that the bands of one grid have given."""
        first = bands[0]
        if all(np.array_equal(band.marked, first.marked) for band in bands):
            return first
        corrections.applied(Correction.MASK_BANDS)
        notes.tell(
            f"the mask's {len(bands)} bands differ, and a cell is marked if any of them marks it",
            f"only in `erase`, on a map of {len(bands)} bands, does each mark its own band",
        )
        by_band = np.dstack([band.marked for band in bands])
        return cls(np.asarray(by_band.any(axis=2)), first.geo, by_band)

    @cached_property
    def has_area(self) -> bool:
        return self.solid

    def cells(self, height: int, width: int) -> Flags:
        if self.marked.shape != (height, width):
            own_height, own_width = self.marked.shape
            raise Fault(
                f"the mask is {own_width}×{own_height}, but the grid is {width}×{height}",
                "they must be the same size",
            )
        return self.marked

    def lines(self) -> tuple[Line, ...]:
        """Return the border of the marked cells, as one open line for each straight stretch."""
        from_the_bottom = self.marked[::-1]
        level_y, level_x = _ends_of_level_borders(from_the_bottom)
        upright_x, upright_y = _ends_of_level_borders(from_the_bottom.T)
        if not len(level_x):
            raise Fault("this mask marks no cell")
        x = np.concatenate([level_x, upright_x])
        y = np.concatenate([level_y, upright_y])
        stretches = np.column_stack([x, y]).reshape(-1, 2, 2).astype(np.float64)
        return tuple(Line(ends, False) for ends in stretches)

    def rings_by_area(self) -> list[list[Floats]]:
        return [self.rings()]

    def rings(self) -> list[Floats]:
        """Return the border as closed lines, which fill the marked cells by the even-odd rule."""
        neighbours: dict[tuple[float, float], list[tuple[float, float]]] = defaultdict(list)
        for line in self.lines():
            (x0, y0), (x1, y1) = line.points.tolist()
            neighbours[x0, y0].append((x1, y1))
            neighbours[x1, y1].append((x0, y0))
        rings = []
        # An even number of stretches end at every corner, so a walk can only stop where it began.
        for start in neighbours:
            ring = []
            here = start
            while neighbours[here]:
                ring.append(here)
                there = neighbours[here].pop()
                neighbours[there].remove(here)
                here = there
            if ring:
                rings.append(np.array(ring))
        return rings

    def __str__(self) -> str:
        return "mask"


def _ends_of_level_borders(marked: Flags) -> tuple[Array, ...]:
    """Return the rows and the columns of the corners at which borders between rows begin and end.

    They come in pairs: a beginning, then its end.
    """
    is_border = np.diff(np.pad(marked, 1), axis=0)
    return np.nonzero(np.diff(is_border, axis=1))


def brightness(grid: Grid) -> tuple[Array, float]:
    """Return each cell's brightest band, dimmed by its opacity; and the value of white."""
    shades: Array
    white: float
    if grid.palette is not None:
        shades = np.stack(channels(grid.palette)[:3], axis=-1).astype(np.uint8)[grid.cells]
        white = 255
    else:
        shown_bands = 3 if grid.look == Look.COLOR else 1
        shades = grid.bands[..., :shown_bands]
        white = grid.levels - 1 if grid.levels else shades.max()
    bright: Array = shades.max(axis=-1)
    if grid.alpha:
        opacity = grid.bands[..., -1] / white
        visible = bright[opacity > 0]
        # A shape in one colour on a clear ground is marked by its opacity.
        is_one_color = not len(visible) or not np.ptp(visible)
        bright = opacity * (white if is_one_color else bright)
    return bright, float(white)


def masks_stacked_in(grid: Grid) -> list[Grid]:
    """Return each band of a stack of masks as a grid. A picture, or one band, is a single mask."""
    count = grid.bands.shape[2]
    # GDAL tags three bands of bytes as colours, but no picture is as dark as codes are.
    is_picture = grid.look == Look.COLOR and not (grid.geo and grid.cells.max() < _LEAST_COLOR)
    if count == 1 or grid.alpha or is_picture:
        return [grid]
    layers = []
    for band in range(count):
        layer = replace(grid, cells=grid.cells[..., band], look=Look.GRAY)
        layers.append(layer.with_missing(grid.band_gaps()[..., band]))
    return layers


def mask_of(grid: Grid) -> Mask:
    """Make a mask that marks a grid's bright cells.

    A grid with many shades is cut at half of white. If it has just two values, the one that is not
    0 marks, or the greater if neither is 0. If it has only 0 and a nodata value, the latter marks.
    """
    return Mask.of_bands([_bright_cells(layer) for layer in masks_stacked_in(grid)])


def _bright_cells(grid: Grid) -> Mask:
    bright, white = brightness(grid)
    known = bright if grid.missing is None else bright[~grid.missing]
    nodata = grid.geo.nodata if grid.geo else None
    if grid.missing is not None and nodata and np.isfinite(nodata) and not known.any():
        notes.tell(f"the mask has only 0 and its nodata value, {nodata:g}, so that value marks")
        corrections.applied(Correction.MASK_NODATA)
        return Mask(grid.missing, grid.geo)
    if not len(known):
        return Mask(np.zeros(grid.shape, np.bool_), grid.geo)
    low, high = known.min(), known.max()
    if low == high:
        # Beside missing cells, one value marks even if it is 0.
        marked = np.full(grid.shape, high != 0 or grid.missing is not None)
    elif not ((known == low) | (known == high)).all():
        marked = bright > white / 2
        notes.tell(
            f"the mask runs from {low:g} to {high:g}, and marks above {white / 2:g}", CHOOSE_VALUES
        )
    elif 0 in (low, high):
        marked = bright != 0
    else:
        marked = bright == high
        notes.tell(f"the mask has {low:g} and {high:g}, and the greater marks", CHOOSE_VALUES)
    if grid.missing is not None:
        marked = marked & ~grid.missing
    return Mask(marked, grid.geo)
