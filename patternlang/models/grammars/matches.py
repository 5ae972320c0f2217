"""Keeps track of where a grammar's productions match a grid.

A production's matches are ordered by the cell at their top left corner, row by row, and then by
form. Every possible match has a flag, and the flags are counted in a wide tree. So the k-th match
is soon found, and a replacement only looks again at the places that it has changed.

A *part* is one cell of a form, other than one that is `_` on both sides. A *gate* says for each
cell whether a production's local condition holds there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grammars.sides import ANY_CELL, DIGITS, UNCHANGED, Sides
from patternlang.numerics import Array, Flags
from patternlang.numerics.jit import inlined, lean_kernel
from patternlang.numerics.slices import slices

BARRED = -2
"""Stands for a cell that is missing or excluded."""
OTHER = DIGITS
"""Stands for a cell whose value no digit stands for."""

_BITS = 4
"""A node of the tree counts the flags under 2^`_BITS` nodes, or flags, of the level below."""
_BYTES_FOR_A_FLAG = 1.6
"""Its own byte, and its share of the tree."""
_NO_GATE = -1

# The columns of the tables of productions, of forms, and of parts.
_FIRST_FLAG, _FIRST_FORM, _FORMS, MATCHES = range(4)
_PRODUCTION, _FIRST_PART, _END_PART, _HEIGHT, _WIDTH, _GATE, _GATE_DOWN, _GATE_ACROSS = range(8)
_FORM, _DOWN, _ACROSS, _BEFORE, _AFTER = range(5)


class MatchTables(NamedTuple):
    """A grid, a grammar, and where the one matches the other.

    Attributes:
        productions, forms, parts: a row for each, with the columns that are named above
        flags: for each production, cell and form, whether the form matches with its corner there
        counts: the nodes of the tree, level by level from the lowest
        levels: where each level starts in `counts`
        gates: the gate of each production that has one, in their order
        periodic: whether the grid's edges wrap round
    """

    cells: Array
    productions: Array
    forms: Array
    parts: Array
    flags: Flags
    counts: Array
    levels: Array
    gates: Flags
    periodic: bool


def find_matches(
    cells: Array, productions: Sequence[Sequence[Sides]], periodic: bool
) -> MatchTables:
    """Return the tables for a grid and the forms of each production. All gates are still shut."""
    tables = _tables(cells, productions, periodic)
    for start, stop in slices(cells.size, 4 * len(tables.parts)):
        _find_all(tables, start, stop)
    return tables


def set_gate(tables: MatchTables, gate: int, is_open: Flags) -> None:
    """Say at which cells a condition now holds, and bring the flags up to date."""
    changed = np.flatnonzero(tables.gates[gate] != is_open)
    tables.gates[gate] = is_open
    for start, stop in slices(len(changed), 4 * len(tables.parts)):
        _find_at_a_gate(tables, gate, changed[start:stop])


def _tables(cells: Array, productions: Sequence[Sequence[Sides]], periodic: bool) -> MatchTables:
    """Return the tables for a grid, with no match found yet."""
    production_rows: list[tuple[int, ...]] = []
    form_rows: list[tuple[int, ...]] = []
    part_rows: list[tuple[int, ...]] = []
    flags = 0
    gates = 0
    for production, forms in enumerate(productions):
        production_rows.append((flags, len(form_rows), len(forms), 0))
        flags += cells.size * len(forms)
        for before, after, tested in forms:
            first_part = len(part_rows)
            for y, x in np.argwhere((before != ANY_CELL) | (after != UNCHANGED)).tolist():
                part_rows.append((len(form_rows), y, x, before[y, x], after[y, x]))
            gate = (_NO_GATE, 0, 0) if tested is None else (gates, *np.argwhere(tested)[0])
            form_rows.append((production, first_part, len(part_rows), *before.shape, *gate))
        if forms[0].tested is not None:
            gates += 1

    watch.reserve(_BYTES_FOR_A_FLAG * flags + gates * cells.size)
    # There are just so many levels that the highest has no more than 2^_BITS nodes.
    levels = max((flags.bit_length() - 1) // _BITS, 1)
    nodes = [(flags >> (_BITS * level)) + 1 for level in range(1, levels + 1)]
    return MatchTables(
        cells=cells,
        productions=np.array(production_rows, np.int64),
        forms=np.array(form_rows, np.int64),
        parts=np.array(part_rows, np.int64).reshape(-1, _AFTER + 1),
        flags=np.zeros(flags, np.bool_),
        counts=np.zeros(sum(nodes), np.int64),
        levels=np.cumsum([0, *nodes[:-1]]),
        gates=np.zeros((gates, *cells.shape), np.bool_),
        periodic=periodic,
    )


@inlined
def _cell_of(tables: MatchTables, part: int, top: int, left: int) -> tuple[int, int]:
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
def _is_among(level: int, bits: int) -> bool:
    return (bits >> level) & 1 == 1


@inlined
def _update(tables: MatchTables, form: int, top: int, left: int) -> None:
    """Look whether a form matches with its top left corner at a cell, and keep the counts right."""
    cells, productions, forms, parts, flags, counts, levels, gates, periodic = tables
    height, width = cells.shape
    # A form may wrap round the edges, but never so far as to overlap itself.
    rows_free = height if periodic else height - top
    columns_free = width if periodic else width - left
    if forms[form, _HEIGHT] > rows_free or forms[form, _WIDTH] > columns_free:
        return

    matches = True
    for part in range(forms[form, _FIRST_PART], forms[form, _END_PART]):
        cell = cells[_cell_of(tables, part, top, left)]
        if cell == BARRED or not _is_among(cell, parts[part, _BEFORE]):
            matches = False
            break
    if matches and forms[form, _GATE] != _NO_GATE:
        y = (top + forms[form, _GATE_DOWN]) % height
        x = (left + forms[form, _GATE_ACROSS]) % width
        matches = gates[forms[form, _GATE], y, x]

    production = forms[form, _PRODUCTION]
    corner = top * width + left
    flag = productions[production, _FIRST_FLAG] + corner * productions[production, _FORMS]
    flag += form - productions[production, _FIRST_FORM]
    if flags[flag] != matches:
        flags[flag] = matches
        change = 1 if matches else -1
        productions[production, MATCHES] += change
        for level in range(len(levels)):
            node = flag >> (_BITS * (level + 1))
            counts[levels[level] + node] += change


@lean_kernel
def _find_all(tables: MatchTables, start: int, stop: int) -> None:
    """Find the matches whose corners are the cells `start` to `stop`."""
    width = tables.cells.shape[1]
    for cell in range(start, stop):
        for form in range(len(tables.forms)):
            _update(tables, form, cell // width, cell % width)


@inlined
def _update_around(tables: MatchTables, form: int, top: int, left: int) -> None:
    """As `_update`, for a corner that may lie above the grid or to its left."""
    height, width = tables.cells.shape
    if tables.periodic and top < 0:
        top += height
    if tables.periodic and left < 0:
        left += width
    if top >= 0 and left >= 0:
        _update(tables, form, top, left)


@lean_kernel
def _find_at_a_gate(tables: MatchTables, gate: int, cells: Array) -> None:
    """Look again at the matches that test a gate at some cells, which are numbered row by row."""
    forms = tables.forms
    for cell in cells:
        y, x = divmod(cell, tables.cells.shape[1])
        for form in range(len(forms)):
            if forms[form, _GATE] == gate:
                top = y - forms[form, _GATE_DOWN]
                _update_around(tables, form, top, x - forms[form, _GATE_ACROSS])


@lean_kernel
def nth_flag(flags: Flags, counts: Array, levels: Array, rank: int) -> int:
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


@inlined
def match_of(tables: MatchTables, flag: int) -> tuple[int, int, int]:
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
def claim(tables: MatchTables, form: int, top: int, left: int, claims: Array, step: int) -> bool:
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
def replace(tables: MatchTables, form: int, top: int, left: int) -> int:
    """Apply a match, and bring the flags up to date. Returns how many cells it changed."""
    cells, forms, parts = tables.cells, tables.forms, tables.parts
    changed = 0
    for part in range(forms[form, _FIRST_PART], forms[form, _END_PART]):
        y, x = _cell_of(tables, part, top, left)
        old = cells[y, x]
        new = parts[part, _AFTER]
        is_left_alone = new == UNCHANGED
        if is_left_alone or new == old:
            continue
        cells[y, x] = new
        changed += 1

        # A match comes or goes only if its part on this cell takes one of the values, not both.
        for other in range(len(parts)):
            if _is_among(old, parts[other, _BEFORE]) != _is_among(new, parts[other, _BEFORE]):
                other_top = y - parts[other, _DOWN]
                _update_around(tables, parts[other, _FORM], other_top, x - parts[other, _ACROSS])
    return changed
