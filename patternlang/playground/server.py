"""The page's files, and the requests that it makes."""

import logging
import mimetypes
import secrets
import socket
from collections.abc import Mapping
from contextvars import ContextVar
from pathlib import Path

from flask import Flask, Response, request, send_from_directory
from werkzeug.exceptions import BadRequest
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from patternlang.host import folders
from patternlang.messages.errors import SpecError
from patternlang.playground import guard
from patternlang.playground.desk import Desk, Malformed, failure
from patternlang.playground.documents import OpenedFile
from patternlang.playground.report import Json
from patternlang.playground.workers import Workers

EDITOR_FOLDER = Path(__file__).parent / "vendor" / "ace"

_client: ContextVar[socket.socket] = ContextVar("client")


class _RequestHandler(WSGIRequestHandler):
    """Tells the playground which socket a request came by, so that it can notice a hang-up."""

    def handle(self) -> None:
        _client.set(self.request)
        super().handle()


class Playground:
    """Brings the page's requests to a desk, and has worker processes run the specs."""

    def __init__(
        self, opened: OpenedFile | None, first_document: Json, limits: Mapping[str, float]
    ) -> None:
        self._desk = Desk(opened, first_document, limits)
        self._workers = Workers()

    def start(self) -> Json:
        return self._desk.start()

    def example(self) -> Json:
        return self._desk.example(request.get_json())

    def run(self, task: str) -> Json:
        return self._workers.ask(self._desk.page_request(task, request.get_json()), _client.get())

    def complete(self) -> Json:
        return self._desk.complete(request.get_json())

    def drop(self) -> Json:
        name = request.args["name"]
        self._desk.check_size(request.content_length or 0)
        return self._desk.drop(name, request.get_data())

    def save(self) -> Json:
        return self._desk.save(request.get_json())


def application(playground: Playground) -> Flask:
    """Build the Flask app that serves the page, the editor, the examples' pictures and the API."""
    # Windows takes types from its registry, where these may be wrong or absent.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("image/webp", ".webp")
    app = Flask(__name__)
    app.register_error_handler(SpecError, failure)
    app.register_error_handler(Malformed, lambda error: BadRequest(str(error)))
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
        return send_from_directory(EDITOR_FOLDER, name)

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
