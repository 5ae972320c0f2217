"""Tells which of a set's items are on disk already."""

import os
from contextlib import suppress
from pathlib import Path

from patternlang.api.items import Task
from patternlang.export import recipe
from patternlang.export.recipe import Recipe
from patternlang.export.writing import OutputFile
from patternlang.formats.disk.files import Request, input_hash, portable, read_bytes
from patternlang.formats.pictures import embedded
from patternlang.messages.errors import Fault
from patternlang.sets.job import ItemOrder, ItemResult, Job
from patternlang.version import __version__


def is_on_disk(file: OutputFile) -> bool:
    """Whether a file that was made again is on disk with the same bytes, side files too."""
    try:
        return all(
            os.path.isfile(name)
            and os.path.getsize(name) == len(data)
            and Path(name).read_bytes() == data
            for name, data in {file.name: file.data, **file.sides}.items()
        )
    except OSError:
        return False


class Resumer:
    """Decides which items `--resume` can skip.

    An item is skipped if its files are whole, and carry the same spec, seed, settings and release.
    Any other item is made again, since nothing else shows which run a file came from. `facts` says
    that every item's digest and records are needed.
    """

    def __init__(self, job: Job, facts: bool) -> None:
        self._job = job
        self._facts = facts
        self._hashes: dict[str, set[str]] = {}

    def order(self, task: Task) -> ItemOrder | ItemResult:
        carried = [self._carried_by(path) for path in self._job.paths(task)]
        if not carried or not all(one and self._is_current(one, task) for one in carried):
            return ItemOrder(task)
        known = carried[0]
        assert known
        # Paths were cut short before they were carried, so an item with inputs must run again.
        has_all = (
            known.records is not None and None not in known.params.values() and not known.inputs
        )
        if known.ok and has_all and not self._job.thumbnail:
            return ItemResult(task, None, known.digest, known.params, known.records or [])
        return ItemOrder(task, encode=False) if self._facts or not known.ok else ItemResult(task)

    def _carried_by(self, path: str) -> Recipe | None:
        """Return the recipe that a file carries, or None unless the file is there and whole."""
        try:
            data = read_bytes(Path(path), self._job.files.limits) if os.path.isfile(path) else b""
            return recipe.carried_by(data, path) if embedded.is_whole(data) else None
        except Fault:
            return None

    def _is_current(self, carried: Recipe, task: Task) -> bool:
        job = self._job
        given = job.settings | task.swept
        values = {name: getattr(value, "text", value) for name, value in given.items()}
        paths = [v for v in values.values() if isinstance(v, str) and portable(v) in carried.inputs]
        origin = job.origin or carried._replace(size=None, background=None)
        wanted = carried._replace(
            spec=job.source.text,
            uses=job.files.uses,
            seed=job.seed,
            item=task.item,
            size=list(job.size) if job.size else origin.size,
            background=job.background or origin.background,
            pen=job.pen,
            release=__version__,
        )
        settings = recipe.stored(given, values, paths)
        unchanged = all(sha in self._hashes_of(name, given) for name, sha in carried.inputs.items())
        return job.embed and wanted == carried and _same(settings, carried.settings) and unchanged

    def _hashes_of(self, name: str, given: dict[str, object]) -> set[str]:
        """Return the hashes of the files that an input's name in a recipe may stand for."""
        texts = [
            text for value in given.values() if portable(text := getattr(value, "text", "")) == name
        ]
        requests = [Request(text, given=True, by_user=True) for text in texts] or [Request(name)]
        key, files = repr(requests), self._job.files
        if key not in self._hashes:
            self._hashes[key] = set()
            for request in requests:
                with suppress(Fault):
                    self._hashes[key].add(
                        input_hash(read_bytes(files.path_of(request), files.limits))
                    )
        return self._hashes[key]


def _same(first: dict[str, dict[str, object]], second: dict[str, dict[str, object]]) -> bool:
    """Whether two sets of stored settings match, whether each was kept as text or as a value."""
    return {k: [*v.values()] for k, v in first.items()} == {
        k: [*v.values()] for k, v in second.items()
    }
