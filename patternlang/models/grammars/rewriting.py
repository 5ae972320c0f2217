"""Rewrites a grid, one match at a time.

A production's matches are ordered by the cell at their top left corner, row by row, and then by
form. A step takes the k-th, for a random k. Every possible match has a flag, and the flags are
counted in a wide tree, so a step only looks again at the places that it has changed.
"""

from collections.abc import Sequence

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.models.grammars.sides import ANY_CELL, Sides
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel, uniform_at
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

BARRED, OTHER = -2, 10
"""In the cells: one that is missing or excluded, and one whose value no digit stands for."""

UNWEIGHTED = -1.0

_BITS = 4
"""A node of the tree counts the flags under 2^`_BITS` nodes, or flags, of the level below."""
_WORK_IN_A_SLICE = 1 << 23
# The columns of the tables of productions, of forms, and of the cells in forms.
_FIRST_FLAG, _FIRST_FORM, _FORMS, _MATCHES = range(4)
_PRODUCTION, _FIRST_CELL, _END_CELL, _HEIGHT, _WIDTH = range(5)
_FORM, _DOWN, _ACROSS, _BEFORE, _AFTER = range(5)
# How far the work has come.
_STEPS, _REPLACED, _DRAWS, _WAITING = range(4)

_Tables = tuple[Array, Array, Array, Array, Array, Array, Array, bool]
"""The cells, productions, forms, cells in forms and flags; the tree's counts, and where each of its
levels starts among them; and whether the edges wrap.
"""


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
) -> int:
    """Rewrite `cells`, which are int8, in place. Returns how many replacements were made.

    Each production is a list of its forms. `weights` has `UNWEIGHTED` for one that has none.
    """
    tables = _tables(cells, productions, periodic)
    for start, stop in slices(cells.size, 4 * len(tables[3])):
        _find_all(tables, start, stop)
    most = cells.size * max(map(len, productions)) if all_at_once else 1
    watch.reserve(8 * most + 4 * cells.size * all_at_once)
    queue, taken = np.empty(most, np.int64), np.zeros(cells.size * all_at_once, np.int32)
    progress, hint = np.zeros(4, np.int64), "if it never ends, give `rewrite` a number of steps"
    while _steps(tables, weights, stream.key, float(steps), queue, taken, progress):
        limits.check("rewrites", progress[_REPLACED], hint)
        watch.poll()
    limits.check("rewrites", progress[_REPLACED], hint)
    return int(progress[_REPLACED])


