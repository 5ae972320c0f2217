"""Shortens a pen's travel by the two changes that are known as 2-opt and Or-opt.

A *tour* lists the ends of all lines as the pen meets them: where it enters the first line and where
it leaves that, then the second line's, and so on. So each end but the first and the last has a
*partner*, to which or from which the pen travels lifted. A *stroke* is a run of lines with no
travel between them.
"""

import math
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.dots.search_tree import DEEPEST, SearchTree, tree_of, wait_for_children
from patternlang.models.drawings.edges import square_to_box
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel

_LONGEST_RUN = 40_000
"""A longer run of ends is not turned round, since that takes time for each."""
_LONGEST_STROKE = 2_000
_NO_LENGTH = 1e-6
_MOST_PASSES = 12
_MOST_NEAR = 400
_WORK_IN_A_SLICE = 1 << 24


class _Room(NamedTuple):
    """Room for a search: the nodes that wait, and the ends that it has found."""

    stack: Array
    near: Array


def untangle(tour: Array, places: Floats) -> None:
    """Improve a tour in place. `places` has the x and y of each end."""
    tree = tree_of(places)
    turns = np.empty_like(tour)
    turns[tour] = np.arange(len(tour))
    room = _Room(np.empty(DEEPEST, np.int64), np.empty(_MOST_NEAR, np.int64))
    for _ in range(_MOST_PASSES):
        end = 0
        has_changed = False
        while end < len(tour):
            watch.poll()
            end, changes = _improve(tour, turns, places, tree, room, end)
            has_changed |= changes > 0
        if not has_changed:
            return


@inlined
def _apart(tour: Array, places: Floats, one: int, other: int) -> float:
    """Return how far the ends at two turns of the tour are apart. Beyond the tour, that is 0."""
    if min(one, other) < 0 or max(one, other) >= len(tour):
        return 0.0
    dx = places[tour[one], 0] - places[tour[other], 0]
    dy = places[tour[one], 1] - places[tour[other], 1]
    return math.sqrt(dx * dx + dy * dy)


@lean_kernel
def _improve(
    tour: Array, turns: Array, places: Floats, tree: SearchTree, room: _Room, end: int
) -> tuple[int, int]:
    """Try both changes at some ends, from `end` on. Returns the next end, and the changes made.

    `turns` has the place of each end in the tour.
    """
    work = 0
    changes = 0
    while end < len(tour) and work < _WORK_IN_A_SLICE:
        moved = _change_partners(tour, turns, places, tree, room, turns[end])
        moved += _move_stroke(tour, turns, places, tree, room, turns[end])
        changes += moved > 0
        work += moved + _MOST_NEAR
        end += 1
    return end, changes


@lean_kernel
def _find_near(tree: SearchTree, x: float, y: float, reach: float, room: _Room) -> int:
    """List some of the ends that may be within reach, the nearer ones mostly first. Counts them."""
    _, numbers, spans, boxes = tree
    stack, near = room
    count = 0
    stack[0] = 1
    top = 1
    while top and count < _MOST_NEAR:
        top -= 1
        node = stack[top]
        if square_to_box(boxes, node, x, y) >= reach * reach:
            continue
        if 2 * node < len(spans):
            top = wait_for_children(boxes, node, x, y, stack, top)
            continue
        for row in range(spans[node, 0], min(spans[node, 1], spans[node, 0] + _MOST_NEAR - count)):
            near[count] = numbers[row]
            count += 1
    return count


@lean_kernel
def _change_partners(
    tour: Array, turns: Array, places: Floats, tree: SearchTree, room: _Room, turn: int
) -> int:
    """Give an end a better partner, if there is one. Returns how many ends have changed their turn.

    It can take any other at which the pen also enters a line, or also leaves one. Their old
    partners then pair up, and all that lies between is drawn backwards. That gains only if one of
    the new ways is shorter than one of the old, so the search goes no farther than the old partner.
    """
    way = 1 if turn % 2 else -1
    reach = _apart(tour, places, turn, turn + way)
    best_gain = _NO_LENGTH
    best = -1
    for row in range(_find_near(tree, places[tour[turn], 0], places[tour[turn], 1], reach, room)):
        other = turns[room.near[row]]
        if other == turn or (other - turn) % 2 or abs(other - turn) > _LONGEST_RUN:
            continue
        gain = reach + _apart(tour, places, other, other + way)
        gain -= _apart(tour, places, turn, other) + _apart(tour, places, turn + way, other + way)
        if gain > best_gain:
            best_gain = gain
            best = other
    if best < 0:
        return 0
    first, last = min(turn, best), max(turn, best)
    if way > 0:
        _turn_round(tour, turns, first + 1, last)
    else:
        _turn_round(tour, turns, first, last - 1)
    return last - first


@lean_kernel
def _move_stroke(
    tour: Array, turns: Array, places: Floats, tree: SearchTree, room: _Room, turn: int
) -> int:
    """Draw the stroke that has this end at a better time. Returns as `_change_partners` does.

    It goes between an end near this one and that end's partner, which may be within another stroke.
    """
    outwards = 1 if turn % 2 else -1
    if _goes_on(tour, places, turn, outwards):
        return 0
    far = turn - outwards
    while _goes_on(tour, places, far, -outwards) and abs(far - turn) < _LONGEST_STROKE:
        far -= 2 * outwards
    first, last = min(turn, far), max(turn, far)
    saving = _apart(tour, places, first - 1, first) + _apart(tour, places, last, last + 1)
    saving -= _apart(tour, places, first - 1, last + 1)

    best_gain = _NO_LENGTH
    best = -1
    for row in range(_find_near(tree, places[tour[turn], 0], places[tour[turn], 1], saving, room)):
        other = turns[room.near[row]]
        if first - 1 <= other <= last + 1 or abs(other - turn) > _LONGEST_RUN:
            continue
        partner = other + 1 if other % 2 else other - 1
        gain = saving + _apart(tour, places, other, partner)
        gain -= _apart(tour, places, other, turn) + _apart(tour, places, far, partner)
        if gain > best_gain:
            best_gain = gain
            best = other
    if best < 0:
        return 0

    # The stroke and all up to its new place are turned round together, and then the rest again.
    size = last - first + 1
    if best > last:
        stop = best if best % 2 else best - 1
        _turn_round(tour, turns, first, stop)
        _turn_round(tour, turns, first, stop - size)
        first = stop - size + 1
    else:
        first_moved = best + 1 if best % 2 else best
        _turn_round(tour, turns, first_moved, last)
        _turn_round(tour, turns, first_moved + size, last)
        first = first_moved
    # It now runs backwards, which is right if this end is to be beside one of its own sort.
    if (best - turn) % 2:
        _turn_round(tour, turns, first, first + size - 1)
    return abs(best - turn)


@inlined
def _goes_on(tour: Array, places: Floats, turn: int, way: int) -> bool:
    """Whether the pen stays down between an end and its partner, which lies that way."""
    return 0 <= turn + way < len(tour) and _apart(tour, places, turn, turn + way) <= _NO_LENGTH


@inlined
def _turn_round(tour: Array, turns: Array, first: int, last: int) -> None:
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        turns[tour[first]] = first
        turns[tour[last]] = last
        first += 1
        last -= 1
