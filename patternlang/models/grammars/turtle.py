"""The pen, which follows a derivation in the word's order and notes what it draws."""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grammars.derivation import (
    FIRST_MOVE,
    MOST_VALUES,
    PLACE_IN_BATCH,
    START,
    STRIDE,
    Derivation,
    FlatDerivation,
)
from patternlang.models.grammars.moves import UNSET, Op
from patternlang.numerics import Array, Floats
from patternlang.numerics.elementary import cos_sin
from patternlang.numerics.jit import inlined, lean_kernel, signed
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.marks.contours import FINE
from patternlang.patterns.tree import COLUMNS, TAPERED

_MOVES_IN_A_SLICE = 1 << 22
_BYTES_FOR_A_POINT = 72
_BYTES_FOR_A_PUT = 80

# The pen is one array of floats. A group restores all of it; the end of a production, all from
# `_ZOOM` on.
_X, _Y, _Z = range(3)
_EAST = 3  # East and north are unit vectors, of three entries each, that span the pen's plane.
_NORTH = 6
_HEADING = 9  # The angle in that plane, from east towards north.
_POINT = 10  # The point that the pen stands on; or, if there is none, -1 - n after n skips.
_ZOOM = 11
_SIDE = 12  # 1, or -1 while left and right are swapped.
_WIDTH = 13
_COLOR = 14
_PEN_SIZE = 15
# A row of the stack holds a pen, and then the move and the place in its batch to go back to.
_RETURN_MOVE = _PEN_SIZE
_RETURN_PLACE = _PEN_SIZE + 1

# The entries of `progress`: the next move and the place in its batch; how many rows of the stack,
# groups and symbols are open; and how many points, puts and skips there have been.
_MOVE, _PLACE, _TOP, _GROUPS, _GENERATION, _POINTS, _PUTS, _SKIPS = range(8)

# Numba compiles plain numbers sooner than it does members of an enumeration.
_OP_END = int(Op.END)
_OP_SYMBOL = int(Op.SYMBOL)
_OP_OPEN = int(Op.OPEN)
_OP_CLOSE = int(Op.CLOSE)
_OP_FORWARD = int(Op.FORWARD)
_OP_TURN = int(Op.TURN)
_OP_ZOOM = int(Op.ZOOM)
_OP_FLIP = int(Op.FLIP)
_OP_PEN = int(Op.PEN)
_OP_PUT = int(Op.PUT)
_OP_PITCH = int(Op.PITCH)
_OP_ROLL = int(Op.ROLL)

GIVEN_FILL = 1
GIVEN_STROKE = 2
GIVEN_WIDTH = 4


class PenPoints(NamedTuple):
    """The points of the lines, as in a `Tree`. `groups` counts the groups open at each.

    `z` and `direction` are empty unless the pen leaves the plane.
    """

    x: Floats
    y: Floats
    parent: Array
    heading: Floats
    length: Floats
    order: Array
    born: Array
    unit: Floats
    width: Floats
    color: Array
    groups: Array
    z: Floats
    direction: Floats


class Puts(NamedTuple):
    """The shapes that were put: each one's number, matrix (as in `Copies`) and colours.

    `stroke` and `width` are the pen's where the item gave none, and `given` has the `GIVEN_` bits
    for those that it gave. `depths` has the z of each matrix's three columns, if the pen leaves the
    plane.
    """

    shape: Array
    matrices: Floats
    fill: Array
    stroke: Array
    width: Floats
    given: Array
    depths: Floats

    def rows(self, chosen: slice) -> "Puts":
        return Puts(*(column[chosen] for column in self))


