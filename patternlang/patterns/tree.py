"""A tree: points, each joined to an earlier one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.patterns.base import Mark, Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.kind import Kind
from patternlang.patterns.transform import Transform

TAPERED = -1.0
"""The width of a step that no `stroke` has set: it follows the tips that the step carries."""

SOMA, AXON, DENDRITE, APICAL, UNTYPED = 1, 2, 3, 4, -1
"""A point's type, as SWC numbers them."""
TYPE_NAMES = {"soma": SOMA, "axon": AXON, "dendrite": DENDRITE, "apical": APICAL}

OPTIONAL_COLUMNS = ("type", "z", "direction")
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
    """Points, each joined to an earlier one. `numpy.asarray` gives their x, y and any z.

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
        type: each point's SWC type, or -1; None if no point has one
        z, direction: in space, the third coordinate, and each step as a unit vector; else None
        joins: rows of a tip and the point that `fuse` has joined it to, or None
        solid_obstacles: in space, rows of x, y, z and weight. `obstacles` then run all along z.
        sampling_key: in space, the key of the chance that turns each point's samples of density
        thinning: a factor on the width of each step that has no `stroke`, or None for 1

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
    type: Array | None = None
    z: Floats | None = None
    direction: Floats | None = None
    joins: Array | None = None
    solid_obstacles: Floats | None = None
    sampling_key: int | None = None
    thinning: Floats | None = None

    @property
    def kind(self) -> Kind:
        return Kind.TREE

    def __len__(self) -> int:
        return len(self.x)

    def data(self) -> tuple[Digestible, ...]:
        backdrop = [mark.data() for mark in self.backdrop]
        always = self.x, self.y, self.parent, self.width, self.color, backdrop
        more = self.z, self.type, self.joins
        return always if all(part is None for part in more) else (*always, *more)

    def array(self) -> Array:
        """Return a row of x, y and, in space, z for each point."""
        return np.column_stack([self.x, self.y] if self.z is None else [self.x, self.y, self.z])

    def somata(self) -> Flags:
        """For each point, whether it is a cell body: a root of that type.

        Example:
            >>> patternlang.run("soma stems=1").pattern.somata().tolist()
            [True, False, False]
        """
        return (self.parent < 0) & (self.type is not None and self.type == SOMA)

    def in_space(self) -> Tree:
        """The same tree in space. A plane one lies at z = 0.

        Example:
            >>> patternlang.run("sprout").pattern.in_space().array().shape
            (2, 3)
        """
        if self.z is not None:
            return self
        direction = np.column_stack([*portable.cos_sin(self.heading), np.zeros(len(self))])
        return replace(self, z=np.zeros(len(self)), direction=direction)

    def part(self, kept: Array) -> Tree:
        """Some of its points. One whose parent is not among them becomes a root.

        Args:
            kept: their indices, in rising order

        Example:
            >>> patternlang.run("sprout; fan 2").pattern.part(np.array([1, 3])).parent.tolist()
            [-1, 0]
        """

        def renumbered(points: Array) -> Array:
            places = np.minimum(np.searchsorted(kept, points), len(kept) - 1)
            return np.where(kept[places] == points, places, -1).astype(np.int32)

        arrays = {name: column[kept] for name, column in _columns(self).items()}
        joins = renumbered(np.empty((0, 2)) if self.joins is None else self.joins)
        joins = joins[(joins >= 0).all(axis=1)]
        arrays["parent"] = renumbered(arrays["parent"])
        return replace(self, **arrays, joins=joins if len(joins) else None)

    def with_joins_as_steps(self) -> Tree:
        """The tree as it is drawn: each join is one more step from its tip.

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> len(tree.with_joins_as_steps())
            4
        """
        if self.joins is None:
            return self
        tips, ends = self.joins.T
        arrays: dict[str, Any] = {
            name: np.concatenate([column, column[ends if name in ("x", "y", "z") else tips]])
            for name, column in _columns(self).items()
        }
        arrays["parent"][len(self) :] = tips
        return replace(self, **arrays, joins=None)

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
        if self.thinning is not None:
            tapered *= self.thinning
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
        x, y = by.apply(np.column_stack([self.x, self.y])).T
        in_space: dict[str, Any] = {}
        if self.z is not None and self.direction is not None:
            turned = Transform(angle=by.angle).apply(self.direction[:, :2])
            in_space = {
                "z": self.z * by.scale,
                "direction": np.column_stack([turned, self.direction[:, 2]]),
            }
        if (solids := self.solid_obstacles) is not None:
            in_space["solid_obstacles"] = np.column_stack(
                [by.apply(solids[:, :2]), solids[:, 2:] * by.scale]
            )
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
            **in_space,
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
        clock, both = max(self.clock, other.clock), [self, other]
        if any(tree.z is not None for tree in both):
            both = [tree.in_space() for tree in both]
        if any(tree.type is not None for tree in both):
            both = [
                replace(tree, type=np.full(len(tree), UNTYPED, np.int32))
                if tree.type is None
                else tree
                for tree in both
            ]
        if any(tree.thinning is not None for tree in both):
            both = [
                replace(tree, thinning=np.ones(len(tree))) if tree.thinning is None else tree
                for tree in both
            ]
        first, later = (replace(tree, born=tree.born + (clock - tree.clock)) for tree in both)
        later = replace(
            later,
            parent=np.where(other.parent < 0, -1, other.parent + len(self)).astype(np.int32),
            joins=None if other.joins is None else other.joins + len(self),
        )
        arrays: dict[str, Any] = {
            name: np.concatenate(parts)
            for name in (*_columns(first), "obstacles", "joins", "solid_obstacles")
            if (
                parts := [
                    part for tree in (first, later) if (part := getattr(tree, name)) is not None
                ]
            )
        }
        backdrop, marks = self.backdrop + other.backdrop, self.marks + other.marks
        return replace(first, **arrays, clock=clock, backdrop=backdrop, marks=marks)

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


def _columns(tree: Tree) -> dict[str, Any]:
    """Return the arrays that have an entry for each of a tree's points, by name."""
    names = *COLUMNS, *OPTIONAL_COLUMNS, "old", "tips_carried", "thinning"
    return {name: getattr(tree, name) for name in names if getattr(tree, name) is not None}
