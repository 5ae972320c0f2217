import http.client
import json
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

STAR = """\
# A star.
seed 5
param corners = 5 in 3..12   # of the polygon
param depth = 0.4 in 0..1
param color = "gold" in ["gold", "teal"]
param hollow = false
polygon corners
deflect GA=-depth * uniform(0.5, 1)
fill color when not hollow
record n=vertices()
expect corners < 9, "few corners"
"""


class Server:
    def __init__(self, folder, *words):
        self.folder = folder
        command = [sys.executable, "-m", "patternlang", "playground", "--no-browser", "--port", "0"]
        self.process = subprocess.Popen(
            [*command, *words],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def send(self, path, body=None, **headers):
        usual = {
            "Cookie": f"patternlang-{self.port}={self.token}",
            "Content-Type": "application/json",
        }
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection.request("GET" if body is None else "POST", path, data, usual | headers)
        return connection

    def call(self, path, **body):
        return json.load(self.send(f"/api/{path}", body).getresponse())

    def draw(self, text, task="draw", **more):
        return self.call(f"run/{task}", name="a.pat", text=text, **more)

    def workers(self):
        """Each one's process id and state. They are children of the fork server."""
        stats = {}
        for path in Path("/proc").glob("[0-9]*/stat"):
            try:
                state, parent = path.read_text().rpartition(")")[2].split()[:2]
            except OSError:
                continue
            stats[int(path.parent.name)] = state, int(parent)
        children = {pid for pid, (_, parent) in stats.items() if parent == self.process.pid}
        return {pid: state for pid, (state, parent) in stats.items() if parent in children}

    def stop(self):
        """Gives what it said. That ends only when its workers have ended too."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.communicate(timeout=120)[1]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside") / "inside"
    folder.mkdir()
    (folder / "star.pat").write_text(STAR)
    server = Server(folder, "star.pat")
    yield server
    assert "Traceback" not in server.stop()
    assert server.process.returncode == 0


@pytest.fixture
def server(running):
    """Started on star.pat, which is as new."""
    (running.folder / "star.pat").unlink()
    (running.folder / "star.pat").write_text(STAR)
    return running


@pytest.fixture
def another(folder):
    """Starts a server with the given words."""
    started = []
    yield lambda *words: started.append(Server(folder, *words)) or started[-1]
    for server in started:
        assert "Traceback" not in server.stop()
