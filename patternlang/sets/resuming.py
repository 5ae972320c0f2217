"""Tells which of a set's items are on disk already."""

import os
from pathlib import Path

from patternlang.api import recipe
from patternlang.api.items import Task
from patternlang.api.recipe import Recipe
from patternlang.errors import Fault
from patternlang.formats.files import Request, input_hash, portable, read_bytes
from patternlang.sets.job import Job, Made, Order


class Resumer:
    """A file that carries another spec, seed or setting is made again. One that carries none is
    trusted. `facts` says that every item's digest and records are needed."""

    def __init__(self, job: Job, facts: bool) -> None:
        self._job = job
        self._facts = facts
        self._hashes: dict[str, set[str]] = {}

    def order(self, task: Task) -> Order | Made:
        job, paths = self._job, self._job.paths(task)
        if not paths or not all(map(os.path.isfile, paths)):
            return Order(task)
        try:
            found = [
                recipe.carried_by(read_bytes(Path(path), job.files.limits), path) for path in paths
            ]
        except Fault:
            return Order(task)
        carried = [one for one in found if one]
        if not all(self._is_current(one, task) for one in carried):
            return Order(task)
        known = carried[0] if carried else None
        # Paths were cut short before they were carried, so an item with inputs is asked afresh.
        if (
            known
            and known.records is not None
            and known.ok
            and not known.inputs
            and not job.thumbnail
        ):
            return Made(task, None, known.digest, known.params, known.records)
        return Order(task, encode=False) if self._facts else Made(task)

    def _is_current(self, carried: Recipe, task: Task) -> bool:
        job = self._job
        given = job.settings | task.swept
        settings = recipe.stored(
            given, {name: getattr(value, "text", value) for name, value in given.items()}
        )
        wanted = (
            job.source.text,
            job.files.uses,
            job.seed,
            task.item,
            job.size and list(job.size),
            job.background,
        )
        found = (
            carried.spec,
            carried.uses,
            carried.seed,
            carried.item,
            carried.size,
            carried.background,
        )
        unchanged = all(sha in self._hashes_of(name, given) for name, sha in carried.inputs.items())
        return job.embed and wanted == found and _same(settings, carried.settings) and unchanged

    def _hashes_of(self, name: str, given: dict[str, object]) -> set[str]:
        """Of the files that a carried name may stand for."""
        texts = (getattr(value, "text", "") for value in given.values())
        requests = [
            Request(name),
            Request(name, True),
            *(Request(t, True) for t in texts if portable(t) == name),
        ]
        key = repr(requests)
        if key not in self._hashes:
            paths = filter(os.path.isfile, map(self._job.files.path_of, requests))
            self._hashes[key] = {
                input_hash(read_bytes(path, self._job.files.limits)) for path in paths
            }
        return self._hashes[key]


def _same(first: dict[str, dict[str, object]], second: dict[str, dict[str, object]]) -> bool:
    """Whether a setting was kept as its text or as its value does not matter."""
    return {k: [*v.values()] for k, v in first.items()} == {
        k: [*v.values()] for k, v in second.items()
    }
