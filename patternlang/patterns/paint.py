"""What `fill` and `stroke` give to shapes: colours, widths and hatches."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from patternlang.numerics import Array

if TYPE_CHECKING:
    from patternlang.patterns.marks.hatch import Hatch


def entry_of(value: Any, chosen: int | slice | Array) -> Any:
    """Index a value that has an entry for each shape. One that they all share stays as it is."""
    if not isinstance(value, np.ndarray):
        return value
    entries = value[chosen]
    return entries if entries.ndim else entries.item()


class Paint(NamedTuple):
    """A new fill for some shapes or, if `fill` is None, a new style for their lines.

    Each part is one value for all of them, or has an entry for each. A line keeps its colour or
    its width where that is None.
    """

    fill: Hatch | None = None
    stroke: Any = None
    width: Any = None

    def taken(self, chosen: int | slice | Array) -> Paint:
        """Return the paint of one of the shapes, or of some of them."""
        fill = None if self.fill is None else self.fill.taken(chosen)
        return Paint(fill, entry_of(self.stroke, chosen), entry_of(self.width, chosen))

    @property
    def color(self) -> Any:
        """The colour for what has only one: a step of a tree, a dot or some words."""
        if self.fill is None:
            return self.stroke
        return self.fill.color

    @property
    def has_hatches(self) -> bool:
        return self.fill is not None and bool(np.any(self.fill.spacing))
