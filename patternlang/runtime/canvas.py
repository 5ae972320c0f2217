"""Holds the pattern that a run has made so far."""

from typing import Protocol

from patternlang.limits.amounts import Limits
from patternlang.patterns.base import Bulk, Mark, Pattern, bulk_of
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind


class Growing(Protocol):
    """A pattern that rules extend in place, since a copy in every round would cost too much."""

    kind: Kind
    serial: int

    def snapshot(self) -> Pattern: ...
    def begin_loop(self) -> None: ...
    def exhausted(self, since: int) -> bool: ...


class Canvas:
    """The pattern so far: a body, which may still be `growing`, and the marks drawn over it."""

    _whole: tuple[Pattern, Pattern] | None

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.pattern = Drawing()

    @property
    def kind(self) -> Kind:
        kind = (self.growing or self._body).kind
        return Kind.DRAWING if kind == Kind.EMPTY and self.marks else kind

    @property
    def pattern(self) -> Pattern:
        """A snapshot of the pattern as it is now, which later rules do not change."""
        body = self.growing.snapshot() if self.growing else self._body
        if self._whole is None or self._whole[0] is not body:
            self._whole = body, body.with_marks(tuple(self.marks))
        return self._whole[1]

    @pattern.setter
    def pattern(self, pattern: Pattern) -> None:
        self.growing: Growing | None = None
        self.marks = list(pattern.marks)
        self._body = pattern.with_marks(())
        self._whole = self._body, pattern
        self._bulk = Bulk()
        for mark in pattern.marks:
            self._count(bulk_of(mark))

    def add(self, mark: Mark) -> None:
        self._count(bulk_of(mark))
        self.marks.append(mark)
        self._whole = None

    def replace(self, index: int, mark: Mark) -> None:
        self._count(Bulk(0, bulk_of(mark).vertices - bulk_of(self.marks[index]).vertices))
        self.marks[index] = mark
        self._whole = None

    def expect_marks(self, more: int) -> None:
        """Raise a fault if `more` marks would exceed the limit, before a rule makes them."""
        self._limits.check("marks", self._bulk.marks + more)

    def expect_vertices(self, more: int) -> None:
        """Raise a fault if `more` vertices would exceed the limit, before a rule makes them."""
        self._limits.check("vertices", self._bulk.vertices + more)

    def _count(self, more: Bulk) -> None:
        self._bulk = self._bulk.plus(more)
        self._limits.check("marks", self._bulk.marks)
        self._limits.check("vertices", self._bulk.vertices)
        self._limits.check("nesting", self._bulk.depth)
