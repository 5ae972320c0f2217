"""Computes the new values of a grid's cells, and leaves out those that would come of a gap."""

from typing import NamedTuple

import numpy as np

from patternlang.library.elements.cells import AllCells, Cells
from patternlang.library.grids.changes import Change
from patternlang.library.types import Each
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import SpecError
from patternlang.numerics import Array, Flags
from patternlang.runtime import gap_reads
from patternlang.runtime.elements import Deferred
from patternlang.runtime.gap_reads import GapUse
from patternlang.runtime.state import Run


class NewValues(NamedTuple):
    """What a rule has computed for a grid.

    Attributes:
        changes: for each batch, some cells and their new values
        lost: the numbers of the cells that get none, since it would be computed from a missing one
    """

    changes: list[Change]
    lost: Array


def new_values(
    run: Run, cells: AllCells, among: Flags | None, value: object, when: Each[bool]
) -> NewValues:
    """Compute a value for the cells that `when` picks from `among`, or from all if that is None."""
    changes: list[Change] = []
    lost = [np.zeros(0, np.int64)]
    for batch in cells.batches_among(among):
        picked = batch.where(when)
        computed, values = _without_gaps(run, picked, value)
        changes.append((computed.numbers, values))
        if computed is not picked:
            corrections.applied(Correction.GAPS_READ)
            lost.append(np.setdiff1d(picked.ids, computed.ids, assume_unique=True))
    return NewValues(changes, np.concatenate(lost))


def _without_gaps(run: Run, cells: Cells, value: object) -> tuple[Cells, object]:
    """Return those of the cells whose value is computed from no missing cell, and their values.

    Which cells those are shows only in computing the value. So it is computed again without the
    cells that used a gap, until none does.
    """
    if not isinstance(value, Deferred):
        return cells, value
    streams_before = run.streams.saved_state()
    while True:
        # A gap may make the value fail, as its -1 does under `sqrt`.
        with cells.watched() as log, run.undone_on(SpecError):
            values = value.compute(cells)
            if not log.used_as(GapUse.COMPUTED):
                gap_reads.tell(log.used_as(GapUse.PASSED, GapUse.FAILED))
                return cells, values
        run.streams.rewind(streams_before)
        reads = log.used_as(GapUse.COMPUTED)
        if not reads:
            # It fails for another reason, which is let through this time.
            return cells, value.compute(cells)
        used_a_gap = np.concatenate([read.ids for read in reads])
        cells = cells.subset(~np.isin(cells.ids, used_a_gap))
