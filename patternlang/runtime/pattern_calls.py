"""Calls a spec's `pattern` from an expression that is being computed for many elements."""

import itertools
from collections.abc import Callable, Hashable
from typing import cast

from patternlang.messages.errors import Fault, Span
from patternlang.numerics.streams import Streams
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.runtime.one_by_one import Arguments
from patternlang.runtime.state import RetryItem, Run
from patternlang.runtime.values import Patterns, Value, has_arrays, value_at

Make = Callable[[Arguments], Value]
"""Runs the pattern's rules on the empty pattern, and gives what they made."""


def among_elements(run: Run, site: Span, make: Make, arguments: Arguments) -> Value:
    """Return one pattern for each element if an argument varies, and otherwise one for them all."""
    if any(map(has_arrays, arguments.values())):
        return _for_each_element(run, make, arguments)
    key = _key_of(arguments)
    if run.made_patterns is None or key is None:
        return make(arguments)

    # On the same streams it would only make the same again, as at each step of a traced line.
    call = site, key, run.stream_prefix, frozenset(run.streams.saved_state().items())
    if call not in run.made_patterns:
        pattern = make(arguments)
        run.made_patterns[call] = pattern, run.streams.saved_state()
    pattern, streams_after = run.made_patterns[call]
    run.streams.rewind(streams_after)
    return pattern


def _for_each_element(run: Run, make: Make, arguments: Arguments) -> Patterns:
    elements = run.elements
    assert elements is not None
    if elements.draw_apart:
        raise Fault("a pattern's arguments cannot vary from symbol to symbol here")

    stream = run.stream(f"{run.rule}.pattern")
    without_chance: dict[Hashable, Pattern] = {}
    patterns = []
    for row, number in enumerate(elements.ids.tolist()):
        own = {name: value_at(value, row) for name, value in arguments.items()}
        key = _key_of(own)
        if key in without_chance:
            patterns.append(without_chance[key])
            continue
        outputs_before = run.outputs_so_far()
        pattern, used_chance = _on_own_streams(run, f"{stream.key}/{number}", make, own)
        if key is not None and not used_chance and run.outputs_so_far() == outputs_before:
            # A tiling has thousands of elements, and may have two tiles.
            without_chance[key] = pattern
        patterns.append(pattern)
    return Patterns.of(patterns)


def _on_own_streams(run: Run, label: str, make: Make, arguments: Arguments) -> tuple[Pattern, bool]:
    """Make one element's pattern, and say if it took chance. A `require` in it draws it again."""
    for attempt in itertools.count():
        streams = Streams.under(f"{label}/{attempt}")
        with run.undone_on(RetryItem):
            with run.drawing_on(streams, None):
                pattern = cast(Pattern, make(arguments))
            return pattern, bool(streams.saved_state())
        run.allow_another_attempt(attempt)
    raise AssertionError("the `attempts` limit ends the loop")


def _key_of(arguments: Arguments) -> Hashable | None:
    """Return a key that only equal arguments share, or None if they are not all simple."""
    values = arguments.values()
    if not all(isinstance(value, bool | int | float | str | Color | Pattern) for value in values):
        return None
    # To Python, `1`, `1.0` and `true` are equal.
    return cast("Hashable", tuple((type(value), value) for value in values))
