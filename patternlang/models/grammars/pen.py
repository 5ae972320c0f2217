"""The pen, as one array of floats, and the kernels that turn it and change its settings."""

import math

import numpy as np

from patternlang.models.grammars.moves import UNSET, Op
from patternlang.numerics import Floats
from patternlang.numerics.elementary import cos_sin
from patternlang.numerics.jit import inlined, lean_kernel
from patternlang.patterns.color import INK
from patternlang.patterns.marks.contours import FINE

# A group restores all of the pen; the end of a production, its settings, which start at `ZOOM`.
X, Y, Z = range(3)
EAST = 3  # East and north are unit vectors, of three entries each, that span the pen's plane.
NORTH = 6
HEADING = 9  # The angle in that plane, from east towards north.
POINT = 10  # The point that the pen stands on; or, if there is none, -1 - n after n skips.
ZOOM = 11
SIDE = 12  # 1, or -1 while left and right are swapped.
FILL = 13
COLOR = 14
WIDTH = 15  # Until a width is set it is negative: -1 for the usual one, or -0.5 for half of that.
# Only the pen of a derivation that stretches has these.
_GIRTH = 16  # The factor by which the stretches have widened the lines.
_STRETCH = 17  # The rows of the matrix through which all that the pen draws is seen.

_UPRIGHT = 1e-9
"""A heading that leans less than this, in radians, has no level side."""
_DEGREES_IN_A_RADIAN = 180 / math.pi

# Numba compiles plain numbers sooner than it does members of an enumeration.
_OP_ZOOM = int(Op.ZOOM)
_OP_FLIP = int(Op.FLIP)
_OP_THIN = int(Op.THIN)
_OP_STRETCH = int(Op.STRETCH)

Vector = tuple[float, float, float]


def at_the_start(stretches: bool) -> Floats:
    """Return a pen at the origin, heading up, with its back towards the viewer."""
    pen = np.zeros(_GIRTH)
    pen[EAST : EAST + 3] = 1, 0, 0
    pen[NORTH : NORTH + 3] = 0, 1, 0
    pen[HEADING] = 90
    pen[POINT] = -1
    pen[ZOOM] = 1
    pen[SIDE] = 1
    pen[WIDTH] = FINE
    pen[COLOR] = INK
    pen[FILL] = UNSET
    if stretches:
        return np.concatenate([pen, [1.0], np.eye(3).ravel()])
    return pen


@inlined
def save(pen: Floats, first: int, pens: Floats, row: int) -> None:
    """Copy the pen, from one of its entries on, to a row of `pens`."""
    # A loop of a fixed length is much the quicker, so the stretch has one of its own.
    for entry in range(first, _GIRTH):
        pens[row, entry] = pen[entry]
    for entry in range(_GIRTH, len(pen)):
        pens[row, entry] = pen[entry]


@inlined
def restore(pen: Floats, first: int, pens: Floats, row: int) -> None:
    """Undo what has happened to the pen since `save`."""
    for entry in range(first, _GIRTH):
        pen[entry] = pens[row, entry]
    for entry in range(_GIRTH, len(pen)):
        pen[entry] = pens[row, entry]


@inlined
def _vector_at(pen: Floats, first: int) -> Vector:
    return pen[first], pen[first + 1], pen[first + 2]


@inlined
def _mixed(share: float, one: Vector, other_share: float, other: Vector) -> Vector:
    return (
        share * one[0] + other_share * other[0],
        share * one[1] + other_share * other[1],
        share * one[2] + other_share * other[2],
    )


@inlined
def dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@inlined
def _cross(one: Vector, other: Vector) -> Vector:
    return (
        one[1] * other[2] - one[2] * other[1],
        one[2] * other[0] - one[0] * other[2],
        one[0] * other[1] - one[1] * other[0],
    )


@inlined
def ahead_and_right(pen: Floats) -> tuple[Vector, Vector]:
    """Return the unit vectors along the pen's heading and to its right, before any stretch."""
    cos, sin = cos_sin(pen[HEADING])
    east = _vector_at(pen, EAST)
    north = _vector_at(pen, NORTH)
    return _mixed(cos, east, sin, north), _mixed(sin, east, -cos, north)


@inlined
def can_stretch(pen: Floats) -> bool:
    return len(pen) > _GIRTH


@inlined
def stretched(pen: Floats, vector: Vector) -> Vector:
    """Return a vector as it is drawn, under the pen's stretches."""
    if not can_stretch(pen):
        return vector
    return (
        dot(_vector_at(pen, _STRETCH), vector),
        dot(_vector_at(pen, _STRETCH + 3), vector),
        dot(_vector_at(pen, _STRETCH + 6), vector),
    )


