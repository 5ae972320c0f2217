"""Points that lie on no grid, each with a value that may be missing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import INK
from patternlang.patterns.digest import Digestible
from patternlang.patterns.grid import Certainty
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.shape import Shape


class SourceTable(NamedTuple):
    """The table that the points came from, to be written back with its other columns.

    `column` holds the values. `unplaced` has the numbers of the rows that have no coordinates.
    `place_columns` hold x and y, which no longer say where the points are once they `have_moved`.
    """

    header: list[str]
    rows: list[list[str]]
    column: int
    separator: str
    unplaced: frozenset[int] = frozenset()
    place_columns: tuple[int, ...] = (0, 1)
    have_moved: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Scatter(Pattern):
    """Points that lie on no grid. `numpy.asarray` gives the x, y and value of each.

    Attributes:
        x, y: where each point is
        values: the distinct values, as text
        codes: for each point, the index of its value, or -1 if it is missing
        excluded: the points that are neither changed nor copied
        sheet: the table that they were read from; None for dots that `scatter` made
        report: what the last `inpaint` found
        certainty: how likely each filled value is, after `inpaint method="likeliest"`
        color, width: each dot's colour and diameter; None for those that its table gives it
        heading: for dots that were put along lines, each line's direction there; else None
        within: the shapes that the dots were thrown into or clipped by, which bound their cells
        backdrop: the marks that are painted beneath it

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
    sheet: SourceTable | None
    report: Mapping[str, float] = field(default_factory=dict)
    certainty: Certainty | None = None
    color: Array | None = None
    width: Floats | None = None
    heading: Floats | None = None
    within: tuple[Shape, ...] = ()
    backdrop: tuple[Mark, ...] = ()

    @property
    def kind(self) -> Kind:
        return Kind.SCATTER

    def __len__(self) -> int:
        return len(self.x)

    def data(self) -> tuple[Digestible, ...]:
        always = self.x, self.y, self.codes, self.values, self.excluded
        # Points that are as their table gave them keep the digest that they have in every release.
        if self.color is None and self.width is None and not self.backdrop:
            return always
        return *always, self.color, self.width, [mark.data() for mark in self.backdrop]

    def all_marks(self) -> tuple[Mark, ...]:
        return self.backdrop + self.marks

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


def bare_dots(points: Floats, width: float) -> Scatter:
    """Make a scatter of dots in the figure's ink, which all have the value 0."""
    count = len(points)
    x, y = points.T.copy()
    return Scatter(
        x,
        y,
        codes=np.zeros(count, np.int64),
        values=("0",),
        excluded=np.zeros(count, np.bool_),
        sheet=None,
        color=np.full(count, INK, np.int64),
        width=np.full(count, width, np.float64),
    )


def places_of(scatter: Scatter) -> Floats:
    """Return a row of x and y for each dot."""
    return np.column_stack([scatter.x, scatter.y])


def at_places(scatter: Scatter, points: Floats) -> Scatter:
    """Return the same dots somewhere else."""
    x, y = points.T.copy()
    sheet = scatter.sheet and scatter.sheet._replace(have_moved=True)
    return replace(scatter, x=x, y=y, sheet=sheet)


def some_dots(scatter: Scatter, chosen: Array) -> Scatter:
    """Return the dots with these numbers, in this order. One may be chosen more than once."""
    return replace(
        scatter,
        x=scatter.x[chosen],
        y=scatter.y[chosen],
        codes=scatter.codes[chosen],
        excluded=scatter.excluded[chosen],
        color=None if scatter.color is None else scatter.color[chosen],
        width=None if scatter.width is None else scatter.width[chosen],
        heading=None if scatter.heading is None else scatter.heading[chosen],
        sheet=scatter.sheet and _some_rows(scatter.sheet, chosen),
        certainty=None,
    )


def _some_rows(sheet: SourceTable, chosen: Array) -> SourceTable:
    """Keep the rows of some points. Those that have no coordinates follow them."""
    placed = [row for number, row in enumerate(sheet.rows) if number not in sheet.unplaced]
    rows = [placed[number] for number in chosen.tolist()]
    rows += [sheet.rows[number] for number in sorted(sheet.unplaced)]
    return sheet._replace(rows=rows, unplaced=frozenset(range(len(chosen), len(rows))))
