"""Converts the items of a scene into Shapely's lines and areas, in pixels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.numerics import Floats
from patternlang.patterns.color import packed_pixels
from patternlang.patterns.grid import runs_of
from patternlang.patterns.marks.label import SHARE_BEFORE_PLACE
from patternlang.patterns.shape import Line, Lines
from patternlang.patterns.transform import Transform
from patternlang.scene import fonts
from patternlang.scene.items import Clip, Fill, Item, Pixels, Plot, Shapes, Strokes, Words

_MOST_CELL_COLORS, _MOST_RUNS = 16, 200_000
_TOLERANCE = 0.02
"""How far a curve may stray, in pixels."""


class Inked(NamedTuple):
    """Some lines, or an area, in one colour. `width` is that of the lines, and None for an area."""

    geometry: shapely.Geometry
    color: int
    width: float | None

    @property
    def is_area(self) -> bool:
        return self.width is None


def inked(item: Item) -> Iterator[Inked]:
    """Yield an item's lines and areas, in the order of painting."""
    match item:
        case Fill(points, color):
            yield Inked(_even_odd(points), color, None)
        case Strokes(points, starts, widths, colors, closed):
            parts = np.split(points, starts[1:])
            for part, width, color in zip(parts, widths.tolist(), colors.tolist(), strict=True):
                yield Inked(_line(part, closed), color, width)
        case Shapes():
            yield from _shapes(item)
        case Words():
            yield Inked(_letters(item), item.color, 0.0)
        case Pixels():
            yield from _cells(item)
        case Clip():
            yield from _clipped(item)
        case Plot():
            raise Fault("a chart cannot be turned into a pen's lines", "write it as a plain .svg")


def _clipped(clip: Clip) -> Iterator[Inked]:
    inside = shapely.union_all([_even_odd(points) for points in clip.areas])
    shapely.prepare(inside)
    for item in clip.items:
        for piece in inked(item):
            watch.poll()
            if inside.covers(piece.geometry):
                yield piece
            elif inside.intersects(piece.geometry):
                yield piece._replace(geometry=piece.geometry.intersection(inside))


def _shapes(shapes: Shapes) -> Iterator[Inked]:
    for part in shapes.batches():
        for contour in part.contours():
            points = shapely.get_coordinates(_line(contour.points, False).simplify(_TOLERANCE))
            if contour.fill & 255:
                yield Inked(_even_odd(points), contour.fill, None)
            if contour.stroke & 255:
                yield Inked(_line(points, contour.closed), contour.stroke, contour.width)


def _line(points: Floats, closed: bool) -> shapely.LineString:
    if closed or len(points) < 2:
        points = np.concatenate([points, points[:1]])
    return shapely.LineString(points)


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


def _cells(pixels: Pixels) -> Iterator[Inked]:
    """Yield the area of each colour in a grid."""
    colors = packed_pixels(pixels.rgba)
    runs = runs_of(colors, _MOST_RUNS)
    if runs is None or len(np.unique(colors)) > _MOST_CELL_COLORS:
        raise Fault(
            "this grid has too many colours or patches for a pen",
            f"`quantize` it to {_MOST_CELL_COLORS} colours or fewer, "
            "and `resize` it if it is large",
        )
    color_of_run = colors[runs[:, 1], runs[:, 0]]
    palette = np.unique(color_of_run)
    place = Transform(pixels.x, pixels.y, pixels.scale, -pixels.angle)
    if pixels.matrix is not None:
        place = Transform.linear(*pixels.matrix)._replace(x=pixels.x, y=pixels.y)
    for color in palette[palette & 255 > 0].tolist():
        x, y, length = runs[color_of_run == color].T
        area = shapely.union_all(shapely.box(x, y, x + length, y + 1)).simplify(0)
        yield Inked(shapely.transform(area, place.apply), color, None)
