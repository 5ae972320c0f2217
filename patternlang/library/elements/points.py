"""A tree's elements: its points. They are read from the model in which the tree grows."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from patternlang.kinds import marks_in_the_plane
from patternlang.library.elements.collection import ElementCollection
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.tree import SOMA, Tree
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.trees.growth import Growth


def _growth_class() -> "type[Growth]":
    # The model needs Numba, which a spec with no tree should not wait for.
    from patternlang.models.trees.growth import Growth

    return Growth


def growth_of(run: Run, in_space: bool = False) -> "Growth":
    """Return the pattern so far as a growing tree. Any other becomes a new tree's backdrop.

    With `in_space`, a plane tree becomes one in space.
    """
    canvas = run.canvas
    if in_space:
        pattern = canvas.pattern
        if isinstance(pattern, Tree) and pattern.z is None:
            canvas.pattern = pattern.in_space()
    if canvas.growing is None or canvas.kind != Kind.TREE:
        pattern = canvas.pattern
        if isinstance(pattern, Tree):
            canvas.growing = _growth_class()(run.limits, pattern)
        else:
            canvas.pattern = Drawing()
            backdrop = marks_in_the_plane(pattern)
            canvas.growing = _growth_class()(run.limits, backdrop=backdrop, in_space=in_space)
    return cast("Growth", canvas.growing)


class Points(Elements):
    """Some points of a growing tree; all, unless `ids` says which."""

    kind = Kind.TREE
    noun = "points"

    def __init__(self, growth: "Growth", ids: Array | None = None) -> None:
        if ids is None:
            ids = np.arange(growth.points.count)
        super().__init__(ids)
        self.growth = growth

    def column(self, name: str) -> Array:
        """Return their entries in one column of the tree's table of points, such as "order"."""
        values: Array = getattr(self.growth.points, name)[self.ids]
        return values

    def position(self) -> tuple[Floats, Floats]:
        return self.column("x"), self.column("y")

    def z(self) -> Reals:
        if self.growth.in_space:
            return self.column("z")
        return 0.0

    def places_of_all(self) -> Floats:
        points = self.growth.points
        return np.column_stack(points.position(np.arange(points.count)))

    def are_somata(self) -> Flags:
        """Flag the cell bodies: the roots that are of the type "soma"."""
        is_root = self.column("parent") < 0
        return np.asarray(is_root & (self.column("type") == SOMA))


class AllPoints(ElementCollection[Points]):
    """All the points of a tree, in one batch."""

    def __init__(self, growth: "Growth") -> None:
        self.shape = (growth.points.count,)
        self._growth = growth

    @classmethod
    def of(cls, run: Run, pattern: Tree) -> Self:
        return cls(_growth_class()(run.limits, pattern))

    @classmethod
    def so_far(cls, run: Run) -> Self:
        # The tree so far is growing already, and need not be copied.
        return cls(growth_of(run))

    def batches(self) -> Iterator[Points]:
        yield Points(self._growth)
