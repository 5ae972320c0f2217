"""Rewrites a grid, one match at a time.

A production's matches are ordered by the cell at their top left corner, row by row, and then by
form. A step takes the k-th, for a random k. Every possible match has a flag, and the flags are
counted in a wide tree, so a step only looks again at the places that it has changed.

A *part* is one cell of a form, other than one that is `_` on both sides.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.models.grammars.sides import ANY_CELL, Sides
from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.jit import inlined, lean_kernel, uniform_at
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

BARRED = -2
"""Stands for a cell that is missing or excluded."""
OTHER = 10
"""Stands for a cell whose value no digit stands for."""

UNWEIGHTED = -1.0

_BITS = 4
"""A node of the tree counts the flags under 2^`_BITS` nodes, or flags, of the level below."""
_BYTES_FOR_A_FLAG = 1.6
"""Its own byte, and its share of the tree."""
_WORK_IN_A_SLICE = 1 << 23
_WORK_TO_FIND_A_FLAG = 16

# The columns of the tables of productions, of forms, and of parts.
_FIRST_FLAG, _FIRST_FORM, _FORMS, _MATCHES = range(4)
_PRODUCTION, _FIRST_PART, _END_PART, _HEIGHT, _WIDTH = range(5)
_FORM, _DOWN, _ACROSS, _BEFORE, _AFTER = range(5)
# The entries of `progress`: counts of steps, replacements, random numbers and queued matches.
_PROGRESS_ENTRIES = 4
_STEPS, _REPLACED, _DRAWS, _QUEUED = range(_PROGRESS_ENTRIES)


class _MatchTables(NamedTuple):
    """A grid, a grammar, and where the one matches the other.

    Attributes:
        productions, forms, parts: a row for each, with the columns that are named above
        flags: for each production, cell and form, whether the form matches with its corner there
        counts: the nodes of the tree, level by level from the lowest
        levels: where each level starts in `counts`
        periodic: whether the grid's edges wrap round
    """

    cells: Array
    productions: Array
    forms: Array
    parts: Array
    flags: Flags
    counts: Array
    levels: Array
    periodic: bool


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
    for start, stop in slices(cells.size, 4 * len(tables.parts)):
        _find_all(tables, start, stop)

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
    hint = "if it never ends, give `rewrite` a number of steps"
    while True:
        has_more = _take_steps(tables, weights, stream.key, float(steps), queue, claims, progress)
        limits.check("rewrites", progress[_REPLACED], hint)
        if not has_more:
            return int(progress[_REPLACED])
        watch.poll()


def _tables(cells: Array, productions: Sequence[Sequence[Sides]], periodic: bool) -> _MatchTables:
    """Return the tables for a grid, with no match found yet."""
    production_rows: list[tuple[int, ...]] = []
    form_rows: list[tuple[int, ...]] = []
    part_rows: list[tuple[int, ...]] = []
    flags = 0
    for production, forms in enumerate(productions):
        production_rows.append((flags, len(form_rows), len(forms), 0))
        flags += cells.size * len(forms)
        for before, after in forms:
            first_part = len(part_rows)
            for y, x in np.argwhere((before != ANY_CELL) | (after != ANY_CELL)).tolist():
                part_rows.append((len(form_rows), y, x, before[y, x], after[y, x]))
            form_rows.append((production, first_part, len(part_rows), *before.shape))

    watch.reserve(_BYTES_FOR_A_FLAG * flags)
    # There are just so many levels that the highest has no more than 2^_BITS nodes.
    levels = max((flags.bit_length() - 1) // _BITS, 1)
    nodes = [(flags >> (_BITS * level)) + 1 for level in range(1, levels + 1)]
    return _MatchTables(
        cells=cells,
        productions=np.array(production_rows, np.int64),
        forms=np.array(form_rows, np.int64),
        parts=np.array(part_rows, np.int64).reshape(-1, _AFTER + 1),
        flags=np.zeros(flags, np.bool_),
        counts=np.zeros(sum(nodes), np.int64),
        levels=np.cumsum([0, *nodes[:-1]]),
        periodic=periodic,
    )


@inlined
def _cell_of(tables: _MatchTables, part: int, top: int, left: int) -> tuple[int, int]:
    """Return the row and the column that a part lies on, given its form's corner."""
    height, width = tables.cells.shape
    y = top + tables.parts[part, _DOWN]
    x = left + tables.parts[part, _ACROSS]
    if y >= height:
        y -= height
    if x >= width:
        x -= width
    return y, x


@inlined
def _update(tables: _MatchTables, form: int, top: int, left: int) -> None:
    """Look whether a form matches with its top left corner at a cell, and keep the counts right."""
    cells, productions, forms, parts, flags, counts, levels, periodic = tables
    height, width = cells.shape
    # A form may wrap round the edges, but never so far as to overlap itself.
    rows_free = height if periodic else height - top
    columns_free = width if periodic else width - left
    if forms[form, _HEIGHT] > rows_free or forms[form, _WIDTH] > columns_free:
        return

    matches = True
    for part in range(forms[form, _FIRST_PART], forms[form, _END_PART]):
        cell = cells[_cell_of(tables, part, top, left)]
        wanted = parts[part, _BEFORE]
        if cell == BARRED or (wanted != ANY_CELL and wanted != cell):
            matches = False
            break

    production = forms[form, _PRODUCTION]
    corner = top * width + left
    flag = productions[production, _FIRST_FLAG] + corner * productions[production, _FORMS]
    flag += form - productions[production, _FIRST_FORM]
    if flags[flag] != matches:
        flags[flag] = matches
        change = 1 if matches else -1
        productions[production, _MATCHES] += change
        for level in range(len(levels)):
            node = flag >> (_BITS * (level + 1))
            counts[levels[level] + node] += change


