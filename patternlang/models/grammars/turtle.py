"""Follows a derivation in the word's order with a pen, and notes what that draws."""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grammars import pen as pens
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
from patternlang.models.grammars.pen import (
    COLOR,
    FILL,
    HEADING,
    POINT,
    SIDE,
    WIDTH,
    ZOOM,
    Vector,
    X,
    Y,
    Z,
)
from patternlang.models.grammars.tracks import (
    GIVEN_FILL,
    GIVEN_STROKE,
    GIVEN_WIDTH,
    Corners,
    PenPoints,
    Puts,
    Tracks,
    room_for,
)
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel, signed
from patternlang.patterns.color import CLEAR
from patternlang.patterns.marks.contours import FINE

_WORK_IN_A_SLICE = 1 << 22

# The entries of `progress`: the next move and the place in its batch; how many rows of the stack
# and groups are open, and the round that made the symbol in hand; how many points, puts, skips,
# polygons and corners there have been; and the polygon that is open, or -1.
_MOVE, _PLACE, _TOP, _GROUPS, _GENERATION = range(5)
_POINTS, _PUTS, _SKIPS, _POLYGONS, _CORNERS, _OPEN_POLYGON = range(5, 11)
_GROUP = -1
"""In place of a move to go back to, it marks a row of the stack that a group has saved."""

# Numba compiles plain numbers sooner than it does members of an enumeration.
_OP_END = int(Op.END)
_OP_SYMBOL = int(Op.SYMBOL)
_OP_OPEN = int(Op.OPEN)
_OP_CLOSE = int(Op.CLOSE)
_OP_OPEN_POLYGON = int(Op.OPEN_POLYGON)
_OP_CLOSE_POLYGON = int(Op.CLOSE_POLYGON)
_OP_LEVEL = int(Op.LEVEL)
_OP_FORWARD = int(Op.FORWARD)
_OP_SKIP = int(Op.SKIP)
_OP_TURN = int(Op.TURN)
_OP_PITCH = int(Op.PITCH)
_OP_ROLL = int(Op.ROLL)
_OP_WAIT = int(Op.WAIT)
_OP_STRETCH = int(Op.STRETCH)
_OP_PUT = int(Op.PUT)


class Habit(NamedTuple):
    """What holds for every step.

    Attributes:
        unit: the unit distance of its point, before any zoom
        tropism: the direction towards which the pen bends after a line, times the strength of that
    """

    unit: float
    tropism: Vector = (0.0, 0.0, 0.0)


class _Stack(NamedTuple):
    """A row for each symbol and group that is open: the pen before it, and where to go back to."""

    pens: Floats
    moves: Array
    places: Array
    generations: Array


def walk(derivation: Derivation, generations: int, habit: Habit) -> Tracks:
    """Follow a derivation from its first symbol, with the pen at the origin and heading up.

    `generations` is how deeply its symbols lie within one another.
    """
    counts = derivation.counts
    flat = derivation.flattened()
    _, _, pull_out_of_the_plane = habit.tropism
    in_space = any(counts[op] for op in (Op.PITCH, Op.ROLL, Op.LEVEL)) or pull_out_of_the_plane != 0
    points, puts, corners = room_for(counts, in_space)

    pen = pens.at_the_start(stretches=counts[Op.STRETCH] > 0)
    # Each generation takes a row for its symbol, and one for each group that is open in that.
    rows = (generations + 3) * (derivation.deepest + 1)
    stack = _Stack(np.empty((rows, len(pen))), *np.empty((3, rows), np.int64))
    roots = np.full(counts[Op.SKIP] + 1, -1, np.int32)
    values = np.zeros(MOST_VALUES)
    progress = np.zeros(_OPEN_POLYGON + 1, np.int64)
    progress[_MOVE] = flat.entries[0, FIRST_MOVE]
    progress[_OPEN_POLYGON] = -1
    while progress[_MOVE] >= 0:
        _walk(flat, habit, pen, values, stack, roots, progress, points, puts, corners)
        watch.poll()
    return Tracks(points.first(progress[_POINTS]), puts, corners.first(progress[_CORNERS]))


