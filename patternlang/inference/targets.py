"""What a spec is fitted to, and how a run of it is measured to compare with that."""

import csv
import io
import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from patternlang.api import explaining
from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.export import still_picture
from patternlang.formats.disk import text
from patternlang.formats.disk.files import Files, read_bytes
from patternlang.formats.tables import table_writing
from patternlang.inference.picture_summaries import (
    GridSummarizer,
    PictureSummarizer,
    VeinSummarizer,
)
from patternlang.inference.tree_summaries import TreeSummarizer
from patternlang.kinds.handler import FileOptions, handler_of
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Source, SpecError, did_you_mean, listing
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Panel
from patternlang.patterns.grid import Grid, grid_of_pixels
from patternlang.patterns.kind import Kind
from patternlang.patterns.tree import AXON, Tree
from patternlang.runtime.values import as_text

Summaries = dict[str, float]
_PICTURE_SIDE = 256


class Target(NamedTuple):
    """A pattern, or else wanted records. `bits` is the size of its file, compressed."""

    name: str
    pattern: Pattern | None
    records: Sequence[Mapping[str, object]]
    bits: int
    inputs: frozenset[Path] = frozenset()


def read(given: object, limits: Limits) -> Target:
    """Make a target of a file's path, a pattern, a result, or one or more wanted records."""
    if isinstance(given, Result):
        given = given.pattern
    if isinstance(given, Tree | Grid):
        data = handler_of(given.kind).exporters()[".swc" if isinstance(given, Tree) else ".npy"](
            given, FileOptions(None, None)
        )
        return Target("the target", given, [], 8 * explaining.packed_size(data))
    if isinstance(given, Mapping | list):
        rows = [given] if isinstance(given, Mapping) else given
        return Target(
            "the wanted records", None, rows, 8 * explaining.packed_size(repr(rows).encode())
        )
    if not isinstance(given, str | os.PathLike):
        raise Fault(
            "a target is a file, a tree, a grid or some records", "for a drawing, `rasterize` it"
        )
    path = Path(given)
    data = read_bytes(path, limits)
    bits = 8 * explaining.packed_size(data)
    if separator := table_writing.SEPARATORS.get(path.suffix.lower()):
        return Target(
            path.name,
            None,
            _rows(text.decode(data, str(path))[0], separator, path),
            bits,
            frozenset([path.resolve()]),
        )
    try:
        loaded = Spec.of(Source(str(path), 'param file = ""; load file'), Files(limits)).run(
            params={"file": path}
        )
    except SpecError as error:
        raise Fault(error.message, *error.hints) from None
    for note in loaded.notes:
        notes.tell(note.message, *note.hints)
    return Target(path.name, loaded.pattern, [], bits, loaded.inputs)


def _rows(content: str, separator: str, path: Path) -> list[dict[str, object]]:
    separator = ";" if separator == "," and ";" in content.partition("\n")[0] else separator
    rows: list[dict[str, object]] = []
    try:
        for number, row in enumerate(csv.DictReader(io.StringIO(content), delimiter=separator), 2):
            if None in row:
                raise Fault(f"line {number} of {path} has more fields than there are names")
            rows.append(
                {name.strip(): _number(field or "", separator) for name, field in row.items()}
            )
    except csv.Error as error:
        raise Fault(f"{path} is not a table: {error}") from None
    return rows


def _number(field: str, separator: str) -> object:
    try:
        return float(field if separator == "," else field.replace(",", "."))
    except ValueError:
        return field.strip()


def _flat(records: Sequence[Mapping[str, object]]) -> Summaries:
    """Return the numbers in some records by name. A name that comes again gets a count."""
    found: Summaries = {}
    seen: Counter[str] = Counter()
    for name, value in (pair for row in records for pair in row.items()):
        if isinstance(value, int | float) and math.isfinite(value):
            seen[name] += 1
            found[name if seen[name] == 1 else f"{name} ({seen[name]})"] = float(value)
    return found


class Comparer(NamedTuple):
    """Measures a run as the target was measured. It goes to the workers, so it holds little."""

    summarizer: TreeSummarizer | GridSummarizer | PictureSummarizer | VeinSummarizer | None
    kind: Kind
    wanted: Summaries

    def summaries(self, result: Result) -> Summaries:
        if self.summarizer is None:
            found = _flat(result.records)
            if lacking := [name for name in self.wanted if name not in found]:
                hints = did_you_mean(lacking[0], found) or (f"add `record {lacking[0]}=...`",)
                raise Fault(f"the spec records no number for `{lacking[0]}`", *hints)
            return found
        pattern: Any = result.pattern
        if pattern.kind != self.kind:
            raise Fault(f"this run makes {as_text(pattern)}, where the first made a {self.kind}")
        if isinstance(self.summarizer, PictureSummarizer):
            alone = replace(
                result, panels=[Panel(pattern)], figure=result.figure._replace(title="")
            )
            picture = still_picture.image(alone.styled(_PICTURE_SIDE), in_bytes=True)
            pattern = grid_of_pixels(np.asarray(picture.convert("RGBA")))
        return self.summarizer.of(pattern)


def _has_an_axon(pattern: Pattern) -> bool:
    return isinstance(pattern, Tree) and pattern.type is not None and AXON in pattern.type


def comparer(target: Target, example: Result) -> Comparer:
    """Choose how to compare runs like `example` with the target, and measure the target."""
    kind, pattern = example.pattern.kind, target.pattern
    if pattern is None:
        words = {
            name
            for row in target.records
            for name, value in row.items()
            if isinstance(value, str | list) and value
        }
        if words:
            notes.tell(f"only numbers are compared, so {listing(sorted(words), 'and')} is left out")
        if not (wanted := _flat(target.records)):
            raise Fault(
                f"{target.name} holds no numbers",
                "give a line of names, and under it a line of values",
            )
        return Comparer(None, kind, wanted)
    summarizer: Any
    if isinstance(pattern, Tree) and kind == Kind.TREE:
        summarizer = TreeSummarizer.like(pattern)
        if _has_an_axon(pattern) and not _has_an_axon(example.pattern):
            hint = (
                'to leave it out, fit to what `load "cell.swc"; prune when has_type("axon")` writes'
            )
            notes.tell("the spec grows no axon, so the target's counts as one more branch", hint)
    elif isinstance(pattern, Grid) and kind in (Kind.TREE, Kind.GRID):
        summarizer = (VeinSummarizer if kind == Kind.TREE else GridSummarizer).like(pattern)
    elif isinstance(pattern, Grid) and kind == Kind.DRAWING:
        summarizer = PictureSummarizer()
    else:
        raise Fault(
            f"the spec makes {as_text(example.pattern)}, which cannot be compared with "
            f"{as_text(pattern)}"
        )
    return Comparer(summarizer, kind, summarizer.of(pattern))
