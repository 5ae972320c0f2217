"""How a run of a spec is measured, to compare it with a target."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from patternlang.api.result import Result
from patternlang.export import still_picture
from patternlang.inference.picture_summaries import GridSummarizer, PictureSummarizer
from patternlang.inference.summaries import Summaries
from patternlang.inference.targets import Target
from patternlang.inference.tree_summaries import TreeSummarizer
from patternlang.inference.vein_summaries import VeinSummarizer
from patternlang.messages import notes
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Panel
from patternlang.patterns.grid import Grid, grid_of_pixels
from patternlang.patterns.kind import Kind
from patternlang.patterns.tree import AXON, Tree
from patternlang.runtime.values import as_text

Summarizer = TreeSummarizer | GridSummarizer | PictureSummarizer | VeinSummarizer

_PICTURE_SIDE = 256


class Comparer(NamedTuple):
    """Measures a run as the target was measured. It goes to the workers, so it holds little.

    With no `summarizer`, records are compared. `kind` is that of the spec's patterns, and `wanted`
    has the target's own summaries.
    """

    summarizer: Summarizer | None
    kind: Kind
    wanted: Summaries

    def summaries(self, result: Result) -> Summaries:
        if self.summarizer is None:
            return self._recorded(result)
        pattern: Any = result.pattern
        if pattern.kind != self.kind:
            raise Fault(f"this run makes {as_text(pattern)}, where the first made a {self.kind}")
        if isinstance(self.summarizer, PictureSummarizer):
            return self.summarizer.of(drawn_alone(result, _PICTURE_SIDE))
        return self.summarizer.of(pattern)

    def _recorded(self, result: Result) -> Summaries:
        numbers = _numbers_in(result.records)
        for name in self.wanted:
            if name not in numbers:
                hints = did_you_mean(name, numbers) or (f"add `record {name}=...`",)
                raise Fault(f"the spec records no number for `{name}`", *hints)
        return numbers


def comparer(target: Target, example: Result) -> Comparer:
    """Choose how to compare runs like `example` with the target, and measure the target."""
    kind = example.pattern.kind
    pattern: Any = target.pattern
    if pattern is None:
        return Comparer(None, kind, _wanted_numbers(target))
    summarizer = _summarizer(pattern, example.pattern)
    return Comparer(summarizer, kind, summarizer.of(pattern))


def drawn_alone(result: Result, side: int) -> Grid:
    """Draw a result's last pattern in its figure's style, but without other panels or a title."""
    figure = result.figure._replace(title="")
    alone = replace(result, panels=[Panel(result.pattern)], figure=figure)
    picture = still_picture.image(alone.styled(side), in_bytes=True)
    return grid_of_pixels(np.asarray(picture.convert("RGBA")))


def _summarizer(target: Pattern, example: Pattern) -> Summarizer:
    if isinstance(target, Tree) and isinstance(example, Tree):
        summarizer = TreeSummarizer.like(target)
        if _has_an_axon(target) and not _has_an_axon(example):
            notes.tell(
                "the spec grows no axon, so the target's counts as one more branch",
                "to leave it out, fit to what "
                '`load "cell.swc"; prune when has_type("axon")` writes',
            )
        return summarizer
    if isinstance(target, Grid):
        if example.kind == Kind.TREE:
            return VeinSummarizer.like(target)
        if example.kind == Kind.GRID:
            return GridSummarizer.like(target)
        if example.kind == Kind.DRAWING:
            return PictureSummarizer()
    raise Fault(
        f"the spec makes {as_text(example)}, which cannot be compared with {as_text(target)}"
    )


def _has_an_axon(tree: Tree) -> bool:
    return tree.type is not None and AXON in tree.type


def _wanted_numbers(target: Target) -> Summaries:
    left_out = set()
    for record in target.records:
        for name, value in record.items():
            if isinstance(value, str | list) and value:
                left_out.add(name)
    if left_out:
        names = listing(sorted(left_out), "and")
        verb = "is" if len(left_out) == 1 else "are"
        notes.tell(f"only numbers are compared, so {names} {verb} left out")
    numbers = _numbers_in(target.records)
    if not numbers:
        hint = "give a line of names, and under it a line of values"
        raise Fault(f"{target.name} holds no numbers", hint)
    return numbers


def _numbers_in(records: Sequence[Mapping[str, object]]) -> Summaries:
    """Return the numbers in some records by name. A name that comes again gets a count."""
    numbers: Summaries = {}
    counts: Counter[str] = Counter()
    for record in records:
        for name, value in record.items():
            if isinstance(value, int | float) and math.isfinite(value):
                counts[name] += 1
                label = name if counts[name] == 1 else f"{name} ({counts[name]})"
                numbers[label] = float(value)
    return numbers
