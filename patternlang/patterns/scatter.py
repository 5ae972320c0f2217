"""Points that lie on no grid, each with a value that may be missing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.grid import Certainty
from patternlang.patterns.kind import Kind


class SourceTable(NamedTuple):
    """The table that the points came from, to be written back with its other columns.

    `column` holds the values. `unplaced` has the numbers of the rows that have no coordinates.
    """

    header: list[str]
    rows: list[list[str]]
    column: int
    separator: str
    unplaced: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False, repr=False)
class Scatter(Pattern):
    """Points that lie on no grid. `numpy.asarray` gives the x, y and value of each.

    Attributes:
        x, y: where each point is
        values: the distinct values, as text
        codes: for each point, the index of its value, or -1 if it is missing
        excluded: the points that are neither changed nor copied
        sheet: the table that they were read from
        report: what the last `inpaint` found
        certainty: how likely each filled value is, after `inpaint method="likeliest"`

    Example:
        >>> size = open("trees.csv", "w").write("x,y,class\\n0,0,oak\\n1,0,\\n")
        >>> points = patternlang.run('load "trees.csv"').pattern
        >>> points.values, points.codes.tolist()
        (('oak',), [0, -1])
    """

    x: Floats
    y: Floats
    codes: Array
    values: tuple[str, ...]
    excluded: Flags
    sheet: SourceTable
    report: Mapping[str, float] = field(default_factory=dict)
    certainty: Certainty | None = None

    @property
    def kind(self) -> Kind:
        return Kind.SCATTER

    def __len__(self) -> int:
        return len(self.x)

    def data(self) -> tuple[Digestible, ...]:
        return self.x, self.y, self.codes, self.values, self.excluded

    def known(self) -> Flags:
        """For each point, whether it has a value and is not excluded.

        Example:
            >>> size = open("trees.csv", "w").write("x,y,class\\n0,0,oak\\n1,0,\\n")
            >>> points = patternlang.run('load "trees.csv"').pattern
            >>> points.known().tolist()
            [True, False]
        """
        known: Flags = (self.codes >= 0) & ~self.excluded
        return known

    def numbers(self) -> Floats:
        """Each point's value: NaN if it is missing, and its code if the values are names.

        Example:
            >>> size = open("trees.csv", "w").write("x,y,class\\n0,0,oak\\n1,0,\\n")
            >>> points = patternlang.run('load "trees.csv"').pattern
            >>> points.numbers().tolist()
            [0.0, nan]
        """
        try:
            numbers = [float(value) for value in self.values]
        except ValueError:
            numbers = list(range(len(self.values)))
        # The code -1 picks the NaN at the end.
        by_point: Floats = np.array([*numbers, np.nan])[self.codes]
        return by_point

    def with_numbers(self, places: Array, numbers: Floats) -> "Scatter":
        """The same points, with new values for some of them.

        Args:
            places: the indices of those points
            numbers: their values, which are written to ten figures

        Example:
            >>> size = open("trees.csv", "w").write("x,y,z\\n0,0,7\\n1,0,\\n")
            >>> points = patternlang.run('load "trees.csv"').pattern
            >>> points.with_numbers([1], np.array([2.5])).values
            ('7', '2.5')
        """
        code_of = {text: code for code, text in enumerate(self.values)}
        # Adding 0.0 turns -0.0 into 0.0.
        texts = (f"{number + 0.0:.10g}" for number in numbers.tolist())
        codes = self.codes.copy()
        # A text that is new gets the next code.
        codes[places] = [code_of.setdefault(text, len(code_of)) for text in texts]
        return replace(self, codes=codes, values=tuple(code_of))

    def array(self) -> Array:
        """Return a row of x, y and value for each point."""
        return np.column_stack([self.x, self.y, self.numbers()])

    def own_vertices(self) -> int:
        return len(self)
