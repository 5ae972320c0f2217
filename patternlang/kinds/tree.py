"""How a tree is bounded, drawn, moved and exported."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from patternlang.formats.trees import swc_writing
from patternlang.kinds.handler import Exporter, FileOptions, Handler
from patternlang.kinds.placed import Placed
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.color import INK
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import FLATTENED, Copies
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.shape import Line, Lines, Shape
from patternlang.patterns.solids import Wires
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import TAPERED, Tree, coat_spans, step_starts, steps_alone
from patternlang.scene.items import Strokes
from patternlang.scene.view import DrawingDefaults, View

_MOST_STYLES = 48
"""A tree with more widths or colours than this has them rounded, so that its strokes merge."""
_WIDTH_STEP = math.log(1.1)  # noqa: TID251


class TreeHandler(Handler[Tree]):
    """Draws a tree as strokes, joins it to other trees, and exports it as SWC or tubes."""

    how_to_start = "start a tree with `sprout`"
    is_line_art = True
    joins = frozenset([Kind.EMPTY, Kind.TREE])

    def layers(self, tree: Tree) -> Sequence[Mark]:
        if tree.coats:
            corrections.applied(Correction.PAINT_ORDER)
            return list(_in_coats(tree.with_joins_as_steps()))
        body = replace(tree, backdrop=(), marks=())
        return *tree.backdrop, Placed(body), *tree.marks

    def corners(self, tree: Tree, place: Transform) -> Floats:
        margins = tree.drawn_width()[:, None] * place.scale / 2
        return corners_of(self.bare_corners(tree, place), margins)

    def bare_corners(self, tree: Tree, place: Transform) -> Floats:
        return place.apply(tree.array()[:, :2])

    def items(
        self, tree: Tree, place: Transform, view: View, defaults: DrawingDefaults
    ) -> Iterator[Strokes]:
        tree = tree.with_joins_as_steps()
        widths = tree.drawn_width() * (place.scale * view.scale)
        # The finest twigs would otherwise vanish in a small picture.
        widths = np.where(tree.width == TAPERED, np.maximum(widths, defaults.hairline / 2), widths)
        colors = np.where(tree.color == INK, defaults.ink, tree.color)

        def pixels(points: Array) -> Floats:
            return view.pixels(place.apply(tree.array()[points, :2]))

        points, starts, line_widths, line_colors = _visible_lines(tree, widths, colors)
        if len(starts):
            yield Strokes(pixels(points), starts, line_widths, line_colors)
        somata = np.flatnonzero(tree.somata())
        if len(somata):
            yield Strokes.dots(pixels(somata), widths[somata], colors[somata])

    def moved(self, tree: Tree, by: Transform) -> Tree:
        return tree.moved(by)

    def joined(self, tree: Tree, place: Transform, below: Pattern, limits: Limits) -> Tree:
        if not isinstance(below, Tree):
            return tree.moved(place)
        limits.check("points", len(below) + len(tree))
        return below.joined(tree.moved(place))

    def painted_body(self, tree: Tree, color: int | None, width: float | None) -> Tree:
        if color is not None:
            tree = replace(tree, color=np.full(len(tree), color, np.int64))
        if width is not None:
            # A soma's width is its size.
            tree = replace(tree, width=np.where(tree.somata(), tree.width, width))
        return tree

    def as_copies(self, tree: Tree) -> Copies:
        """Digests cover the order of these rows, so the tree's coats are left out of it."""
        return Copies.of_marks([*tree.backdrop, _steps_as_copies(tree), *tree.marks])

    def lines(self, tree: Tree) -> Iterator[Line]:
        """Return the branches alone: an outline behind them or organs on them would swamp them."""
        if tree.joins is not None and len(tree.joins):
            notes.tell("as a shape, a tree lacks the joins of `fuse`", "`rasterize` shows them")
        return _branches(tree)

    def shape(self, tree: Tree) -> Shape:
        if tree.z is None:
            return super().shape(tree)
        points = tree.array()
        return Wires(points[step_starts(tree)], points)

    def exporters(self) -> Mapping[str, Exporter[Tree]]:
        return {
            **super().exporters(),
            ".swc": lambda tree, options: swc_writing.encode(tree, options.carried),
            ".glb": partial(_as_mesh, "glb"),
            ".stl": partial(_as_mesh, "stl"),
        }


