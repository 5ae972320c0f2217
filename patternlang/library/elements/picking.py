"""Gives the elements of a pattern of any kind, and picks those that a rule or a measure wants."""

from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import SingleDraws, tell_of_draws
from patternlang.library.elements.cells import AllCells
from patternlang.library.elements.collection import ElementCollection
from patternlang.library.elements.data import laid_on
from patternlang.library.elements.places import AllPlaces
from patternlang.library.elements.points import AllPoints
from patternlang.library.elements.shapes import AllShapes
from patternlang.library.maps import meanings
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Shape
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

_COLLECTIONS: dict[Kind, type[ElementCollection[Elements]]] = {
    Kind.EMPTY: AllShapes,
    Kind.TREE: AllPoints,
    Kind.DRAWING: AllShapes,
    Kind.GRID: AllCells,
    Kind.SCATTER: AllPlaces,
}
KINDS_WITH_ELEMENTS = tuple(kind for kind in _COLLECTIONS if kind != Kind.EMPTY)

WithElements = Annotated[
    Pattern,
    t.mapped(
        t.instance("a tree, a drawing, a grid or a scatter", Pattern),
        lambda pattern: pattern if pattern.kind in _COLLECTIONS else None,
    ),
]


def elements_of(run: Run, pattern: Pattern) -> ElementCollection[Elements]:
    """Return all the elements of a pattern, as a measure wants them."""
    return _COLLECTIONS[pattern.kind].of(run, pattern)


def elements_so_far(run: Run) -> ElementCollection[Elements]:
    """Return all the elements of the pattern so far, as a rule wants them."""
    return _COLLECTIONS[run.canvas.kind].so_far(run)


def tell_of_single_draws(single_draws: SingleDraws, elements: Elements) -> None:
    """Say that one random draw serves all these elements, if there are several."""
    if len(elements) > 1:
        tell_of_draws(single_draws, f"all the {elements.noun} get", "for each")


def region(run: Run, pattern: Pattern, where: Shape | bool | Deferred) -> Flags:
    """Flag the elements that lie in a shape, or for which a condition holds."""
    return elements_of(run, pattern).region(where)


def counted(run: Run, pattern: Pattern, within: Shape | bool | Deferred) -> Flags:
    """Flag the elements that a measure looks at: the known ones that `within` picks."""
    elements = elements_of(run, pattern)
    if within is True:
        return elements.known()
    return elements.known() & elements.region(within)


def paired(
    run: Run, ours: Grid | Scatter, original: Grid | Scatter, within: Shape | bool | Deferred
) -> tuple[Array, Array]:
    """Return two patterns' values, a row for each cell or point in `within` that both know."""
    original = laid_on(ours, original)
    if isinstance(ours, Grid) and isinstance(original, Grid):
        meanings.tell_if_scaled_apart(ours, original)
    our_values = _values_by_band(ours)
    original_values = _values_by_band(original)
    if our_values.shape != original_values.shape:
        raise Fault(
            f"this pattern is {_dimensions(our_values)}, "
            f"but the original is {_dimensions(original_values)}",
            argument="original",
        )
    in_both = counted(run, ours, within) & original.known()
    if not in_both.any():
        raise Fault("no cell here has a value in both patterns")
    return our_values[in_both], original_values[in_both]


def _values_by_band(pattern: Grid | Scatter) -> Array:
    """Return each element's values, with the bands on the last axis. A point's value is text."""
    if isinstance(pattern, Grid):
        return pattern.bands
    # A missing point has the code -1, which takes the last of these.
    texts = np.array([*pattern.values, ""])
    return texts[pattern.codes, None]


def _dimensions(values: Array) -> str:
    """Describe the size of `_values_by_band`: width first, then the bands if there are several."""
    *sides, bands = values.shape
    sides.reverse()
    if bands != 1:
        sides.append(bands)
    return "×".join(map(str, sides))