@inlined
def widening(pen: Floats) -> float:
    """Return the factor by which zooms and stretches have widened the lines."""
    return float(pen[ZOOM] * pen[_GIRTH] if can_stretch(pen) else pen[ZOOM])


@inlined
def turn(pen: Floats, angle: float) -> None:
    # As `portable.wrap` does.
    heading = pen[HEADING] + angle
    pen[HEADING] = heading - 360 * np.ceil((heading - 180) / 360)


@lean_kernel
def _face(pen: Floats, ahead: Vector, right: Vector) -> None:
    """Give the pen a new plane, in which north is straight ahead and east is to its right."""
    # The two are made square and of length 1 again, or their rounding errors would feed each other.
    ahead_square = dot(ahead, ahead)
    # Adding 0 turns -0.0 into 0.0, on which digests depend.
    overlap = dot(ahead, right) + 0.0
    right = _mixed(1.0, right, -overlap / ahead_square, ahead)
    right_square = dot(right, right)
    for axis in range(3):
        pen[NORTH + axis] = ahead[axis] / np.sqrt(ahead_square)
        pen[EAST + axis] = right[axis] / np.sqrt(right_square)
    pen[HEADING] = 90


@lean_kernel
def tilt(pen: Floats, pitch: float, roll: float) -> None:
    """Dip the pen's nose by `pitch`, or its left side by `roll`. One of the two must be 0."""
    ahead, right = ahead_and_right(pen)
    back = _cross(_vector_at(pen, EAST), _vector_at(pen, NORTH))
    cos_pitch, sin_pitch = cos_sin(pitch)
    cos_roll, sin_roll = cos_sin(roll)
    _face(pen, _mixed(cos_pitch, ahead, -sin_pitch, back), _mixed(cos_roll, right, sin_roll, back))


@lean_kernel
def level(pen: Floats) -> None:
    """Roll the pen until its sides are level and its back is up. An upright pen stays as it is."""
    ahead, _ = ahead_and_right(pen)
    right = _cross(ahead, (0.0, 1.0, 0.0))
    if dot(right, right) > _UPRIGHT * _UPRIGHT:
        _face(pen, ahead, right)


@lean_kernel
def bend(pen: Floats, tropism: Vector, in_space: bool) -> None:
    """Turn the heading H towards `tropism`, by |H × tropism| radians."""
    ahead, right = ahead_and_right(pen)
    axis = _cross(ahead, tropism)
    if not in_space:
        turn(pen, _DEGREES_IN_A_RADIAN * axis[2])
        return
    radians = np.sqrt(dot(axis, axis))
    if radians > 0:
        axis = axis[0] / radians, axis[1] / radians, axis[2] / radians
        cos, sin = cos_sin(_DEGREES_IN_A_RADIAN * radians)
        _face(pen, _turned_about(axis, cos, sin, ahead), _turned_about(axis, cos, sin, right))


@inlined
def _turned_about(axis: Vector, cos: float, sin: float, vector: Vector) -> Vector:
    """Turn a vector about a unit vector, by Rodrigues' formula."""
    swung = _mixed(cos, vector, sin, _cross(axis, vector))
    return _mixed(1.0, swung, (1 - cos) * dot(axis, vector), axis)


@inlined
def change_setting(changed: Floats, op: int, values: Floats, pen: Floats) -> None:
    """Make a move that changes a setting. `changed` is the pen, or a copy of it that was saved."""
    if op == _OP_ZOOM:
        changed[ZOOM] *= values[0]
    elif op == _OP_FLIP:
        changed[SIDE] = -changed[SIDE]
    elif op == _OP_THIN:
        changed[WIDTH] *= values[0]
    elif op == _OP_STRETCH:
        _stretch(changed, values[0], values[1], pen)
    else:
        # `FILL`, `COLOR` and `WIDTH` are in the order of the values of a `PEN`.
        for n in range(3):
            if values[n] != UNSET:
                changed[FILL + n] = values[n]


@lean_kernel
def _stretch(changed: Floats, across: float, along: float, pen: Floats) -> None:
    """Stretch along the pen's heading by one factor, and in all directions across it by another."""
    ahead, _ = ahead_and_right(pen)
    for first in range(_STRETCH, _STRETCH + 9, 3):
        row = _vector_at(changed, first)
        row = _mixed(across, row, (along - across) * dot(row, ahead), ahead)
        for axis in range(3):
            changed[first + axis] = row[axis]
    changed[_GIRTH] *= np.sqrt(abs(across * along))
