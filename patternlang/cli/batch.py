"""`patternlang run` for a set."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from patternlang.api import export, items, recipe, templates
from patternlang.api.items import Task
from patternlang.api.spec import Spec
from patternlang.cli.terminal import Bar, Misuse, print_item, say
from patternlang.errors import Fault, listing
from patternlang.formats import output, tables
from patternlang.sets import picking, pools, sheet
from patternlang.sets.job import Job, Made, Order, label
from patternlang.sets.manifest import Manifest
from patternlang.sets.resuming import Resumer

_MOST_MESSAGES = 12
_HOPELESS = 10
"""A set stops when this many items have failed and none has worked."""
_RESUME = "the files written so far are whole, and `--resume` makes the rest"


class Batch:
    def __init__(
        self,
        spec: Spec,
        settings: dict[str, Any],
        names: dict[str, Any],
        arguments: argparse.Namespace,
    ) -> None:
        self._arguments = arguments
        self._sweep = dict(arguments.sweep)
        self._limits = spec.program.files.limits
        self._inputs = frozenset(spec.program.files.read)
        self._said: set[str] = set()
        self._failed = self._made = self._kept = 0
        self._ok = True
        self._tasks: Sequence[Task] = items.tasks(arguments.count or 1, names["item"], self._sweep)
        if spec.origin and spec.origin.items and not (arguments.count or self._sweep):
            self._tasks = [
                Task(n, item, recipe.restored(given))
                for n, (item, given) in enumerate(spec.origin.items)
            ]
        varying = {"item", "index", *self._tasks[0].swept}
        own = [out for out in arguments.output if templates.fields(out) & varying]
        shared = [Path(templates.filled(out, names)) for out in arguments.output if out not in own]
        self._manifests = [path for path in shared if path.suffix.lower() in tables.SEPARATORS]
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
            size=arguments.size,
            background=arguments.background,
            embed=not arguments.no_spec,
            thumbnail=sheet.side_for(wanted) if self._sheets else 0,
            vector=any(path.suffix.lower() in (".svg", ".pdf") for path in self._sheets),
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
            if path.suffix.lower() not in export.PICTURES or templates.fields(str(path)):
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

    def _results(self, job: Job, orders: Iterable[Order | Made], count: int) -> Iterator[Made]:
        """Those that worked. The others are named."""
        source: Any = pools.locally(job, orders, count, self._arguments.jobs)
        if self._arguments.scheduler:
            from patternlang.sets.cluster import Cluster

            source = pools.through(Cluster(job, self._arguments.scheduler), iter(orders), 0.02)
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
        if message not in self._said and (
            len(self._said) < _MOST_MESSAGES or not message.startswith("note")
        ):
            self._said |= {message} if message.startswith("note") else set()
            say(message)

    def _picked(self) -> list[Task]:
        job, count = self._job._replace(features=True, thumbnail=0), self._arguments.pick
        self._limits.check("cells", 768 * len(self._tasks))
        orders = (Order(task, encode=False) for task in self._tasks)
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
        orders = map(Resumer(job, facts).order if arguments.resume else Order, tasks)
        manifest, thumbnails = Manifest(), []
        results: Any = self._results(job, orders, len(tasks))
        with closing(results):
            for made in results:
                for path, data in made.files:
                    output.write(Path(path), data, self._inputs | made.inputs, make_folder=True)
                paths = job.paths(made.task)
                self._made, self._ok = self._made + 1, self._ok and made.ok
                self._kept += bool(paths) and not made.files
                if self._manifests:
                    manifest.add(made, job.seed, paths)
                if self._sheets:
                    thumbnails.append(made._replace(files=(), records=()))
                if self._manifests or self._sheets:
                    self._inputs |= {
                        p
                        for p in made.inputs
                        if p.suffix in {s.suffix for s in self._manifests + self._sheets}
                    }
                if arguments.json:
                    print_item(
                        made, job.seed, made.task.item, [path for path, _ in made.files] or paths
                    )
        if self._made:
            self._finish(manifest, thumbnails)

    def _finish(self, manifest: Manifest, thumbnails: list[Made]) -> None:
        for path in self._manifests:
            output.write(path, manifest.lines(path), self._inputs)
        fastest = [
            self._arguments.count or 1,
            *(len(values) for values in reversed(self._sweep.values())),
        ]
        row = next((n for n in fastest if n > 1), 1)
        columns = row if row <= 12 and self._sweep and not self._arguments.pick else None
        for path in self._sheets:
            made = sheet.assembled(self._job, thumbnails, columns, self._limits)
            output.write(path, export.encode(made, path.suffix.lower()), self._inputs)
        counts = [f"{self._kept:,} were there already"] * bool(self._kept) + [
            f"{self._failed:,} more failed"
        ] * bool(self._failed)
        where = ", ".join([*self._job.outputs, *map(str, self._sheets + self._manifests)])
        say(
            f"wrote {self._made:,} item{'s' * (self._made != 1)} to {where} "
            f"(seed {self._job.seed})" + "".join(f"; {c}" for c in counts)
        )
