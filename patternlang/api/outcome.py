"""What one run of a spec made."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from patternlang.errors import Diagnostic
from patternlang.limits import Limits
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import digest_of
from patternlang.patterns.figure import Figure, Panel
from patternlang.runtime.state import Expectation


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """`pattern` is the last pattern. With no `show`, it is also the only panel."""

    pattern: Pattern
    panels: list[Panel]
    records: list[dict[str, Any]]
    expectations: list[Expectation]
    notes: list[Diagnostic]
    seed: int
    item: int
    params: dict[str, Any]
    figure: Figure
    inputs: frozenset[Path]
    limits: Limits

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the patterns' data. Captions, layout and records are left out."""
        digests = [panel.pattern.digest for panel in self.panels]
        if self.pattern.digest not in digests[-1:]:
            digests.append(self.pattern.digest)
        return digest_of(digests)

    @property
    def ok(self) -> bool:
        """Whether every `expect` held."""
        return all(expectation.holds for expectation in self.expectations)
