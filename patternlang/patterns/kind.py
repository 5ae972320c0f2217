"""The kinds of pattern. This is the one place where a kind is registered."""

from patternlang.messages.text_enum import TextEnum


class Kind(TextEnum):
    """A kind of pattern. Each but `EMPTY` has a module of its name in `patterns` and in `kinds`."""

    EMPTY = "empty"
    TREE = "tree"
    DRAWING = "drawing"
    GRID = "grid"
    CHART = "chart"
    SCATTER = "scatter"
