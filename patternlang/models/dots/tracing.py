"""Lines that follow a field of directions.

Many lines are stepped along together, by the midpoint rule. They are then laid down one after
another, and each is cut short where it comes too near to one that lies there already.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.jit import lean_kernel
from patternlang.patterns.polylines import Polylines
from patternlang.patterns.shape import Shape

Field = Callable[[Array, Floats], Floats]
"""Gives an angle for each of some lines, from their numbers and their rows of x and y."""

_POINTS_AT_ONCE = 1 << 19
_SHARP_TURN = 30
_MOST_SHARP_TURNS = 0.05
"""If a greater share of the steps turn sharply, the steps are too long for the field."""
_MOST_BUCKETS = 1 << 22
_ROUNDING = 1 - 1e-9
"""Lines that are just the spacing apart must not stop one another through rounding."""


def traced(
    dots: Floats,
    field: Field,
    lengths: Floats,
    step: float,
    spacing: float,
    within: Shape | None,
    limits: Limits,
) -> Polylines:
    """Return a line for each dot. It has no points if there is no room for a single step."""
    most_steps = max(math.ceil(lengths.max(initial=0) / step * _ROUNDING), 1)
    limits.check("vertices", most_steps, "a longer `step` takes fewer")
    laid = _LaidSteps.empty(len(dots) * most_steps, spacing, step)
    points = [np.empty((0, 2))]
    sizes = np.zeros(len(dots), np.int64)
    sharp_turns = 0

    at_once = max(_POINTS_AT_ONCE // most_steps, 1)
    for start in range(0, len(dots), at_once):
        lines = np.arange(start, min(start + at_once, len(dots)))
        if spacing:
            lines = lines[laid.has_room_at(dots[lines])]
        paths, turns, steps = _followed(
            dots[lines], lines, field, lengths[lines], step, most_steps, within
        )
        if spacing:
            laid = laid.with_lines(paths, steps)

        # A point at which the line goes straight on adds nothing.
        along = np.arange(most_steps + 1)
        is_end = ((along == 0) | (along == steps[:, None])) & (steps[:, None] > 0)
        is_corner = (turns != 0) & (along < steps[:, None])
        points.append(paths[is_end | is_corner])
        sizes[lines] = np.count_nonzero(is_end | is_corner, axis=1)
        sharp_turns += int(np.count_nonzero(turns[is_corner] > _SHARP_TURN))
        limits.check("vertices", int(sizes.sum()), "a longer `step` takes fewer")

    if sharp_turns > _MOST_SHARP_TURNS * sizes.sum():
        notes.tell(
            f"the field turns too quickly for steps of {step:.3g}, so the lines are rough",
            "give a shorter `step`, or a smoother field, as with `smooth_noise(x / 50, y / 50)`",
        )
    return Polylines.with_sizes(np.concatenate(points), sizes)


def _followed(
    dots: Floats,
    lines: Array,
    field: Field,
    lengths: Floats,
    step: float,
    most_steps: int,
    within: Shape | None,
) -> tuple[Floats, Floats, Array]:
    """Return each line's points, how far it turns at each, and its number of steps.

    A line ends where the field turns it back, as it does at a sink, or would leave `within`.
    """
    watch.reserve(64 * len(dots) * (most_steps + 1))
    paths = np.zeros((len(dots), most_steps + 1, 2))
    paths[:, 0] = dots
    turns = np.zeros((len(dots), most_steps + 1))
    steps = np.zeros(len(dots), np.int64)
    headings = np.zeros(len(dots))

    going = np.arange(len(dots))
    for taken in range(most_steps):
        watch.poll()
        going = going[lengths[going] * _ROUNDING > taken * step]
        if not len(going):
            break
        here = paths[going, taken]
        length = np.minimum(lengths[going] - taken * step, step)[:, None]
        first_guess = field(lines[going], here)
        heading = field(lines[going], here + length / 2 * _unit_vectors(first_guess))
        paths[going, taken + 1] = here + length * _unit_vectors(heading)
        if taken:
            turns[going, taken] = np.abs(portable.wrap(heading - headings[going]))
        headings[going] = heading
        going = going[np.abs(portable.wrap(heading - first_guess)) <= 90]
        going = going[turns[going, taken] <= 90]
        if within is not None:
            going = going[geometry.contains(within, *paths[going, taken + 1].T)]
        steps[going] += 1
    return paths, turns, steps


def _unit_vectors(angles: Floats) -> Floats:
    return np.column_stack(portable.cos_sin(angles))


class _LaidSteps(NamedTuple):
    """The steps that have been laid down, hashed by the squares that their middles lie in.

    Attributes:
        steps: rows of x0, y0, x1 and y1, with room for more than the first `total`
        last: for each bucket, the last step that went into it, or -1
        earlier: for each step, the one that went into its bucket before, or -1
        spacing, step: the room between lines, and the longest step. A square's side is their sum.
    """

    steps: Floats
    total: int
    last: Array
    earlier: Array
    spacing: float
    step: float

    @classmethod
    def empty(cls, most: int, spacing: float, step: float) -> "_LaidSteps":
        buckets = min(1 << most.bit_length(), _MOST_BUCKETS) if spacing else 1
        last = np.full(buckets, -1)
        return cls(np.empty((0, 4)), 0, last, np.empty(0, np.int64), float(spacing), float(step))

    def has_room_at(self, dots: Floats) -> Flags:
        has_room = np.empty(len(dots), np.bool_)
        _flag_room(self, dots, has_room)
        return has_room

    def with_lines(self, paths: Floats, steps: Array) -> "_LaidSteps":
        """Lay some lines down in turn. Their numbers of `steps` are cut short in place."""
        laid = self
        needed = self.total + int(steps.sum())
        if needed > len(self.steps):
            watch.reserve(80 * needed)
            longer = np.resize(self.steps, (2 * needed, 4))
            laid = self._replace(steps=longer, earlier=np.resize(self.earlier, 2 * needed))
        return laid._replace(total=_lay_lines(laid, paths, steps))


@lean_kernel
def _flag_room(laid: _LaidSteps, dots: Floats, has_room: Flags) -> None:
    for n in range(len(dots)):
        x, y = dots[n, 0], dots[n, 1]
        has_room[n] = not _is_too_near(laid, laid.total, x, y, x, y)


@lean_kernel
def _lay_lines(laid: _LaidSteps, paths: Floats, steps: Array) -> int:
    """Lay each path down as far as it has room, and return the new total of steps."""
    total = laid.total
    # A line that comes round stops short of itself too, but its latest steps are always near.
    latest = int(2 * laid.spacing / laid.step) + 1
    for line in range(len(paths)):
        first = total
        for taken in range(steps[line]):
            x0, y0 = paths[line, taken, 0], paths[line, taken, 1]
            x1, y1 = paths[line, taken + 1, 0], paths[line, taken + 1, 1]
            if _is_too_near(laid, max(first, total - latest), x0, y0, x1, y1):
                steps[line] = taken
                break
            laid.steps[total, 0], laid.steps[total, 1] = x0, y0
            laid.steps[total, 2], laid.steps[total, 3] = x1, y1
            bucket = _bucket(laid, (x0 + x1) / 2, (y0 + y1) / 2, 0, 0)
            laid.earlier[total] = laid.last[bucket]
            laid.last[bucket] = total
            total += 1
    return total


@lean_kernel
def _bucket(laid: _LaidSteps, x: float, y: float, right: int, up: int) -> int:
    """Return the bucket of the square that lies so many squares from the one with (x, y) in it."""
    side = laid.spacing + laid.step
    column = int(np.floor(x / side)) + right
    row = int(np.floor(y / side)) + up
    return (column + 40_503 * row) & (len(laid.last) - 1)


@lean_kernel
def _is_too_near(laid: _LaidSteps, before: int, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether a step comes within the spacing of one of the first `before` that were laid.

    Two steps are nearest at an end of one. Being short, they cannot cross unseen.
    """
    least = laid.spacing * laid.spacing * _ROUNDING
    for up in range(-1, 2):
        for right in range(-1, 2):
            other = laid.last[_bucket(laid, (x0 + x1) / 2, (y0 + y1) / 2, right, up)]
            while other >= 0:
                u0, v0 = laid.steps[other, 0], laid.steps[other, 1]
                u1, v1 = laid.steps[other, 2], laid.steps[other, 3]
                if other < before and (
                    _square_to_step(x1, y1, u0, v0, u1, v1) < least
                    or _square_to_step(x0, y0, u0, v0, u1, v1) < least
                    or _square_to_step(u0, v0, x0, y0, x1, y1) < least
                    or _square_to_step(u1, v1, x0, y0, x1, y1) < least
                ):
                    return True
                other = laid.earlier[other]
    return False


@lean_kernel
def _square_to_step(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """Return the square of the distance from (x, y) to the step from (x0, y0) to (x1, y1)."""
    ux, uy = x1 - x0, y1 - y0
    dx, dy = x - x0, y - y0
    along = min(max((dx * ux + dy * uy) / max(ux * ux + uy * uy, 1e-300), 0.0), 1.0)
    dx, dy = dx - along * ux, dy - along * uy
    return dx * dx + dy * dy
