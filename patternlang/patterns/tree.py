"""A tree: points, each joined to an earlier one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.patterns.base import Mark, Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.kind import Kind
from patternlang.patterns.transform import Transform

TAPERED = -1.0
"""The width of a step that no `stroke` has set: it follows the tips that the step carries."""

COLUMNS: dict[str, type] = {
    "x": np.float64,
    "y": np.float64,
    "parent": np.int32,
    "heading": np.float64,
    "length": np.float64,
    "order": np.int32,
    "born": np.int32,
    "unit": np.float64,
    "reach": np.float64,
    "width": np.float64,
    "color": np.int64,
}


@dataclass(frozen=True, eq=False, repr=False)
class Tree(Pattern):
    """Points, each joined to an earlier one. `numpy.asarray` gives their x and y.

    The arrays have one entry for each point, parents first. A *step* is the line from a point's
    parent to the point.

    Attributes:
        x, y: where the point is
        parent: the index of its parent; -1 for a root
        heading, length: the step's direction in degrees, and its length
        width, color: the step's style; -1 where no `stroke` has set it
        order: 0 on a main axis, 1 on a branch from that, and so on
        born: the `clock` when the point was made
        unit, reach: the `U` and the `reach` that it was grown with
        old: whether its segment can neither grow nor branch
        tips_carried: how many tips lie beyond it
        obstacles: rows of x, y and length that growth avoids, though they are no part of the tree
        clock: how many `grow` rules have run
        backdrop: the marks that are painted beneath it

    Example:
        >>> tree = patternlang.run("sprout; fan 2").pattern
        >>> tree.parent.tolist()
        [-1, 0, 1, 1]
    """

    x: Floats
    y: Floats
    parent: Array
    heading: Floats
    length: Floats
    order: Array
    born: Array
    unit: Floats
    reach: Floats
    width: Floats
    color: Array
    old: Flags
    tips_carried: Array
    obstacles: Floats
    clock: int = 0
    backdrop: tuple[Mark, ...] = ()

    @property
    def kind(self) -> Kind:
        return Kind.TREE

    def __len__(self) -> int:
        return len(self.x)

    def data(self) -> tuple[Digestible, ...]:
        backdrop = [mark.data() for mark in self.backdrop]
        return self.x, self.y, self.parent, self.width, self.color, backdrop

    def array(self) -> Array:
        """Return a row of x and y for each point."""
        return np.column_stack([self.x, self.y])

    def all_marks(self) -> tuple[Mark, ...]:
        return self.backdrop + self.marks

    def own_vertices(self) -> int:
        return len(self)

    def children(self) -> Array:
        """How many children each point has.

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> tree.children().tolist()
            [1, 2, 0, 0]
        """
        return np.bincount(self.parent[self.parent >= 0], minlength=len(self))

    def drawn_width(self) -> Floats:
        """Each step's width as it is drawn. One with no `stroke` grows with the tips it carries.

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> float(tree.drawn_width()[-1])
            0.09
        """
        tapered = 0.09 * self.unit * np.sqrt(np.sqrt(self.tips_carried))
        return np.where(self.width == TAPERED, tapered, self.width)

    def moved(self, by: Transform) -> Tree:
        """The tree scaled and turned about the origin, and then shifted.

        Args:
            by: the shift in x and y, the scale and the angle

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> float(tree.moved(Transform(x=5)).x[0])
            5.0
        """
        x, y = by.apply(self.array()).T
        obstacles = [by.apply(self.obstacles[:, :2]), self.obstacles[:, 2] * by.scale]
        return replace(
            self,
            x=x,
            y=y,
            heading=portable.wrap(self.heading + by.angle),
            length=self.length * by.scale,
            unit=self.unit * by.scale,
            width=np.where(self.width == TAPERED, TAPERED, self.width * by.scale),
            obstacles=np.column_stack(obstacles),
            backdrop=tuple(mark.moved(by) for mark in self.backdrop),
            marks=tuple(mark.moved(by) for mark in self.marks),
        )

    def joined(self, other: Tree) -> Tree:
        """Both trees as one, with several roots.

        Args:
            other: the tree whose points come second

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> tree.joined(tree).parent.tolist()
            [-1, 0, 1, 1, -1, 4, 5, 5]
        """
        clock = max(self.clock, other.clock)
        later = replace(
            other,
            parent=np.where(other.parent < 0, -1, other.parent + len(self)).astype(np.int32),
            born=other.born + (clock - other.clock),
        )
        first = replace(self, born=self.born + (clock - self.clock))
        arrays = {
            name: np.concatenate([getattr(first, name), getattr(later, name)])
            for name in (*COLUMNS, "old", "tips_carried", "obstacles")
        }
        backdrop, marks = self.backdrop + other.backdrop, self.marks + other.marks
        return Tree(**arrays, clock=clock, backdrop=backdrop, marks=marks)

    def strokes(self, style: Array) -> tuple[Array, Array]:
        """Join the steps into as few lines as possible, sorted by style.

        Returns the indices of the points along all the lines, and where in that array each line
        starts. A line's style is that of its second point.

        Args:
            style: a whole number for each step; a line has only steps with the same number

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> [part.tolist() for part in tree.strokes(np.zeros(4, int))]
            [[0, 1, 1, 2, 1, 3], [0, 2, 4]]
        """
        parent, index = self.parent, np.arange(len(self))
        goes_on = (parent >= 0) & (parent[parent] >= 0)
        goes_on &= (self.order == self.order[parent]) & (style == style[parent])
        head = np.where(goes_on, parent, index)
        while not np.array_equal(further := head[head], head):
            head = further
        steps = index[parent >= 0]
        steps = steps[
            portable.stable_order(style[steps].astype(np.int64) * len(self) + head[steps])
        ]
        starts = np.flatnonzero(~goes_on[steps])
        return np.insert(steps, starts, parent[steps[starts]]), starts + np.arange(len(starts))
