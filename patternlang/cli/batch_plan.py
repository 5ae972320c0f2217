"""What `patternlang run` is to make of a set, checked before any work is done."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from patternlang.api import items
from patternlang.api.items import Task
from patternlang.api.spec import Spec
from patternlang.cli.terminal import Misuse
from patternlang.export import file_names, recipe, table
from patternlang.export.table import Content
from patternlang.formats.disk import output
from patternlang.messages.errors import listing
from patternlang.sets import thumbnails
from patternlang.sets.job import Job

_MOST_COMBINATIONS_TRIED = 20_000


class BatchPlan(NamedTuple):
    """The items of a set, the job that makes each, and the outputs that hold all of them."""

    job: Job
    tasks: Sequence[Task]
    manifests: list[Path]
    sheets: list[Path]


def planned(
    spec: Spec, settings: dict[str, object], names: dict[str, Any], arguments: argparse.Namespace
) -> BatchPlan:
    """Turn the options into a plan, or refuse them. `names` fill the fields of the outputs."""
    tasks = _tasks(spec, names["item"], arguments)
    swept_fields = frozenset(tasks[0].swept)
    if not arguments.sweep:
        # Sweeps that a contact sheet carries are not trusted, so may not fill {name} or {seed}.
        swept_fields = swept_fields.difference(file_names.OWN_FIELDS)

    varying_fields = {"item", "index", *swept_fields}
    for_each_item = []
    for_all_items = []
    for template in arguments.output:
        if file_names.fields(template) & varying_fields:
            for_each_item.append(template)
        else:
            for_all_items.append(Path(file_names.filled(template, names)))
    manifests = [path for path in for_all_items if _content_of(path) is Content.TABLE]
    sheets = [path for path in for_all_items if path not in manifests]

    panel_count = arguments.pick or len(tasks)
    job = Job(
        source=spec.program.source,
        files=spec.program.files,
        origin=spec.origin,
        seed=names["seed"],
        settings=settings,
        names=names,
        outputs=for_each_item,
        swept_fields=swept_fields,
        size=arguments.size,
        background=arguments.background,
        pen=arguments.pen,
        pens=arguments.pens,
        embed=not arguments.no_spec,
        thumbnail_side=thumbnails.side_for(panel_count) if sheets else 0,
        vector_thumbnails=any(_content_of(path) is Content.VECTORS for path in sheets),
    )

    _check_options(arguments, len(tasks))
    for path in sheets:
        _check_sheet(path)
        hint = "for a file of each, write `-o out/{item:04}.png`"
        job.files.limits.check("panels", panel_count, hint)
    _check_names_differ(job, tasks, arguments)
    for path in for_all_items:
        if for_each_item:
            # A manifest often lies among the items' files, in a folder that is yet to be made.
            output.make_folder_for(path)
        output.check_target(path, job.files.read)
    return BatchPlan(job, tasks, manifests, sheets)


def _tasks(spec: Spec, first_item: int, arguments: argparse.Namespace) -> Sequence[Task]:
    """Return the items that the options ask for or, failing that, those of a contact sheet."""
    if arguments.count or arguments.sweep:
        return items.tasks(arguments.count or 1, first_item, dict(arguments.sweep))
    assert spec.origin and spec.origin.items
    return [
        Task(position, item, recipe.restored(settings))
        for position, (item, settings) in enumerate(spec.origin.items)
    ]


def _content_of(path: Path) -> Content:
    return table.format_of(str(path)).content


def _check_options(arguments: argparse.Namespace, task_count: int) -> None:
    swept = dict(arguments.sweep)
    is_swept_twice = len(swept) < len(arguments.sweep)
    is_also_set = any(name in swept for name, _ in arguments.set)
    if is_swept_twice or is_also_set:
        raise Misuse("a parameter is given twice")
    if arguments.pick and not 2 <= arguments.pick <= task_count:
        raise Misuse(f"`--pick` must be from 2 to the {task_count} items that there are")


def _check_sheet(path: Path) -> None:
    if not table.format_of(str(path)).is_picture or file_names.fields(str(path)):
        raise Misuse(f"{path} can hold only one item", f"number it: `{{item:04}}{path.suffix}`")


def _check_names_differ(job: Job, tasks: Sequence[Task], arguments: argparse.Namespace) -> None:
    # Items differ in their number, so it is enough to try the first two of each combination.
    count = arguments.count or 1
    end = min(len(tasks), _MOST_COMBINATIONS_TRIED * count)
    paths = []
    for first in range(0, end, count):
        paths += job.paths(tasks[first])
        if count > 1:
            paths += job.paths(tasks[first + 1])
    if len(set(paths)) == len(paths):
        return

    needed = list(dict(arguments.sweep))
    if count > 1 or not needed:
        needed.insert(0, "item")
    fields = listing([f"{{{name}}}" for name in needed], "and")
    raise Misuse("two items would get the same name", f"put {fields} in it, or {{index}}")
