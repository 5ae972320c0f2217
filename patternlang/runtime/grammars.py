"""Compiled grammars: productions whose expressions are closures."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from patternlang.messages.errors import Span
from patternlang.models.grammars.moves import Move, Turning
from patternlang.models.grammars.sides import Sides
from patternlang.numerics import Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.shape import Shape
from patternlang.runtime.call_frame import CallFrame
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
    """A pen word, its name and its place. For `put`, `shape` gives the first values of its move."""

    move: Compute[Move]
    name: str
    span: Span
    shape: ShapeSource | None = None


WordItem = SymbolItem | PenItem | Turning | Move


class DrawingProduction(NamedTuple):
    """One production of a symbol. `parameters` are the keys under which its values are bound."""

    parameters: Sequence[Hashable]
    when: Compute[Truths] | None
    items: list[WordItem]
    weight: Compute[Reals] | None


@dataclass(eq=False)
class DrawingGrammar(Grammar):
    """A grammar for `derive`: the productions of each symbol, and the symbol to begin with.

    `letters` are all the symbols that it names. `frame` is the one in which it was defined.
    """

    name: str
    productions: dict[str, list[DrawingProduction]]
    first: str
    letters: frozenset[str]
    frame: CallFrame


class GridProduction(NamedTuple):
    """One production for grids."""

    sides: Sides
    when: Compute[Truths] | None
    weight: Compute[Reals] | None


@dataclass(eq=False)
class GridGrammar(Grammar):
    """A grammar for `rewrite`."""

    name: str
    productions: list[GridProduction]
    frame: CallFrame
