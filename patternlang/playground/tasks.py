"""What a worker does for the page."""

import base64
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from patternlang.api import rewriting
from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.export import recipe, table, writing
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Diagnostic, Level, Source, SpecError
from patternlang.playground import report
from patternlang.playground.confined import Confined
from patternlang.playground.report import Json

_THUMBNAIL = 360


class PageRequest(NamedTuple):
    """What the page asks a worker to do: one of `TASKS`, with all that is needed to run the spec.

    `settings` are as a picture carries them, with the line of `param` that each was made for. For a
    spec that came in a picture, `listed` has its inputs, and `by_user` the settings that the user
    has changed since.
    """

    task: str
    source: Source
    root: Path = Path()
    folder: Path = Path()
    uses: Mapping[str, str] = {}
    dropped: Mapping[str, bytes] = {}
    limits: Mapping[str, float] = {}
    seed: int | None = None
    item: int = 0
    settings: Mapping[str, recipe.StoredSetting] = {}
    listed: list[str] | None = None
    by_user: Sequence[str] = ()


class _Run(NamedTuple):
    spec: Spec
    result: Result
    settings: dict[str, recipe.StoredSetting]

    @property
    def written(self) -> str:
        return rewriting.written(self.spec.program, self.result, self.settings)


def _run(wanted: PageRequest) -> _Run:
    """Run the requested spec with the settings that still apply.

    A setting lapses when its `param` is edited, since the text then says what is wanted.
    """
    files = Confined(
        Limits(wanted.limits),
        wanted.root,
        wanted.folder,
        wanted.uses,
        wanted.dropped,
        wanted.listed,
    )
    spec = Spec.of(wanted.source, files)
    lines = {name: node.span.text for name, node in spec.program.params.items()}
    settings = {
        name: given
        for name, given in wanted.settings.items()
        if name in lines and given.get("declared", lines[name]) == lines[name]
    }
    result = spec.run(
        seed=wanted.seed, item=wanted.item, params=recipe.restored(settings, by_user=wanted.by_user)
    )
    return _Run(spec, result, settings)


def _draw(wanted: PageRequest) -> Json:
    started = time.monotonic()
    spec, result, settings = run = _run(wanted)
    with notes.collected() as losses:
        picture = report.pictures(result)
        writing.tell_losses(result, ".svg")
    said = [*result.notes, *(Diagnostic(loss, level=Level.NOTE) for loss in losses)]
    return {
        "picture": picture,
        "problems": report.problems(said, wanted.source),
        "controls": [*report.controls(spec.program, result)],
        "settings": [*settings],
        "claims": report.claims(result, wanted.source),
        "records": report.records(result),
        "seed": str(result.seed),
        "ownSeed": str(spec.seed),
        "digest": result.digest,
        "uses": spec.program.files.uses,
        "written": run.written,
        "seconds": time.monotonic() - started,
    }


def _thumbnail(wanted: PageRequest) -> Json:
    result = replace(_run(wanted).result, frames=[])
    small = result.styled(size=_THUMBNAIL) if len(result.panels) == 1 else result
    return {"picture": report.data_url(small, ".png"), "digest": result.digest}


def _download(wanted: PageRequest, files: Mapping[str, bytes], remarks: list[str]) -> Json:
    return {
        "files": {name: base64.b64encode(data).decode() for name, data in files.items()},
        "problems": report.problems(
            [Diagnostic(n, level=Level.NOTE) for n in remarks], wanted.source
        ),
    }


def _picture(wanted: PageRequest) -> Json:
    result, ending = _run(wanted).result, f".{wanted.task}"
    name = Path(wanted.source.name).stem + ending
    with notes.collected() as losses:
        data = table.encode(result, ending)
        writing.tell_losses(result, ending)
    return _download(wanted, {name: data}, losses)


def _spec(wanted: PageRequest) -> Json:
    run, name = _run(wanted), wanted.source.name
    uses = run.spec.program.files.uses
    remarks = [f"it needs {used}, which comes with it" for used in uses]
    if wanted.item:
        remarks.append(f"run it with `--item {wanted.item}`")
    if run.settings:
        again = _run(wanted._replace(source=Source(name, run.written), seed=None, settings={}))
        if again.result.digest != run.result.digest:
            remarks.append("it gives another pattern, since a default that drew by chance is gone")
    texts = {name: run.written, **uses}
    return _download(wanted, {name: text.encode() for name, text in texts.items()}, remarks)


TASKS: dict[str, Callable[[PageRequest], Json]] = {
    "draw": _draw,
    "thumbnail": _thumbnail,
    "svg": _picture,
    "png": _picture,
    "pat": _spec,
}


def answer(wanted: PageRequest) -> Json:
    """Carry out a request within its limits. Return its JSON, or the problems if it fails."""
    try:
        with watch.watching(Limits(wanted.limits)):
            return TASKS[wanted.task](wanted)
    except SpecError as error:
        return {"failed": True, "problems": report.problems(error.diagnostics, wanted.source)}
