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
from patternlang.playground.confined import ConfinedFiles
from patternlang.playground.report import Json

_THUMBNAIL_WIDTH = 360
_USUAL_PAPER = "A4"


class PageRequest(NamedTuple):
    """What the page asks a worker to do: one of `TASKS`, with all that is needed to run the spec.

    `settings` are as a picture carries them, with the line of `param` that each was made for. For a
    spec that came in a picture or a link, `listed` has its inputs, and `by_user` the settings that
    the user has changed since.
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


class _PageRun(NamedTuple):
    """A spec that has been run for the page, with the settings that were applied."""

    spec: Spec
    result: Result
    settings: dict[str, recipe.StoredSetting]

    def text_with_values(self) -> str:
        """Return the spec's text with the seed and the settings written into it."""
        return rewriting.written(self.spec.program, self.result, self.settings)


def _run(request: PageRequest) -> _PageRun:
    """Run the requested spec with the settings that still apply.

    A setting lapses when its `param` is edited, since the text then says what is wanted.
    """
    files = ConfinedFiles(
        Limits(request.limits),
        request.root,
        request.folder,
        request.uses,
        request.dropped,
        request.listed,
    )
    spec = Spec.of(request.source, files)
    settings = {}
    for name, setting in request.settings.items():
        if name not in spec.program.params:
            continue
        declaration = spec.program.params[name].span.text
        # A setting that came in a picture does not say which line it was made for.
        if "declared" not in setting or setting["declared"] == declaration:
            settings[name] = setting
    params = recipe.restored(settings, by_user=request.by_user)
    result = spec.run(
        seed=request.seed, item=request.item, params=params, progress=watch.poll_whole_job
    )
    return _PageRun(spec, result, settings)


def _as_notes(remarks: list[str]) -> list[Diagnostic]:
    return [Diagnostic(remark, level=Level.NOTE) for remark in remarks]


def _draw(request: PageRequest) -> Json:
    started = time.monotonic()
    run = _run(request)
    spec, result, settings = run
    with notes.collected() as losses:
        picture = report.pictures(result)
        writing.tell_losses(result, ".svg")
    return {
        "picture": picture,
        "problems": report.problems(result.notes + _as_notes(losses), request.source),
        "controls": list(report.controls(spec.program, result)),
        "settings": list(settings),
        "claims": report.claims(result, request.source),
        "records": report.records(result),
        "seed": str(result.seed),
        "ownSeed": str(spec.seed),
        "digest": result.digest,
        "uses": spec.program.files.uses,
        "written": run.text_with_values(),
        "seconds": time.monotonic() - started,
    }


def _thumbnail(request: PageRequest) -> Json:
    still = replace(_run(request).result, frames=[])
    if len(still.panels) == 1:
        still = still.styled(size=_THUMBNAIL_WIDTH)
    return {"picture": report.data_url(still, ".png"), "digest": still.digest}


def _download(request: PageRequest, files: Mapping[str, bytes], remarks: list[str]) -> Json:
    return {
        "files": {name: base64.b64encode(data).decode() for name, data in files.items()},
        "problems": report.problems(_as_notes(remarks), request.source),
    }


def _download_picture(request: PageRequest) -> Json:
    name = f"{Path(request.source.name).stem}.{request.task}"
    return _download_result(request, _run(request).result, name)


def _download_plot(request: PageRequest) -> Json:
    """Offer what `--plotter` writes. Unless the spec names its paper, that is A4."""
    result = _run(request).result
    size = result.figure.size
    paper = None if size and size.physical else _USUAL_PAPER
    name = f"{Path(request.source.name).stem}-plot.svg"
    return _download_result(request, result.styled(paper, plotter=True), name)


def _download_result(request: PageRequest, result: Result, name: str) -> Json:
    ending = Path(name).suffix
    with notes.collected() as losses:
        data = table.encode(result, ending)
        writing.tell_losses(result, ending)
    return _download(request, {name: data}, losses)


def _download_spec(request: PageRequest) -> Json:
    """Offer the spec with the page's choices written in, and the specs that it uses."""
    run = _run(request)
    written = Source(request.source.name, run.text_with_values())
    uses = run.spec.program.files.uses
    remarks = [f"it needs {used}, which comes with it" for used in uses]
    if request.item:
        remarks.append(f"a spec cannot choose its item, so run it with `--item {request.item}`")
    if run.settings:
        again = _run(request._replace(source=written, seed=None, settings={}))
        if again.result.digest != run.result.digest:
            remarks.append("it gives another pattern, since a default that drew by chance is gone")
    texts = {written.name: written.text, **uses}
    return _download(request, {name: text.encode() for name, text in texts.items()}, remarks)


TASKS: dict[str, Callable[[PageRequest], Json]] = {
    "draw": _draw,
    "thumbnail": _thumbnail,
    "svg": _download_picture,
    "png": _download_picture,
    "plot": _download_plot,
    "pat": _download_spec,
}


def answer(request: PageRequest) -> Json:
    """Carry out a request within its limits. Return its JSON, or the problems if it fails."""
    try:
        with watch.watching(Limits(request.limits)):
            return TASKS[request.task](request)
    except SpecError as error:
        return {"failed": True, "problems": report.problems(error.diagnostics, request.source)}
