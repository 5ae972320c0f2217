"""Serves the site that `make site` has built, as a static host would."""

import functools
import http.server
import json
import threading
from contextlib import contextmanager
from pathlib import Path

SITE = Path(__file__).parents[1] / "build" / "site"


class _Handler(http.server.SimpleHTTPRequestHandler):
    def copyfile(self, source, target):
        data = source.read()
        self.server.bytes_sent += len(data)
        target.write(data)

    def log_message(self, *_):
        pass


class _Host(http.server.ThreadingHTTPServer):
    bytes_sent = 0
    request_queue_size = 64

    @property
    def address(self):
        """As on GitHub Pages, the site lies in a folder of its host."""
        return f"http://127.0.0.1:{self.server_port}/{SITE.name}/"

    def handle_error(self, *_):
        """A tab that closes cuts its downloads off."""

    def stop(self):
        self.shutdown()
        self.server_close()


@contextmanager
def hosted(site=SITE):
    host = _Host(("127.0.0.1", 0), functools.partial(_Handler, directory=site.parent))
    threading.Thread(target=host.serve_forever, daemon=True).start()
    try:
        yield host
    finally:
        host.stop()


def call(page, route, **body):
    """Ask the page's own worker, as the page does."""
    ask = "async ([route, body]) => (await import('./static/api.js')).call(route, JSON.parse(body))"
    return page.page.evaluate(ask, [route, json.dumps(body)])
