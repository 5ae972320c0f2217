"""The points, shapes, dots or cells for which a rule computes its local arguments."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple, Self, TypeVar, cast

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.runtime.operators import narrowed
from patternlang.runtime.values import Value

T = TypeVar("T")


class Provenance(NamedTuple):
    """What the text of an argument says of its values.

    Attributes:
        has_own_units: they are the grid's own cells, or means or bounds of those
        is_level: they come straight from `level_for`, so 0 is black and 1 white
        has_noise: `randn` is a term of them, so they have no bounds
        scales_cells: the grid's own cells are a term of them
    """

    has_own_units: bool = False
    is_level: bool = False
    has_noise: bool = False
    scales_cells: bool = False


UNKNOWN_PROVENANCE = Provenance()


class Deferred:
    """An argument that mentions a local name. The rule says for which elements it wants it."""

    def __init__(
        self, compute: Callable[[Elements], object], provenance: Provenance = UNKNOWN_PROVENANCE
    ) -> None:
        self.compute = compute
        self.provenance = provenance


class _Selection(NamedTuple):
    """How a subset was made: `mask` has a flag for each of the elements of `whole`."""

    whole: Elements
    mask: Flags


class Elements:
    """Some of a pattern's elements, for all of which an expression is computed at once.

    An array "for these elements" has an entry for each, in the order of `ids`. A subclass says what
    `kind` of pattern they belong to, and gives their `position` if they have one.

    Attributes:
        ids: the number of each in the whole pattern. It also indexes the element's random numbers,
            which are therefore the same whichever others are in hand.
    """

    kind: Kind
    noun = "elements"
    are_from_a_table = False
    draw_apart = False
    """Whether a random function, such as `uniform`, draws for each of them without being asked."""
    _selection: _Selection | None = None

    def __init__(self, ids: Array) -> None:
        self.ids = ids

    def __len__(self) -> int:
        return len(self.ids)

    # Where they are.

    def position(self) -> tuple[Floats, Floats]:
        """Return the x and the y of each."""
        raise NotImplementedError

    def in_the_plane(self) -> tuple[Floats, Floats]:
        """Return where they lie among other patterns. Only on a grid is that somewhere else."""
        return self.position()

    def among_marks(self) -> tuple[Floats, Floats]:
        """Return where a mark of their pattern must be, to lie on each."""
        return self.position()

    def places_of_all(self) -> Floats:
        """Return a row of coordinates for each element of the whole pattern."""
        raise Fault(f"{self.noun} have no nearest other")

    def nearest(self) -> Floats:
        """Return how far each is from the nearest other element of its pattern."""
        if not len(self):
            return np.empty(0)
        return self.read(distances_to_nearest(self.places_of_all()))

    def levels(self) -> Floats:
        """Return the level of each, or NaN."""
        return np.full(len(self), np.nan)

    def z(self) -> Reals:
        """Return their third coordinate."""
        return 0.0

    def inside(self, shape: Shape) -> Flags:
        """Flag those that lie in a shape."""
        return geometry.contains(shape, *self.position(), self.z())

    def distance(self, shape: Shape) -> Floats:
        """Return how far each is from a shape."""
        return geometry.distance(shape, *self.position(), self.z())

    # Computing for them.

    @property
    def is_dense(self) -> bool:
        """Whether an expression costs far less for each of them than for each of a `subset`."""
        return False

    def value(self, argument: T | Deferred) -> T | Array:
        """Compute an argument for these elements: a single value, or one for each element."""
        if isinstance(argument, Deferred):
            return cast("T | Array", argument.compute(self))
        return argument

    def read(self, array: Array) -> Array:
        """Return their entries of an array that has one for each element of the whole pattern."""
        entries: Array = array[self.ids]
        return entries

    def write(self, array: Array, values: Reals) -> None:
        """Set their entries of such an array, to one value or to one each."""
        array[self.ids] = values

    # Picking some.

    def where(self, when: bool | Deferred | None) -> Self:
        """Return the elements that a rule's `when` picks.

        A single truth picks them all, since a rule does not run if its `when` is simply false.
        """
        if not isinstance(when, Deferred):
            return self
        return self.subset(np.broadcast_to(self.value(when), len(self)))

    def subset(self, mask: Flags) -> Self:
        """Return those that are flagged in `mask`."""
        part = copy.copy(self)
        part.ids = self.ids[mask]
        part._selection = _Selection(self, mask)
        return part

    def are_among(self, others: Elements) -> bool:
        """Whether these are the others, or have been picked from them."""
        if self is others:
            return True
        return self._selection is not None and self._selection.whole.are_among(others)

    def narrow(self, value: Value, origin: Elements) -> Value:
        """Cut a value that was computed for `origin` down to these elements, a subset of it."""
        if self is origin or self._selection is None:
            return value
        whole, mask = self._selection
        return narrowed(whole.narrow(value, origin), mask)


def distances_to_nearest(places: Floats) -> Floats:
    """Return how far each of some places is from the nearest other."""
    # The search needs Numba.
    from patternlang.models.dots import search_tree

    if len(places) < 2:
        raise Fault("there is only one element, so no other is nearest")
    return search_tree.distances_to_nearest(places)
