"""`patternlang run` for a set of items."""

import argparse
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from patternlang.api.items import Task
from patternlang.api.spec import Spec
from patternlang.cli import batch_plan
from patternlang.cli.batch_messages import BatchMessages
from patternlang.cli.terminal import print_item, progress_bar, say
from patternlang.formats.disk import output
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.sets import cluster, contact_sheet, picking
from patternlang.sets.idle_sweeps import IdleSweeps
from patternlang.sets.job import ItemOrder, ItemResult, Job, label
from patternlang.sets.manifest import Manifest
from patternlang.sets.resuming import Resumer, is_on_disk

_HOPELESS = 10
"""A set stops when this many items have failed and none has worked."""
_MOST_COLUMNS = 12
_RESUME = "the files written so far are whole, and `--resume` makes the rest"


class Batch:
    """Makes a set of items, and writes their files, manifests and contact sheets."""

    def __init__(
        self,
        spec: Spec,
        settings: dict[str, object],
        names: dict[str, Any],
        arguments: argparse.Namespace,
    ) -> None:
        self._arguments = arguments
        plan = batch_plan.planned(spec, settings, names, arguments)
        self._job, self._tasks, self._manifest_paths, self._sheet_paths = plan
        self._limits = spec.program.files.limits
        self._inputs = frozenset(spec.program.files.read)
        """The files that no output may replace."""

        self._messages = BatchMessages()
        self._idle_sweeps = IdleSweeps(dict(arguments.sweep))
        self._manifest = Manifest()
        self._sheet_items: list[ItemResult] = []
        self._made = 0
        self._already_there = 0
        self._failed = 0
        self._expectations_hold = True

    def run(self) -> int:
        """Make the set, and return the exit status."""
        try:
            tasks = self._picked() if self._arguments.pick else self._tasks
            self._make_items(tasks)
            if self._made:
                self._finish()
        except KeyboardInterrupt:
            say(f"stopped after {self._made:,} items; {_RESUME}")
            return 130
        except Fault as fault:
            hints = list(fault.hints)
            if self._made and self._job.outputs:
                hints.append(_RESUME)
            raise Fault(fault.message, *hints) from None
        return 0 if self._expectations_hold and not self._failed else 1

    def _results(
        self, job: Job, orders: Iterable[ItemOrder | ItemResult], count: int
    ) -> Generator[ItemResult, None, None]:
        """Run the orders and yield the results of the items that worked; report the others."""
        arguments = self._arguments
        results = cluster.make_items(job, orders, count, arguments.jobs, arguments.scheduler)
        failures = 0
        with closing(results):
            for done, result in enumerate(results, 1):
                watch.poll_whole_job(done / count)
                self._messages.report(result)
                if result.error is None:
                    yield result
                    continue
                self._failed += 1
                failures += 1
                if failures == done == _HOPELESS and done < count:
                    raise Fault(f"the first {_HOPELESS} items failed, so the rest were not tried")

    def _picked(self) -> list[Task]:
        """Run every item without writing it, and return the tasks of the least alike."""
        count = self._arguments.pick
        self._limits.check("cells", picking.FEATURE_COUNT * len(self._tasks))
        job = self._job._replace(with_features=True, thumbnail_side=0)
        orders = (ItemOrder(task, encode=False) for task in self._tasks)
        candidates = []
        features = []
        with progress_bar(job.names["name"]):
            for result in self._results(job, orders, len(self._tasks)):
                if result.ok:
                    candidates.append(result.task)
                    features.append(result.features)
        if len(candidates) < count:
            raise Fault(f"only {len(candidates)} items are left to pick {count} from")

        picked = picking.pick(np.array(features), count)
        first, second = (label(candidates[place]) for place in picked.closest)
        say(
            f"picked {count} of {len(candidates):,}; "
            f"the closest pair is {first} and {second}, {picked.distance:.3f} apart"
        )
        return [candidates[place] for place in picked.places]

    def _make_items(self, tasks: Sequence[Task]) -> None:
        job = self._job
        orders: Iterable[ItemOrder | ItemResult]
        if self._arguments.resume:
            needs_records = bool(self._arguments.json or self._manifest_paths or self._sheet_paths)
            orders = map(Resumer(job, needs_records).order, tasks)
        else:
            orders = map(ItemOrder, tasks)
        results = self._results(job, orders, len(tasks))
        with progress_bar(job.names["name"]), closing(results):
            for result in results:
                self._take(result)

    def _take(self, result: ItemResult) -> None:
        """Write an item's files, and keep what the manifests and the contact sheets need of it."""
        paths = self._job.paths(result.task)
        has_written = self._write(result)
        self._made += 1
        if paths and not has_written:
            self._already_there += 1
        if not result.ok:
            self._expectations_hold = False
        self._messages.compare_scales(result)
        self._idle_sweeps.add(result)

        if self._manifest_paths:
            self._manifest.add(result, self._job.seed, paths)
        if self._sheet_paths:
            self._sheet_items.append(result._replace(files=(), records=()))
        # Each item may read a file of its own, so only those that could be replaced are kept.
        endings = {path.suffix for path in self._manifest_paths + self._sheet_paths}
        if endings:
            self._inputs |= {path for path in result.inputs if path.suffix in endings}

        if self._arguments.json:
            if result.files:
                paths = [file.name for file in result.files]
            print_item(result, self._job.seed, result.task.item, paths)

    def _write(self, result: ItemResult) -> bool:
        """Write an item's files. Returns False if `--resume` finds them all there already."""
        files = result.files
        if self._arguments.resume:
            files = [file for file in files if not is_on_disk(file)]
        inputs = self._inputs | result.inputs
        with notes.collected() as losses:
            for file in files:
                output.write(Path(file.name), file.data, inputs, make_folder=True, sides=file.sides)
        self._messages.say_losses([*result.losses, *losses])
        return bool(files)

    def _finish(self) -> None:
        """Write the outputs that hold all the items, and say what has been made."""
        for path in self._manifest_paths:
            with notes.collected() as losses:
                output.write(path, self._manifest.lines(path), self._inputs)
            self._messages.say_losses(f"{path}: {loss}" for loss in losses)
        for name in self._idle_sweeps.names():
            say(f"warning: every value of `{name}` gives the same pattern, figure and records")
        for path in self._sheet_paths:
            columns = self._sheet_columns()
            sheet = contact_sheet.assembled(self._job, self._sheet_items, columns, self._limits)
            sheet = replace(sheet, inputs=sheet.inputs | self._inputs)
            self._messages.say_losses(sheet.save(path))
        say(self._summary())

    def _sheet_columns(self) -> int | None:
        """Return the columns that give a row to what changes fastest in a sweep, if that fits."""
        arguments = self._arguments
        if arguments.pick or not arguments.sweep:
            return None
        lengths = [arguments.count or 1]
        lengths += [len(values) for _, values in reversed(arguments.sweep)]
        columns = next((length for length in lengths if length > 1), 1)
        return columns if columns <= _MOST_COLUMNS else None

    def _summary(self) -> str:
        shared = [str(path) for path in self._sheet_paths + self._manifest_paths]
        outputs = ", ".join(self._job.outputs + shared)
        line = f"wrote {counted(self._made, 'item')} to {outputs} (seed {self._job.seed})"
        if self._already_there:
            line += f"; {self._already_there:,} were there already"
        if self._failed:
            line += f"; {self._failed:,} more failed"
        return line
