"""The neighbourhoods that automata and gap filling look at."""

from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, name
from patternlang.messages.errors import Fault
from patternlang.models.grids import neighborhoods
from patternlang.models.grids.neighborhoods import MOORE, Neighborhood

TITLE = "Neighbourhoods"


def _if_odd(number: int) -> int | None:
    return number if number % 2 else None


_SIDE = t.number(1, 2**31, whole=True)._replace(name="an odd number")
_Odd = Annotated[int, t.mapped(_SIDE, _if_odd)]
_Weights = Annotated[
    list[list[float]],
    t.list_of("rows of weights, each at least 0", t.list_of("", t.number(0, t.FARTHEST), 1), 1),
]


@name()
def moore() -> Neighborhood:
    """The eight cells around a cell.

    Example:
        expect len(moore) == 8
    """
    return MOORE


@name()
def von_neumann() -> Neighborhood:
    """The four cells beside, above and below a cell.

    Example:
        expect len(von_neumann) == 4
    """
    return neighborhoods.VON_NEUMANN


@function
def disk(r: t.Positive, partial: t.Truth = False) -> Neighborhood:
    """The cells within a radius.

    Args:
        r: the radius
        partial: whether the next ring of cells counts in part, the more the nearer r comes to it

    Example:
        expect [len(disk(r)) for r in [1, 1.5, 2, 3]] == [4, 8, 12, 28]
    """
    return neighborhoods.disk(r, partial)


@function
def box(w: _Odd, h: _Odd | None = None) -> Neighborhood:
    """The cells in a rectangle that is `w` cells wide and `h` high; a square without `h`.

    Args:
        w: the width in cells
        h: the height in cells; the same as `w` unless given

    Example:
        expect len(box(5, 3)) == 14
    """
    return neighborhoods.box(w, w if h is None else h)


@function
def ellipse(
    a: t.Positive, b: t.Positive, angle: t.Angle = 0, partial: t.Truth = False
) -> Neighborhood:
    """The cells in an ellipse with semi-axes `a` and `b`. `a` lies at `angle`, anticlockwise.

    Args:
        a: half the length of one axis, in cells
        b: half the length of the other
        angle: the direction of `a`, anticlockwise as the picture is seen
        partial: whether the cells just beyond the rim count in part, the more the nearer they are

    Example:
        noise size=64
        vote 50, neighbors=ellipse(4, 1, 30)
    """
    return neighborhoods.ellipse(a, b, angle, partial)


@function
def gaussian(sigma: Annotated[float, t.number(0.01, 100)]) -> Neighborhood:
    """The cells within three `sigma`, weighted by a Gaussian. The nearest four have weight 1.

    Args:
        sigma: the standard deviation, in cells

    Example:
        noise size=64
        vote 50, neighbors=gaussian(1.5)
    """
    return neighborhoods.gaussian(sigma)


@function
def kernel(rows: _Weights) -> Neighborhood:
    """A neighbourhood from rows of weights, with the cell in the middle. Its own weight is ignored.

    Args:
        rows: the weights, from the top row down

    Example:
        noise size=64
        vote 50, neighbors=kernel([[0, 1, 0], [8, 0, 8], [0, 1, 0]])
    """
    width = len(rows[0])
    is_ragged = any(len(row) != width for row in rows)
    if is_ragged or len(rows) % 2 == 0 or width % 2 == 0:
        raise Fault("a kernel needs an odd number of rows, all of one odd length", argument="rows")
    return neighborhoods.kernel(np.array(rows, np.float64))
