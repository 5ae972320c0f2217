"""Checks a spec once, and runs it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from patternlang.api import items, tools
from patternlang.api.carried_files import CarriedFiles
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

READ_A_FILE = "the picture's spec read"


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
        spec.program, spec.origin = Program(source, files), origin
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
        path, bounds = Path(path), Limits(limits)
        return cls.from_bytes(read_bytes(path, bounds), str(path), path, bounds)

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
        origin = recipe.required(data, name) if embedded.is_picture(data) else None
        if not origin and name.lower().endswith((".swc", ".csv", ".tsv", ".geojson")):
            raise Fault(
                f"{name} is data, not a spec",
                f'read it in a spec, with `load "{PureWindowsPath(name).name}"`',
            )
        files = CarriedFiles(limits, folder, origin) if origin else Files(limits, folder)
        files.read |= {path.resolve()} if path else set()
        return cls.of(
            Source(name, origin.spec if origin else files.decode(data, name)), files, origin
        )

    @property
    def seed(self) -> int:
        """The seed that `run` uses unless it is given another."""
        return self.origin.seed if self.origin else self.program.seed

    def settings(self, params: Mapping[str, object] | None) -> dict[str, object]:
        """The parameters that a run would set: those that a picture carried, and then these.

        Args:
            params: values for the spec's `param`s, by name

        Example:
            >>> Spec("param n = 3; polygon n").settings({"n": 5})
            {'n': 5}
        """
        params, earlier = dict(params or {}), self.origin.settings if self.origin else {}
        return (
            recipe.restored({name: given for name, given in earlier.items() if name not in params})
            | params
        )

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
            result.styled(
                origin.size and Size(*origin.size), origin.background, plotter=origin.pen or False
            )
            if origin
            else result
        )

    def _as_said(self, messages: Sequence[Diagnostic]) -> list[Diagnostic]:
        if messages and tools.is_tool(self.program.source, bool(self.origin)):
            return [*map(tools.for_its_user, messages)]
        return [one._replace(hints=tuple(filter(None, one.hints))) for one in messages]

    def _about_inputs(self, run: Run) -> list[Diagnostic]:
        """For a spec from a picture, return a note on each file read and each changed input."""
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
        self.program.check_settings({**(params or {}), **(sweep or {})})
        tasks = items.tasks(whole_number("the count", count), 0, sweep or {})

        def result(position: int) -> Result:
            _, item, swept = tasks[position]
            return self.run(seed=seed, params={**(params or {}), **swept}, item=item)

        return items.Lazy(range(len(tasks)), result)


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
