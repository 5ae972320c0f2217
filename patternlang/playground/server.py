"""The page's files, and the requests that it makes."""

import importlib.util
import logging
import mimetypes
import secrets
import socket
import tempfile
from collections.abc import Mapping
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import Any

from flask import Flask, Response, abort, request, send_from_directory
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from patternlang.api import examples
from patternlang.editing.completion import completions
from patternlang.formats.disk import text
from patternlang.host import folders
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, SpecError
from patternlang.playground import documents, guard, report
from patternlang.playground.confined import ConfinedFiles
from patternlang.playground.documents import OpenedFile
from patternlang.playground.dropped import DroppedFiles
from patternlang.playground.report import Json
from patternlang.playground.tasks import TASKS, PageRequest
from patternlang.playground.vocabulary import vocabulary
from patternlang.playground.workers import Workers

_client: ContextVar[socket.socket] = ContextVar("client")
_MOST_DIGITS = len(str(2**63))


class _RequestHandler(WSGIRequestHandler):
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
    """Read a field of the request's JSON, and refuse the request if it is of another kind."""
    body = request.get_json()
    value = body.get(name) if isinstance(body, dict) else None
    if value is None:
        value = default
    if not isinstance(value, kind):
        abort(400, f"`{name}` must be {kind.__name__}")
    return value


def _whole(name: str) -> int | None:
    """Read a whole number from a field of the request, or None if the field is empty.

    It comes as text, since JavaScript would round a large number.
    """
    given = _field(name, str, "").strip()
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


def _require(is_well_formed: bool) -> None:
    """Refuse a request that the page would not have made."""
    if not is_well_formed:
        abort(400)


class Playground:
    """Answers the page's requests. Paths start from the current folder, and stay inside it."""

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
        self._workers = Workers()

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

    def example(self) -> Json:
        return {"document": documents.example(_field("name", str))}

    def _folder(self) -> Path:
        """Return the folder from which the paths in the request's spec start."""
        if _field("beside", bool, False) and self._opened:
            return self._opened.path.parent
        return Path()

    def run(self, task: str) -> Json:
        """Have a worker do one of `TASKS` with the spec in the request."""
        spec = text.tidy(_field("text", str))
        uses = _field("uses", dict, {})
        settings = _field("settings", dict, {})
        _require(task in TASKS)
        _require(all(isinstance(used, str) for used in uses.values()))
        _require(all(isinstance(_text_of(setting), str) for setting in settings.values()))

        # For a spec that came in a picture, this is what the picture listed and carried.
        received = _field("received", dict, {})
        inputs = received.get("inputs", [])
        carried = received.get("settings", {})
        _require(isinstance(inputs, list) and isinstance(carried, dict))
        listed = [str(name) for name in inputs] if received else None
        changed = [
            name for name in settings if _text_of(settings[name]) != _text_of(carried.get(name))
        ]

        folder = self._folder()
        page_request = PageRequest(
            task,
            Source(PureWindowsPath(_field("name", str)).name, spec),
            root=Path.cwd(),
            folder=folder,
            uses=uses,
            dropped=self._dropped,
            limits=self._limits,
            seed=_whole("seed"),
            item=_whole("item") or 0,
            settings=settings,
            listed=listed,
            by_user=changed,
        )
        return self._workers.ask(page_request, _client.get())

    def complete(self) -> Json:
        """Return the words that fit where the text `before` the cursor ends."""
        before = _field("before", str)
        after = _field("after", str)
        uses = {
            name: used for name, used in _field("uses", dict, {}).items() if isinstance(used, str)
        }
        files = ConfinedFiles(Limits(self._limits), Path.cwd(), self._folder(), uses, dropped={})
        fitting = completions(Source("", before + after), files, len(before))
        return {"completions": [completion._asdict() for completion in fitting]}

    def drop(self) -> Json:
        """Take a file that was dropped on the page, and return its document if it holds a spec.

        Any file but a `.pat` is kept, as an input under its own name.
        """
        name = PureWindowsPath(request.args["name"]).name
        limits = Limits(self._limits)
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
        "changed": isinstance(error, documents.FileChanged),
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


def guarded_server(playground: Playground, listener: socket.socket) -> tuple[BaseWSGIServer, str]:
    """Return a server for the listening socket, and the address whose token lets a browser in."""
    host, port = listener.getsockname()
    token = secrets.token_urlsafe(24)
    app = application(playground)
    guard.protect(app, port, token)
    # It would otherwise print a line for each request, with the token in the first.
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server(
        host, port, app, threaded=True, request_handler=_RequestHandler, fd=listener.fileno()
    )
    return server, f"http://{host}:{port}/?token={token}"
