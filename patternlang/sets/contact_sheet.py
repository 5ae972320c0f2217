"""A contact sheet: a set's pictures side by side, each above its item number."""

import math
from collections.abc import Sequence

from patternlang.api.result import Result
from patternlang.limits.amounts import Limits
from patternlang.patterns.digest import digest_of
from patternlang.patterns.figure import Figure, Panel, Size
from patternlang.sets.job import ItemResult, Job, label


def digest(digests: Sequence[str]) -> str:
    """Combine the digests of a contact sheet's items into the digest of the sheet."""
    return digest_of("sheet", list(digests))


def assembled(job: Job, items: Sequence[ItemResult], columns: int | None, limits: Limits) -> Result:
    """Build the contact sheet as a `Result`, with a labelled panel for each item's thumbnail.

    The digest that the sheet carries is made from the items' own digests.
    """

    first = items[0]
    assert first.thumbnail and first.recipe
    several = len({made.task.item for made in items}) > 1
    panels = [
        Panel(
            made.thumbnail[0],
            label(made.task).removeprefix("item " if several else f"item {made.task.item}, "),
        )
        for made in items
        if made.thumbnail
    ]
    columns = min(columns or math.ceil(math.sqrt(len(items))), len(items))
    size = job.size or Size(round((columns * 272 + 16) * job.thumbnail / 256))
    background, extent = first.thumbnail[1].background, first.thumbnail[1].extent
    carried = first.recipe._replace(
        settings={name: first.recipe.settings[name] for name in sorted(job.settings)},
        inputs={
            name: sha for made in items if made.recipe for name, sha in made.recipe.inputs.items()
        },
        digest=digest([made.digest for made in items]),
        records=None,
        items=[
            [made.task.item, {name: made.recipe.settings[name] for name in sorted(made.task.swept)}]
            for made in items
            if made.recipe
        ],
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
        figure=Figure(size=size, columns=columns, background=background, extent=extent),
        inputs=frozenset().union(*(made.inputs for made in items)),
        limits=limits,
        recipe=carried if job.embed else None,
    )
