"""The symbols of one name in a generation of a derivation, held as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.messages.errors import Fault, Span, error_at
from patternlang.numerics import Array, Flags, Floats
from patternlang.runtime import operators
from patternlang.runtime.values import Value, has_arrays


class SymbolBatch(NamedTuple):
    """Symbols of one name, which are rewritten together.

    Attributes:
        numbers: where each stands in the `Derivation`
        ids: where each reads its random numbers
        zoom: the size of each, as the product of the `zoom`s that led to it
        arguments: for each parameter, one value for all symbols or a value that varies
        places: where each stands in the word, if the grammar has context
    """

    numbers: Array
    ids: Array
    zoom: Floats
    arguments: list[Value]
    places: Array | None = None

    def subset(self, mask: Flags) -> SymbolBatch:
        if mask.all():
            return self
        arguments = [operators.narrowed(value, mask) for value in self.arguments]
        places = None if self.places is None else self.places[mask]
        return SymbolBatch(self.numbers[mask], self.ids[mask], self.zoom[mask], arguments, places)


def joined(name: str, batches: list[SymbolBatch], span: Span) -> SymbolBatch:
    """Join the symbols called `name` that several items have made. A fault is put at `span`."""
    if len(batches) == 1:
        return batches[0]
    sizes = [len(batch.ids) for batch in batches]
    values_by_parameter = zip(*(batch.arguments for batch in batches), strict=True)
    try:
        arguments = [_concatenated(values, sizes) for values in values_by_parameter]
    except Fault:
        message = f"the values that `{name}` gets for one parameter do not go together"
        hint = "they must all be numbers, truths, colours or points; else use two symbols"
        raise error_at(span, message, hint) from None
    places = [batch.places for batch in batches if batch.places is not None]
    return SymbolBatch(
        np.concatenate([batch.numbers for batch in batches]),
        np.concatenate([batch.ids for batch in batches]),
        np.concatenate([batch.zoom for batch in batches]),
        arguments,
        np.concatenate(places) if places else None,
    )


def _concatenated(values: Sequence[Value], sizes: list[int]) -> Value:
    """Join the values that batches of these sizes have for one parameter."""
    if _are_all_one_value(values):
        return values[0]
    batch_of_symbol = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    parts = [(batch_of_symbol == batch, value) for batch, value in enumerate(values)]
    return operators.merge(parts)


def _are_all_one_value(values: Sequence[Value]) -> bool:
    if any(map(has_arrays, values)):
        return False
    first = values[0]
    # To Python, `1`, `1.0` and `true` are equal.
    return all(type(value) is type(first) and value == first for value in values)
