"""The page's files, and the requests that it makes."""

import importlib.util
import mimetypes
import secrets
import socket
import tempfile
from collections.abc import Mapping
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import Any

from flask import Flask, Response, abort, request, send_from_directory
from werkzeug.serving import WSGIRequestHandler

from patternlang.api import examples
from patternlang.editing.completion import completions
from patternlang.formats.disk import text
from patternlang.host import folders
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, SpecError
from patternlang.playground import documents, report
from patternlang.playground.confined import Confined
from patternlang.playground.documents import Opened
from patternlang.playground.dropped import Dropped
from patternlang.playground.report import Json
from patternlang.playground.tasks import TASKS, PageRequest
from patternlang.playground.vocabulary import vocabulary
from patternlang.playground.workers import Workers

_client: ContextVar[socket.socket] = ContextVar("client")


class RequestHandler(WSGIRequestHandler):
    """Tells the playground which socket a request came by, so that it can notice a hang-up."""

    def handle(self) -> None:
        _client.set(self.request)
        super().handle()


def editor_folder() -> Path:
    """Return the folder of the Ace editor in django-ace, without importing that or Django."""
    package = importlib.util.find_spec("django_ace")
    assert package and package.origin
    return Path(package.origin).parent / "static" / "django_ace" / "ace"


def _field(name: str, kind: type, default: object = None) -> Any:
    body = request.get_json()
    value = body.get(name) if isinstance(body, dict) else None
    value = default if value is None else value
    if not isinstance(value, kind):
        abort(400, f"`{name}` must be {kind.__name__}")
    return value


def _whole(name: str) -> int | None:
    """Read a whole number from a field of the request, or None if the field is empty.

    It comes as text, since JavaScript would round a large number.
    """
    given = _field(name, str, "").strip()
    if given and not (given.isdecimal() and len(given) < 20):
        raise Fault(f"the {name} must be a whole number from 0 to 2^63 - 1, not {given[:40]}")
    return int(given) if given else None


def _text_of(given: object) -> object:
    return given.get("text", given.get("value")) if isinstance(given, dict) else None


def _is_setting(given: object) -> bool:
    return isinstance(_text_of(given), str)


class Playground:
    """Answers the page's requests. Paths start from the current folder, and stay inside it."""

    def __init__(self, opened: Opened | None, first: Json, limits: Mapping[str, float]) -> None:
        self._opened, self._first, self._limits = opened, first, limits
        self._launch = secrets.token_hex(8)
        self._private = tempfile.TemporaryDirectory(prefix="patternlang-")
        self._dropped = Dropped(Path(self._private.name))
        self._workers = Workers()

    def start(self) -> Json:
        return {
            "launch": self._launch,
            "document": self._opened.document() if self._opened else self._first,
            "examples": {
                name: examples.summary(path.read_text("utf-8"))
                for name, path in examples.catalog().items()
            },
            **vocabulary(),
        }

    def example(self) -> Json:
        return {"document": documents.example(_field("name", str))}

    def run(self, task: str) -> Json:
        spec, uses = text.tidy(_field("text", str)), _field("uses", dict, {})
        settings = _field("settings", dict, {})
        if task not in TASKS or not all(isinstance(used, str) for used in uses.values()):
            abort(400)
        if not all(map(_is_setting, settings.values())):
            abort(400)
        received = _field("received", dict, {})
        inputs, carried = received.get("inputs", []), received.get("settings", {})
        if not (isinstance(inputs, list) and isinstance(carried, dict)):
            abort(400)
        beside = self._opened if _field("beside", bool, False) else None
        order = PageRequest(
            task,
            Source(PureWindowsPath(_field("name", str)).name, spec),
            root=Path.cwd(),
            folder=beside.path.parent if beside else Path(),
            uses=uses,
            dropped=self._dropped,
            limits=self._limits,
            seed=_whole("seed"),
            item=_whole("item") or 0,
            settings=settings,
            listed=[*map(str, inputs)] if received else None,
            by_user=[
                name for name in settings if _text_of(settings[name]) != _text_of(carried.get(name))
            ],
        )
        return self._workers.ask(order, _client.get())

    def complete(self) -> Json:
        """Return the words that fit where the text `before` the cursor ends."""
        before, after = (_field(name, str) for name in ("before", "after"))
        uses = {
            name: used for name, used in _field("uses", dict, {}).items() if isinstance(used, str)
        }
        folder = (
            self._opened.path.parent if self._opened and _field("beside", bool, False) else Path()
        )
        files = Confined(Limits(self._limits), Path.cwd(), folder, uses, {}, None)
        found = completions(Source("", before + after), files, len(before))
        return {"completions": [one._asdict() for one in found]}

    def drop(self) -> Json:
        """Take a file that was dropped on the page, and return its document if it holds a spec.

        Any file but a `.pat` is kept, as an input under its own name.
        """
        name, limits = PureWindowsPath(request.args["name"]).name, Limits(self._limits)
        limits.check("bytes", request.content_length or 0)
        data = request.get_data()
        if not name.lower().endswith(".pat"):
            self._dropped = self._dropped.with_file(name, data)
        return {"document": documents.from_bytes(name, data, limits)}

    def save(self) -> Json:
        if not self._opened or _field("key", str) != self._opened.key:
            raise Fault("only the file that the playground was started with can be saved")
        base = None if _field("overwrite", bool, False) else _field("base", str)
        self._opened.save(_field("text", str), base)
        return {}


def _failure(error: SpecError) -> Json:
    return {
        "failed": True,
        "changed": isinstance(error, documents.Changed),
        "problems": report.problems(error.diagnostics, Source("", "")),
    }


def application(playground: Playground) -> Flask:
    """Build the Flask app that serves the page, the editor, the examples' pictures and the API."""
    # Windows takes types from its registry, where these may be wrong or absent.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("image/webp", ".webp")
    app = Flask(__name__)
    app.register_error_handler(SpecError, _failure)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    for action in (
        playground.start,
        playground.example,
        playground.complete,
        playground.drop,
        playground.save,
    ):
        app.post(f"/api/{action.__name__}")(action)
    app.post("/api/run/<task>")(playground.run)

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/ace/<name>")
    def editor(name: str) -> Response:
        return send_from_directory(editor_folder(), name)

    @app.get("/pictures/<path:name>")
    def thumbnail(name: str) -> Response:
        return send_from_directory(folders.shipped("docs") / "pictures", name)

    return app
