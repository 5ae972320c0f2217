"""The pen, which follows a derivation in the word's order and notes what it draws."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import DTypeLike

from patternlang.limits import watch
from patternlang.models.grammars.derivation import MOST_VALUES, Derivation
from patternlang.models.grammars.moves import UNSET, Op
from patternlang.numerics import Array, Floats
from patternlang.numerics.elementary import cos_sin
from patternlang.numerics.jit import lean_kernel
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.copies import FINE
from patternlang.patterns.tree import COLUMNS, TAPERED

_MOVES_IN_A_SLICE = 1 << 22

# The pen's state. A group restores all of it; the end of a production, all from `_ZOOM` on.
# The heading is an angle in the plane of the unit vectors that start at `_EAST` and `_NORTH`.
_X, _EAST, _NORTH = 0, 3, 6
_HEADING, _POINT, _ZOOM, _SIDE, _WIDTH, _COLOR, _STATE = range(9, 16)
# Where the walk has got to.
_MOVE, _PLACE, _TOP, _GROUPS, _GENERATION, _POINTS, _PUTS, _SKIPS = range(8)
# Numba takes plain numbers sooner than it does members of an enumeration.
_END, _SYMBOL, _OPEN, _CLOSE, _FORWARD, _SKIP, _TURN, _ZOOM_BY, _FLIP, _PEN, _PUT, _PITCH, _ROLL = (
    map(int, Op)
)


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

    `stroke` and `width` are the pen's where the item gave none, and `given` says which it gave: 1
    for the fill, 2 for the stroke and 4 for the width. `depths` has the z of each matrix's three
    columns, if the pen leaves the plane.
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
    counts, flat = derivation.counts, derivation.flattened()
    most = counts[Op.FORWARD] + min(counts[Op.FORWARD], counts[Op.SKIP] + 1)
    watch.reserve(72 * most + 80 * counts[Op.PUT])
    types, in_space = COLUMNS | {"groups": np.int32}, bool(counts[Op.PITCH] + counts[Op.ROLL])
    flat_columns = [np.empty(most, types[name]) for name in PenPoints._fields[:-2]]
    points = PenPoints._make(
        [*flat_columns, np.empty(most * in_space), np.empty((most * in_space, 3))]
    )
    kinds = np.int32, (np.float64, 6), np.int64, np.int64, np.float64, np.uint8
    columns = [np.empty(counts[Op.PUT], cast("DTypeLike", kind)) for kind in kinds]
    puts = Puts._make([*columns, np.empty((counts[Op.PUT] * in_space, 3))])
    pen = np.array([0, 0, 0, 1, 0, 0, 0, 1, 0, 90, -1, 1, 1, FINE, INK], np.float64)
    stack = np.empty(((generations + 3) * (derivation.deepest + 1), _STATE + 2))
    roots = np.full(counts[Op.SKIP] + 1, -1, np.int32)
    progress = np.zeros(_SKIPS + 1, np.int64)
    progress[_MOVE] = flat.entries[0, 0]
    while progress[_MOVE] >= 0:
        _walk(*flat, pen, np.zeros(MOST_VALUES), stack, roots, progress, (*points,), (*puts,))
        watch.poll()
    return PenPoints(*(column[: progress[_POINTS]] for column in points)), puts


@lean_kernel
def _walk(
    ops: Array, operands: Array, values: Floats, entries: Array,
    pen: Floats, given: Floats, stack: Floats, roots: Array, progress: Array,
    points: tuple[Array, ...], puts: tuple[Array, ...],
) -> None:  # fmt: skip
    """Make some millions of moves of a `FlatDerivation`, and write what they draw to `points` and
    `puts`.

    `stack` has a row for each symbol and group that is open: the pen as it was, and the move and
    the place in its batch to go back to. `given` is room for a move's values. `progress[_MOVE]` is
    -1 once the word has ended.
    """
    move, place, top = progress[_MOVE], progress[_PLACE], progress[_TOP]
    for _ in range(_MOVES_IN_A_SLICE):
        op = ops[move]
        if op >= _FORWARD and op != _FLIP:
            for slot in range(MOST_VALUES if op == _PUT else 2):
                given[slot] = values[operands[move, slot, 0] + place * operands[move, slot, 1]]
        if op == _SYMBOL:
            symbol = operands[move, 0, 0] + place
            if entries[symbol, 0] >= 0:
                for k in range(_ZOOM, _STATE):
                    stack[top, k] = pen[k]
                stack[top, _STATE], stack[top, _STATE + 1] = move, place
                move, place, top = entries[symbol, 0] - 1, entries[symbol, 1], top + 1
                progress[_GENERATION] += 1
        elif op == _END and top == 0:
            progress[_MOVE] = -1
            return
        elif op == _END:
            top -= 1
            for k in range(_ZOOM, _STATE):
                pen[k] = stack[top, k]
            move, place = int(stack[top, _STATE]), int(stack[top, _STATE + 1])
            progress[_GENERATION] -= 1
        elif op == _OPEN:
            for k in range(_STATE):
                stack[top, k] = pen[k]
            top += 1
            progress[_GROUPS] += 1
        elif op == _CLOSE:
            top -= 1
            for k in range(_STATE):
                pen[k] = stack[top, k]
            progress[_GROUPS] -= 1
        elif op == _TURN:
            heading = pen[_HEADING] + pen[_SIDE] * given[0]
            pen[_HEADING] = heading - 360 * np.ceil((heading - 180) / 360)
        elif op >= _PITCH:
            _tilt(pen, given[0] * (op == _PITCH), given[0] * pen[_SIDE] * (op == _ROLL))
        elif op == _ZOOM_BY:
            pen[_ZOOM] *= given[0]
        elif op == _FLIP:
            pen[_SIDE] = -pen[_SIDE]
        elif op == _PEN:
            pen[_WIDTH] = pen[_WIDTH] if given[0] == UNSET else given[0]
            pen[_COLOR] = pen[_COLOR] if given[1] == UNSET else given[1]
        elif op == _PUT:
            _put(pen, given, puts, progress[_PUTS])
            progress[_PUTS] += 1
        elif op == _FORWARD and given[0] != 0:
            _line(pen, given[0] * pen[_ZOOM], given[1] * pen[_ZOOM], roots, progress, points)
        elif given[0] != 0:
            _advance(pen, given[0] * pen[_ZOOM])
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
    """Dip the pen's nose by `pitch` and its left side by `roll`. Its back starts towards the
    viewer.

    Its plane turns with it, and its heading in that plane becomes 90.
    """
    (cos, sin), (cos_pitch, sin_pitch), (cos_roll, sin_roll) = (
        cos_sin(pen[_HEADING]),
        cos_sin(pitch),
        cos_sin(roll),
    )
    e, n = (
        (pen[_EAST], pen[_EAST + 1], pen[_EAST + 2]),
        (pen[_NORTH], pen[_NORTH + 1], pen[_NORTH + 2]),
    )
    back = e[1] * n[2] - e[2] * n[1], e[2] * n[0] - e[0] * n[2], e[0] * n[1] - e[1] * n[0]
    east_square = north_square = overlap = 0.0
    for axis in range(3):
        ahead, right = cos * e[axis] + sin * n[axis], sin * e[axis] - cos * n[axis]
        pen[_NORTH + axis] = cos_pitch * ahead - sin_pitch * back[axis]
        pen[_EAST + axis] = cos_roll * right + sin_roll * back[axis]
        north_square += pen[_NORTH + axis] ** 2
        overlap += pen[_NORTH + axis] * pen[_EAST + axis]
    # Without this, rounding errors in the two vectors would feed on each other.
    for axis in range(3):
        pen[_EAST + axis] -= overlap / north_square * pen[_NORTH + axis]
        east_square += pen[_EAST + axis] ** 2
    for axis in range(3):
        pen[_NORTH + axis] /= np.sqrt(north_square)
        pen[_EAST + axis] /= np.sqrt(east_square)
    pen[_HEADING] = 90


@lean_kernel
def _line(
    pen: Floats, distance: float, U: float, roots: Array, progress: Array, points: tuple[Array, ...]
) -> None:
    """Draw a step: add its end to the columns of `PenPoints`, after a root if it needs one.

    A pen that stands on no point has -1 - n for `_POINT`, after n skips. `roots[n]` is the root
    made there, if any, so that all the lines from one place share it.
    """
    x, y, parent, heading, length, order, born, unit, width, color, groups, z, direction = points
    base = int(pen[_POINT])
    place = -1 - base
    if place >= 0:
        base = roots[place]
    for _ in range(1 if base >= 0 else 2):
        new = progress[_POINTS]
        progress[_POINTS] += 1
        if base >= 0:
            _advance(pen, distance)
        else:
            roots[place] = new
        x[new], y[new], parent[new], length[new] = pen[_X], pen[_X + 1], base, abs(distance)
        if len(z):
            z[new], (cos, sin) = pen[_X + 2], cos_sin(pen[_HEADING])
            for axis in range(3):
                direction[new, axis] = np.sign(distance) * (
                    cos * pen[_EAST + axis] + sin * pen[_NORTH + axis]
                )
        heading[new] = pen[_HEADING] + (0 if distance > 0 else -180 if pen[_HEADING] > 0 else 180)
        groups[new], born[new], unit[new] = progress[_GROUPS], progress[_GENERATION], U
        width[new] = TAPERED if pen[_WIDTH] == FINE else pen[_WIDTH] * pen[_ZOOM]
        color[new] = pen[_COLOR]
        is_side_branch = base >= 0 and parent[base] >= 0 and groups[new] != groups[base]
        order[new] = 0 if base < 0 else order[base] + is_side_branch
        base = new
    pen[_POINT] = base


@lean_kernel
def _put(pen: Floats, given: Floats, puts: tuple[Array, ...], row: int) -> None:
    """Fill in one row of `Puts`. A shape's "up" is the pen's heading."""
    shape, matrices, fill, stroke, width, which_given, depths = puts
    cos, sin = cos_sin(pen[_HEADING])
    for axis in range(3 if len(depths) else 2):
        east, north = pen[_EAST + axis], pen[_NORTH + axis]
        up, right = (
            (cos * east + sin * north) * pen[_ZOOM],
            (sin * east - cos * north) * pen[_ZOOM] * pen[_SIDE],
        )
        column = (
            right * given[3],
            up * given[4],
            pen[_X + axis] + (right * given[1] + up * given[2]),
        )
        for part in range(3):
            if axis < 2:
                matrices[row, 2 * part + axis] = column[part]
            else:
                depths[row, part] = column[part]
    shape[row] = given[0]
    which_given[row] = (given[5] != UNSET) + 2 * (given[6] != UNSET) + 4 * (given[7] != UNSET)
    fill[row] = CLEAR if given[5] == UNSET else given[5]
    stroke[row] = pen[_COLOR] if given[6] == UNSET else given[6]
    line = pen[_WIDTH] if given[7] == UNSET else given[7]
    width[row] = FINE if line == FINE else line * pen[_ZOOM]
