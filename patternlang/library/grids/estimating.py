"""Estimates from a grid the transition table that its cells follow."""

from dataclasses import replace

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.models.grids import texture
from patternlang.models.grids.transitions import Offset, Table
from patternlang.numerics import Flags, Floats
from patternlang.patterns.grid import Grid


def estimated_table(grid: Grid, known: Flags, offsets: list[Offset], limits: Limits) -> Table:
    """Return the chance of each value given the neighbours at `offsets`, among the `known` cells.

    The table's levels are the ranks of the values that occur.
    """
    (labels,) = texture.samples(grid.labels(), known, [])
    distinct, first_places = np.unique(labels, return_index=True)
    levels = len(distinct)
    limits.check("list", levels ** (len(offsets) + 1), "`quantize` leaves fewer levels")
    ranks = np.searchsorted(distinct, grid.labels())

    def chances_given(neighbors: list[Offset]) -> Floats:
        counts = texture.transition_counts(ranks, known, neighbors, levels)
        totals = counts.sum(axis=-1, keepdims=True)
        if totals.all():
            return np.asarray(counts / totals)
        # A case that never occurs goes by all its neighbours but the last.
        without_the_last = chances_given(neighbors[:-1])[..., None, :]
        return np.where(totals, counts / np.maximum(totals, 1), without_the_last)

    # A cell at the edge goes by one neighbour that it has, or else by none.
    fallbacks = [Table((offset,), chances_given([offset])) for offset in offsets]
    fallbacks.append(Table((), chances_given([])))

    one_of_each = grid.cells[known][first_places]
    swatch = replace(grid, cells=one_of_each[None], excluded=None, geo=None, marks=(), place=None)
    swatch = swatch.with_missing(None)
    return Table(tuple(offsets), chances_given(offsets), tuple(fallbacks), swatch)
