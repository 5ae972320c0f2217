"""Transition tables: the odds of each level, given the levels of some earlier cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from patternlang.messages.errors import Fault, counted
from patternlang.numerics import Floats, portable
from patternlang.patterns.grid import Grid

_SLACK = 1e-6
"""How far from 1 the probabilities of a row may add up."""
_MOST_NEIGHBORS = 30


class Offset(NamedTuple):
    """The step from one cell to another: dx to the right, dy downwards."""

    dx: int
    dy: int

    def __str__(self) -> str:
        return f"offset({self.dx}, {self.dy})"


LEFT = Offset(-1, 0)
UP = Offset(0, -1)
UP_LEFT = Offset(-1, -1)
UP_RIGHT = Offset(1, -1)


class Row(NamedTuple):
    """A row of a table: a level for each neighbour, and then the chance of each level of the cell.

    None in `cases` matches every level.
    """

    cases: tuple[int | None, ...]
    chances: tuple[float, ...]


@dataclass(eq=False)
class Table:
    """A transition table: the chance of each level of a cell, given its neighbours' levels.

    `chances` has an axis for each neighbour's level, and a last one for the cell's own.

    A table that was estimated from a grid has `fallbacks` for cells at the edge, and a `swatch`:
    one row of that grid's kind, with the cell that each level stands for.
    """

    neighbors: tuple[Offset, ...]
    chances: Floats
    fallbacks: tuple["Table", ...] = ()
    swatch: Grid | None = None

    @property
    def levels(self) -> int:
        return int(self.chances.shape[-1])

    def __str__(self) -> str:
        return f"table({', '.join(map(str, self.neighbors))})"


def earlier_cell(value: object) -> Offset:
    """Check that a value is the offset of a cell that is made earlier, and return it.

    Cells are made row by row, from the top left.
    """
    if not isinstance(value, Offset):
        hint = "use `left`, `up`, `up_left`, `up_right` or `offset(dx, dy)`"
        raise Fault("a table looks at neighbouring cells, and this is not one", hint)
    if value.dy > 0 or (value.dy == 0 and value.dx >= 0):
        hint = "a table can look at the rows above, and to the left in its own row"
        raise Fault(f"the cell at {value} has not been made yet", hint)
    return value


def _is_number(value: object) -> bool:
    """Whether a value is a number. True and false are not, though `isinstance` takes them so."""
    return type(value) in (int, float)


def row(cases: Sequence[Any], chances: Sequence[Any], neighbors: int, levels: int) -> Row:
    """Check one row of a table that a spec has written, and return it as a `Row`."""
    if len(cases) != neighbors:
        message = (
            f"this row has {counted(len(cases), 'level')} before `->`, "
            f"for {counted(neighbors, 'neighbour')}"
        )
        raise Fault(message, "give one for each neighbour; `_` matches any")
    if len(chances) != levels:
        raise Fault(f"this row has {len(chances)} probabilities, but the first has {levels}")
    if not all(_is_number(chance) and 0 <= chance <= 1 + _SLACK for chance in chances):
        raise Fault("a probability must be a number from 0 to 1")
    total = portable.total(chances)
    if abs(total - 1) > _SLACK:
        hint = "a row gives the probability of each level; write a third as `1/3`"
        raise Fault(f"this row adds up to {total:.8g}, not 1", hint)
    for case in cases:
        if case is not None and not (_is_number(case) and case in range(levels)):
            raise Fault(f"this table's levels are the whole numbers from 0 to {levels - 1}")
    whole_cases = tuple(None if case is None else int(case) for case in cases)
    return Row(whole_cases, tuple(chances))


def table(neighbors: Sequence[Offset], rows: Sequence[Row]) -> Table:
    """Build a table from rows, which must cover every case. The first matching row wins."""
    if len(set(neighbors)) < len(neighbors):
        raise Fault("this table names one neighbour twice")
    if len(neighbors) > _MOST_NEIGHBORS:
        raise Fault(f"a table can look at {_MOST_NEIGHBORS} neighbours at most")
    levels = len(rows[0].chances)
    chances = np.full((levels,) * (len(neighbors) + 1), np.nan)
    # Backwards, so that an earlier row overwrites a later one.
    for cases, odds in reversed(rows):
        matched = tuple(slice(None) if case is None else case for case in cases)
        chances[matched] = odds
    if np.isnan(chances).any():
        first_missed = np.argwhere(np.isnan(chances))[0][:-1]
        missed = ", ".join(map(str, first_missed))
        others = ", ".join("_" * len(neighbors))
        hint = f"add `{missed} -> ...`, or end with `{others} -> ...` for all other cases"
        raise Fault(f"this table has no row for the case {missed}", hint)
    return Table(tuple(neighbors), chances)
