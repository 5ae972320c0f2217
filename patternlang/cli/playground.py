"""`patternlang playground`."""

import argparse
import importlib.util
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from patternlang.api import examples
from patternlang.cli import options
from patternlang.cli.terminal import Misuse, say
from patternlang.formats.disk import output
from patternlang.formats.disk.files import existing_file, is_inside, reason
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, missing_extra

if TYPE_CHECKING:
    import socket

    from patternlang.playground.documents import Opened

_USUAL_PORT = 8966
"""A browser keeps drafts by address, so the address should stay the same."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang playground` to the parser."""
    add = parser.add_argument
    add(
        "spec",
        nargs="?",
        metavar="SPEC",
        help="a spec, old or new; a picture that carries one; an example's name; or a link",
    )
    add("--port", type=options.whole, metavar="N", help=f"default: {_USUAL_PORT}, or the next free")
    add("--no-browser", action="store_true", help="only print the address")
    options.add_limits(parser)


def _listening(port: int | None) -> "socket.socket":
    import socket

    if (port or 0) > 65535:
        raise Misuse("a port is a number up to 65535")
    for candidate in [*range(_USUAL_PORT, _USUAL_PORT + 20), 0] if port is None else [port]:
        try:
            return socket.create_server(("127.0.0.1", candidate))
        except OSError as error:
            why = reason(error).partition(" (")[0]
    raise Fault(f"cannot listen on port {port}: {why}", "choose another with `--port`")


def _opening(name: str | None, limits: Limits) -> tuple["Opened | None", dict[str, object]]:
    from patternlang.playground import documents

    if name is None:
        return None, documents.welcome()
    if not os.path.lexists(name) and (found := examples.find(name)):
        return None, documents.example(f"{found.parent.name}/{found.stem}")
    path = Path(name)
    if not is_inside(path, Path()):
        hint = "the playground reads nothing outside it: start it in a folder that holds the file"
        raise Misuse(f"{name} is outside the current folder", hint)
    if path.suffix.lower() == ".pat" and not path.exists():
        output.check_target(path)
        say(f"{name} is new: saving will make it")
    else:
        existing_file(path)
    opened = documents.Opened(Path(os.path.relpath(path)), limits)
    return opened, opened.document()


def run(arguments: argparse.Namespace) -> int:
    """Serve the playground on 127.0.0.1 until interrupted, and open it in a browser if wanted."""
    if not all(map(importlib.util.find_spec, ("flask", "django_ace"))):
        raise missing_extra("the playground", "playground")
    import logging
    import secrets
    import threading
    import webbrowser

    from werkzeug.serving import make_server

    from patternlang.playground import guard, server

    link = re.fullmatch(r"https?://[^#]*(#spec=[\w-]+)", arguments.spec or "", re.ASCII)
    limits = dict(arguments.limit)
    opened, first = _opening(None if link else arguments.spec, Limits(limits))
    with _listening(arguments.port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = server.application(server.Playground(opened, first, limits))
        guard.protect(app, port, token)
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        serving = make_server(
            "127.0.0.1",
            port,
            app,
            threaded=True,
            request_handler=server.RequestHandler,
            fd=listener.fileno(),
        )
        address = f"http://127.0.0.1:{port}/?token={token}{link[1] if link else ''}"
        print(address, flush=True)
        say("the playground is at that address; Ctrl-C stops it")
        if not arguments.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        serving.serve_forever()
    return 0
