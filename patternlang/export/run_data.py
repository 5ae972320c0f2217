"""What one run of a spec made."""

from dataclasses import dataclass
from pathlib import Path

from patternlang.export.recipe import Recipe
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import digest_of
from patternlang.patterns.figure import Figure, Frame, Panel
from patternlang.runtime.state import Choice, Expectation
from patternlang.runtime.values import Record


@dataclass(frozen=True, eq=False, repr=False)
class RunData:
    """The patterns, records and settings of one run, from which every output is made.

    `pattern` is the last pattern. With no `show`, it is also the only panel. `rescaled` says that
    the size no longer follows the spec's `ppd`. `background_measured` is the background that the
    spec's measures counted on, if any did.
    """

    pattern: Pattern
    panels: list[Panel]
    frames: list[Frame]
    records: list[Record]
    expectations: list[Expectation]
    notes: list[Diagnostic]
    seed: int
    item: int
    params: Record
    choices: dict[str, Choice]
    figure: Figure
    inputs: frozenset[Path]
    limits: Limits
    recipe: Recipe | None
    rescaled: bool = False
    background_measured: int | None = None

    @property
    def digest(self) -> str:
        """SHA-256 of the patterns' data. Captions, layout, timing and records are left out."""
        digests = [panel.pattern.digest for panel in self.panels]
        if not digests or digests[-1] != self.pattern.digest:
            digests.append(self.pattern.digest)
        if not self.frames:
            return digest_of(digests)
        return digest_of(digests, [frame.pattern.digest for frame in self.frames])

    @property
    def ok(self) -> bool:
        """Whether every `expect` held."""
        return all(expectation.holds for expectation in self.expectations)

    def carried(self) -> str | None:
        """The line of JSON that its pictures carry, or None if they are to carry nothing.

        Example:
            >>> '"spec":"polygon 4"' in patternlang.run("polygon 4").carried()
            True
        """
        if self.recipe is None:
            return None
        return self.recipe._replace(digest=self.recipe.digest or self.digest).text()


def recipe_for_parts(run_data: RunData) -> Recipe | None:
    """Return the recipe for a file of one frame or panel, with the digest of the whole run."""
    if run_data.recipe is None:
        return None
    return run_data.recipe._replace(digest=run_data.digest)