def walk(derivation: Derivation, generations: int) -> tuple[PenPoints, Puts]:
    """Follow a derivation from its first symbol, with the pen at the origin and heading up."""
    counts = derivation.counts
    flat = derivation.flattened()
    in_space = counts[Op.PITCH] > 0 or counts[Op.ROLL] > 0

    # A line needs a root if it begins where the pen started, or where a skip ended.
    places_for_roots = counts[Op.SKIP] + 1
    most_points = counts[Op.FORWARD] + min(counts[Op.FORWARD], places_for_roots)
    watch.reserve(_BYTES_FOR_A_POINT * most_points + _BYTES_FOR_A_PUT * counts[Op.PUT])
    points = _room_for_points(most_points, in_space)
    puts = _room_for_puts(counts[Op.PUT], in_space)

    pen = _pen_at_start()
    # Each generation takes a row for its symbol, and one for each group that is open in that.
    stack = np.empty(((generations + 3) * (derivation.deepest + 1), _RETURN_PLACE + 1))
    roots = np.full(places_for_roots, -1, np.int32)
    values = np.zeros(MOST_VALUES)
    progress = np.zeros(_SKIPS + 1, np.int64)
    progress[_MOVE] = flat.entries[0, FIRST_MOVE]
    while progress[_MOVE] >= 0:
        _walk(flat, pen, values, stack, roots, progress, points, puts)
        watch.poll()
    return PenPoints(*(column[: progress[_POINTS]] for column in points)), puts


def _pen_at_start() -> Floats:
    pen = np.zeros(_PEN_SIZE)
    pen[_EAST : _EAST + 3] = 1, 0, 0
    pen[_NORTH : _NORTH + 3] = 0, 1, 0
    pen[_HEADING] = 90
    pen[_POINT] = -1
    pen[_ZOOM] = 1
    pen[_SIDE] = 1
    pen[_WIDTH] = FINE
    pen[_COLOR] = INK
    return pen


def _room_for_points(count: int, in_space: bool) -> PenPoints:
    count_in_space = count if in_space else 0
    shared = [name for name in PenPoints._fields if name in COLUMNS]
    return PenPoints(
        **{name: np.empty(count, COLUMNS[name]) for name in shared},
        groups=np.empty(count, np.int32),
        z=np.empty(count_in_space),
        direction=np.empty((count_in_space, 3)),
    )


def _room_for_puts(count: int, in_space: bool) -> Puts:
    count_in_space = count if in_space else 0
    return Puts(
        shape=np.empty(count, np.int32),
        matrices=np.empty((count, 6)),
        fill=np.empty(count, np.int64),
        stroke=np.empty(count, np.int64),
        width=np.empty(count),
        given=np.empty(count, np.uint8),
        depths=np.empty((count_in_space, 3)),
    )


