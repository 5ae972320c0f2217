"""Checks a spec once, and runs it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from patternlang.api import items, tools
from patternlang.api.carried_files import CarriedFiles
from patternlang.api.result import Result
from patternlang.compiler.program import Program, whole_number
from patternlang.errors import Diagnostic, Fault, Level, Source, SpecError
from patternlang.export import recipe
from patternlang.export.recipe import Recipe
from patternlang.formats import embedded, text
from patternlang.formats.files import Files, read_bytes
from patternlang.limits import Limits
from patternlang.patterns.figure import Panel, Size
from patternlang.runtime.state import Progress, Run
from patternlang.version import __version__

READ_A_FILE = "the picture's spec read"


class Spec:
    """A spec that has been checked. Paths in it start from the current folder.

    One that came from a picture has that picture's `origin`: its seed, item and parameters then
    apply unless others are given.
    """

    origin: Recipe | None = None

    def __init__(
        self, source: str, *, name: str = "<spec>", limits: Mapping[str, float] | None = None
    ) -> None:
        if not isinstance(source, str):
            raise Fault("a spec is given as text", "for a file, use `run_file(path)`")
        self.program = Program(Source(name, text.tidy(source)), Files(Limits(limits)))

    @classmethod
    def of(cls, source: Source, files: Files, origin: Recipe | None = None) -> "Spec":
        spec = cls.__new__(cls)
        spec.program, spec.origin = Program(source, files), origin
        return spec

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], *, limits: Mapping[str, float] | None = None
    ) -> "Spec":
        """From a spec, or a picture that carries one. Paths in it start from its folder."""
        path, bounds = Path(path), Limits(limits)
        return cls.from_bytes(read_bytes(path, bounds), str(path), path, bounds)

    @classmethod
    def from_bytes(cls, data: bytes, name: str, path: Path | None, limits: Limits) -> "Spec":
        folder = path.parent if path else Path()
        origin = recipe.required(data, name) if embedded.is_picture(data) else None
        files = CarriedFiles(limits, folder, origin) if origin else Files(limits, folder)
        files.read |= {path.resolve()} if path else set()
        return cls.of(
            Source(name, origin.spec if origin else files.decode(data, name)), files, origin
        )

    @property
    def seed(self) -> int:
        return self.origin.seed if self.origin else self.program.seed

    def settings(self, params: Mapping[str, Any] | None) -> dict[str, Any]:
        params, earlier = dict(params or {}), self.origin.settings if self.origin else {}
        return (
            recipe.restored({name: given for name, given in earlier.items() if name not in params})
            | params
        )

    def run(
        self,
        *,
        seed: int | None = None,
        params: Mapping[str, Any] | None = None,
        item: int | None = None,
        progress: Progress | None = None,
    ) -> Result:
        origin, files, settings = self.origin, self.program.files, self.settings(params)
        item = (origin.item if origin else 0) if item is None else item
        try:
            done = self.program.execute(
                self.seed if seed is None else seed, item, settings, progress
            )
        except SpecError as error:
            raise SpecError(*self._as_said(error.diagnostics)) from None
        pattern = done.canvas.pattern
        made = Recipe(
            name=origin.name if origin else PureWindowsPath(self.program.source.name).name,
            spec=self.program.source.text,
            uses=dict(files.uses),
            seed=done.seed,
            item=done.item,
            settings=recipe.stored(settings, done.params, done.paths),
            params=recipe.carried_params(done.params, done.paths),
            inputs=done.inputs,
            records=recipe.carried_records(done.records, done.paths),
            ok=all(expectation.holds for expectation in done.expectations),
            release=__version__,
        )
        result = Result(
            pattern=pattern,
            panels=done.panels or [Panel(pattern)],
            frames=done.frames,
            records=done.records,
            expectations=done.expectations,
            notes=self._as_said([*self.program.notes, *self._about_inputs(done), *done.notes]),
            seed=done.seed,
            item=done.item,
            params=done.params,
            choices=done.choices,
            figure=done.figure,
            inputs=frozenset(files.read),
            limits=files.limits,
            recipe=made,
            background_measured=done.background_measured,
        )
        return (
            result.styled(origin.size and Size(*origin.size), origin.background)
            if origin
            else result
        )

    def _as_said(self, messages: Sequence[Diagnostic]) -> list[Diagnostic]:
        if messages and tools.is_tool(self.program.source, bool(self.origin)):
            return [*map(tools.for_its_user, messages)]
        return [*messages]

    def _about_inputs(self, run: Run) -> list[Diagnostic]:
        """For a picture's spec: every file that it read, and those that are not as they were."""
        if not self.origin:
            return []
        earlier = self.origin.inputs
        messages = [f"{READ_A_FILE} {path}" for path in dict.fromkeys(run.paths.values())]
        messages += [
            f"the input {name} has changed since the picture was made"
            for name, sha in run.inputs.items()
            if earlier.get(name, sha) != sha
        ]
        return [Diagnostic(message, level=Level.NOTE) for message in messages]

    def items(
        self,
        count: int = 1,
        *,
        seed: int | None = None,
        params: Mapping[str, Any] | None = None,
        sweep: Mapping[str, Sequence[Any]] | None = None,
    ) -> Sequence[Result]:
        """A set: `count` items for each combination in `sweep`, each made when it is asked for."""
        self.program.check_settings({**(params or {}), **(sweep or {})})
        tasks = items.tasks(whole_number("the count", count), 0, sweep or {})

        def result(position: int) -> Result:
            _, item, swept = tasks[position]
            return self.run(seed=seed, params={**(params or {}), **swept}, item=item)

        return items.Lazy(range(len(tasks)), result)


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
    item: int | None = None,
    *,
    limits: Mapping[str, float] | None = None,
) -> Result:
    """Run a spec from a file, or from a picture that carries one."""
    return Spec.from_file(path, limits=limits).run(seed=seed, params=params, item=item)
