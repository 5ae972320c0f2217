"""Builds the site's playground: the package's own page, and the Python that it runs."""

import gzip
import io
import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

import pinned

from patternlang.playground import documents
from patternlang.playground.desk import Desk
from patternlang.playground.server import EDITOR_FOLDER

TOOLS = Path(__file__).parent
ROOT = TOOLS.parents[1]
PAGE = ROOT / "patternlang" / "playground" / "static"

_POLICY = (
    "default-src 'none'; script-src 'self'; worker-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; form-action 'none'"
)
_HEAD = f"""<meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="{_POLICY}">
  <script async type="module" src="static/to-worker.js"></script>
  <script defer src="../_static/every-page.js"></script>"""
"""The first script has Python load while the editor does."""
_ONLY_DATA = ("matplotlib", "skimage")
"""patternlang finds the font and the samples by where these two packages are."""


def build(folder: Path) -> None:
    shutil.copytree(PAGE, folder / "static", ignore=shutil.ignore_patterns("index.html"))
    shutil.copytree(EDITOR_FOLDER, folder / "ace")
    page = (PAGE / "index.html").read_text("utf-8")
    page = page.replace('data-runs="server"', 'data-runs="browser"')
    (folder / "index.html").write_text(page.replace('<meta charset="utf-8">', _HEAD), "utf-8")

    # Each visit counts as the same launch, so that a reload brings back what was open.
    start = Desk(None, documents.welcome(), {}).start() | {"launch": "site"}
    (folder / "start.json").write_text(json.dumps(start), "utf-8")
    thumbnails = [f"pictures/{name}.webp" for name in start["examples"]]
    pinned.write_all({name: (ROOT / "docs" / name).read_bytes() for name in thumbnails}, folder)
    _build_runtime(folder / "runtime")


def _build_runtime(runtime: Path) -> None:
    pinned.write_all(pinned.files_of("npm", "pyodide"), runtime)
    with tempfile.TemporaryDirectory() as scratch:
        packages = Path(scratch)
        _gather(packages)
        script = TOOLS / "web" / "precompile.mjs"
        subprocess.run([pinned.program("node"), script, runtime.resolve(), packages], check=True)
        # With the ending .gz, some hosts would have the browser unpack it a first time.
        (runtime / "packages.bin").write_bytes(gzip.compress(_as_tar(packages), 6, mtime=0))
        (runtime / "licences.txt").write_text(_licences(packages), "utf-8")


def _gather(packages: Path) -> None:
    for name in pinned.PINS["pip"]:
        pinned.write_all(pinned.files_of("pip", name), packages)
    for name in _ONLY_DATA:
        (packages / name / "__init__.py").write_text('"""Only its data is here."""\n')
    not_needed = shutil.ignore_patterns("__pycache__", "static", "vendor")
    shutil.copytree(ROOT / "patternlang", packages / "patternlang", ignore=not_needed)
    for shipped in ("grammar", "specs"):
        shutil.copytree(ROOT / shipped, packages / "patternlang" / shipped)


def _as_tar(folder: Path) -> bytes:
    """Pack a folder's files in the plain form that the worker reads, with no times or owners."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                entry = tarfile.TarInfo(path.relative_to(folder).as_posix())
                entry.size = path.stat().st_size
                tar.addfile(entry, io.BytesIO(path.read_bytes()))
    return out.getvalue()


def _licences(packages: Path) -> str:
    version = pinned.PINS["npm"]["pyodide"]["version"]
    parts = [
        f"Pyodide {version} is under the Mozilla Public License 2.0, and its source is at pyodide.org.\n"
        "The Python in it is under the Python Software Foundation's licence.\n",
        f"== patternlang\n\n{(ROOT / 'LICENSE').read_text('utf-8')}",
    ]
    for path in sorted(packages.rglob("*")):
        name = path.relative_to(packages).as_posix()
        if path.is_file() and "licen" in name.lower():
            parts.append(f"== {name}\n\n{path.read_text('utf-8', 'replace')}")
    return "\n".join(parts)
