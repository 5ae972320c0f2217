"""Holds the pattern that a run has made so far."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from patternlang.limits.amounts import Limits
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark, MarkCounts
from patternlang.patterns.tree import Coat, Tree
from patternlang.runtime.elements import Elements


class Growing(Protocol):
    """A pattern that rules extend in place, since a copy in every round would cost too much."""

    kind: Kind
    serial: int

    def point_count(self) -> int: ...
    def snapshot(self) -> Pattern: ...
    def begin_loop(self) -> None: ...
    def exhausted(self, since: int) -> bool: ...


class LastStamps(NamedTuple):
    """What `stamp` has just made.

    Attributes:
        marks: their indices among the canvas's marks
        ids: the element that each stamp lies on
        batches: gives those elements again
    """

    marks: range
    ids: Array
    batches: Callable[[], Iterable[Elements]]


class Canvas:
    """The pattern so far: a body, which may still be `growing`, and the marks drawn over it."""

    _body: Pattern
    _snapshot: Pattern | None
    """The whole pattern, until it changes."""
    last_stamps: LastStamps | None
    """They are kept until a rule draws something else, or makes the pattern anew."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.pattern = Drawing()

    @property
    def kind(self) -> Kind:
        if self.growing:
            return self.growing.kind
        if self._body.kind == Kind.EMPTY and self.marks:
            return Kind.DRAWING
        return self._body.kind

    @property
    def pattern(self) -> Pattern:
        """A snapshot of the pattern as it is now, which later rules do not change."""
        if self.growing:
            body = self.growing.snapshot()
            if body is not self._body:
                self._body = body
                self._snapshot = None
        if self._snapshot is None:
            self._snapshot = self._with_coats(self._body.with_marks(tuple(self.marks)))
        return self._snapshot

    @pattern.setter
    def pattern(self, pattern: Pattern) -> None:
        self.growing: Growing | None = None
        self.marks = list(pattern.marks)
        self.last_stamps = None
        self._body = pattern.with_marks(())
        self._snapshot = pattern
        self._coats = list(pattern.coats) if isinstance(pattern, Tree) else []
        self._marks_by_size: dict[int, int] = {}
        """For each number of points at which a tree was drawn on, how many marks it then had."""
        self._counts = MarkCounts()
        for mark in pattern.marks:
            self._count(mark.counts())
        self._note_size_of_tree()

    def add(self, mark: Mark) -> None:
        """Draw a mark over all that there is."""
        self._count(mark.counts())
        self.marks.append(mark)
        self.last_stamps = None
        self._snapshot = None
        self._note_size_of_tree()

    def replace(self, index: int, mark: Mark) -> None:
        """Put a mark in the place of another that has as many contours."""
        more_vertices = mark.counts().vertices - self.marks[index].counts().vertices
        self._count(MarkCounts(vertices=more_vertices))
        self.marks[index] = mark
        self._snapshot = None

    def split(self, index: int, parts: Sequence[Mark]) -> None:
        """Put several marks in the place of the one that they make up."""
        pattern = self.pattern
        marks = (*pattern.marks[:index], *parts, *pattern.marks[index + 1 :])
        pattern = pattern.with_marks(marks)
        if isinstance(pattern, Tree):
            coats = []
            for coat in pattern.coats:
                if coat.marks > index:
                    coat = coat._replace(marks=coat.marks + len(parts) - 1)
                coats.append(coat)
            pattern = replace(pattern, coats=tuple(coats))
        self.pattern = pattern

    def expect_marks(self, more: int) -> None:
        """Raise a fault if `more` marks would exceed the limit, before a rule makes them."""
        self._limits.check("marks", self._counts.marks + more)

    def expect_vertices(self, more: int) -> None:
        """Raise a fault if `more` vertices would exceed the limit, before a rule makes them."""
        self._limits.check("vertices", self._counts.vertices + more)

    def _count(self, more: MarkCounts) -> None:
        self._counts = self._counts.plus(more)
        self._limits.check("marks", self._counts.marks)
        self._limits.check("vertices", self._counts.vertices)
        self._limits.check("nesting", self._counts.depth)

    def _note_size_of_tree(self) -> None:
        """Remember that whatever a tree grows from now on lies over the marks so far."""
        if not self.marks:
            return
        if self.growing:
            self._marks_by_size[self.growing.point_count()] = len(self.marks)
        elif isinstance(self._body, Tree):
            self._marks_by_size[len(self._body)] = len(self.marks)

    def _with_coats(self, pattern: Pattern) -> Pattern:
        """Give a tree a new coat for each time that it has grown after it was drawn on."""
        if not isinstance(pattern, Tree):
            return pattern
        coats = list(self._coats)
        for points, marks in self._marks_by_size.items():
            if points < len(pattern):
                coats.append(Coat(len(pattern.backdrop), points, marks))
        if not coats:
            return pattern
        return replace(pattern, coats=tuple(coats))
