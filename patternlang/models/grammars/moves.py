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
    """The kinds of move.

    Keep the order: the pen reads values only from `FORWARD` on, and more than one from `STRETCH`
    on.
    """

    END = 0
    """Closes a production."""
    SYMBOL = 1
    OPEN = 2
    CLOSE = 3
    OPEN_POLYGON = 4
    CLOSE_POLYGON = 5
    LEVEL = 6
    FLIP = 7
    FORWARD = 8
    SKIP = 9
    TURN = 10
    PITCH = 11
    ROLL = 12
    WAIT = 13
    """Counts the rounds in which a symbol has stayed, so that its steps get their true age."""
    ZOOM = 14
    THIN = 15
    STRETCH = 16
    PEN = 17
    PUT = 18


class Move(NamedTuple):
    """One item's effect. Each value is one number, or an array with one for each symbol in hand.

    `STRETCH` has a factor across the heading, and one along it. `PEN` has a fill, a colour and a
    width. `PUT` has the number of a shape; the x, y, width and height of the box that its unit
    square goes into; and a fill, a stroke and a width.
    """

    op: Op
    values: tuple[Reals, ...] = ()
    fill: Hatch | None = None
    """What a `pen` or a `put` is given as its fill, before the derivation makes a number of it."""
    lasts: bool = False
    """Whether a setting holds to the end of the open group, and not just of its production."""


_TURNS = {
    "+": (Op.TURN, 1),
    "-": (Op.TURN, -1),
    "&": (Op.PITCH, 1),
    "^": (Op.PITCH, -1),
    "\\": (Op.ROLL, 1),
    "/": (Op.ROLL, -1),
}
"""The signs that turn the pen by the derivation's angle, and which way."""
SIGNS = (*_TURNS, "|", "!", "$")


class Alphabet(NamedTuple):
    """What letters and signs mean where no production says otherwise.

    Attributes:
        angle: how far a sign turns the pen
        length: how long a step is
        forward: the symbols that draw a step
        thin: the factor by which `!` thins the line
    """

    angle: float
    length: float
    forward: frozenset[str]
    thin: float

    def is_step(self, name: str) -> bool:
        return name in self.forward or name in STEP_LETTERS

    def step(self, name: str, distance: Reals) -> Move:
        return Move(Op.FORWARD if name in self.forward else Op.SKIP, (distance,))

    def move_for(self, sign: str) -> Move:
        """Return the move that one of the `SIGNS` stands for."""
        if sign == "|":
            return Move(Op.TURN, (180,))
        if sign == "!":
            return Move(Op.THIN, (self.thin,), lasts=True)
        if sign == "$":
            return Move(Op.LEVEL)
        op, way = _TURNS[sign]
        return Move(op, (way * self.angle,))
