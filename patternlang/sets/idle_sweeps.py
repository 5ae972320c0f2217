"""Finds the swept parameters that make no difference to any item of a set."""

from collections.abc import Iterable

from patternlang.sets.job import ItemResult, as_given

_MOST_KEPT = 10_000


class IdleSweeps:
    """Compares each item with an earlier one that differs from it in just one parameter."""

    def __init__(self, swept: Iterable[str]) -> None:
        # For each parameter that has made no difference so far: the outcome under the others.
        self._outcomes: dict[str, dict[str, str]] = {name: {} for name in swept}
        self._compared: set[str] = set()

    def add(self, result: ItemResult) -> None:
        """Take account of one item."""
        # An item that `--resume` has skipped has no outcome.
        if not result.outcome:
            return
        values = {name: as_given(setting) for name, setting in result.task.swept.items()}
        for name, seen in list(self._outcomes.items()):
            # Values may be lists, which cannot be keys, but their text can.
            others = repr([result.task.item, {**values, name: None}])
            if others not in seen:
                if len(seen) < _MOST_KEPT:
                    seen[others] = result.outcome
            elif seen[others] == result.outcome:
                self._compared.add(name)
            else:
                del self._outcomes[name]

    def names(self) -> list[str]:
        """Return the parameters that have taken several values, with no effect."""
        return [name for name in self._outcomes if name in self._compared]
