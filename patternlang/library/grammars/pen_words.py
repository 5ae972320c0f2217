"""The words with which a production draws."""

from typing import Annotated, cast

from patternlang.library import types as t
from patternlang.library.declare import pen_word
from patternlang.library.types import Many
from patternlang.models.grammars.moves import UNSET, Move, Op
from patternlang.numerics import Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.shape import Shape

TITLE = "Pen words"

_Factors = Annotated[
    float | tuple[float, float],
    t.either("a number above 0, or [across, along]", t.LENGTH, t.POINT),
]
_Drawable = Annotated[Shape | Pattern, t.instance("a shape or a pattern", Shape, Pattern)]


@pen_word
def forward(distance: Many[t.Coordinate] = 1) -> Move:
    """Draw a line straight ahead.

    Args:
        distance: how far, times the zoom

    Example:
        grammar coil { start -> side(1); side(d) -> forward(d), turn(91), side(d + 1) }
        derive coil, 60
    """
    return Move(Op.FORWARD, (distance,))


@pen_word
def skip(distance: Many[t.Coordinate] = 1) -> Move:
    """Move straight ahead without drawing.

    Args:
        distance: how far, times the zoom

    Example:
        grammar dashes { dash -> forward(2), skip(1), turn(30), dash }
        derive dashes, 12
    """
    return Move(Op.SKIP, (distance,))


@pen_word
def turn(angle: Many[t.Angle]) -> Move:
    """Turn the pen to the left, or after a `flip` to the right.

    Args:
        angle: how far

    Example:
        grammar star { side -> forward(1), turn(144), side }
        derive star, 5
    """
    return Move(Op.TURN, (angle,))


@pen_word
def pitch(angle: Many[t.Angle]) -> Move:
    """Dip the pen's nose, as `&` does. At the start that is away from the viewer.

    A pen that pitches or rolls draws in space.

    Args:
        angle: how far

    Example:
        grammar coil { side -> forward(1), turn(20), pitch(5), side }
        derive coil, 80
    """
    return Move(Op.PITCH, (angle,))


@pen_word
def roll(angle: Many[t.Angle]) -> Move:
    r"""Roll the pen to the left about its heading, as `\` does.

    Args:
        angle: how far

    Example:
        grammar fir { node -> forward(1), [turn(70), forward(4)], roll(137.5), zoom(0.95), node }
        derive fir, 40
    """
    return Move(Op.ROLL, (angle,))


@pen_word
def zoom(factor: Many[_Factors]) -> Move:
    """Scale all that follows in this production or group, with its lines' widths.

    Under a stretch the pen turns as it would without, and what it draws is stretched. So a `turn`,
    a stretch and another `turn` make any linear map.

    Args:
        factor: how much; or [across, along], which stretches across the heading and along it

    Example:
        grammar fork { twig -> forward(1), zoom(0.7), [turn(30), twig], [turn(-30), twig] }
        derive fork, smallest=0.05
    """
    if isinstance(factor, tuple):
        return Move(Op.STRETCH, factor)
    return Move(Op.ZOOM, (factor,))


@pen_word
def flip() -> Move:
    """Swap left and right for all that follows in this production or group.

    Example:
        grammar stem { node -> forward(1), [turn(50), forward(1)], flip, zoom(0.9), node }
        derive stem, 12
    """
    return Move(Op.FLIP)


def _or_unset(*values: Reals | None) -> tuple[Reals, ...]:
    return tuple(UNSET if value is None else value for value in values)


@pen_word
def pen(
    *,
    width: Many[t.NonNegative] | None = None,
    color: Many[t.Paint] | None = None,
    fill: Many[t.Fill] | None = None,
) -> Move:
    """Style the lines and shapes that follow in this production or group.

    Args:
        width: a line's width, times the zoom; until it is set, that follows what the line carries
        color: their colour
        fill: the colour or `hatch` in polygons, which otherwise have the lines' colour, and in the
            closed shapes that are put

    Example:
        grammar fork {
          start -> pen(width=0.2, color="sienna"), twig
          twig -> forward(1), zoom(0.7), [turn(30), twig], [turn(-30), twig]
        }
        derive fork, 7
    """
    return Move(Op.PEN, _or_unset(None, color, width), cast("Hatch | None", fill))


@pen_word
def put(
    shape: _Drawable,
    *,
    fill: Many[t.Fill] | None = None,
    stroke: Many[t.Paint] | None = None,
    width: Many[t.NonNegative] | None = None,
) -> Move:
    """Draw a shape or a pattern, with its origin at the pen and its "up" along the pen's heading.

    In space it lies in the pen's plane, but a sphere faces the viewer.

    With no colour given, a shape is drawn in the pen's style, and a drawing keeps its own colours.

    Args:
        shape: what to draw
        fill: the colour inside it, or a `hatch`, which the zoom does not change
        stroke: the colour of its line
        width: the width of its line, times the zoom

    Example:
        grammar shell {
          bead -> put(circle(0, 0, 0.5), fill="teal"), skip(1), turn(20), zoom(0.96), bead
        }
        derive shell, smallest=0.05
    """
    return Move(Op.PUT, _or_unset(None, stroke, width), cast("Hatch | None", fill))
