"""A tree: points, each joined to an earlier one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Array, Flags, Floats, portable, vectors
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark, moved_marks
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.transform import Transform

P = TypeVar("P", bound=Pattern)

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


_TIP_WIDTH = 0.09
"""The width of a step that carries one tip and has no `stroke`, in units of U."""


class Coat(NamedTuple):
    """Where a later coat of a tree's paint starts: in its `backdrop`, its points and its `marks`.

    Within a coat, the backdrop is painted first, then the steps, and then the marks. A tree needs
    another coat when it gains steps or a backdrop after something was drawn over it.
    """

    backdrop: int
    points: int
    marks: int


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
        coats: the order of painting. At each, so many of `backdrop`, of the points and of `marks`
            have been painted, in that order, and the rest lie on top of them.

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
    coats: tuple[Coat, ...] = ()

    @property
    def kind(self) -> Kind:
        return Kind.TREE

    def __len__(self) -> int:
        return len(self.x)

    def data(self) -> tuple[Digestible, ...]:
        backdrop = [mark.data() for mark in self.backdrop]
        always = self.x, self.y, self.parent, self.width, self.color, backdrop
        more = self.z, self.type, self.joins
        # A tree that has none of these keeps the digest that it has in every release.
        if all(part is None for part in more):
            return always
        return *always, *more

    def array(self) -> Array:
        """Return a row of x, y and, in space, z for each point."""
        if self.z is None:
            return np.column_stack([self.x, self.y])
        return np.column_stack([self.x, self.y, self.z])

    def somata(self) -> Flags:
        """For each point, whether it is a cell body: a root of that type.

        Example:
            >>> patternlang.run("soma stems=1").pattern.somata().tolist()
            [True, False, False]
        """
        if self.type is None:
            return np.zeros(len(self), np.bool_)
        return np.asarray((self.parent < 0) & (self.type == SOMA))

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

        columns = {name: column[kept] for name, column in columns_of(self).items()}
        columns["parent"] = renumbered(columns["parent"])
        joins = None
        if self.joins is not None:
            joins = renumbered(self.joins)
            has_both_ends = (joins >= 0).all(axis=1)
            joins = joins[has_both_ends] if has_both_ends.any() else None
        coats = tuple(
            coat._replace(points=int(np.searchsorted(kept, coat.points))) for coat in self.coats
        )
        return replace(self, **columns, joins=joins, coats=coats)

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
        columns: dict[str, Any] = {}
        for name, column in columns_of(self).items():
            # The new point lies at the join's end, and has all else from its tip.
            source = ends if name in ("x", "y", "z") else tips
            columns[name] = np.concatenate([column, column[source]])
        columns["parent"][len(self) :] = tips
        return replace(self, **columns, joins=None)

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
        tapered = _TIP_WIDTH * self.unit * np.sqrt(np.sqrt(self.tips_carried))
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
        if by.matrix is None:
            body = _turned_body(self, by)
        else:
            body = _warped_body(self, by)
        return replace(
            body,
            unit=self.unit * by.scale,
            width=np.where(self.width == TAPERED, TAPERED, self.width * by.scale),
            obstacles=_moved_obstacles(self.obstacles, by),
            backdrop=moved_marks(self.backdrop, by),
            marks=moved_marks(self.marks, by),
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
        first = _ready_to_join(self, other, clock)
        second = _ready_to_join(other, self, clock)
        second = replace(
            second,
            parent=np.where(other.parent < 0, -1, other.parent + len(self)).astype(np.int32),
            joins=None if other.joins is None else other.joins + len(self),
        )
        arrays: dict[str, Any] = {}
        for name in (*columns_of(first), "obstacles", "joins", "solid_obstacles"):
            both = getattr(first, name), getattr(second, name)
            parts = [part for part in both if part is not None]
            if parts:
                arrays[name] = np.concatenate(parts)
        return replace(
            first,
            **arrays,
            clock=clock,
            backdrop=self.backdrop + other.backdrop,
            marks=self.marks + other.marks,
            coats=_joined_coats(self, other),
        )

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
        parent = self.parent
        index = np.arange(len(self))
        goes_on = (parent >= 0) & (parent[parent] >= 0)
        goes_on &= (self.order == self.order[parent]) & (style == style[parent])

        # Each step finds the first step of its line, by doubling how far back it looks.
        first_step = np.where(goes_on, parent, index)
        while True:
            further_back = first_step[first_step]
            if np.array_equal(further_back, first_step):
                break
            first_step = further_back

        steps = index[parent >= 0]
        by_style_and_line = style[steps].astype(np.int64) * len(self) + first_step[steps]
        steps = steps[portable.stable_order(by_style_and_line)]
        starts = np.flatnonzero(~goes_on[steps])
        # Each line begins at the parent of its first step, which shifts the later lines' starts.
        points = np.insert(steps, starts, parent[steps[starts]])
        return points, starts + np.arange(len(starts))


def coat_spans(tree: Tree) -> Iterator[tuple[Coat, Coat]]:
    """Yield where each of a tree's coats starts and ends. The last ends with the tree."""
    everything = Coat(len(tree.backdrop), len(tree), len(tree.marks))
    return pairwise([Coat(0, 0, 0), *tree.coats, everything])


