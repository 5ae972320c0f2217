"""A contact sheet: a set's pictures side by side, each above its item number."""

import math
from collections.abc import Sequence

from patternlang.api.items import Task
from patternlang.api.result import Result
from patternlang.export.recipe import Recipe
from patternlang.limits.amounts import Limits
from patternlang.patterns.digest import digest_of
from patternlang.patterns.figure import Figure, Panel, Size
from patternlang.sets import thumbnails
from patternlang.sets.job import ItemResult, Job, label, swept_labels

_GAP = 16
"""The pixels that the layout leaves round each panel, when the thumbnails are largest."""


def digest(digests: Sequence[str]) -> str:
    """Combine the digests of a contact sheet's items into the digest of the sheet."""
    return digest_of("sheet", list(digests))


def _caption(task: Task, numbers_differ: bool) -> str:
    """Say what sets an item apart from the others: "3, n=5", or only "n=5"."""
    if numbers_differ:
        return ", ".join([str(task.item), *swept_labels(task)])
    if task.swept:
        return ", ".join(swept_labels(task))
    return label(task)


def _recipe(job: Job, items: Sequence[ItemResult]) -> Recipe:
    """Return what the sheet carries: the settings that all share, and each item's own."""
    inputs = {}
    own_settings = []
    for item in items:
        assert item.recipe
        inputs.update(item.recipe.inputs)
        swept = {name: item.recipe.settings[name] for name in sorted(item.task.swept)}
        own_settings.append([item.task.item, swept])
    first = items[0].recipe
    assert first
    return first._replace(
        settings={name: first.settings[name] for name in sorted(job.settings)},
        inputs=inputs,
        digest=digest([item.digest for item in items]),
        records=None,
        items=own_settings,
    )


def _natural_size(columns: int, thumbnail_side: int) -> Size:
    """Return the sheet's size at which a pixel of a thumbnail is one of the sheet."""
    largest_width = columns * (thumbnails.LARGEST_SIDE + _GAP) + _GAP
    return Size(round(largest_width * thumbnail_side / thumbnails.LARGEST_SIDE))


def assembled(job: Job, items: Sequence[ItemResult], columns: int | None, limits: Limits) -> Result:
    """Build the contact sheet as a `Result`, with a labelled panel for each item's thumbnail.

    The digest that the sheet carries is made from the items' own digests.
    """
    numbers_differ = len({item.task.item for item in items}) > 1
    panels = [
        Panel(item.thumbnail.pattern, _caption(item.task, numbers_differ))
        for item in items
        if item.thumbnail
    ]
    if not columns:
        columns = math.ceil(math.sqrt(len(items)))
    columns = min(columns, len(items))

    first = items[0]
    assert first.thumbnail
    figure = Figure(
        size=job.size or _natural_size(columns, job.thumbnail_side),
        columns=columns,
        background=first.thumbnail.figure.background,
        extent=first.thumbnail.figure.extent,
    )
    return Result(
        pattern=panels[-1].pattern,
        panels=panels,
        frames=[],
        records=[],
        expectations=[],
        notes=[],
        seed=job.seed,
        item=first.task.item,
        params={},
        choices={},
        figure=figure,
        inputs=frozenset().union(*(item.inputs for item in items)),
        limits=limits,
        recipe=_recipe(job, items) if job.embed else None,
    )