@lean_kernel
def _walk(
    flat: FlatDerivation,
    habit: Habit,
    pen: Floats,
    values: Floats,
    stack: _Stack,
    roots: Array,
    progress: Array,
    points: PenPoints,
    puts: Puts,
    corners: Corners,
) -> None:
    """Make some millions of moves, and write what they draw to `points`, `puts` and `corners`.

    A symbol is a call: the walk jumps to the moves of its batch, and comes back at their end.
    `values` is room for one move's. `progress[_MOVE]` is -1 once the word has ended.
    """
    ops, lasts, operands, all_values, entries = flat
    move, place, top = progress[_MOVE], progress[_PLACE], progress[_TOP]
    bends = pens.dot(habit.tropism, habit.tropism) > 0
    work = 0
    while work < _WORK_IN_A_SLICE:
        work += 1
        op = ops[move]
        if op >= _OP_FORWARD:
            for n in range(MOST_VALUES if op >= _OP_STRETCH else 1):
                values[n] = all_values[operands[move, n, START] + place * operands[move, n, STRIDE]]

        if op == _OP_SYMBOL:
            symbol = operands[move, 0, START] + place
            if entries[symbol, FIRST_MOVE] >= 0:
                # There is nothing to come back to after a production's last item.
                if ops[move + 1] != _OP_END:
                    pens.save(pen, ZOOM, stack.pens, top)
                    stack.moves[top] = move
                    stack.places[top] = place
                    stack.generations[top] = progress[_GENERATION]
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
            pens.restore(pen, ZOOM, stack.pens, top)
            move = stack.moves[top]
            place = stack.places[top]
            progress[_GENERATION] = stack.generations[top]
        elif op == _OP_OPEN:
            pens.save(pen, X, stack.pens, top)
            stack.moves[top] = _GROUP
            top += 1
            progress[_GROUPS] += 1
        elif op == _OP_CLOSE:
            top -= 1
            pens.restore(pen, X, stack.pens, top)
            progress[_GROUPS] -= 1
        elif op == _OP_FORWARD:
            has_drawn = _line(pen, values[0], habit.unit, roots, progress, points)
            _add_corner(pen, progress, corners)
            if has_drawn and bends:
                pens.bend(pen, habit.tropism, len(points.z) > 0)
        elif op == _OP_SKIP:
            _skip(pen, values[0], progress)
            _add_corner(pen, progress, corners)
        elif op == _OP_TURN:
            pens.turn(pen, pen[SIDE] * values[0])
        elif op == _OP_PITCH:
            pens.tilt(pen, values[0], 0.0)
        elif op == _OP_ROLL:
            pens.tilt(pen, 0.0, values[0] * pen[SIDE])
        elif op == _OP_LEVEL:
            pens.level(pen)
        elif op == _OP_WAIT:
            progress[_GENERATION] += int(values[0])
        elif op == _OP_PUT:
            _put(pen, values, puts, progress[_PUTS])
            progress[_PUTS] += 1
        elif op == _OP_OPEN_POLYGON:
            _open_polygon(pen, progress, corners)
        elif op == _OP_CLOSE_POLYGON:
            _close_polygon(pen, progress, puts, corners)
        else:
            pens.change_setting(pen, op, values, pen)
            # A setting that lasts also changes the pens that the open productions will restore.
            row = top - 1
            while lasts[move] and row >= 0 and stack.moves[row] != _GROUP:
                pens.change_setting(stack.pens[row], op, values, pen)
                row -= 1
                work += 1
        move += 1
    progress[_MOVE], progress[_PLACE], progress[_TOP] = move, place, top


@inlined
def _way(pen: Floats) -> Vector:
    """Return how far a step of length 1 takes the pen along each axis, before the zoom."""
    ahead, _ = pens.ahead_and_right(pen)
    return pens.stretched(pen, ahead)


@inlined
def _advance(pen: Floats, distance: float, way: Vector) -> None:
    pen[X] += distance * way[0]
    pen[Y] += distance * way[1]
    pen[Z] += distance * way[2]


@lean_kernel
def _skip(pen: Floats, length: float, progress: Array) -> None:
    """Take a step without a line. One of no length does nothing."""
    if length != 0:
        _advance(pen, length * pen[ZOOM], _way(pen))
        progress[_SKIPS] += 1
        pen[POINT] = -1 - progress[_SKIPS]


@inlined
def _line(
    pen: Floats, length: float, unit: float, roots: Array, progress: Array, points: PenPoints
) -> bool:
    """Draw a step: add its end to `points`, after a root if the pen stands on no point.

    `roots[n]` is the root made after n skips, if any, so that all the lines from there share it.
    Returns false for a step of no length, which does nothing.
    """
    way = _way(pen)
    if length == 0 or pens.dot(way, way) == 0:
        return False
    distance = length * pen[ZOOM]
    base = int(pen[POINT])
    if base < 0:
        skips = -1 - base
        if roots[skips] < 0:
            roots[skips] = _add_point(pen, signed(-1), distance, way, unit, progress, points)
        base = signed(roots[skips])
    _advance(pen, distance, way)
    pen[POINT] = _add_point(pen, base, distance, way, unit, progress, points)
    return True


