"""One module for each kind of pattern, which says all that the other packages need of it."""

from __future__ import annotations

import functools
import importlib
from typing import TYPE_CHECKING

from patternlang.patterns.kind import Kind

if TYPE_CHECKING:
    from patternlang.kinds.handler import Handler
    from patternlang.patterns.base import Pattern
    from patternlang.patterns.marks.mark import Mark
    from patternlang.patterns.shape import Shape


@functools.cache
def handler_of(kind: Kind) -> Handler[Pattern]:
    """Return a kind's `HANDLER`, from the module of the kind's name, imported on first use."""
    if kind is Kind.EMPTY:
        kind = Kind.DRAWING
    handler: Handler[Pattern] = importlib.import_module(f"patternlang.kinds.{kind}").HANDLER
    return handler


def shape_of(pattern: Pattern) -> Shape:
    """Convert a pattern to a shape: its lines or, for a grid, the cells that it marks."""
    return handler_of(pattern.kind).shape(pattern)


def marks_in_the_plane(pattern: Pattern) -> tuple[Mark, ...]:
    """Return all that a pattern shows as marks, so that it can lie beneath one of another kind."""
    return tuple(handler_of(pattern.kind).in_the_plane(pattern))
