"""Checks a spec once, and runs it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from patternlang.api.result import Result
from patternlang.compiler.program import Program
from patternlang.errors import Fault, Source
from patternlang.formats import text
from patternlang.formats.files import Files
from patternlang.limits import Limits
from patternlang.patterns.figure import Panel
from patternlang.runtime.state import Progress


class Spec:
    """A spec that has been checked. Paths in it start from the current folder."""

    def __init__(
        self, source: str, *, name: str = "<spec>", limits: Mapping[str, float] | None = None
    ) -> None:
        if not isinstance(source, str):
            raise Fault("a spec is given as text", "for a file, use `run_file(path)`")
        self.program = Program(Source(name, text.tidy(source)), Files(Limits(limits)))

    @classmethod
    def of(cls, source: Source, files: Files) -> "Spec":
        spec = cls.__new__(cls)
        spec.program = Program(source, files)
        return spec

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], *, limits: Mapping[str, float] | None = None
    ) -> "Spec":
        """Paths in the spec start from its folder."""
        files = Files(Limits(limits))
        return cls.of(files.spec(Path(path)), files)

    def run(
        self,
        *,
        seed: int | None = None,
        params: Mapping[str, Any] | None = None,
        item: int = 0,
        progress: Progress | None = None,
    ) -> Result:
        done, files = self.program.execute(seed, item, params, progress), self.program.files
        pattern = done.canvas.pattern
        return Result(
            pattern=pattern,
            panels=done.panels or [Panel(pattern)],
            records=done.records,
            expectations=done.expectations,
            notes=[*dict.fromkeys(files.notes), *done.notes],
            seed=done.seed,
            item=done.item,
            params=done.params,
            figure=done.figure,
            inputs=frozenset(files.read),
            limits=files.limits,
        )


def run(
    source: str,
    seed: int | None = None,
    params: Mapping[str, Any] | None = None,
    item: int = 0,
    *,
    limits: Mapping[str, float] | None = None,
) -> Result:
    """Run the text of a spec. A fault raises `SpecError`; a failed `expect` makes `ok` false."""
    return Spec(source, limits=limits).run(seed=seed, params=params, item=item)


def run_file(
    path: str | os.PathLike[str],
    seed: int | None = None,
    params: Mapping[str, Any] | None = None,
    item: int = 0,
    *,
    limits: Mapping[str, float] | None = None,
) -> Result:
    """Run a spec from a file, as `run` does from text."""
    return Spec.from_file(path, limits=limits).run(seed=seed, params=params, item=item)
