"""Checks a spec once, and runs it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from patternlang.api import items, tools
from patternlang.api.carried_files import CarriedFiles, FileReadNote, changed_inputs
from patternlang.api.result import Result
from patternlang.compiler.program import Program, whole_number
from patternlang.export import recipe
from patternlang.export.recipe import Recipe
from patternlang.formats.disk import text
from patternlang.formats.disk.files import Files, read_bytes
from patternlang.formats.pictures import embedded
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Fault, Level, Source, SpecError
from patternlang.patterns.figure import Panel, Size
from patternlang.runtime.state import Progress, Run
from patternlang.version import __version__

_DATA_ENDINGS = (".swc", ".csv", ".tsv", ".geojson", ".rle", ".cells")


class Spec:
    """A spec that has been checked once, and can be run any number of times.

    Paths in it start from the current folder. Mistakes raise `SpecError`.

    Args:
        source: the spec's text
        name: what messages call it
        limits: changes to the limits, such as `{"seconds": 10}`

    Attributes:
        origin: for a spec that came in a picture, all that the picture carried. Its seed, item
            and parameters apply unless others are given.

    Example:
        >>> Spec("polygon 3 + item").run(item=2).pattern.array().shape
        (5, 2)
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
        """Check a spec that reaches its files in a way of the caller's own.

        Args:
            source: the spec's name and text
            files: what finds and reads the files that it names
            origin: what the picture carried, if the spec came in one

        Example:
            >>> first = Spec("seed 4; polygon 3")
            >>> Spec.of(first.program.source, first.program.files).seed
            4
        """
        spec = cls.__new__(cls)
        spec.program = Program(source, files)
        spec.origin = origin
        return spec

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], *, limits: Mapping[str, float] | None = None
    ) -> "Spec":
        """Read a spec, or a picture that carries one. Paths in it start from its folder.

        Args:
            path: the file
            limits: changes to the limits, such as `{"seconds": 10}`

        Example:
            >>> notes = run("polygon 3", seed=7).save("triangle.png")
            >>> Spec.from_file("triangle.png").seed
            7
        """
        path = Path(path)
        limits_in_force = Limits(limits)
        data = read_bytes(path, limits_in_force)
        return cls.from_bytes(data, str(path), path, limits_in_force)

    @classmethod
    def from_bytes(cls, data: bytes, name: str, path: Path | None, limits: Limits) -> "Spec":
        """Read a spec, or a picture that carries one, from memory.

        Args:
            data: the bytes of the file
            name: what messages call it
            path: where the file is, since paths in it start there; None for the current folder
            limits: the limits, as a result's `limits` holds them

        Example:
            >>> result = run("polygon 3", seed=7)
            >>> Spec.from_bytes(result.svg().encode(), "a.svg", None, result.limits).seed
            7
        """
        folder = path.parent if path else Path()
        if embedded.is_picture(data):
            origin = recipe.required(data, name)
            files: Files = CarriedFiles(limits, folder, origin)
            source = Source(name, origin.spec)
        elif name.lower().endswith(_DATA_ENDINGS):
            raise Fault(
                f"{name} is data, not a spec",
                f'read it in a spec, with `load "{PureWindowsPath(name).name}"`',
            )
        else:
            origin = None
            files = Files(limits, folder)
            source = Source(name, files.decode(data, name))
        if path:
            files.read.add(path.resolve())
        return cls.of(source, files, origin)

    @property
    def seed(self) -> int:
        """The seed that `run` uses unless it is given another."""
        if self.origin:
            return self.origin.seed
        return self.program.seed

    def settings(self, params: Mapping[str, object] | None) -> dict[str, object]:
        """The parameters that a run would set: those that a picture carried, and then these.

        Args:
            params: values for the spec's `param`s, by name

        Example:
            >>> Spec("param n = 3; polygon n").settings({"n": 5})
            {'n': 5}
        """
        params = dict(params or {})
        if not self.origin:
            return params
        # An overridden setting is not restored: one that could not be carried would be a fault.
        kept = {name: given for name, given in self.origin.settings.items() if name not in params}
        return recipe.restored(kept) | params

    def run(
        self,
        *,
        seed: int | None = None,
        params: Mapping[str, object] | None = None,
        item: int | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """Run the spec. A fault raises `SpecError`; a failed `expect` makes `ok` false.

        Args:
            seed: the seed of all chance; the spec's own unless given
            params: values for the spec's `param`s, by name
            item: which item of the set to make
            progress: called now and then with the share that is done, or None if that is unknown

        Example:
            >>> Spec("param n = 3; record twice=2 * n").run(params={"n": 5}).records
            [{'twice': 10}]
        """
        settings = self.settings(params)
        if seed is None:
            seed = self.seed
        if item is None:
            item = self.origin.item if self.origin else 0
        try:
            run = self.program.execute(seed, item, settings, progress)
        except SpecError as error:
            raise SpecError(*self._for_the_user(error.diagnostics)) from None

        result = self._result_of(run, settings)
        if self.origin:
            return _styled_as_carried(result, self.origin)
        return result

    def _result_of(self, run: Run, settings: dict[str, object]) -> Result:
        pattern = run.canvas.pattern
        return Result(
            pattern=pattern,
            panels=run.panels or [Panel(pattern)],
            frames=run.frames,
            records=run.records,
            expectations=run.expectations,
            notes=self._for_the_user([*self.program.notes, *self._about_inputs(run), *run.notes]),
            seed=run.seed,
            item=run.item,
            params=run.params,
            choices=run.choices,
            figure=run.figure,
            inputs=frozenset(self.program.files.read),
            limits=self.program.files.limits,
            recipe=self._recipe_of(run, settings),
            background_measured=run.background_measured,
        )

    def _recipe_of(self, run: Run, settings: dict[str, object]) -> Recipe:
        source = self.program.source
        return Recipe(
            name=self.origin.name if self.origin else PureWindowsPath(source.name).name,
            spec=source.text,
            uses=dict(self.program.files.uses),
            seed=run.seed,
            item=run.item,
            settings=recipe.stored(settings, run.params, run.paths),
            params=recipe.carried_params(run.params, run.paths),
            inputs=run.inputs,
            records=recipe.carried_records(run.records, run.paths),
            ok=all(expectation.holds for expectation in run.expectations),
            release=__version__,
        )

    def _for_the_user(self, messages: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Word the messages for whoever runs this spec: the user of a tool, or a spec's author."""
        if messages and tools.is_tool(self.program.source, is_carried=bool(self.origin)):
            return [tools.for_its_user(message) for message in messages]
        # A hint that is only for the user of a tool is empty for an author.
        return [message._replace(hints=tuple(filter(None, message.hints))) for message in messages]

    def _about_inputs(self, run: Run) -> list[Diagnostic]:
        """For a spec from a picture, return a note on each file read and each changed input."""
        if not self.origin:
            return []
        paths = dict.fromkeys(run.paths.values())
        notes: list[Diagnostic] = [FileReadNote.about(path) for path in paths]
        for name in changed_inputs(self.origin, run.inputs):
            message = f"the input {name} has changed since the picture was made"
            notes.append(Diagnostic(message, level=Level.NOTE))
        return notes

    def items(
        self,
        count: int = 1,
        *,
        seed: int | None = None,
        params: Mapping[str, object] | None = None,
        sweep: Mapping[str, Sequence[object]] | None = None,
    ) -> Sequence[Result]:
        """A set of results, each of which is made when it is asked for.

        Args:
            count: how many items, for each combination in `sweep`
            seed: the seed of all chance; the spec's own unless given
            params: values for the spec's `param`s, by name
            sweep: for some parameters, the list of values to try

        Example:
            >>> made = Spec("param n = 3; polygon n").items(2, sweep={"n": [4, 5]})
            >>> [(result.params["n"], result.item) for result in made]
            [(4, 0), (4, 1), (5, 0), (5, 1)]
        """
        shared = params or {}
        sweep = sweep or {}
        self.program.check_settings({**shared, **sweep})
        tasks = items.tasks(whole_number("the count", count), 0, sweep)

        def result(position: int) -> Result:
            task = tasks[position]
            return self.run(seed=seed, params={**shared, **task.swept}, item=task.item)

        return items.Lazy(range(len(tasks)), result)


def _styled_as_carried(result: Result, origin: Recipe) -> Result:
    """Give the result the size, background and pens with which its picture was saved."""
    size = Size(*origin.size) if origin.size else None
    return result.styled(size, origin.background, plotter=origin.pen or False, pens=origin.pens)


def run(
    source: str,
    seed: int | None = None,
    params: Mapping[str, object] | None = None,
    item: int = 0,
    *,
    limits: Mapping[str, float] | None = None,
) -> Result:
    """Run the text of a spec. A fault raises `SpecError`; a failed `expect` makes `ok` false.

    Args:
        source: the spec's text
        seed: the seed of all chance; the spec's own unless given
        params: values for the spec's `param`s, by name
        item: which item of the set to make
        limits: changes to the limits, such as `{"seconds": 10}`

    Example:
        >>> run("sprout; fan 3; record tips=tips()").records
        [{'tips': 3}]
    """
    return Spec(source, limits=limits).run(seed=seed, params=params, item=item)


def run_file(
    path: str | os.PathLike[str],
    seed: int | None = None,
    params: Mapping[str, object] | None = None,
    item: int | None = None,
    *,
    limits: Mapping[str, float] | None = None,
) -> Result:
    """Run a spec from a file, or from a picture that carries one.

    Args:
        path: the file
        seed: the seed of all chance; the spec's own unless given
        params: values for the spec's `param`s, by name
        item: which item of the set to make
        limits: changes to the limits, such as `{"seconds": 10}`

    Example:
        >>> first = run("noise size=8", seed=3)
        >>> notes = first.save("noise.png")
        >>> run_file("noise.png").digest == first.digest
        True
    """
    return Spec.from_file(path, limits=limits).run(seed=seed, params=params, item=item)
