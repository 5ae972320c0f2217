"""Calls a spec's function for one element at a time, where it cannot serve them all at once.

That is so when it hands an argument that varies to a measure, which has elements of its own, or to
whatever else takes a single value.
"""

from collections.abc import Callable, Hashable

import numpy as np

from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import NotForAllAtOnce
from patternlang.patterns.color import Color
from patternlang.runtime import operators
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value, has_arrays, is_number, value_at

Arguments = dict[str, Value]


class OtherElements(NotForAllAtOnce):
    """A value for some elements was read while an expression was being computed for others."""


def call_function(run: Run, call: Callable[[Arguments], Value], arguments: Arguments) -> Value:
    """Call a function for all the elements in hand if it can be, and otherwise for each."""
    elements = run.elements
    if elements is None or not any(map(has_arrays, arguments.values())):
        return call(arguments)
    streams_before = run.streams.saved_state()
    with run.undone_on(NotForAllAtOnce):
        try:
            return call(arguments)
        except OtherElements:
            corrections.applied(Correction.MEASURE_FOR_EACH)
            raise

    results = []
    for row in range(len(elements)):
        run.streams.rewind(streams_before)
        is_this_one = np.zeros(len(elements), np.bool_)
        is_this_one[row] = True
        run.elements = elements.subset(is_this_one)
        own = {name: value_at(value, row) for name, value in arguments.items()}
        results.append(value_at(call(own), 0))
    run.elements = elements
    return _gathered(results)


def _gathered(results: list[Value]) -> Value:
    """Make one value that varies of each element's own."""
    if all(map(is_number, results)):
        return np.array(results, np.float64)
    keys = list(map(_key_of, results))
    distinct = dict(zip(keys, results, strict=True))
    place_of = {key: place for place, key in enumerate(distinct)}
    places = np.array([place_of[key] for key in keys])
    return operators.entry(list(distinct.values()), places)


def _key_of(result: Value) -> Hashable:
    """Return a key that only equal results share."""
    if isinstance(result, list):
        return tuple(map(_key_of, result))
    if isinstance(result, bool | int | float | str | Color):
        return type(result).__name__, result
    return id(result)
