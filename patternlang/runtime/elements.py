"""The points, edges or cells for which a rule computes its local arguments."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple, Self, TypeVar, cast

import numpy as np

from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.runtime.operators import narrowed
from patternlang.runtime.values import Value

T = TypeVar("T")


class Meaning(NamedTuple):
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


UNKNOWN_MEANING = Meaning()


class Deferred:
    """An argument that mentions a local name. The rule says for which elements it wants it."""

    def __init__(
        self, compute: Callable[[Elements], object], meaning: Meaning = UNKNOWN_MEANING
    ) -> None:
        self.compute = compute
        self.meaning = meaning


class Elements:
    """Some of a pattern's elements. `ids` name them, and index their random numbers."""

    kind: Kind
    draw_apart = False
    """Whether a random function, such as `uniform`, draws for each of them without being asked."""

    @property
    def is_dense(self) -> bool:
        """Whether an expression costs far less for each of them than for each of a `subset`."""
        return False

    def __init__(self, ids: Array) -> None:
        self.ids = ids
        self._within: tuple[Elements, Flags] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def position(self) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def z(self) -> Reals:
        """Return their third coordinate."""
        return 0.0

    def inside(self, shape: Shape) -> Flags:
        return geometry.contains(shape, *self.position(), self.z())

    def distance(self, shape: Shape) -> Floats:
        return geometry.distance(shape, *self.position(), self.z())

    def subset(self, mask: Flags) -> Self:
        part = copy.copy(self)
        part.ids, part._within = self.ids[mask], (self, mask)
        return part

    def narrow(self, value: Value, origin: Elements) -> Value:
        """Cut a value that was computed for `origin` down to these elements, a subset of it."""
        if self is origin or self._within is None:
            return value
        whole, mask = self._within
        return narrowed(whole.narrow(value, origin), mask)

    def value(self, argument: T | Deferred) -> T | Array:
        """Compute an argument for these elements: a single value, or one for each element."""
        if isinstance(argument, Deferred):
            return cast("T | Array", argument.compute(self))
        return argument

    def where(self, when: bool | Deferred | None) -> Self:
        """Return the elements that a rule's `when` picks."""
        if not isinstance(when, Deferred):
            return self
        return self.subset(np.broadcast_to(self.value(when), len(self)))
