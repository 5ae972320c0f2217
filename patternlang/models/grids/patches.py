"""Finds a grid's patches: the sets of equal cells that touch. It works on runs, to save memory."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.models.grids import texture
from patternlang.numerics import Array, Flags
from patternlang.numerics.jit import inlined, lean_kernel, signed
from patternlang.numerics.slices import strips


class Patches(NamedTuple):
    """Runs of equal cells along the rows: each one's row, first and end column, and patch.

    Patches are numbered from 0, in the order of their first cells.
    """

    row: Array
    first: Array
    end: Array
    patch: Array

    @classmethod
    def of(
        cls, labels: Array, counted: Callable[[slice], Flags], diagonal: bool = False
    ) -> "Patches":
        """Find the patches among the cells that `counted` flags in each strip of rows.

        Cells touch along their sides and, if `diagonal`, at their corners.
        """
        runs = [_runs(labels[rows], counted(rows), rows.start) for rows in strips(labels.shape)]
        row, first, end = np.concatenate(runs, axis=1)
        parents = np.arange(len(row))
        if len(row):
            # Ranks have one type whatever the labels have, so the kernel is compiled only once.
            ranks = texture.ranked(labels[row, first])[0].astype(np.int64)
            _join(row, first, end, ranks, int(diagonal), parents)
        return cls(row, first, end, numbered(parents))

    def sizes(self) -> Array:
        """Count each patch's cells."""
        return np.bincount(self.patch, self.end - self.first).astype(np.int64)

    def at_the_edge(self, shape: tuple[int, ...]) -> Flags:
        """Flag the patches that touch the edge of a grid of this shape."""
        height, width = shape
        touches = (self.row == 0) | (self.row == height - 1)
        touches |= (self.first == 0) | (self.end == width)
        return np.bincount(self.patch, touches) > 0

    def paint(self, cells: Array, chosen: Flags, value: int) -> None:
        """Set the cells of the chosen patches to a value, in place."""
        runs = chosen[self.patch]
        _paint(cells, self.row[runs], self.first[runs], self.end[runs], value)


def _runs(labels: Array, counted: Flags, top: int) -> Array:
    """Return the row, first column and end column of the runs in a strip that begins at `top`."""
    height, width = labels.shape
    # Whether a run goes on across each upright side of a cell, from the left border to the right.
    joined = np.zeros((height, width + 1), np.bool_)
    joined[:, 1:-1] = (labels[:, 1:] == labels[:, :-1]) & counted[:, 1:] & counted[:, :-1]
    row, first = np.divmod(np.flatnonzero(counted & ~joined[:, :-1]), width)
    end = np.flatnonzero(counted & ~joined[:, 1:]) % width + 1
    return np.array([row + top, first, end], np.int32)


@inlined
def unite(parents: Array, one: int, other: int) -> None:
    """Merge two sets of a union-find forest, in which a parent always comes before its child."""
    # Each climb to a root halves the path behind it, which keeps the trees shallow.
    while parents[one] != one:
        parents[one] = parents[parents[one]]
        one = signed(parents[one])
    while parents[other] != other:
        parents[other] = parents[parents[other]]
        other = signed(parents[other])
    parents[max(one, other)] = min(one, other)


def numbered(parents: Array) -> Array:
    """Turn a forest made by `unite` into the number of each member's set, in place."""
    _number(parents)
    return parents


@lean_kernel
def _number(parents: Array) -> None:
    count = 0
    for member in range(len(parents)):
        if parents[member] == member:
            parents[member] = count
            count += 1
        else:
            # The parent came earlier, so its entry is the number of its set already.
            parents[member] = parents[parents[member]]


@lean_kernel
def _join(row: Array, first: Array, end: Array, value: Array, reach: int, parents: Array) -> None:
    """Unite each run with the equal runs that touch it in the row above.

    `reach` is 1 if runs touch at their corners too, and otherwise 0.
    """
    above = 0
    for run in range(len(row)):
        # Pass the runs that are too high, or too far left, for this run and for all later ones.
        while row[above] < row[run] - 1:
            above += 1
        while row[above] < row[run] and end[above] + reach <= first[run]:
            above += 1
        other = above
        while row[other] < row[run] and first[other] < end[run] + reach:
            if value[other] == value[run]:
                unite(parents, other, run)
            other += 1


@lean_kernel
def _paint(cells: Array, row: Array, first: Array, end: Array, value: int) -> None:
    for run in range(len(row)):
        for column in range(first[run], end[run]):
            cells[row[run], column] = value
