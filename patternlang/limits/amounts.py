"""How much a spec may ask for. Every check comes before the memory or the time is spent."""

from collections.abc import Mapping

from patternlang.host import IN_A_BROWSER
from patternlang.messages.errors import BY_COMMAND, Fault, did_you_mean

# name: (default, what it counts)
LIMITS: dict[str, tuple[float, str]] = {
    "source": (1_000_000, "characters in a spec"),
    "nesting": (100, "levels of brackets, blocks and operators"),
    "recursion": (200, "calls inside one another"),
    "rounds": (5_000_000, "loop rounds and calls"),
    "attempts": (2_000, "attempts to meet `require`"),
    "list": (5_000_000, "values in a list"),
    "string": (100_000, "characters in a string"),
    "bytes": (4_000_000_000, "bytes in an input file"),
    "cells": (1_500_000_000, "cells in a grid"),
    "steps": (20_000_000_000, "steps of the voter model in one rule"),
    "points": (10_000_000, "points in a tree"),
    "vertices": (20_000_000, "vertices in a drawing"),
    "marks": (3_000_000, "contours, labels and stamps in a pattern"),
    "symbols": (10_000_000, "symbols in a derivation"),
    "items": (200_000_000, "symbols and pen words in a derivation"),
    "generations": (10_000, "rounds of a grammar"),
    "rewrites": (20_000_000, "replacements in one `rewrite`"),
    "panels": (2_000, "panels"),
    "frames": (20_000, "frames"),
    "records": (1_000_000, "records"),
    "pixels": (400_000_000, "pixels in a picture"),
    "memory": (8_000_000_000, "bytes of memory"),
    "seconds": (float("inf"), "seconds"),
}
DEEPEST_RECURSION = 10_000
"""The `recursion` limit goes no higher, since more calls could overflow the machine's stack."""


def _unknown_limit(name: str) -> Fault:
    hints = did_you_mean(name, LIMITS)
    if not hints:
        hints = (f"the limits are {', '.join(LIMITS)}",)
    return Fault(f"there is no limit called `{name}`", *hints)


class Limits:
    """The limits in force: the defaults in `LIMITS`, except for those given in `changed`."""

    def __init__(self, changed: Mapping[str, float] | None = None) -> None:
        self._most = {name: most for name, (most, _) in LIMITS.items()}
        for name, most in (changed or {}).items():
            if name not in LIMITS:
                raise _unknown_limit(name)
            if name == "recursion":
                most = min(most, DEEPEST_RECURSION)
            self._most[name] = most

    def __getitem__(self, name: str) -> float:
        return self._most[name]

    def check(self, name: str, amount: float, *hints: str) -> None:
        """Raise a fault that names the limit, if `amount` is over it."""
        if amount > self._most[name]:
            raise self.refusal(name, *hints)

    def refusal(self, name: str, *hints: str) -> Fault:
        """Make the fault for going over a limit, with advice on what to do."""
        most = self._most[name]
        advice = f"if that is intended, raise the limit with `--limit {name}=N`"
        if IN_A_BROWSER:
            advice = f"if that is intended, {BY_COMMAND} with `--limit {name}=N`"
        if name == "recursion" and most == DEEPEST_RECURSION:
            advice = f"this limit cannot be raised above {most:,}: use a loop instead"
        _, what_it_counts = LIMITS[name]
        message = f"this needs more than {most:,.12g} {what_it_counts}, the `{name}` limit"
        return Fault(message, *hints, advice)
