"""Passes on `ContourEdges`, which lives with the other elements."""

from patternlang.library.elements.edges import ContourEdges

__all__ = ["ContourEdges"]
