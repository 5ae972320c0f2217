"""How a tree is bounded, drawn, moved and exported."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from patternlang.formats.trees import swc_writing
from patternlang.kinds.handler import Exporter, FileOptions, Handler
from patternlang.kinds.space import warped_body
from patternlang.kinds.stretching import in_space, stretched_marks
from patternlang.limits.amounts import Limits
from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Mark, Pattern
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.color import INK
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Line, Shape
from patternlang.patterns.solids import Wires
from patternlang.patterns.transform import Linear, Transform
from patternlang.patterns.tree import TAPERED, Tree
from patternlang.scene.items import Strokes
from patternlang.scene.pen import Pen, View

_MOST_STYLES = 48
"""A tree with more widths or colours than this has them rounded, so that its strokes merge."""


_WIDTH_STEP = math.log(1.1)  # noqa: TID251


def _styles(values: Array, rounded: Array) -> tuple[Array, Array]:
    """Return the distinct widths or colours, and each value's index among them.

    If there are more than `_MOST_STYLES`, the `rounded` values are used instead.
    """
    distinct = np.unique(values)
    if len(distinct) > _MOST_STYLES:
        values, distinct = rounded, np.unique(rounded)
    return distinct, np.searchsorted(distinct, values)


def _as_mesh(file_type: str, tree: Tree, options: FileOptions) -> bytes:
    from patternlang.formats.trees import meshes

    return meshes.encode(tree, file_type)


class TreeHandler(Handler[Tree]):
    """Draws a tree as strokes, joins it to other trees, and exports it as SWC or tubes."""

    how_to_start = "start a tree with `sprout`"
    is_line_art = True
    joins = frozenset([Kind.EMPTY, Kind.TREE])

    def layers(self, tree: Tree) -> Iterable[Mark | None]:
        return (*tree.backdrop, None, *tree.marks)

    def corners(self, tree: Tree, place: Transform) -> Floats:
        return corners_of(
            place.apply(tree.array()[:, :2]), tree.drawn_width()[:, None] * place.scale / 2
        )

    def items(self, tree: Tree, place: Transform, view: View, pen: Pen) -> Iterator[Strokes]:
        tree = tree.with_joins_as_steps()
        width = tree.drawn_width() * (place.scale * view.scale)
        width = np.where(tree.width == TAPERED, np.maximum(width, pen.hairline / 2), width)
        steps = np.exp(np.rint(np.log(np.maximum(width, 1e-9)) / _WIDTH_STEP) * _WIDTH_STEP)  # noqa: TID251
        widths, which_width = _styles(width, steps * (width > 0))
        color = np.where(tree.color == INK, pen.ink, tree.color)
        colors, which_color = _styles(color, color & 0xF8F8F8FF | 0x04040400)
        along, starts = tree.strokes(which_width * len(colors) + which_color)
        second = along[starts + 1]
        widths, colors = widths[which_width[second]], colors[which_color[second]]
        seen, counts = (widths > 0) & (colors & 255 > 0), np.diff(starts, append=len(along))
        if seen.any():
            points = view.pixels(place.apply(tree.array()[along[np.repeat(seen, counts)], :2]))
            yield Strokes(
                points, np.cumsum(counts[seen]) - counts[seen], widths[seen], colors[seen]
            )

        if len(somata := np.flatnonzero(tree.somata())):
            dots = view.pixels(place.apply(tree.array()[somata.repeat(2), :2]))
            yield Strokes(dots, 2 * np.arange(len(somata)), width[somata], color[somata])

    def moved(self, tree: Tree, by: Transform) -> Tree:
        return tree.moved(by)

    def stretched(self, tree: Tree, by: Linear) -> Tree:
        marks = {name: stretched_marks(getattr(tree, name), by) for name in ("backdrop", "marks")}
        obstacles = np.column_stack(
            [by.apply(tree.obstacles[:, :2]), tree.obstacles[:, 2] * by.scale]
        )
        made = warped_body(tree, in_space(by), np.zeros(3), by.scale)
        flat: dict[str, Any] = {"z": None, "direction": None} if tree.z is None else {}
        return replace(
            made, obstacles=obstacles, **flat, backdrop=marks["backdrop"], marks=marks["marks"]
        )

    def joined(self, tree: Tree, place: Transform, below: Pattern, limits: Limits) -> Tree:
        if not isinstance(below, Tree):
            return tree.moved(place)
        limits.check("points", len(below) + len(tree))
        return below.joined(tree.moved(place))

    def lines(self, tree: Tree) -> Iterator[Line]:
        """Return the branches alone: an outline behind them or organs on them would swamp them."""
        along, starts = tree.strokes(np.zeros(len(tree), np.int64))
        return (
            Line(part, False) for part in np.split(tree.array()[along, :2], starts[1:]) if len(part)
        )

    def shape(self, tree: Tree) -> Shape:
        if tree.z is None:
            return super().shape(tree)
        points = tree.array()
        return Wires(points[np.where(tree.parent < 0, np.arange(len(tree)), tree.parent)], points)

    def exporters(self) -> Mapping[str, Exporter[Tree]]:
        return {
            **super().exporters(),
            ".swc": lambda tree, options: swc_writing.encode(tree, options.carried),
            ".glb": partial(_as_mesh, "glb"),
            ".stl": partial(_as_mesh, "stl"),
        }


HANDLER = TreeHandler()