@inlined
def _add_point(
    pen: Floats,
    parent: int,
    distance: float,
    way: Vector,
    unit: float,
    progress: Array,
    points: PenPoints,
) -> int:
    """Add a point where the pen stands, and return its index. `distance` is negative backwards."""
    new: int = progress[_POINTS]
    progress[_POINTS] += 1
    stretch = np.sqrt(pens.dot(way, way)) if pens.can_stretch(pen) else 1.0
    widening = pens.widening(pen)
    points.x[new] = pen[X]
    points.y[new] = pen[Y]
    points.parent[new] = parent
    points.length[new] = abs(distance) * stretch
    points.unit[new] = unit * widening
    points.born[new] = progress[_GENERATION]
    points.groups[new] = progress[_GROUPS]
    points.color[new] = pen[COLOR]
    points.width[new] = pen[WIDTH] if pen[WIDTH] < 0 else pen[WIDTH] * widening

    if distance > 0:
        points.heading[new] = pen[HEADING]
    elif pen[HEADING] > 0:
        points.heading[new] = pen[HEADING] - 180
    else:
        points.heading[new] = pen[HEADING] + 180

    if parent < 0:
        points.order[new] = 0
    else:
        # A line in a group of its own is a side branch, unless it starts at a root.
        is_side_branch = points.parent[parent] >= 0 and points.groups[new] != points.groups[parent]
        points.order[new] = points.order[parent] + is_side_branch

    if len(points.z):
        points.z[new] = pen[Z]
    if len(points.direction):
        for axis in range(3):
            points.direction[new, axis] = np.sign(distance) * way[axis] / stretch
    return new


@lean_kernel
def _put(pen: Floats, values: Floats, puts: Puts, row: int) -> None:
    """Fill in one row of `puts` from a `PUT` move's values. A shape's "up" is the pen's heading."""
    puts.shape[row] = values[0]
    box_x, box_y, box_width, box_height = values[1], values[2], values[3], values[4]
    fill, stroke, width = values[5], values[6], values[7]

    # The matrix's columns are where the shape's x axis, its y axis and its origin go.
    ahead, rightwards = pens.ahead_and_right(pen)
    ahead = pens.stretched(pen, ahead)
    rightwards = pens.stretched(pen, rightwards)
    for axis in range(3 if len(puts.depths) else 2):
        up = ahead[axis] * pen[ZOOM]
        right = rightwards[axis] * pen[ZOOM] * pen[SIDE]
        origin = pen[X + axis] + (right * box_x + up * box_y)
        columns = right * box_width, up * box_height, origin
        for column in range(3):
            if axis < 2:
                puts.matrices[row, 2 * column + axis] = columns[column]
            else:
                puts.depths[row, column] = columns[column]

    given = 0
    if fill == UNSET:
        fill = CLEAR if pen[FILL] == UNSET else pen[FILL]
    else:
        given |= GIVEN_FILL
    if stroke == UNSET:
        stroke = pen[COLOR]
    else:
        given |= GIVEN_STROKE
    if width == UNSET:
        width = pen[WIDTH]
    else:
        given |= GIVEN_WIDTH
    puts.given[row] = given
    puts.fill[row] = fill
    puts.stroke[row] = stroke
    puts.width[row] = FINE if width < 0 else width * pens.widening(pen)


@inlined
def _add_corner(pen: Floats, progress: Array, corners: Corners) -> None:
    """Make the pen's place a corner of the polygon that is open, if one is."""
    if progress[_OPEN_POLYGON] < 0:
        return
    new = progress[_CORNERS]
    progress[_CORNERS] += 1
    corners.polygon[new] = progress[_OPEN_POLYGON]
    for axis in range(3):
        corners.places[new, axis] = pen[X + axis]


@inlined
def _open_polygon(pen: Floats, progress: Array, corners: Corners) -> None:
    polygon = progress[_POLYGONS]
    progress[_POLYGONS] += 1
    corners.outer[polygon] = progress[_OPEN_POLYGON]
    progress[_OPEN_POLYGON] = polygon
    _add_corner(pen, progress, corners)


@inlined
def _close_polygon(pen: Floats, progress: Array, puts: Puts, corners: Corners) -> None:
    """Give the open polygon its row among the puts. Its shape and its matrix are found later."""
    polygon = progress[_OPEN_POLYGON]
    progress[_OPEN_POLYGON] = corners.outer[polygon]
    row = progress[_PUTS]
    progress[_PUTS] += 1
    corners.row[polygon] = row
    puts.given[row] = GIVEN_FILL
    puts.fill[row] = pen[COLOR] if pen[FILL] == UNSET else pen[FILL]
    puts.stroke[row] = CLEAR
    puts.width[row] = FINE
