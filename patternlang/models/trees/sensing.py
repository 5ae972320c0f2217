"""What a growing tree senses: the density of its own points and of obstacles."""

from typing import TYPE_CHECKING

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.models.trees.density import DIP, DensityField, Reading
from patternlang.models.trees.laws import Steering, is_any_nonzero
from patternlang.models.trees.skeleton import Skeleton
from patternlang.models.trees.spaces import SOLID
from patternlang.numerics import Array, Floats, Reals
from patternlang.numerics.streams import Stream
from patternlang.patterns.tree import Tree

if TYPE_CHECKING:
    from patternlang.models.trees.solid_density import SolidField

_CELL_TOLERANCE = 3
"""A field is built anew if its cells are wider or narrower than a probe's radius by this factor."""


class DensitySensor:
    """Keeps a density field in step with a tree, and probes it. It keeps the `least_DMIN` column.

    Attributes:
        obstacles: rows of x, y and weight; in space, each runs all along z
        solid_obstacles: rows of x, y, z and weight
        sampling_key: in space, the key of the stream that turns each point's samples
    """

    def __init__(self, points: Skeleton, tree: Tree | None) -> None:
        self._points = points
        self._field: DensityField | SolidField | None = None
        self.obstacles = np.empty((0, 3))
        self.solid_obstacles: Floats | None = None
        self.sampling_key: int | None = None
        if tree:
            self.obstacles = tree.obstacles
            self.solid_obstacles = tree.solid_obstacles
            self.sampling_key = tree.sampling_key

    def add_points(self, ids: Array) -> None:
        """Count points of the tree in the density. Each weighs as much as its step is long."""
        if self._field is not None:
            self._field.add(*self._points.position(ids), self._points.length[ids])

    def add_obstacles(self, beads: Floats, limits: Limits) -> None:
        """Count rows of x, y and weight in the density, or rows of x, y, z and weight."""
        if beads.shape[1] == 4:
            if self.solid_obstacles is not None:
                beads = np.concatenate([self.solid_obstacles, beads])
            self.solid_obstacles = beads
        else:
            beads = np.concatenate([self.obstacles, beads])
            self.obstacles = beads
        limits.check("points", len(beads))
        self._field = None

    def probe(
        self,
        ids: Array,
        U: Reals,
        reach: Reals,
        steering: Steering,
        ties: Stream,
        persistence: Reals,
    ) -> Reading:
        """Read the density around some points. `ties` chooses among samples that are equally low.

        `persistence` is ST or STBR. Where it is 0 throughout, the size of GR makes no difference to
        a heading, and is not worked out.
        """
        points = self._points
        if not len(ids):
            nothing = np.empty(0)
            return Reading(nothing, points.headings(ids), nothing, nothing, nothing)

        key = ties.key
        if points.space is SOLID:
            # The first probe fixes the key, since a point must keep its samples for good.
            if not self.sampling_key:
                self.sampling_key = int(ties.part(1).key)
            key = np.uint64(self.sampling_key)

        place = points.position(ids)
        columns = (*place, U, reach, *steering.pull(place))
        queries = np.empty((len(ids), len(columns)))
        for n, values in enumerate(columns):
            queries[:, n] = values
        field = self._field_for(radius=float(np.max(U * reach)))
        reading = field.probe(queries, ids, key, with_GR=is_any_nonzero(persistence))

        # `branch` probes with a point's own U and reach, so only such a reading bounds its DMIN.
        is_own = (points.unit[ids] == U) & (points.reach[ids] == reach)
        points.least_DMIN[ids[is_own]] = DIP * reading.lowest[is_own]
        return reading

    def _field_for(self, radius: float) -> "DensityField | SolidField":
        """Return a field whose cells suit probes of this radius."""
        field = self._field
        if field is not None and radius / _CELL_TOLERANCE <= field.cell <= radius * _CELL_TOLERANCE:
            return field
        self._field = self._field_of_obstacles(cell=radius)
        self.add_points(np.arange(self._points.count))
        return self._field

    def _field_of_obstacles(self, cell: float) -> "DensityField | SolidField":
        if self._points.space is not SOLID:
            plane = DensityField(cell)
            plane.add(*self.obstacles.T)
            return plane

        # Late, so that a tree in the plane does not pay for its kernels and tables.
        from patternlang.models.trees.solid_density import SolidField

        solid = SolidField(cell)
        solid.walls.add(*self.obstacles.T)
        if self.solid_obstacles is not None:
            solid.add(*self.solid_obstacles.T)
        return solid