@lean_kernel
def _walk(
    flat: FlatDerivation,
    pen: Floats,
    values: Floats,
    stack: Floats,
    roots: Array,
    progress: Array,
    points: PenPoints,
    puts: Puts,
) -> None:
    """Make some millions of moves, and write what they draw to `points` and `puts`.

    A symbol is a call: the walk jumps to the moves of its batch, and comes back at their end.
    `stack` has a row for each symbol and group that is open, and `values` is room for one move's.
    `progress[_MOVE]` is -1 once the word has ended.
    """
    ops, operands, all_values, entries = flat
    move, place, top = progress[_MOVE], progress[_PLACE], progress[_TOP]
    for _ in range(_MOVES_IN_A_SLICE):
        op = ops[move]
        has_values = op >= _OP_FORWARD and op != _OP_FLIP
        if has_values:
            # Only a put has more than two.
            for n in range(MOST_VALUES if op == _OP_PUT else 2):
                values[n] = all_values[operands[move, n, START] + place * operands[move, n, STRIDE]]

        if op == _OP_SYMBOL:
            symbol = operands[move, 0, START] + place
            if entries[symbol, FIRST_MOVE] >= 0:
                for k in range(_ZOOM, _PEN_SIZE):
                    stack[top, k] = pen[k]
                stack[top, _RETURN_MOVE] = move
                stack[top, _RETURN_PLACE] = place
                top += 1
                progress[_GENERATION] += 1
                move = entries[symbol, FIRST_MOVE]
                place = entries[symbol, PLACE_IN_BATCH]
                continue
        elif op == _OP_END:
            if top == 0:
                progress[_MOVE] = -1
                return
            top -= 1
            for k in range(_ZOOM, _PEN_SIZE):
                pen[k] = stack[top, k]
            move = int(stack[top, _RETURN_MOVE])
            place = int(stack[top, _RETURN_PLACE])
            progress[_GENERATION] -= 1
        elif op == _OP_OPEN:
            for k in range(_PEN_SIZE):
                stack[top, k] = pen[k]
            top += 1
            progress[_GROUPS] += 1
        elif op == _OP_CLOSE:
            top -= 1
            for k in range(_PEN_SIZE):
                pen[k] = stack[top, k]
            progress[_GROUPS] -= 1
        elif op == _OP_TURN:
            # As `portable.wrap` does.
            heading = pen[_HEADING] + pen[_SIDE] * values[0]
            pen[_HEADING] = heading - 360 * np.ceil((heading - 180) / 360)
        elif op == _OP_PITCH:
            _tilt(pen, values[0], 0.0)
        elif op == _OP_ROLL:
            _tilt(pen, 0.0, values[0] * pen[_SIDE])
        elif op == _OP_ZOOM:
            pen[_ZOOM] *= values[0]
        elif op == _OP_FLIP:
            pen[_SIDE] = -pen[_SIDE]
        elif op == _OP_PEN:
            if values[0] != UNSET:
                pen[_WIDTH] = values[0]
            if values[1] != UNSET:
                pen[_COLOR] = values[1]
        elif op == _OP_PUT:
            _put(pen, values, puts, progress[_PUTS])
            progress[_PUTS] += 1
        elif values[0] != 0:
            # What is left is a step, with or without a line. One of no length does nothing.
            distance = values[0] * pen[_ZOOM]
            if op == _OP_FORWARD:
                _line(pen, distance, values[1] * pen[_ZOOM], roots, progress, points)
            else:
                _advance(pen, distance)
                progress[_SKIPS] += 1
                pen[_POINT] = -1 - progress[_SKIPS]
        move += 1
    progress[_MOVE], progress[_PLACE], progress[_TOP] = move, place, top


@lean_kernel
def _advance(pen: Floats, distance: float) -> None:
    cos, sin = cos_sin(pen[_HEADING])
    for axis in range(3):
        pen[_X + axis] += distance * (cos * pen[_EAST + axis] + sin * pen[_NORTH + axis])


@lean_kernel
def _tilt(pen: Floats, pitch: float, roll: float) -> None:
    """Dip the pen's nose by `pitch`, or its left side by `roll`. One of the two must be 0.

    The pen's back starts towards the viewer. Its plane turns with it: afterwards north is straight
    ahead, east is to its right, and so its heading is 90.
    """
    cos, sin = cos_sin(pen[_HEADING])
    cos_pitch, sin_pitch = cos_sin(pitch)
    cos_roll, sin_roll = cos_sin(roll)
    east = pen[_EAST], pen[_EAST + 1], pen[_EAST + 2]
    north = pen[_NORTH], pen[_NORTH + 1], pen[_NORTH + 2]
    back = (
        east[1] * north[2] - east[2] * north[1],
        east[2] * north[0] - east[0] * north[2],
        east[0] * north[1] - east[1] * north[0],
    )
    for axis in range(3):
        ahead = cos * east[axis] + sin * north[axis]
        right = sin * east[axis] - cos * north[axis]
        pen[_NORTH + axis] = cos_pitch * ahead - sin_pitch * back[axis]
        pen[_EAST + axis] = cos_roll * right + sin_roll * back[axis]
    pen[_HEADING] = 90

    # The two are made square and of length 1 again, or their rounding errors would feed each other.
    east_square = north_square = overlap = 0.0
    for axis in range(3):
        north_square += pen[_NORTH + axis] ** 2
        overlap += pen[_NORTH + axis] * pen[_EAST + axis]
    for axis in range(3):
        pen[_EAST + axis] -= overlap / north_square * pen[_NORTH + axis]
        east_square += pen[_EAST + axis] ** 2
    for axis in range(3):
        pen[_NORTH + axis] /= np.sqrt(north_square)
        pen[_EAST + axis] /= np.sqrt(east_square)


