"""The work on one item. A worker only computes and encodes; the caller writes every file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from patternlang.api.carried_files import FileReadNote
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
from patternlang.patterns.digest import digest_of
from patternlang.patterns.figure import Size
from patternlang.runtime.settings import TypedSetting
from patternlang.runtime.values import Record, as_text
from patternlang.sets import picking, scales, thumbnails
from patternlang.sets.thumbnails import Thumbnail


class Job(NamedTuple):
    """The spec, seed, settings and output options that all the items of a set share.

    `outputs` are templates of file names, whose fields are filled from `names` and from each task.
    A `thumbnail_side` above 0 asks for thumbnails, and `with_features` for what `--pick` compares.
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
    pens: list[str] | None = None
    embed: bool = True
    thumbnail_side: int = 0
    vector_thumbnails: bool = False
    with_features: bool = False
    summarizer: Callable[[Result], dict[str, float]] | None = None

    def paths(self, task: Task) -> list[str]:
        """Return the names of an item's outputs."""
        swept = {name: value for name, value in task.swept.items() if name in self.swept_fields}
        values = {**self.names, **swept, "item": task.item, "index": task.position}
        return [file_names.for_one_result(name, values) for name in self.outputs]


class ItemOrder(NamedTuple):
    """A request to make one item. Without `encode`, it is run but its files are not made."""

    task: Task
    encode: bool = True


class ItemNote(NamedTuple):
    """A note on an item as it is printed, and whether it is a `FileReadNote`."""

    text: str
    is_of_a_file_read: bool


class ItemResult(NamedTuple):
    """What a worker returns for one item: its digest, records and encoded files, or an `error`."""

    task: Task
    error: str | None = None
    digest: str = ""
    params: Mapping[str, object] = {}
    records: Sequence[Record] = ()
    ok: bool = True
    notes: Sequence[ItemNote] = ()
    failed_expectations: Sequence[str] = ()
    losses: Sequence[str] = ()
    scales: Mapping[str, tuple[float, ...]] = {}
    files: Sequence[writing.OutputFile] = ()
    inputs: frozenset[Path] = frozenset()
    recipe: Recipe | None = None
    thumbnail: Thumbnail | None = None
    features: Array | None = None
    summaries: Mapping[str, float] = {}
    outcome: str = ""
    """In a sweep, a digest of all that the item shows and records."""


def _outcome(result: Result) -> str:
    captions = [panel.caption for panel in result.panels]
    frames = [(frame.caption, frame.seconds) for frame in result.frames]
    return digest_of(result.digest, repr((result.figure, captions, frames, result.records)))


def as_given(setting: object) -> object:
    """Return the text of a setting that was typed, and the value of any other."""
    if isinstance(setting, TypedSetting):
        return setting.text
    return setting


def swept_labels(task: Task) -> list[str]:
    """Return each swept parameter of an item with its value, such as "n=5"."""
    labels = []
    for name, setting in task.swept.items():
        text = setting.text if isinstance(setting, TypedSetting) else as_text(setting)
        labels.append(f"{name}={text}")
    return labels


def label(task: Task) -> str:
    """Name an item for messages, such as "item 3, n=5"."""
    return ", ".join([f"item {task.item}", *swept_labels(task)])


class Worker:
    """Checks a job's spec once, and then makes any of its items."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._spec = Spec.of(job.source, job.files, job.origin)

    def make(self, order: ItemOrder) -> ItemResult:
        job = self._job
        task = order.task
        # An item's `inputs` are only the files that it has read itself.
        job.files.read.clear()
        try:
            with watch.watching(job.files.limits):
                settings = job.settings | task.swept
                result = self._spec.run(seed=job.seed, params=settings, item=task.item)
                return self._item_result(order, result.styled(job.size, job.background))
        except SpecError as error:
            return ItemResult(task, error=str(error))

    def _item_result(self, order: ItemOrder, result: Result) -> ItemResult:
        """Encode the item's files, and gather what the caller needs to know of it."""
        job = self._job
        paths = job.paths(order.task) if order.encode else []
        to_save = result.styled(embed=job.embed, plotter=job.pen or False, pens=job.pens)
        with notes.collected() as losses:
            files = [file for path in paths for file in writing.files(to_save, path)]
            if job.thumbnail_side:
                tell_about_still(result)

        extras = self._extras(order.task, result, paths)
        failed = [expectation for expectation in result.expectations if not expectation.holds]
        return ItemResult(
            order.task,
            params=result.params,
            records=result.records,
            ok=result.ok,
            notes=[ItemNote(str(note), isinstance(note, FileReadNote)) for note in result.notes],
            failed_expectations=[str(expectation.diagnostic()) for expectation in failed],
            losses=losses,
            files=files,
            inputs=result.inputs,
            **extras,
        )

    def _extras(self, task: Task, result: Result, paths: list[str]) -> dict[str, Any]:
        """Return the fields of an `ItemResult` that are computed only if the job needs them."""
        job = self._job
        if job.summarizer:
            return {"summaries": job.summarizer(result)}
        extras: dict[str, Any] = {"digest": result.digest}
        if job.thumbnail_side or any(table.format_of(path).is_picture for path in paths):
            extras["scales"] = scales.chosen_by(result)
        if job.thumbnail_side:
            extras["recipe"] = result.recipe
            extras["thumbnail"] = thumbnails.thumbnail(
                result, job.thumbnail_side, job.vector_thumbnails
            )
        if job.with_features:
            extras["features"] = picking.features(result)
        if task.swept:
            extras["outcome"] = _outcome(result)
        return extras