@lean_kernel
def _find_all(tables: _MatchTables, start: int, stop: int) -> None:
    """Find the matches whose corners are the cells `start` to `stop`."""
    width = tables.cells.shape[1]
    for cell in range(start, stop):
        for form in range(len(tables.forms)):
            _update(tables, form, cell // width, cell % width)


@lean_kernel
def _nth_flag(flags: Flags, counts: Array, levels: Array, rank: int) -> int:
    """Return the index of the flag that is set and has `rank` set flags before it."""
    # At each level, pass over whole nodes, and go down into the one that holds the flag.
    node = 0
    for level in range(len(levels) - 1, -1, -1):
        while counts[levels[level] + node] <= rank:
            rank -= counts[levels[level] + node]
            node += 1
        node <<= _BITS
    flag = node
    while rank > 0 or not flags[flag]:
        rank -= flags[flag]
        flag += 1
    return flag


@lean_kernel
def _chosen_production(productions: Array, weights: Floats, chance: float) -> int:
    """Return the production that a step uses, or -1 if none has a match.

    It is the first with a match, if that has no weight. Otherwise `chance`, from 0 to 1, chooses
    among all that have a match and a weight. One with a weight of 0 is left out altogether.
    """
    total = 0.0
    last_weighted = -1
    for production in range(len(weights)):
        if not productions[production, _MATCHES]:
            continue
        if weights[production] > 0:
            total += weights[production]
            last_weighted = production
        elif weights[production] == UNWEIGHTED and last_weighted < 0:
            return production

    running_total = 0.0
    for production in range(last_weighted):
        if productions[production, _MATCHES] and weights[production] > 0:
            running_total += weights[production]
            if chance * total < running_total:
                return production
    return last_weighted


@inlined
def _match_of(tables: _MatchTables, flag: int) -> tuple[int, int, int]:
    """Return the form that a flag stands for, and the row and the column of its corner."""
    productions = tables.productions
    production = len(productions) - 1
    while productions[production, _FIRST_FLAG] > flag:
        production -= 1
    own_flag = flag - productions[production, _FIRST_FLAG]
    corner, own_form = divmod(own_flag, productions[production, _FORMS])
    top, left = divmod(corner, tables.cells.shape[1])
    return productions[production, _FIRST_FORM] + own_form, top, left


@inlined
def _claim(tables: _MatchTables, form: int, top: int, left: int, claims: Array, step: int) -> bool:
    """Claim a match's cells for it, unless another match has claimed any of them in this step.

    `claims` has the step in which each cell was last claimed.
    """
    width = tables.cells.shape[1]
    first, end = tables.forms[form, _FIRST_PART], tables.forms[form, _END_PART]
    for part in range(first, end):
        y, x = _cell_of(tables, part, top, left)
        if claims[y * width + x] == step:
            return False
    for part in range(first, end):
        y, x = _cell_of(tables, part, top, left)
        claims[y * width + x] = step
    return True


@lean_kernel
def _replace(tables: _MatchTables, form: int, top: int, left: int) -> int:
    """Apply a match, and bring the flags up to date. Returns how many cells it changed."""
    cells, forms, parts = tables.cells, tables.forms, tables.parts
    height, width = cells.shape
    changed = 0
    for part in range(forms[form, _FIRST_PART], forms[form, _END_PART]):
        y, x = _cell_of(tables, part, top, left)
        old = cells[y, x]
        new = parts[part, _AFTER]
        is_left_alone = new == ANY_CELL
        if is_left_alone or new == old:
            continue
        cells[y, x] = new
        changed += 1

        # A match comes or goes only if its part on this cell wants the old value or the new one.
        for other in range(len(parts)):
            if parts[other, _BEFORE] != old and parts[other, _BEFORE] != new:
                continue
            other_top = y - parts[other, _DOWN]
            other_left = x - parts[other, _ACROSS]
            if tables.periodic and other_top < 0:
                other_top += height
            if tables.periodic and other_left < 0:
                other_left += width
            if other_top >= 0 and other_left >= 0:
                _update(tables, parts[other, _FORM], other_top, other_left)
    return changed


@lean_kernel
def _take_steps(
    tables: _MatchTables,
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
    _, productions, _, parts, flags, counts, levels, _ = tables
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
                earlier += productions[production, _MATCHES]
            matches = productions[chosen, _MATCHES]
            if all_at_once:
                for rank in range(matches):
                    queue[rank] = _nth_flag(flags, counts, levels, earlier + rank)
                progress[_QUEUED] = matches
            else:
                rank = int(uniform_at(key, progress[_DRAWS]) * matches)
                queue[0] = _nth_flag(flags, counts, levels, earlier + rank)
                progress[_QUEUED] = 1
            work += _WORK_TO_FIND_A_FLAG * progress[_QUEUED] + len(weights)

        # Take a random match from the queue, and move the last into its place.
        queued = progress[_QUEUED]
        at = int(uniform_at(key, progress[_DRAWS]) * queued) if queued > 1 else 0
        progress[_DRAWS] += 1
        form, top, left = _match_of(tables, queue[at])
        queue[at] = queue[queued - 1]
        progress[_QUEUED] -= 1
        work += 1

        if not all_at_once or _claim(tables, form, top, left, claims, progress[_STEPS]):
            changed = _replace(tables, form, top, left)
            progress[_REPLACED] += 1
            work += 1 + changed * len(parts)
    return True
