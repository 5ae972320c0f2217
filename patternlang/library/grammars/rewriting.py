"""`rewrite`. Its model is imported late, since it loads Numba."""

import math
from functools import partial
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.elements.cells import AllCells
from patternlang.library.grammars.grammar_types import ForGrids
from patternlang.library.grids import fields
from patternlang.library.grids.access import grid_of, one_band
from patternlang.library.grids.changes import with_changes
from patternlang.messages import notes
from patternlang.models.grammars.sides import ANY_CELL, DIGITS, SYMMETRIES
from patternlang.numerics import Array, Flags
from patternlang.numerics.streams import Streams
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run

TITLE = "Grammars on grids"


@rule(Kind.GRID)
def rewrite(
    run: Run,
    grammar: ForGrids,
    steps: t.CountOrZero | None = None,
    *,
    how: Annotated[str, t.one_of("one", "all")] = "one",
    symmetry: Annotated[str, t.one_of(*SYMMETRIES)] = "all",
    edges: Annotated[str, t.one_of("bounded", "periodic")] = "bounded",
) -> None:
    """Replace arrangements of cells. Each step applies the first production that has a match.

    A `when` with local names is tested at each match, for the first cell that its production
    changes. Missing and excluded cells match only a `_` that leaves them as they are.

    Args:
        grammar: the grammar
        steps: the most to take; unless given, it goes on until nothing matches
        how: whether a step takes one random match, or a random set of matches that do not overlap
        symmetry: the forms in which a production also matches: turned and reflected, turned,
            reflected from left to right, or only as written
        edges: whether matches stop at the grid's edges or wrap round

    Example:
        grammar maze { "100" -> "221"; "122" -> "331" }
        blank size=21
        become 1 when x == 11 and y == 11
        rewrite maze
    """
    from patternlang.models.grammars import matches, rewriting

    grid = grid_of(run)
    stream = run.stream("rewrite")
    fields.warn_of_overlaid_cells(run)

    # A production writes a level as one digit, so all other values are alike to it.
    values = one_band(grid)
    cells = np.full(grid.shape, matches.OTHER, np.int8)
    for level in range(DIGITS):
        cells[values == level] = level
    cells[~grid.known()] = matches.BARRED
    changing = _ChangingGrid(run, grid, cells, edges)

    frame = CallFrame(run, grammar.frame)
    in_use = {
        number: production
        for number, production in enumerate(grammar.productions)
        if production.when is None or production.when(frame)
    }
    if not in_use:
        return
    forms = []
    conditions = []
    for number, (sides, _, _, where) in in_use.items():
        if where:
            sides = sides.with_a_tested_cell()
            # A condition that is computed only once must serve for any level that a cell may get.
            levels = int(sides.before[sides.tested][0]) if where.reads_the_grid else ANY_CELL
            holds = partial(changing.holds, where.deferred(frame), levels, f"{stream.key}/{number}")
            conditions.append(rewriting.Condition(holds, where.reads_the_grid))
        forms.append(sides.forms(symmetry))
    weights = [one.weight(frame) if one.weight else rewriting.UNWEIGHTED for one in in_use.values()]
    replaced = rewriting.rewrite(
        cells,
        forms,
        np.array(weights, np.float64),
        stream,
        steps=math.inf if steps is None else steps,
        all_at_once=how == "all",
        periodic=edges == "periodic",
        limits=run.limits,
        conditions=conditions,
    )
    if not replaced and steps != 0 and not run.loops:
        notes.tell("no production has a match, so the grid is unchanged")
    if replaced:
        run.canvas.pattern = changing.as_it_is_now()


class _ChangingGrid:
    """A grid, and the levels of its cells, which are being rewritten in place."""

    def __init__(self, run: Run, grid: Grid, cells: Array, edges: str) -> None:
        self._run = run
        self._grid = grid
        self._cells = cells
        self._before = cells.copy()
        # Beyond a bounded grid, its neighbours are those of a map.
        self._edges = "reflect" if edges == "bounded" else edges

    def as_it_is_now(self) -> Grid:
        changed = np.flatnonzero(self._cells != self._before)
        if not len(changed):
            return self._grid
        return with_changes(self._grid, [(changed, self._cells.ravel()[changed])], whole=False)

    def holds(self, condition: Deferred, levels: int, label: str) -> Flags:
        """Flag the cells for which a condition holds, of those that have one of some levels.

        `levels` has a bit for each. Every call with one `label` meets the same chance.
        """
        grid = self.as_it_is_now()
        can_match = grid.known() & (
            (levels >> np.maximum(self._cells, 0).astype(np.int16)) & 1 == 1
        )
        holds = np.zeros(grid.shape, np.bool_)
        with self._run.drawing_on(Streams.under(label), None):
            for batch in AllCells(self._run, grid, self._edges).batches_among(can_match):
                if len(batch):
                    batch.write(holds, batch.value(condition))
        return holds
