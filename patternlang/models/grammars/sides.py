"""The two sides of a production for grids, and their turned and reflected forms."""

from typing import NamedTuple

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.numerics import Array
from patternlang.patterns.digest import digest_of

ANY_CELL = -1
"""Stands for `_`: on the left it matches any cell, and on the right it leaves the cell."""

SYMMETRIES = ("all", "turns", "mirror", "none")


class Sides(NamedTuple):
    """The cells that a production looks for, and what it puts in their place."""

    before: Array
    after: Array

    def forms(self, symmetry: str) -> list["Sides"]:
        """Return the distinct forms: each quarter turn anticlockwise, and then its reflection."""
        turns = 4 if symmetry in ("all", "turns") else 1
        forms = []
        for quarters in range(turns):
            turned = Sides(np.rot90(self.before, quarters), np.rot90(self.after, quarters))
            forms.append(turned)
            if symmetry in ("all", "mirror"):
                forms.append(Sides(np.fliplr(turned.before), np.fliplr(turned.after)))
        distinct: dict[str, Sides] = {}
        for form in forms:
            distinct.setdefault(digest_of(form.before, form.after), form)
        return list(distinct.values())


def read_side(text: str) -> Array:
    """Read digits and `_` into rows of cells. `/` separates the rows, and spaces do not count."""
    rows = "".join(text.split()).split("/")
    cells = [_read_row(row) for row in rows]
    if not all(cells):
        raise Fault("a row here has no cells")
    if any(len(row) != len(cells[0]) for row in cells):
        raise Fault("these rows differ in length", "fill the short ones up with `_`")
    return np.array(cells)


def _read_row(row: str) -> list[int]:
    cells = []
    for sign in row:
        if sign == "_":
            cells.append(ANY_CELL)
        elif sign in "0123456789":
            cells.append(int(sign))
        else:
            hint = "a digit is a level, `_` is any cell, and `/` starts a new row"
            raise Fault(f"`{sign}` does not stand for a cell", hint)
    return cells
