"""A fill as a value of the language: a hatch or a solid colour, and the marks that show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from patternlang.numerics import Array
from patternlang.patterns.marks.contours import Contour, Copies
from patternlang.patterns.marks.filled_area import FilledArea
from patternlang.patterns.marks.group import Group
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.paint import Paint, entry_of


@dataclass(frozen=True)
class Hatch:
    """Parallel lines that fill a shape. Each part is one number, or an array with one for each.

    A `spacing` of 0 stands for a solid colour, so that one value can hold both sorts of fill.
    """

    spacing: Any
    angle: Any
    color: Any

    @classmethod
    def solid(cls, color: int | Array) -> Hatch:
        return cls(0.0, 0.0, color)

    @property
    def varies(self) -> bool:
        return any(isinstance(part, np.ndarray) for part in (self.spacing, self.angle, self.color))

    def taken(self, chosen: int | slice | Array) -> Hatch:
        """Return the fill of one of the shapes, or of some of them."""
        return Hatch(*(entry_of(part, chosen) for part in (self.spacing, self.angle, self.color)))

    def within(self, rings: Sequence[Contour]) -> Mark:
        """Return the simplest mark that has this one fill within some rings."""
        if not self.spacing and len(rings) == 1:
            return rings[0]._replace(fill=self.color)
        return FilledArea.of(rings, self.color, self.spacing, self.angle)

    def on_rows(self, copies: Copies, chosen: Array) -> Mark:
        """Fill some rows of packed contours. To take a hatch, they must be unpacked."""
        apart = Group.of(copies.contours(), copies.places().centres)
        return apart.painted(chosen, Paint(fill=self))

    def __str__(self) -> str:
        return "a hatch"