HANDLER = TreeHandler()


def _branches(tree: Tree) -> Iterator[Line]:
    points, starts = tree.strokes(np.zeros(len(tree), np.int64))
    for line in np.split(tree.array()[points, :2], starts[1:]):
        if len(line):
            yield Line(line, closed=False)


def closed_curves(tree: Tree) -> list[list[Floats]]:
    """Return the rings of each area that a flat tree encloses, by ending where it began."""
    if tree.z is not None or len(tree) < 2:
        return []
    return Lines(tuple(_branches(tree)), has_y_up=True).closed_up().rings_by_area()


def _in_coats(tree: Tree) -> Iterator[Mark]:
    """Yield the backdrop, the steps and the marks of each of a tree's coats in turn."""
    body = replace(tree, backdrop=(), marks=(), coats=())
    for start, end in coat_spans(tree):
        watch.poll()
        yield from tree.backdrop[start.backdrop : end.backdrop]
        if start.points < end.points:
            yield Placed(steps_alone(body, np.arange(start.points, end.points)))
        yield from tree.marks[start.marks : end.marks]


def _visible_lines(tree: Tree, widths: Floats, colors: Array) -> tuple[Array, Array, Floats, Array]:
    """Join steps of one style into lines, and drop those with no width or no opacity.

    Returns the points along all the lines, and each line's start among them, width and colour.
    """
    distinct_widths, which_width = _styles(widths, _rounded_widths(widths))
    distinct_colors, which_color = _styles(colors, _rounded_colors(colors))
    points, starts = tree.strokes(which_width * len(distinct_colors) + which_color)

    first_steps = points[starts + 1]
    line_widths = distinct_widths[which_width[first_steps]]
    line_colors = distinct_colors[which_color[first_steps]]
    is_visible = (line_widths > 0) & (line_colors & 255 > 0)

    lengths = np.diff(starts, append=len(points))
    points = points[np.repeat(is_visible, lengths)]
    lengths = lengths[is_visible]
    return points, np.cumsum(lengths) - lengths, line_widths[is_visible], line_colors[is_visible]


def _styles(values: Array, rounded: Array) -> tuple[Array, Array]:
    """Return the distinct widths or colours, and each value's index among them.

    If there are more than `_MOST_STYLES`, the `rounded` values are used instead.
    """
    distinct = np.unique(values)
    if len(distinct) > _MOST_STYLES:
        values = rounded
        distinct = np.unique(rounded)
    return distinct, np.searchsorted(distinct, values)


def _rounded_widths(widths: Floats) -> Floats:
    """Round widths to powers of 1.1. A width of 0 stays so."""
    powers = np.rint(np.log(np.maximum(widths, 1e-9)) / _WIDTH_STEP)  # noqa: TID251
    return np.where(widths > 0, np.exp(powers * _WIDTH_STEP), 0)  # noqa: TID251


def _rounded_colors(colors: Array) -> Array:
    """Round red, green and blue to the middle of a step of 8 levels."""
    return colors & 0xF8F8F8FF | 0x04040400


def _steps_as_copies(tree: Tree) -> Copies:
    """Return each step as a copy of the line from (0, 0) to (0, 1)."""
    if tree.z is not None and np.abs(tree.z).max() > 1e-9:
        notes.tell(FLATTENED)
    steps = np.flatnonzero(tree.parent >= 0)
    points = tree.array()[:, :2]
    starts = points[tree.parent[steps]]
    return Copies.of_steps(starts, points[steps], tree.color[steps], tree.drawn_width()[steps])


def _as_mesh(file_type: str, tree: Tree, options: FileOptions) -> bytes:
    # Imported late, since it loads trimesh.
    from patternlang.formats.trees import meshes

    return meshes.encode(tree, file_type)
