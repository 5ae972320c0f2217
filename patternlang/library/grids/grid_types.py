"""The types of argument that the built-ins for grids share."""

from collections.abc import Sequence
from typing import Annotated

from patternlang.library import types as t
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.transitions import Offset
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Shape

_LONGEST_SIDE = 2**31 - 1000
"""With a neighbourhood's reach beyond it, a row or a column is still numbered in 32 bits."""

SIDE = t.number(1, _LONGEST_SIDE, whole=True)
SIDES = t.list_of("", SIDE, 2, 2)
_SQUARE = t.mapped(SIDE, lambda side: [side, side])
OFFSET = t.instance("a neighbour such as `left` or `offset(dx, dy)`", Offset)
NEIGHBORS = t.instance("a neighbourhood such as `moore` or `disk(2)`", Neighborhood)

AGrid = Annotated[Grid, t.instance("a grid", Grid)]
GridOrPoints = Annotated[Grid | Scatter, t.instance("a grid or scattered points", Grid, Scatter)]
GridSize = Annotated[
    Sequence[int], t.either("a side or [width, height], in whole cells", _SQUARE, SIDES)
]
EdgeMode = Annotated[str, t.one_of("periodic", "reflect")]
Neighbors = Annotated[Neighborhood, NEIGHBORS]
Region = Annotated[
    Shape | bool, t.either("a shape or a condition", t.TRUTH, t.mapped(t.SHAPE, t.area))
]
TdpiClass = Annotated[int, t.number(1, 4, whole=True)]
