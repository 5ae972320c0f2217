"""Words the fault for a built-in that meets a kind of pattern that it does not work on."""

from collections.abc import Collection, Sequence

from patternlang.kinds import handler_of
from patternlang.library.declare import Builtin, Role
from patternlang.messages.errors import Fault, listing
from patternlang.patterns.kind import Kind

_GROW_ONE = "start a tree with `sprout`"
_WAYS = {
    Kind.TREE: {
        Kind.GRID: "`rasterize` makes a grid of the tree",
        Kind.DRAWING: "make a drawing of its lines first: `let kept = this; clear; draw kept`",
        Kind.SCATTER: "`scatter at=this` makes dots of its points",
    },
    Kind.DRAWING: {
        Kind.GRID: "`rasterize` makes a grid of the drawing",
        Kind.SCATTER: "`scatter 100` throws dots into it; `scatter at=this` takes its shapes",
        Kind.TREE: _GROW_ONE,
    },
    Kind.GRID: {
        Kind.DRAWING: "`contours 0.5` makes a drawing of it, along the level that is given",
        Kind.SCATTER: "`scatter 100` throws dots over it; `scatter at=this` takes its cells",
        Kind.TREE: _GROW_ONE,
    },
    Kind.SCATTER: {
        Kind.GRID: "`rasterize` makes a grid of the scatter",
        Kind.DRAWING: "`voronoi` makes a drawing of its dots' cells",
        Kind.TREE: _GROW_ONE,
    },
    Kind.CHART: {Kind.GRID: "`rasterize` makes a grid of the chart"},
}
"""From each kind, the step that leads to each other. The first that helps is named."""


def wrong_kind(builtin: Builtin, kinds: Collection[Kind]) -> Fault:
    """Return the fault that says why a built-in cannot work on a pattern of one of `kinds`."""
    # Both are put in the order of `Kind`, so that the message is always the same.
    wanted = [kind for kind in Kind if kind in builtin.on and kind != Kind.EMPTY]
    met = [kind for kind in Kind if kind in kinds]
    hints = [_way_from(met[0], builtin)]
    if builtin.role is Role.MEASURE and met != [Kind.EMPTY]:
        hints.append("or keep an earlier one with `let kept = this`, and measure `of=kept`")
    return Fault(
        f"`{builtin.name}` works on {_in_words(wanted)}, "
        f"but the pattern so far is {_in_words(met)}",
        *hints,
    )


def _in_words(kinds: Sequence[Kind]) -> str:
    return listing("empty" if kind == Kind.EMPTY else f"a {kind}" for kind in kinds)


def _way_from(met: Kind, builtin: Builtin) -> str:
    """Say which step leads from a pattern of the kind `met` to one that the built-in works on."""
    if met == Kind.CHART and Kind.EMPTY in builtin.on:
        return "a chart stays apart: `show` keeps it as a panel, and `clear` starts afresh"
    if met != Kind.EMPTY:
        for wanted, way in _WAYS[met].items():
            if wanted in builtin.on:
                return way
    how_to_start = handler_of(_kind_to_suggest(builtin)).how_to_start
    if met == Kind.EMPTY:
        return how_to_start
    if Kind.EMPTY in builtin.on:
        return "start afresh with `clear`"
    return f"start afresh with `clear`, and {how_to_start}"


def _kind_to_suggest(builtin: Builtin) -> Kind:
    if Kind.DRAWING in builtin.on:
        return Kind.DRAWING
    return next(kind for kind in Kind if kind in builtin.on)
