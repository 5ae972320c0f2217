"""Reads and answers the page's requests, whether a server brings them or the site's worker."""

import secrets
import tempfile
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from patternlang.api import examples
from patternlang.editing.completion import completions
from patternlang.formats.disk import text
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, SpecError
from patternlang.playground import documents, report
from patternlang.playground.confined import ConfinedFiles
from patternlang.playground.documents import OpenedFile
from patternlang.playground.dropped import DroppedFiles
from patternlang.playground.report import Json
from patternlang.playground.tasks import TASKS, PageRequest
from patternlang.playground.vocabulary import vocabulary

_MOST_DIGITS = len(str(2**63))


class Malformed(Exception):
    """A request that the page would not have made."""


def _field(body: object, name: str, kind: type, default: object = None) -> Any:
    """Read a field of a request's JSON, and refuse the request if it is of another kind."""
    value = body.get(name) if isinstance(body, dict) else None
    if value is None:
        value = default
    if not isinstance(value, kind):
        raise Malformed(f"`{name}` must be {kind.__name__}")
    return value


def _whole(body: object, name: str) -> int | None:
    """Read a whole number from a field of a request, or None if the field is empty.

    It comes as text, since JavaScript would round a large number.
    """
    given = _field(body, name, str, "").strip()
    if not given:
        return None
    if not given.isdecimal() or len(given) > _MOST_DIGITS:
        raise Fault(f"the {name} must be a whole number from 0 to 2^63 - 1, not {given[:40]}")
    return int(given)


def _text_of(setting: object) -> object:
    """Return what a stored setting holds, whether as its text or as its value."""
    if not isinstance(setting, dict):
        return None
    return setting.get("text", setting.get("value"))


def _listed_inputs(body: object) -> list[str] | None:
    """Return the inputs that came with a spec from a picture or a link, or None for any other."""
    received = _field(body, "received", dict, {})
    if not received:
        return None
    return [str(name) for name in _field(received, "inputs", list, [])]


def failure(error: SpecError) -> Json:
    """Return the answer to a request that has failed."""
    return {
        "failed": True,
        "changed": isinstance(error, documents.FileChanged),
        "problems": report.problems(error.diagnostics, Source("", "")),
    }


class Desk:
    """Each `body` is a request's JSON. Paths start from the current folder, and stay inside it."""

    def __init__(
        self, opened: OpenedFile | None, first_document: Json, limits: Mapping[str, float]
    ) -> None:
        self._opened = opened
        self._first_document = first_document
        self._limits = limits
        self._launch = secrets.token_hex(8)
        """Lets a page that is reloaded tell whether the playground has been started again."""
        self._private = tempfile.TemporaryDirectory(prefix="patternlang-")
        self._dropped = DroppedFiles(Path(self._private.name))

    def start(self) -> Json:
        return {
            "launch": self._launch,
            "document": self._opened.document() if self._opened else self._first_document,
            "examples": {
                name: examples.summary(path.read_text("utf-8"))
                for name, path in examples.catalog().items()
            },
            **vocabulary(),
        }

    def example(self, body: object) -> Json:
        return {"document": documents.example(_field(body, "name", str))}

    def _folder(self, body: object) -> Path:
        """Return the folder from which the paths in a request's spec start."""
        if _field(body, "beside", bool, False) and self._opened:
            return self._opened.path.parent
        return Path()

    def _dropped_for(self, body: object) -> DroppedFiles:
        """Return the dropped files that a spec may read. A link's has only those given to it."""
        received = _field(body, "received", dict, {})
        if "given" not in received:
            return self._dropped
        return self._dropped.only(_field(received, "given", list))

    def page_request(self, task: str, body: object) -> PageRequest:
        """Read a request to do one of `TASKS` with a spec."""
        spec = text.tidy(_field(body, "text", str))
        uses = _field(body, "uses", dict, {})
        settings = _field(body, "settings", dict, {})
        texts = [*uses.values(), *map(_text_of, settings.values())]
        if task not in TASKS or not all(isinstance(each, str) for each in texts):
            raise Malformed("the task, a used spec or a setting is wrong")

        carried = _field(_field(body, "received", dict, {}), "settings", dict, {})
        changed = [
            name for name in settings if _text_of(settings[name]) != _text_of(carried.get(name))
        ]
        return PageRequest(
            task,
            Source(PureWindowsPath(_field(body, "name", str)).name, spec),
            root=Path.cwd(),
            folder=self._folder(body),
            uses=uses,
            dropped=self._dropped_for(body),
            limits=self._limits,
            seed=_whole(body, "seed"),
            item=_whole(body, "item") or 0,
            settings=settings,
            listed=_listed_inputs(body),
            by_user=changed,
        )

    def complete(self, body: object) -> Json:
        """Return the words that fit where the text `before` the cursor ends."""
        before = _field(body, "before", str)
        after = _field(body, "after", str)
        given = _field(body, "uses", dict, {})
        uses = {name: used for name, used in given.items() if isinstance(used, str)}
        folder = self._folder(body)
        files = ConfinedFiles(
            Limits(self._limits), Path.cwd(), folder, uses, {}, _listed_inputs(body)
        )
        fitting = completions(Source("", before + after), files, len(before))
        return {"completions": [completion._asdict() for completion in fitting]}

    def check_size(self, size: int) -> None:
        """Refuse a dropped file that has too many bytes. Call this before reading it."""
        Limits(self._limits).check("bytes", size)

    def drop(self, name: str, data: bytes) -> Json:
        """Take a file that was dropped on the page, and return its document if it holds a spec.

        Any file but a `.pat` is kept, as an input under its own name.
        """
        name = PureWindowsPath(name).name
        self.check_size(len(data))
        if not name.lower().endswith(".pat"):
            self._dropped = self._dropped.with_file(name, data)
        return {"document": documents.from_bytes(name, data, Limits(self._limits))}

    def save(self, body: object) -> Json:
        if not self._opened or _field(body, "key", str) != self._opened.key:
            raise Fault("only the file that the playground was started with can be saved")
        base = None if _field(body, "overwrite", bool, False) else _field(body, "base", str)
        self._opened.save(_field(body, "text", str), base)
        return {}
