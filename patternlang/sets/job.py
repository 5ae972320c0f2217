"""The work on one item. A worker only computes and encodes; the caller writes every file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from patternlang.api.items import Task
from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.export import file_names, table, writing
from patternlang.export.losses import tell_about_still
from patternlang.export.recipe import Recipe
from patternlang.formats.disk.files import Files
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Source, SpecError
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import digest_of
from patternlang.patterns.figure import Figure, Size
from patternlang.runtime.values import Record, as_text
from patternlang.sets import picking, scales, thumbnails


class Job(NamedTuple):
    """The spec, seed, settings and output options that all the items of a set share.

    `outputs` are templates of file names, whose fields are filled from `names` and from each task.
    A `summarizer` measures each item, for an inference.
    """

    source: Source
    files: Files
    origin: Recipe | None
    seed: int
    settings: dict[str, object]
    names: dict[str, Any]
    outputs: list[str]
    swept_fields: frozenset[str] = frozenset()
    size: Size | None = None
    background: str | None = None
    pen: float | None = None
    embed: bool = True
    thumbnail: int = 0
    vector: bool = False
    features: bool = False
    summarizer: Callable[[Result], dict[str, float]] | None = None

    def paths(self, task: Task) -> list[str]:
        swept = {name: value for name, value in task.swept.items() if name in self.swept_fields}
        values = {**self.names, **swept, "item": task.item, "index": task.position}
        return [file_names.for_one_result(name, values) for name in self.outputs]


class ItemOrder(NamedTuple):
    """A request to make one item. Without `encode`, it is run but its files are not made."""

    task: Task
    encode: bool = True


class ItemResult(NamedTuple):
    """What a worker returns for one item: its digest, records and encoded files, or an `error`."""

    task: Task
    error: str | None = None
    digest: str = ""
    params: Mapping[str, object] = {}
    records: Sequence[Record] = ()
    ok: bool = True
    messages: Sequence[str] = ()
    losses: Sequence[str] = ()
    scales: Mapping[str, tuple[float, ...]] = {}
    files: Sequence[writing.OutputFile] = ()
    inputs: frozenset[Path] = frozenset()
    recipe: Recipe | None = None
    thumbnail: tuple[Pattern, Figure] | None = None
    features: Array | None = None
    summaries: Mapping[str, float] = {}
    outcome: str = ""
    """In a sweep, a digest of all that the item shows and records."""


def _outcome(result: Result) -> str:
    captions = [panel.caption for panel in result.panels]
    frames = [(frame.caption, frame.seconds) for frame in result.frames]
    return digest_of(result.digest, repr((result.figure, captions, frames, result.records)))


def label(task: Task) -> str:
    """Name an item for messages and captions, such as "item 3, n=5"."""
    swept = (
        f"{name}={getattr(value, 'text', None) or as_text(value)}"
        for name, value in task.swept.items()
    )
    return ", ".join([f"item {task.item}", *swept])


class Worker:
    """Checks a job's spec once, and then makes any of its items."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._spec = Spec.of(job.source, job.files, job.origin)

    def make(self, order: ItemOrder) -> ItemResult:
        job, (task, encode) = self._job, order
        job.files.read.clear()
        try:
            with watch.watching(job.files.limits):
                result = self._spec.run(
                    seed=job.seed, params=job.settings | task.swept, item=task.item
                )
                return self._made(task, result.styled(job.size, job.background), encode)
        except SpecError as error:
            return ItemResult(task, str(error))

    def _made(self, task: Task, result: Result, encode: bool) -> ItemResult:
        job = self._job
        paths, shared = (
            job.paths(task) if encode else [],
            result.styled(embed=job.embed, plotter=job.pen or False),
        )
        failed = [str(e.diagnostic()) for e in result.expectations if not e.holds]
        with notes.collected() as losses:
            files = [file for path in paths for file in writing.files(shared, path)]
            if job.thumbnail:
                tell_about_still(result)
        has_picture = job.thumbnail or any(table.format_of(path).is_picture for path in paths)
        return ItemResult(
            task,
            digest="" if job.summarizer else result.digest,
            params=result.params,
            records=result.records,
            ok=result.ok,
            messages=[
                *map(str, result.notes),
                *(f"{label(task)}: {text}" for text in failed),
            ],
            losses=losses,
            scales=scales.chosen_by(result) if has_picture else {},
            files=files,
            inputs=result.inputs,
            recipe=result.recipe if job.thumbnail else None,
            thumbnail=thumbnails.thumbnail(result, job.thumbnail, job.vector)
            if job.thumbnail
            else None,
            features=picking.features(result) if job.features else None,
            summaries=job.summarizer(result) if job.summarizer else {},
            outcome=_outcome(result) if task.swept and not job.summarizer else "",
        )