def _tables(cells: Array, productions: Sequence[Sequence[Sides]], periodic: bool) -> _Tables:
    own: list[tuple[int, ...]] = []
    forms: list[tuple[int, ...]] = []
    parts: list[tuple[int, ...]] = []
    flags = 0
    for number, production in enumerate(productions):
        own.append((flags, len(forms), len(production), 0))
        flags += cells.size * len(production)
        for before, after in production:
            first = len(parts)
            for y, x in np.argwhere((before != ANY_CELL) | (after != ANY_CELL)).tolist():
                parts.append((len(forms), y, x, before[y, x], after[y, x]))
            forms.append((number, first, len(parts), *before.shape))
    watch.reserve(1.6 * flags)
    sizes = [
        (flags >> _BITS * level) + 1
        for level in range(1, max((flags.bit_length() - 1) // _BITS, 1) + 1)
    ]
    return (
        cells,
        np.array(own, np.int64),
        np.array(forms, np.int64),
        np.array(parts, np.int64).reshape(-1, 5),
        np.zeros(flags, np.bool_),
        np.zeros(sum(sizes), np.int64),
        np.cumsum([0, *sizes[:-1]]),
        periodic,
    )


@inlined
def _update(tables: _Tables, form: int, y: int, x: int) -> None:
    """Look whether a form matches with its top left corner at a cell, and keep the counts right."""
    cells, productions, forms, parts, flags, tree, levels, periodic = tables
    height, width = cells.shape
    fits = forms[form, _HEIGHT] <= height - (0 if periodic else y)
    fits &= forms[form, _WIDTH] <= width - (0 if periodic else x)
    if not fits:
        return
    for part in range(forms[form, _FIRST_CELL], forms[form, _END_CELL]):
        row, column = y + parts[part, _DOWN], x + parts[part, _ACROSS]
        cell = cells[row - height * (row >= height), column - width * (column >= width)]
        if cell == BARRED or ANY_CELL != parts[part, _BEFORE] != cell:
            fits = False
            break
    own = forms[form, _PRODUCTION]
    flag = productions[own, _FIRST_FLAG] + (y * width + x) * productions[own, _FORMS]
    flag += form - productions[own, _FIRST_FORM]
    if flags[flag] != fits:
        flags[flag], change = fits, 1 if fits else -1
        productions[own, _MATCHES] += change
        for level in range(len(levels)):
            tree[levels[level] + (flag >> _BITS * (level + 1))] += change


@lean_kernel
def _find_all(tables: _Tables, start: int, stop: int) -> None:
    """Find the matches whose corners are the cells `start` to `stop`."""
    width = tables[0].shape[1]
    for cell in range(start, stop):
        for form in range(len(tables[2])):
            _update(tables, form, cell // width, cell % width)


@lean_kernel
def _nth_flag(flags: Array, tree: Array, levels: Array, rank: int) -> int:
    """Return the index of the flag that is set and has `rank` set flags before it."""
    flag = 0
    for level in range(len(levels) - 1, -1, -1):
        while tree[levels[level] + flag] <= rank:
            rank -= tree[levels[level] + flag]
            flag += 1
        flag <<= _BITS
    while rank or not flags[flag]:
        rank -= flags[flag]
        flag += 1
    return flag


@lean_kernel
def _chosen(productions: Array, weights: Floats, chance: float) -> int:
    """Return the production that a step uses, or -1 if none has a match."""
    total, last = 0.0, -1
    for number in range(len(weights)):
        if productions[number, _MATCHES] and weights[number] > 0:
            total, last = total + weights[number], number
        elif productions[number, _MATCHES] and weights[number] == UNWEIGHTED and last < 0:
            return number
    passed = 0.0
    for number in range(last):
        if productions[number, _MATCHES] and weights[number] > 0:
            passed += weights[number]
            if chance * total < passed:
                return number
    return last


@lean_kernel
def _replace(tables: _Tables, flag: int, taken: Array, step: int) -> int:
    """Apply the match that a flag stands for. Returns how many places it looked at again, or -1.

    If `taken` has an entry for each cell, a match is passed over, with -1, when another in the same
    `step` has read or written one of its cells.
    """
    cells, productions, forms, parts, _, _, _, periodic = tables
    height, width = cells.shape
    own = len(productions) - 1
    while productions[own, _FIRST_FLAG] > flag:
        own -= 1
    corner, form = divmod(flag - productions[own, _FIRST_FLAG], productions[own, _FORMS])
    form += productions[own, _FIRST_FORM]
    (top, left), looked = divmod(corner, width), 0
    for is_trial in (True, False):
        for part in range(forms[form, _FIRST_CELL], forms[form, _END_CELL]):
            y, x = top + parts[part, _DOWN], left + parts[part, _ACROSS]
            y, x = y - height * (y >= height), x - width * (x >= width)
            if is_trial:
                if len(taken) and taken[y * width + x] == step:
                    return -1
                continue
            if len(taken):
                taken[y * width + x] = step
            old, new = cells[y, x], parts[part, _AFTER]
            if new < 0 or new == old:
                continue
            cells[y, x] = new
            looked += len(parts)
            for other in range(len(parts)):
                if parts[other, _BEFORE] == old or parts[other, _BEFORE] == new:
                    row, column = y - parts[other, _DOWN], x - parts[other, _ACROSS]
                    if periodic:
                        row, column = row + height * (row < 0), column + width * (column < 0)
                    if row >= 0 and column >= 0:
                        _update(tables, parts[other, _FORM], row, column)
    return looked


@lean_kernel
def _steps(
    tables: _Tables, weights: Floats, key: np.uint64, steps: float,
    queue: Array, taken: Array, progress: Array,
) -> bool:  # fmt: skip
    """Go on for a while, and return whether there is more to do.

    A step draws one number for its production, and puts one of its matches into `queue`; or, if
    `taken` has room, all of them. They leave it in random order, for one number each.
    """
    productions, flags, tree, levels, work = tables[1], tables[4], tables[5], tables[6], 0
    while work < _WORK_IN_A_SLICE:
        if not progress[_WAITING]:
            own = _chosen(productions, weights, uniform_at(key, progress[_DRAWS]))
            if own < 0 or progress[_STEPS] >= steps:
                return False
            progress[_DRAWS] += 1
            progress[_STEPS] += 1
            earlier, count = 0, productions[own, _MATCHES]
            for number in range(own):
                earlier += productions[number, _MATCHES]
            if len(taken):
                for rank in range(count):
                    queue[rank] = _nth_flag(flags, tree, levels, earlier + rank)
            else:
                rank = int(uniform_at(key, progress[_DRAWS]) * count)
                queue[0], count = _nth_flag(flags, tree, levels, earlier + rank), 1
            progress[_WAITING] = count
            work += 16 * count + len(weights)
        last = progress[_WAITING] - 1
        at = int(uniform_at(key, progress[_DRAWS]) * (last + 1)) if last else 0
        looked = _replace(tables, queue[at], taken, progress[_STEPS])
        queue[at], progress[_WAITING] = queue[last], last
        progress[_DRAWS] += 1
        progress[_REPLACED] += looked >= 0
        work += looked + 2
    return True
