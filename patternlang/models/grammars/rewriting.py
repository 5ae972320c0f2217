"""Rewrites a grid step by step. A step takes the k-th match of a production, for a random k."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.models.grammars.matches import (
    MATCHES,
    MatchTables,
    claim,
    find_matches,
    match_of,
    nth_flag,
    replace,
    set_gate,
)
from patternlang.models.grammars.sides import Sides
from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.jit import lean_kernel, uniform_at
from patternlang.numerics.streams import Stream

UNWEIGHTED = -1.0

_WORK_IN_A_SLICE = 1 << 23
_WORK_TO_FIND_A_FLAG = 16
_ENDLESS_HINT = "if it never ends, give `rewrite` a number of steps"
_SLOW_STEPS_HINT = (
    "a `when` that reads cells is computed again after each step: "
    'give `rewrite` a number of steps, or `how="all"`'
)

# The entries of `progress`: counts of steps, replacements, random numbers and queued matches.
_PROGRESS_ENTRIES = 4
_STEPS, _REPLACED, _DRAWS, _QUEUED = range(_PROGRESS_ENTRIES)


class Condition(NamedTuple):
    """A production's local condition.

    Attributes:
        holds: flags the cells at which it holds, as the grid is now
        reads_the_grid: whether a replacement may change that
    """

    holds: Callable[[], Flags]
    reads_the_grid: bool


def rewrite(
    cells: Array,
    productions: Sequence[Sequence[Sides]],
    weights: Floats,
    stream: Stream,
    *,
    steps: float,
    all_at_once: bool,
    periodic: bool,
    limits: Limits,
    conditions: Sequence[Condition] = (),
) -> int:
    """Rewrite `cells`, which are int8, in place. Returns how many replacements were made.

    Each production is a list of its forms. `weights` has `UNWEIGHTED` for one that has none.
    There is one of `conditions` for each production whose forms have a tested cell.
    """
    tables = find_matches(cells, productions, periodic)
    for gate, condition in enumerate(conditions):
        set_gate(tables, gate, condition.holds())

    # `_take_steps` tells the two ways apart by whether `claims` has any room.
    if all_at_once:
        most_matches = cells.size * max(len(forms) for forms in productions)
        cells_to_claim = cells.size
    else:
        most_matches = 1
        cells_to_claim = 0
    watch.reserve(8 * most_matches + 4 * cells_to_claim)
    queue = np.empty(most_matches, np.int64)
    claims = np.zeros(cells_to_claim, np.int32)

    progress = np.zeros(_PROGRESS_ENTRIES, np.int64)

    def go_on_to(step: float) -> None:
        has_more = True
        while has_more:
            watch.poll()
            has_more = _take_steps(tables, weights, stream.key, step, queue, claims, progress)
            limits.check("rewrites", progress[_REPLACED], _ENDLESS_HINT)

    changing = [(gate, one) for gate, one in enumerate(conditions) if one.reads_the_grid]
    if not changing:
        go_on_to(float(steps))
        return int(progress[_REPLACED])
    at_first = cells.copy()
    while (taken := progress[_STEPS]) < steps:
        go_on_to(taken + 1.0)
        if progress[_STEPS] == taken:
            break
        if steps == math.inf:
            # A growth must end, so only the steps that change no further cell count.
            idle_steps = progress[_STEPS] - np.count_nonzero(cells != at_first)
            limits.check("generations", idle_steps, _SLOW_STEPS_HINT)
        for gate, condition in changing:
            set_gate(tables, gate, condition.holds())
    return int(progress[_REPLACED])


@lean_kernel
def _chosen_production(productions: Array, weights: Floats, chance: float) -> int:
    """Return the production that a step uses, or -1 if none has a match.

    It is the first with a match, if that has no weight. Otherwise `chance`, from 0 to 1, chooses
    among all that have a match and a weight. One with a weight of 0 is left out altogether.
    """
    total = 0.0
    last_weighted = -1
    for production in range(len(weights)):
        if not productions[production, MATCHES]:
            continue
        if weights[production] > 0:
            total += weights[production]
            last_weighted = production
        elif weights[production] == UNWEIGHTED and last_weighted < 0:
            return production

    running_total = 0.0
    for production in range(last_weighted):
        if productions[production, MATCHES] and weights[production] > 0:
            running_total += weights[production]
            if chance * total < running_total:
                return production
    return last_weighted


@lean_kernel
def _take_steps(
    tables: MatchTables,
    weights: Floats,
    key: np.uint64,
    steps: float,
    queue: Array,
    claims: Array,
    progress: Array,
) -> bool:
    """Go on for a while, and return whether there is more to do.

    A step draws one number for its production, and puts the flag of one of its matches into
    `queue`; or, if there is room for `claims`, of all. They leave in random order, for one number
    each.
    """
    _, productions, _, parts, flags, counts, levels, _, _ = tables
    all_at_once = len(claims) > 0
    work = 0
    while work < _WORK_IN_A_SLICE:
        if progress[_QUEUED] == 0:
            chosen = _chosen_production(productions, weights, uniform_at(key, progress[_DRAWS]))
            if chosen < 0 or progress[_STEPS] >= steps:
                return False
            progress[_DRAWS] += 1
            progress[_STEPS] += 1

            # The matches of earlier productions come first among the flags.
            earlier = 0
            for production in range(chosen):
                earlier += productions[production, MATCHES]
            matches = productions[chosen, MATCHES]
            if all_at_once:
                for rank in range(matches):
                    queue[rank] = nth_flag(flags, counts, levels, earlier + rank)
                progress[_QUEUED] = matches
            else:
                rank = int(uniform_at(key, progress[_DRAWS]) * matches)
                queue[0] = nth_flag(flags, counts, levels, earlier + rank)
                progress[_QUEUED] = 1
            work += _WORK_TO_FIND_A_FLAG * progress[_QUEUED] + len(weights)

        # Take a random match from the queue, and move the last into its place.
        queued = progress[_QUEUED]
        at = int(uniform_at(key, progress[_DRAWS]) * queued) if queued > 1 else 0
        progress[_DRAWS] += 1
        form, top, left = match_of(tables, queue[at])
        queue[at] = queue[queued - 1]
        progress[_QUEUED] -= 1
        work += 1

        if not all_at_once or claim(tables, form, top, left, claims, progress[_STEPS]):
            changed = replace(tables, form, top, left)
            progress[_REPLACED] += 1
            work += 1 + changed * len(parts)
    return True
