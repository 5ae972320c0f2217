"""Words the fault for a built-in that meets a kind of pattern that it does not work on."""

from collections.abc import Collection, Sequence

from patternlang.kinds import handler_of
from patternlang.library.declare import Builtin, Role
from patternlang.messages.errors import Fault, listing
from patternlang.patterns.kind import Kind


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
    how_to_start = handler_of(_kind_to_suggest(builtin)).how_to_start
    works_on_lines = Kind.TREE in builtin.on and Kind.DRAWING in builtin.on
    needs_a_pattern = Kind.EMPTY not in builtin.on
    moves_lines = works_on_lines and needs_a_pattern and builtin.role is Role.RULE

    if met == Kind.EMPTY or (met == Kind.DRAWING and builtin.on == {Kind.TREE}):
        return how_to_start
    if Kind.GRID in builtin.on and not works_on_lines:
        return f"`rasterize` makes a grid of the {met}"
    if met == Kind.GRID and moves_lines:
        way = "`let kept = this; clear; overlay kept, angle=90`"
        return f"a grid is turned, scaled or moved as it is laid on a drawing: {way}"
    if met == Kind.SCATTER and works_on_lines:
        return f"lay the {met} on a drawing first: `let kept = this; clear; overlay kept`"
    if met == Kind.TREE:
        return "make a drawing of its lines first: `let kept = this; clear; draw kept`"
    if needs_a_pattern:
        return f"start afresh with `clear`, and {how_to_start}"
    return "start afresh with `clear`"


def _kind_to_suggest(builtin: Builtin) -> Kind:
    if Kind.DRAWING in builtin.on:
        return Kind.DRAWING
    return next(kind for kind in Kind if kind in builtin.on)
