"""What the items of a production do to the pen, and the usual L-system letters for that."""

from enum import IntEnum
from typing import NamedTuple

from patternlang.numerics import Reals
from patternlang.patterns.marks.hatch import Hatch

UNSET = -2
"""Stands for a colour, or a width, that an item leaves to the pen."""
FIRST_HATCH = -3
"""As a fill, this stands for a derivation's first hatch, and each number below for the next."""

STEP_LETTERS = ("F", "f")
"""The symbols that move the pen, with and without a line, if no production replaces them."""


class Op(IntEnum):
    """The kinds of move. Keep the order: the pen reads values only from `FORWARD` on."""

    END = 0
    """Closes a production."""
    SYMBOL = 1
    OPEN = 2
    CLOSE = 3
    FORWARD = 4
    SKIP = 5
    TURN = 6
    ZOOM = 7
    FLIP = 8
    PEN = 9
    PUT = 10
    PITCH = 11
    ROLL = 12


class Move(NamedTuple):
    """One item's effect. Each value is one number, or an array with one for each symbol in hand.

    `FORWARD` has a distance, and the unit distance of the point that it makes. `PEN` has a width
    and a colour. `PUT` has the number of a shape; the x, y, width and height of the box that its
    unit square goes into; and a fill, a stroke and a width.
    """

    op: Op
    values: tuple[Reals, ...] = ()
    fill: Hatch | None = None
    """What a `put` is given as its fill, before the derivation makes a number of that."""


class Turning(NamedTuple):
    """A sign that turns the pen by `times` the derivation's angle, and `degrees` more."""

    op: Op
    times: int
    degrees: int = 0


SIGNS = {
    "+": Turning(Op.TURN, 1),
    "-": Turning(Op.TURN, -1),
    "|": Turning(Op.TURN, 0, 180),
    "&": Turning(Op.PITCH, 1),
    "^": Turning(Op.PITCH, -1),
    "\\": Turning(Op.ROLL, 1),
    "/": Turning(Op.ROLL, -1),
}