def step_starts(tree: Tree) -> Array:
    """Return the point at which each point's step starts. A root's has no length."""
    return np.where(tree.parent < 0, np.arange(len(tree)), tree.parent)


def steps_alone(tree: Tree, steps: Array) -> Tree:
    """Return a tree that draws only the steps to these points, and the somata among them."""
    kept = np.union1d(steps, np.maximum(tree.parent[steps], 0))
    part = replace(tree, backdrop=(), marks=(), coats=()).part(kept)
    is_chosen = np.isin(kept, steps)
    is_soma = is_chosen & (tree.parent[kept] < 0) & part.somata()
    return replace(
        part, parent=np.where(is_chosen, part.parent, -1), type=np.where(is_soma, SOMA, UNTYPED)
    )


def with_each_mark(pattern: P, change: Callable[[Mark], Mark]) -> P:
    """Return a pattern of any kind with `change` applied to all its marks, a backdrop included."""
    changed = pattern.with_marks(tuple(map(change, pattern.marks)))
    if isinstance(changed, Tree | Scatter) and changed.backdrop:
        return cast(P, replace(changed, backdrop=tuple(map(change, changed.backdrop))))
    return changed


def columns_of(tree: Tree) -> dict[str, Any]:
    """Return the arrays that have an entry for each of a tree's points, by name."""
    names = *COLUMNS, *OPTIONAL_COLUMNS, "old", "tips_carried", "thinning"
    return {name: getattr(tree, name) for name in names if getattr(tree, name) is not None}


def _turned_body(tree: Tree, by: Transform) -> Tree:
    """Move a tree's points and steps by a transform that has no matrix."""
    x, y = by.apply(np.column_stack([tree.x, tree.y])).T
    heading = portable.wrap(tree.heading + by.angle)
    body = replace(tree, x=x, y=y, heading=heading, length=tree.length * by.scale)
    if tree.z is not None and tree.direction is not None:
        turned = Transform(angle=by.angle).apply(tree.direction[:, :2])
        direction = np.column_stack([turned, tree.direction[:, 2]])
        body = replace(body, z=tree.z * by.scale, direction=direction)
    if tree.solid_obstacles is not None:
        solids = tree.solid_obstacles
        solids = np.column_stack([by.apply(solids[:, :2]), solids[:, 2:] * by.scale])
        body = replace(body, solid_obstacles=solids)
    return body


def _warped_body(tree: Tree, by: Transform) -> Tree:
    """Move a tree's points and steps by a transform that has a matrix."""
    matrix, shift = by.in_three_dimensions()
    solid = tree.in_space()
    x, y, z = (vectors.mapped(matrix, solid.array()) + shift).T
    ways = vectors.mapped(matrix, cast("Floats", solid.direction))
    heading = portable.atan2(ways[:, 1], ways[:, 0])
    body = replace(tree, x=x, y=y, heading=heading, length=tree.length * vectors.norm(ways))
    if tree.z is not None or by.is_spatial:
        body = replace(body, z=z, direction=vectors.unit(ways))
    if tree.solid_obstacles is not None:
        places = vectors.mapped(matrix, tree.solid_obstacles[:, :3]) + shift
        weights = tree.solid_obstacles[:, 3] * by.scale
        body = replace(body, solid_obstacles=np.column_stack([places, weights]))
    return body


def _moved_obstacles(obstacles: Floats, by: Transform) -> Floats:
    """Move the obstacles of the plane. They run all along z, so they cannot be turned in space."""
    if not by.is_spatial:
        return np.column_stack([by.apply(obstacles[:, :2]), obstacles[:, 2] * by.scale])
    if len(obstacles):
        notes.tell(
            "the plane shapes that this tree avoided are forgotten",
            "`avoid` them again after moving it",
        )
    return np.empty((0, 3))


def _ready_to_join(tree: Tree, other: Tree, clock: int) -> Tree:
    """Give a tree the optional columns that the other has, and move its births to `clock`."""
    if other.z is not None:
        tree = tree.in_space()
    if tree.type is None and other.type is not None:
        tree = replace(tree, type=np.full(len(tree), UNTYPED, np.int32))
    if tree.thinning is None and other.thinning is not None:
        tree = replace(tree, thinning=np.ones(len(tree)))
    return replace(tree, born=tree.born + (clock - tree.clock))


def _joined_coats(first: Tree, second: Tree) -> tuple[Coat, ...]:
    """Return the coats that paint all of the second tree over all of the first."""
    seam = Coat(len(first.backdrop), len(first), len(first.marks))
    coats = list(first.coats)
    if first.marks or second.backdrop:
        coats.append(seam)
    for backdrop, points, marks in second.coats:
        coats.append(Coat(seam.backdrop + backdrop, seam.points + points, seam.marks + marks))
    return tuple(coats)
