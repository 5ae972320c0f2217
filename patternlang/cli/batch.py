"""`patternlang run` for a set of items."""

import argparse
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from patternlang.api import items
from patternlang.api.items import Task
from patternlang.api.spec import READ_A_FILE, Spec
from patternlang.cli.terminal import Bar, Misuse, print_item, say
from patternlang.export import file_names, recipe, table
from patternlang.export.table import Content
from patternlang.formats.disk import output
from patternlang.messages import notes
from patternlang.messages.errors import Fault, listing
from patternlang.sets import cluster, contact_sheet, picking, scales, thumbnails
from patternlang.sets.idle_sweeps import IdleSweeps
from patternlang.sets.job import ItemOrder, ItemResult, Job, label
from patternlang.sets.manifest import Manifest
from patternlang.sets.resuming import Resumer, is_on_disk

_MOST_MESSAGES = 12
_HOPELESS = 10
"""A set stops when this many items have failed and none has worked."""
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
        self._sweep = dict(arguments.sweep)
        self._limits = spec.program.files.limits
        self._inputs = frozenset(spec.program.files.read)
        self._said: set[str] = set()
        self._losses: set[str] = set()
        self._scales: dict[str, tuple[float, ...]] = {}
        self._failed = self._made = self._kept = self._notes = 0
        self._idle = IdleSweeps(self._sweep)
        self._ok = True
        self._tasks: Sequence[Task] = items.tasks(arguments.count or 1, names["item"], self._sweep)
        if spec.origin and spec.origin.items and not (arguments.count or self._sweep):
            self._tasks = [
                Task(n, item, recipe.restored(given))
                for n, (item, given) in enumerate(spec.origin.items)
            ]
        swept = {*self._tasks[0].swept}
        # Sweeps that a contact sheet carries are not trusted, so may not fill {name} or {seed}.
        fields = frozenset(swept if self._sweep else swept - {*file_names.OWN_FIELDS})
        varying = {"item", "index", *fields}
        own = [out for out in arguments.output if file_names.fields(out) & varying]
        shared = [Path(file_names.filled(out, names)) for out in arguments.output if out not in own]
        self._manifests = [
            path for path in shared if table.format_of(str(path)).content is Content.TABLE
        ]
        self._sheets = [path for path in shared if path not in self._manifests]
        wanted = arguments.pick or len(self._tasks)
        self._job = Job(
            *(
                spec.program.source,
                spec.program.files,
                spec.origin,
                names["seed"],
                settings,
                names,
                own,
            ),
            swept_fields=fields,
            size=arguments.size,
            background=arguments.background,
            pen=arguments.pen,
            embed=not arguments.no_spec,
            thumbnail=thumbnails.side_for(wanted) if self._sheets else 0,
            vector=any(
                table.format_of(str(path)).content is Content.VECTORS for path in self._sheets
            ),
        )
        self._check(shared, wanted)

    def _check(self, shared: list[Path], wanted: int) -> None:
        arguments, job, tasks = self._arguments, self._job, self._tasks
        if (
            len(self._sweep) < len(arguments.sweep)
            or self._sweep.keys() & dict(arguments.set).keys()
        ):
            raise Misuse("a parameter is given twice")
        if arguments.pick and not 2 <= arguments.pick <= len(tasks):
            raise Misuse(f"`--pick` must be from 2 to the {len(tasks)} items that there are")
        for path in self._sheets:
            if not table.format_of(str(path)).is_picture or file_names.fields(str(path)):
                raise Misuse(
                    f"{path} can hold only one item", f"number it: `{{item:04}}{path.suffix}`"
                )
            self._limits.check("panels", wanted, "for a file of each, write `-o out/{item:04}.png`")
        # Items differ in their number, so it is enough to try the first two of each combination.
        count = arguments.count or 1
        firsts = [
            tasks[n + k]
            for n in range(0, min(len(tasks), 20_000 * count), count)
            for k in range(min(count, 2))
        ]
        paths = [path for task in firsts for path in job.paths(task)]
        if len(set(paths)) < len(paths):
            fields = listing(
                [f"{{{name}}}" for name in ["item"] * (count > 1) + [*self._sweep]] or ["{item}"],
                "and",
            )
            raise Misuse("two items would get the same name", f"put {fields} in it, or {{index}}")
        for path in shared:
            if job.outputs:
                output.make_folder_for(path)
            output.check_target(path, self._inputs)

    def run(self) -> int:
        try:
            tasks = self._picked() if self._arguments.pick else self._tasks
            self._write_all(tasks)
        except KeyboardInterrupt:
            say(f"stopped after {self._made:,} items; {_RESUME}")
            return 130
        except Fault as fault:
            raise Fault(
                fault.message, *fault.hints, *[_RESUME] * bool(self._made and self._job.outputs)
            ) from None
        return int(bool(self._failed) or not self._ok)

    def _results(
        self, job: Job, orders: Iterable[ItemOrder | ItemResult], count: int
    ) -> Iterator[ItemResult]:
        """Run the orders and yield the results of the items that worked; report the others."""
        source = cluster.anywhere(
            job, orders, count, self._arguments.jobs, self._arguments.scheduler
        )
        failures = 0
        with closing(source), Bar(job.names["name"]) as bar:
            for done, made in enumerate(source, 1):
                bar(done / count)
                for message in made.messages:
                    self._say_once(message)
                if made.error is None:
                    yield made
                    continue
                self._failed, failures = self._failed + 1, failures + 1
                again = made.error in self._said
                say(
                    f"{label(made.task)} failed"
                    + (" in the same way" if again else f":\n{made.error}")
                )
                self._said |= {made.error} if len(self._said) < 1000 else set()
                if failures == done == _HOPELESS < count:
                    raise Fault(f"the first {_HOPELESS} items failed, so the rest were not tried")

    def _say_once(self, message: str) -> None:
        """Print a message unless it is a repeated note. Only the first few notes are printed.

        A note that a picture's spec read a file does not count towards that limit.
        """
        if message in self._said:
            return
        is_note = message.startswith(("note", "warning"))
        self._notes += is_note and READ_A_FILE not in message
        if not is_note or READ_A_FILE in message or self._notes <= _MOST_MESSAGES:
            self._said |= {message} if is_note else set()
            say(message)
        elif self._notes == _MOST_MESSAGES + 1:
            say("note: further notes are not shown; run an item alone with `--item` to see its own")

    def _picked(self) -> list[Task]:
        job, count = self._job._replace(features=True, thumbnail=0), self._arguments.pick
        self._limits.check("cells", 768 * len(self._tasks))
        orders = (ItemOrder(task, encode=False) for task in self._tasks)
        seen = [
            (made.task, made.features)
            for made in self._results(job, orders, len(self._tasks))
            if made.ok
        ]
        if len(seen) < count:
            raise Fault(f"only {len(seen)} items are left to pick {count} from")
        picked = picking.pick(np.array([features for _, features in seen]), count)
        first, second = (label(seen[place][0]) for place in picked.closest)
        say(
            f"picked {count} of {len(seen):,}; "
            f"the closest pair is {first} and {second}, {picked.distance:.3f} apart"
        )
        return [seen[place][0] for place in picked.places]

    def _write_all(self, tasks: Sequence[Task]) -> None:
        job, arguments = self._job, self._arguments
        facts = bool(arguments.json or self._manifests or self._sheets)
        orders = map(Resumer(job, facts).order if arguments.resume else ItemOrder, tasks)
        manifest, panels = Manifest(), []
        results: Any = self._results(job, orders, len(tasks))
        with closing(results):
            for made in results:
                paths, wrote = job.paths(made.task), self._write(made)
                self._made, self._ok = self._made + 1, self._ok and made.ok
                self._kept += bool(paths) and not wrote
                self._compare_scale(made)
                self._idle.add(made)
                if self._manifests:
                    manifest.add(made, job.seed, paths)
                if self._sheets:
                    panels.append(made._replace(files=(), records=()))
                if self._manifests or self._sheets:
                    self._inputs |= {
                        p
                        for p in made.inputs
                        if p.suffix in {s.suffix for s in self._manifests + self._sheets}
                    }
                if arguments.json:
                    print_item(
                        made, job.seed, made.task.item, [file.name for file in made.files] or paths
                    )
        if self._made:
            self._finish(manifest, panels)

    def _write(self, made: ItemResult) -> bool:
        """Write an item's files. Returns False if `--resume` finds them all there already."""
        files = [file for file in made.files if not (self._arguments.resume and is_on_disk(file))]
        with notes.collected() as losses:
            for file in files:
                output.write(
                    Path(file.name), file.data, self._inputs | made.inputs, True, file.sides
                )
        self._say_losses([*made.losses, *losses])
        return bool(files)

    def _say_losses(self, losses: Iterable[str]) -> None:
        """Print each loss as a note, unless one that differs only in its numbers came before."""
        for loss in losses:
            if (kind := re.sub(r"-?[0-9][-0-9.,e+]*", "", loss)) not in self._losses:
                self._losses.add(kind)
                say(f"note: {loss}")

    def _compare_scale(self, made: ItemResult) -> None:
        """Say once if the items' pictures do not share one scale."""
        for what, ends in made.scales.items():
            if not np.allclose(ends, self._scales.setdefault(what, ends), rtol=0.005, atol=0):
                self._say_losses([scales.DIFFERENCES[what]])

    def _finish(self, manifest: Manifest, panels: list[ItemResult]) -> None:
        for path in self._manifests:
            with notes.collected() as losses:
                output.write(path, manifest.lines(path), self._inputs)
            self._say_losses(f"{path}: {loss}" for loss in losses)
        for name in self._idle.names():
            say(f"warning: every value of `{name}` gives the same pattern, figure and records")
        fastest = [
            self._arguments.count or 1,
            *(len(values) for values in reversed(self._sweep.values())),
        ]
        row = next((n for n in fastest if n > 1), 1)
        columns = row if row <= 12 and self._sweep and not self._arguments.pick else None
        for path in self._sheets:
            made = contact_sheet.assembled(self._job, panels, columns, self._limits)
            made = replace(made, inputs=made.inputs | self._inputs)
            self._say_losses(made.save(path))
        counts = [f"{self._kept:,} were there already"] * bool(self._kept) + [
            f"{self._failed:,} more failed"
        ] * bool(self._failed)
        where = ", ".join([*self._job.outputs, *map(str, self._sheets + self._manifests)])
        say(
            f"wrote {self._made:,} item{'s' * (self._made != 1)} to {where} "
            f"(seed {self._job.seed})" + "".join(f"; {c}" for c in counts)
        )