@lean_kernel
def _line(
    pen: Floats, distance: float, U: float, roots: Array, progress: Array, points: PenPoints
) -> None:
    """Draw a step: add its end to `points`, after a root if the pen stands on no point.

    `roots[n]` is the root made after n skips, if any, so that all the lines from there share it.
    """
    base = int(pen[_POINT])
    if base < 0:
        skips = -1 - base
        if roots[skips] < 0:
            roots[skips] = _add_point(pen, signed(-1), distance, U, progress, points)
        base = signed(roots[skips])
    _advance(pen, distance)
    pen[_POINT] = _add_point(pen, base, distance, U, progress, points)


@inlined
def _add_point(
    pen: Floats, parent: int, distance: float, U: float, progress: Array, points: PenPoints
) -> int:
    """Add a point where the pen stands, and return its index. `distance` is negative backwards."""
    new: int = progress[_POINTS]
    progress[_POINTS] += 1
    points.x[new] = pen[_X]
    points.y[new] = pen[_Y]
    points.parent[new] = parent
    points.length[new] = abs(distance)
    points.unit[new] = U
    points.born[new] = progress[_GENERATION]
    points.groups[new] = progress[_GROUPS]
    points.color[new] = pen[_COLOR]
    points.width[new] = TAPERED if pen[_WIDTH] == FINE else pen[_WIDTH] * pen[_ZOOM]

    if distance > 0:
        points.heading[new] = pen[_HEADING]
    elif pen[_HEADING] > 0:
        points.heading[new] = pen[_HEADING] - 180
    else:
        points.heading[new] = pen[_HEADING] + 180

    if parent < 0:
        points.order[new] = 0
    else:
        # A line in a group of its own is a side branch, unless it starts at a root.
        is_side_branch = points.parent[parent] >= 0 and points.groups[new] != points.groups[parent]
        points.order[new] = points.order[parent] + is_side_branch

    if len(points.z):
        points.z[new] = pen[_Z]
        cos, sin = cos_sin(pen[_HEADING])
        for axis in range(3):
            ahead = cos * pen[_EAST + axis] + sin * pen[_NORTH + axis]
            points.direction[new, axis] = np.sign(distance) * ahead
    return new


@lean_kernel
def _put(pen: Floats, values: Floats, puts: Puts, row: int) -> None:
    """Fill in one row of `puts` from a `PUT` move's values. A shape's "up" is the pen's heading."""
    puts.shape[row] = values[0]
    box_x, box_y, box_width, box_height = values[1], values[2], values[3], values[4]
    fill, stroke, width = values[5], values[6], values[7]

    # The matrix's columns are where the shape's x axis, its y axis and its origin go.
    cos, sin = cos_sin(pen[_HEADING])
    for axis in range(3 if len(puts.depths) else 2):
        east, north = pen[_EAST + axis], pen[_NORTH + axis]
        up = (cos * east + sin * north) * pen[_ZOOM]
        right = (sin * east - cos * north) * pen[_ZOOM] * pen[_SIDE]
        origin = pen[_X + axis] + (right * box_x + up * box_y)
        columns = right * box_width, up * box_height, origin
        for column in range(3):
            if axis < 2:
                puts.matrices[row, 2 * column + axis] = columns[column]
            else:
                puts.depths[row, column] = columns[column]

    given = 0
    if fill == UNSET:
        fill = CLEAR
    else:
        given |= GIVEN_FILL
    if stroke == UNSET:
        stroke = pen[_COLOR]
    else:
        given |= GIVEN_STROKE
    if width == UNSET:
        width = pen[_WIDTH]
    else:
        given |= GIVEN_WIDTH
    puts.given[row] = given
    puts.fill[row] = fill
    puts.stroke[row] = stroke
    puts.width[row] = FINE if width == FINE else width * pen[_ZOOM]
