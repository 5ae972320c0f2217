"""Compiled grammars: productions whose expressions are closures."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from patternlang.messages.errors import Span
from patternlang.models.grammars.moves import Move
from patternlang.models.grammars.sides import Sides
from patternlang.numerics import Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.shape import Shape
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.elements import Deferred
from patternlang.runtime.values import Grammar, Truths, Value

T = TypeVar("T")
Compute = Callable[[CallFrame], T]


class SymbolItem(NamedTuple):
    """An item that makes a symbol. `span` is where it is written."""

    name: str
    arguments: list[Compute[Value]]
    span: Span


class ShapeSource(NamedTuple):
    """How to get what a `put` draws.

    Attributes:
        compute: gives a shape or a pattern, for single values of the parameters that it reads
        reads: the indices of those among the production's parameters
        box: where its unit square goes, which lets circles of all sizes share one outline
    """

    compute: Compute[Shape | Pattern]
    reads: list[int]
    box: Compute[tuple[Reals, ...]]


class PenItem(NamedTuple):
    """A pen word, its name and its place. For `put`, `shape` gives the first values of its move.

    `lasts` is as in a `Move`.
    """

    move: Compute[Move]
    name: str
    span: Span
    shape: ShapeSource | None = None
    lasts: bool = False


class PlainItem(NamedTuple):
    """A sign or a step that is not rewritten. A step may have a length."""

    name: str
    arguments: Sequence[Compute[Value]] = ()


WordItem = SymbolItem | PenItem | PlainItem | Move


class Neighbor(NamedTuple):
    """A symbol or a bracket in a context, and the keys under which its values are bound, if any."""

    name: str
    span: Span
    parameters: Sequence[Hashable] = ()


class DrawingProduction(NamedTuple):
    """One production of a symbol.

    `parameters` are the keys under which its values are bound, and then those of its context.
    """

    parameters: Sequence[Hashable]
    when: Compute[Truths] | None
    items: list[WordItem]
    weight: Compute[Reals] | None
    before: Sequence[Neighbor] = ()
    after: Sequence[Neighbor] = ()

    @property
    def context(self) -> list[Neighbor]:
        return [*self.before, *self.after]


Productions = dict[str, list[DrawingProduction]]
"""The productions of each symbol, in their order."""


@dataclass(eq=False)
class DrawingGrammar(Grammar):
    """A grammar for `derive`.

    Attributes:
        productions: those that rewrite the word
        drawings: those that begin with `draw`
        first: the symbol to begin with
        letters: all the symbols that it names
        frame: the one in which it was defined
    """

    name: str
    productions: Productions
    drawings: Productions
    first: str
    letters: frozenset[str]
    frame: CallFrame

    @property
    def neighbors(self) -> list[Neighbor]:
        """All that its productions look for in their contexts."""
        neighbors = []
        for rivals in self.productions.values():
            for production in rivals:
                neighbors += production.context
        return neighbors


class LocalCondition(NamedTuple):
    """A `when` with local names. If it `reads_the_grid`, each replacement may change its value."""

    deferred: Compute[Deferred]
    reads_the_grid: bool


class GridProduction(NamedTuple):
    """One production for grids. Its condition is `when` if it has one value, and else `where`."""

    sides: Sides
    when: Compute[Truths] | None
    weight: Compute[Reals] | None
    where: LocalCondition | None = None


@dataclass(eq=False)
class GridGrammar(Grammar):
    """A grammar for `rewrite`."""

    name: str
    productions: list[GridProduction]
    frame: CallFrame
