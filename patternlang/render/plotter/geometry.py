"""Converts the items of a scene into Shapely's points, lines and areas, in pixels."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.color import packed_pixels
from patternlang.patterns.grid import runs_of
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.label import SHARE_BEFORE_PLACE
from patternlang.patterns.marks.outline import CIRCLE_VERTICES
from patternlang.patterns.shape import Line, Lines
from patternlang.patterns.transform import Transform
from patternlang.render.plotter.pens import PenBox
from patternlang.scene import fonts
from patternlang.scene.items import Clip, Fill, Item, Pixels, Plot, Shapes, Strokes, Words

_MOST_RUNS = 200_000
_STRIDES = np.array([45, 30, 20, 15, 10, 5, 3, 2, 1])
"""A small circle keeps only every so many of its corners."""
_BYTES_FOR_A_CORNER = 100


class Inked(NamedTuple):
    """Geometries in the order of painting, each with a colour and a width, or NaN for an area."""

    geometries: Array
    colors: Array
    widths: Floats

    @classmethod
    def of(cls, geometry: shapely.Geometry, color: int, width: float = np.nan) -> "Inked":
        return cls(np.array([geometry], object), np.array([color]), np.array([width]))

    @classmethod
    def joined(cls, parts: Iterable["Inked"]) -> "Inked":
        nothing = cls(np.empty(0, object), np.empty(0, np.int64), np.empty(0))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    @property
    def are_areas(self) -> Array:
        return np.isnan(self.widths)

    def rows(self, chosen: Array) -> "Inked":
        return Inked(*(column[chosen] for column in self))

    def cut_to(self, area: shapely.Geometry) -> "Inked":
        """Return what lies in an area."""
        shapely.prepare(area)
        touching = self.rows(shapely.intersects(area, self.geometries))
        geometries = touching.geometries
        for row in np.flatnonzero(~shapely.covers(area, geometries)).tolist():
            watch.poll()
            geometries[row] = geometries[row].intersection(area)
        return touching


class Tracer(NamedTuple):
    """Turns items into geometry.

    Attributes:
        tolerance: how far the polygon that stands for a circle may stray from it, in pixels
        pens: those that there are for a grid of many colours
        paper: the background's colour
    """

    tolerance: float
    pens: PenBox
    paper: int

    def inked(self, items: Iterable[Item]) -> Inked:
        """Return the geometry of some items. An area too small to have a shape is a point."""
        inked = Inked.joined(part for item in items for part in self._parts(item))
        are_specks = inked.are_areas & (shapely.length(inked.geometries) < 4 * self.tolerance)
        are_specks &= inked.colors != self.paper
        inked.geometries[are_specks] = shapely.centroid(inked.geometries[are_specks])
        inked.widths[are_specks] = 0
        return inked

    def _parts(self, item: Item) -> Iterator[Inked]:
        watch.poll()
        match item:
            case Fill(points, color):
                yield Inked.of(_even_odd(points), color)
            case Strokes(points, starts, widths, colors, closed):
                yield Inked(_lines(points, starts, closed), colors, widths)
            case Shapes():
                yield from map(self._shapes, item.batches())
            case Words():
                yield Inked.of(_letters(item), item.color, 0.0)
            case Pixels():
                yield from self._cells(item)
            case Clip():
                inside = shapely.union_all([_even_odd(points) for points in item.areas])
                yield self.inked(item.items).cut_to(inside)
            case Plot():
                hint = "write it as a plain .svg"
                raise Fault("a chart cannot be turned into a pen's lines", hint)

    def _shapes(self, shapes: Copies) -> Inked:
        """Return each shape's fill and then its line, where it has them."""
        geometries = np.empty((len(shapes), 2), object)
        colors = np.column_stack([shapes.fill, shapes.stroke])
        is_seen = colors & 255 > 0
        for rows, corners, closed in self._alike(shapes):
            filled = is_seen[rows, 0]
            geometries[rows[filled], 0] = _areas(corners[filled])
            stroked = corners[is_seen[rows, 1]]
            starts = np.arange(len(stroked)) * stroked.shape[1]
            geometries[rows[is_seen[rows, 1]], 1] = _lines(stroked.reshape(-1, 2), starts, closed)
        widths = np.column_stack([np.full(len(shapes), np.nan), shapes.width])
        return Inked(geometries[is_seen], colors[is_seen], widths[is_seen])

    def _alike(self, shapes: Copies) -> Iterator[tuple[Array, Floats, bool]]:
        """Yield rows that have one outline, the corners of each, and whether they are closed."""
        a, b, c, d, x, y = shapes.matrices.T
        is_round = np.array([outline.is_round for outline in shapes.outlines])[shapes.which]
        radii = np.maximum(portable.length(a, b), portable.length(c, d))
        # A chord across the angle t lies about r t² / 8 within its circle.
        strays = radii[:, None] * (2 * np.pi * _STRIDES / CIRCLE_VERTICES) ** 2 / 8
        too_wide = (strays[:, :-1] > self.tolerance).sum(axis=1)
        strides = np.where(is_round, _STRIDES[too_wide], 1)

        sorts = shapes.which.astype(np.int64) * CIRCLE_VERTICES + strides
        in_order = portable.stable_order(sorts)
        for rows in np.split(in_order, np.flatnonzero(np.diff(sorts[in_order])) + 1):
            watch.poll()
            outline = shapes.outlines[shapes.which[rows[0]]]
            u, v = outline.points[:: strides[rows[0]]].T
            watch.reserve(_BYTES_FOR_A_CORNER * len(rows) * len(u))
            across = a[rows, None] * u + c[rows, None] * v + x[rows, None]
            down = b[rows, None] * u + d[rows, None] * v + y[rows, None]
            yield rows, np.stack([across, down], axis=-1), outline.closed

    def _cells(self, pixels: Pixels) -> Iterator[Inked]:
        """Yield the area of each colour in a grid."""
        colors = self.pens.for_cells(packed_pixels(pixels.rgba), self.paper)
        runs = runs_of(colors, _MOST_RUNS)
        if runs is None:
            raise Fault(
                "this grid has too many patches for a pen",
                "`resize` it, or let `contours` or `stamp` make lines of it",
            )
        color_of_run = colors[runs[:, 1], runs[:, 0]]
        palette = np.unique(color_of_run)
        place = Transform(pixels.x, pixels.y, pixels.scale, -pixels.angle)
        if pixels.matrix is not None:
            place = Transform.linear(*pixels.matrix)._replace(x=pixels.x, y=pixels.y)
        for color in palette[palette & 255 > 0].tolist():
            watch.poll()
            x, y, length = runs[color_of_run == color].T
            area = shapely.union_all(shapely.box(x, y, x + length, y + 1)).simplify(0)
            yield Inked.of(shapely.transform(area, place.apply), color)


