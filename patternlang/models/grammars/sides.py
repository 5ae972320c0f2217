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
        """Return the distinct forms: each quarter turn anticlockwise, and after it its
        reflection.
        """
        found: dict[str, Sides] = {}
        for quarters in range(4 if symmetry in ("all", "turns") else 1):
            for step in (1, -1) if symmetry in ("all", "mirror") else (1,):
                form = Sides(*(np.rot90(side, quarters)[:, ::step] for side in self))
                found.setdefault(digest_of(*form), form)
        return [*found.values()]


def read_side(text: str) -> Array:
    """Read digits and `_` into rows of cells. `/` separates the rows, and spaces do not count."""
    rows = "".join(text.split()).split("/")
    if wrong := [sign for sign in "".join(rows) if sign not in "0123456789_"]:
        hint = "a digit is a level, `_` is any cell, and `/` starts a new row"
        raise Fault(f"`{wrong[0]}` does not stand for a cell", hint)
    if not all(rows):
        raise Fault("a row here has no cells")
    if len(set(map(len, rows))) > 1:
        raise Fault("these rows differ in length", "fill the short ones up with `_`")
    return np.array([[ANY_CELL if sign == "_" else int(sign) for sign in row] for row in rows])
