"""Tells which of a set's items are on disk already."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from patternlang.api.items import Task
from patternlang.export import recipe
from patternlang.export.recipe import Recipe, StoredSetting
from patternlang.export.writing import OutputFile
from patternlang.formats.disk.files import Request, input_hash, portable, read_bytes
from patternlang.formats.pictures import embedded
from patternlang.messages.errors import Fault
from patternlang.runtime.settings import TypedSetting
from patternlang.sets.job import ItemOrder, ItemResult, Job, as_given
from patternlang.version import __version__


def is_on_disk(file: OutputFile) -> bool:
    """Whether a file that was made again is on disk with the same bytes, side files too."""
    contents = {file.name: file.data, **file.sides}
    return all(_holds(Path(name), data) for name, data in contents.items())


def _holds(path: Path, data: bytes) -> bool:
    try:
        return (
            os.path.isfile(path) and path.stat().st_size == len(data) and path.read_bytes() == data
        )
    except OSError:
        return False


def _has_all_facts(carried: Recipe) -> bool:
    """Whether a picture carries all that a manifest or `--json` says of its item."""
    # Paths were cut short before they were carried, so an item with inputs must run again.
    if carried.inputs:
        return False
    # Records or a parameter that were too long are None.
    return carried.records is not None and None not in carried.params.values()


def _without_kinds(settings: Mapping[str, StoredSetting]) -> dict[str, list[object]]:
    """Return stored settings so that they match whether each was kept as text or as a value."""
    return {name: list(setting.values()) for name, setting in settings.items()}


class Resumer:
    """Decides which items `--resume` can skip.

    An item is skipped if its files are whole, and carry the same spec, seed, settings and release.
    Any other item is made again, since nothing else shows which run a file came from.
    `needs_records` says that every item's digest and records are needed.
    """

    def __init__(self, job: Job, needs_records: bool) -> None:
        self._job = job
        self._needs_records = needs_records
        self._hashes: dict[Request, str | None] = {}

    def order(self, task: Task) -> ItemOrder | ItemResult:
        """Return the work that an item still needs or, if it needs none, its result."""
        recipes = []
        for path in self._job.paths(task):
            carried = self._carried_by(path)
            if not (carried and self._is_current(carried, task)):
                return ItemOrder(task)
            recipes.append(carried)
        if not recipes:
            return ItemOrder(task)

        first = recipes[0]
        if not first.ok:
            # Only a run can say which expectations fail.
            return ItemOrder(task, encode=False)
        if _has_all_facts(first) and not self._job.thumbnail_side:
            records = first.records or []
            return ItemResult(task, digest=first.digest, params=first.params, records=records)
        if self._needs_records:
            return ItemOrder(task, encode=False)
        return ItemResult(task)

    def _carried_by(self, path: str) -> Recipe | None:
        """Return the recipe that a file carries, or None unless the file is there and whole."""
        if not os.path.isfile(path):
            return None
        with suppress(Fault):
            data = read_bytes(Path(path), self._job.files.limits)
            if embedded.is_whole(data):
                return recipe.carried_by(data, path)
        return None

    def _is_current(self, carried: Recipe, task: Task) -> bool:
        """Whether making the item again would give a file that carries this very recipe."""
        job = self._job
        if not job.embed or carried != self._as_this_job_would_carry(carried, task):
            return False

        settings = job.settings | task.swept
        values = {name: as_given(setting) for name, setting in settings.items()}
        input_paths = [
            value
            for value in values.values()
            if isinstance(value, str) and portable(value) in carried.inputs
        ]
        stored = recipe.stored(settings, values, input_paths)
        if _without_kinds(stored) != _without_kinds(carried.settings):
            return False
        return all(sha in self._hashes_of(name, settings) for name, sha in carried.inputs.items())

    def _as_this_job_would_carry(self, carried: Recipe, task: Task) -> Recipe:
        """Return the recipe with this job's spec, seed, style and release in place of its own."""
        job = self._job
        size = list(job.size) if job.size else None
        background = job.background
        if job.origin:
            size = size or job.origin.size
            background = background or job.origin.background
        return carried._replace(
            spec=job.source.text,
            uses=job.files.uses,
            seed=job.seed,
            item=task.item,
            size=size,
            background=background,
            pen=job.pen,
            pens=job.pens,
            release=__version__,
        )

    def _hashes_of(self, name: str, settings: dict[str, object]) -> list[str | None]:
        """Return the hashes of the files that an input's name in a recipe may stand for."""
        requests = [
            Request(setting.text, given=True, by_user=True)
            for setting in settings.values()
            if isinstance(setting, TypedSetting) and portable(setting.text) == name
        ]
        if not requests:
            requests = [Request(name)]
        return [self._hash_of(request) for request in requests]

    def _hash_of(self, request: Request) -> str | None:
        """Return a file's hash, or None if it cannot be read. Each file is read only once."""
        if request not in self._hashes:
            files = self._job.files
            try:
                self._hashes[request] = input_hash(read_bytes(files.path_of(request), files.limits))
            except Fault:
                self._hashes[request] = None
        return self._hashes[request]
