"""The two sides of a production for grids, and their turned and reflected forms."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags
from patternlang.patterns.digest import digest_of

DIGITS = 10
ANY_CELL = (1 << (DIGITS + 1)) - 1
"""Stands for `_` in a side as it is read, where bit n says that a cell may have level n. The last
bit is for all the values that no digit stands for."""
UNCHANGED = -1
"""Stands for `_` among the levels that a production puts."""

SYMMETRIES = ("all", "turns", "mirror", "none")

_CELL = re.compile(r"\[[^\[\]]*\]|.")


class Sides(NamedTuple):
    """The cells that a production looks for, and what it puts in their place.

    Attributes:
        before: the bits of the levels that each cell may have
        after: each cell's new level
        tested: flags the cell for which the production's local condition is computed, if it has one
    """

    before: Array
    after: Array
    tested: Flags | None = None

    def with_a_tested_cell(self) -> "Sides":
        """Choose the first cell that it can change or, if there is none, its very first."""
        can_change = (self.after != UNCHANGED) & (self.before != 1 << np.maximum(self.after, 0))
        tested = np.zeros(self.before.shape, np.bool_)
        tested.flat[can_change.argmax()] = True
        return self._replace(tested=tested)

    def forms(self, symmetry: str) -> list["Sides"]:
        """Return the distinct forms: each quarter turn anticlockwise, and then its reflection."""
        turns = 4 if symmetry in ("all", "turns") else 1
        forms = []
        for quarters in range(turns):
            turned = self._each(partial(np.rot90, k=quarters))
            forms.append(turned)
            if symmetry in ("all", "mirror"):
                forms.append(turned._each(np.fliplr))
        distinct: dict[str, Sides] = {}
        for form in forms:
            distinct.setdefault(digest_of(*form), form)
        return list(distinct.values())

    def _each(self, change: Callable[[Array], Array]) -> "Sides":
        tested = None if self.tested is None else change(self.tested)
        return Sides(change(self.before), change(self.after), tested)


def read_side(text: str) -> Array:
    """Read rows of cells, each as the bits of its levels. Spaces do not count."""
    rows = "".join(text.split()).split("/")
    cells = [[_read_cell(cell) for cell in _CELL.findall(row)] for row in rows]
    if not all(cells):
        raise Fault("a row here has no cells")
    if any(len(row) != len(cells[0]) for row in cells):
        raise Fault("these rows differ in length", "fill the short ones up with `_`")
    return np.array(cells)


def _read_cell(text: str) -> int:
    if text == "_":
        return ANY_CELL
    digits = text.removeprefix("[").removesuffix("]")
    if not (digits.isascii() and digits.isdigit()):
        hint = "a digit is a level, `[12]` either of two, `_` any cell, and `/` starts a new row"
        raise Fault(f"`{text}` does not stand for a cell", hint)
    return sum(1 << int(digit) for digit in set(digits))


def levels_to_put(side: Array) -> Array:
    """Return the level that a right side, as it was read, gives each cell."""
    levels = np.full(side.shape, UNCHANGED)
    for level in range(DIGITS):
        levels[side == 1 << level] = level
    if ((levels == UNCHANGED) & (side != ANY_CELL)).any():
        hint = "for a choice by chance, write a production for each, and give them weights"
        raise Fault("a cell can match several levels, but it becomes one", hint)
    return levels