def _lines(points: Floats, starts: Array, closed: bool) -> Array:
    """Return lines that are given as in `Strokes`. One of no length is a point."""
    if not len(starts):
        return np.empty(0, object)
    stops = np.append(starts[1:], len(points))
    line = np.repeat(np.arange(len(starts)), stops - starts)
    # Shapely wants two points at least.
    again = closed | (stops - starts == 1)
    lines: Array = shapely.linestrings(
        np.insert(points, stops[again], points[starts[again]], axis=0),
        indices=np.insert(line, stops[again], line[starts[again]]),
    )
    are_dots = shapely.length(lines) == 0
    lines[are_dots] = shapely.points(points[starts[are_dots]])
    return lines


def _areas(rings: Floats) -> Array:
    """Return the area that each of some closed lines holds by the even-odd rule."""
    areas = np.full(len(rings), None, object)
    if len(rings) and rings.shape[1] >= 3:
        areas = shapely.polygons(np.concatenate([rings, rings[:, :1]], axis=1))
    for row in np.flatnonzero(~shapely.is_valid(areas)).tolist():
        watch.poll()
        areas[row] = _even_odd(rings[row])
    return areas


def _even_odd(points: Floats) -> shapely.Geometry:
    """Return the area that a closed line holds by the even-odd rule."""
    if len(points) < 3:
        return shapely.Polygon()
    polygon = shapely.Polygon(points)
    if polygon.is_valid:
        return polygon
    # A line that crosses itself cuts the plane into faces, each wholly inside or outside.
    faces = shapely.get_parts(shapely.polygonize([shapely.node(polygon.exterior)]))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
    is_inside = geometry.contains(Lines((Line(points, closed=True),)), x, y)
    return shapely.union_all(faces[is_inside])


def _letters(words: Words) -> shapely.Geometry:
    """Return the outlines of a line of text."""
    # matplotlib is slow to load, and only words need it.
    from matplotlib.font_manager import FontProperties
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path

    if not words.text.strip():
        return shapely.MultiLineString()
    fonts.tell_missing_letters(words.text)
    corners, codes = text_to_path.get_text_path(FontProperties(fname=fonts.file()), words.text)
    size = text_to_path.FONT_SCALE
    shift = fonts.width(words.text, size) * SHARE_BEFORE_PLACE[words.align]
    # The letters have y up, so they are placed in that plane and then turned over.
    place = Transform(words.x, -words.y, words.size / size, words.angle)
    outlines = Path(corners, codes).to_polygons()
    return shapely.MultiLineString(
        [place.apply(np.subtract(outline, (shift, 0))) * (1, -1) for outline in outlines]
    )
