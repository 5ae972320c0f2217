"""Finds the swept parameters that make no difference to any item of a set."""

from collections.abc import Iterable

from patternlang.sets.job import ItemResult

_MOST_KEPT = 10_000


class IdleSweeps:
    """Compares each item with an earlier one that differs from it in just one parameter."""

    def __init__(self, swept: Iterable[str]) -> None:
        # For each parameter that has made no difference so far: the outcome under the others.
        self._outcomes: dict[str, dict[str, str]] = {name: {} for name in swept}
        self._compared: set[str] = set()

    def add(self, made: ItemResult) -> None:
        """Take account of one item."""
        if not made.outcome:
            return
        values = {name: getattr(value, "text", value) for name, value in made.task.swept.items()}
        for name, seen in [*self._outcomes.items()]:
            others = repr([made.task.item, {**values, name: None}])
            if others not in seen:
                if len(seen) < _MOST_KEPT:
                    seen[others] = made.outcome
            elif seen[others] == made.outcome:
                self._compared.add(name)
            else:
                del self._outcomes[name]

    def names(self) -> list[str]:
        """Return the parameters that have taken several values, with no effect."""
        return [name for name in self._outcomes if name in self._compared]
