"""Fetches the packages in pinned.toml, and checks each against its hash.

Run as a script, it writes the editor's files into the package.
"""

import fnmatch
import hashlib
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

from patternlang.formats.disk import output

TOOLS = Path(__file__).parent
DOWNLOADS = TOOLS.parents[1] / "build" / "downloads"
PINS = tomllib.loads((TOOLS / "pinned.toml").read_text("utf-8"))
PYODIDES_PYTHON = "3.14"


def _command(tool: str, name: str) -> list[str]:
    """Return the command that downloads a package into the current folder."""
    pin = PINS[tool][name]
    if tool == "npm":
        return [program("npm"), "pack", "--silent", f"{name}@{pin['version']}"]
    return [
        *(sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"),
        f"--platform={pin.get('platform', 'any')}",
        f"--python-version={pin.get('python', PYODIDES_PYTHON)}",
        f"{name}=={pin['version']}",
    ]


def program(name: str) -> str:
    """Return the path of `node` or `npm`."""
    return shutil.which(name) or sys.exit(f"building the site needs `{name}`: install Node.js")


def _archive(tool: str, name: str) -> bytes:
    wanted = PINS[tool][name]["sha256"]
    kept = DOWNLOADS / wanted
    if kept.exists() and hashlib.sha256(kept.read_bytes()).hexdigest() == wanted:
        return kept.read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(_command(tool, name), cwd=folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{tool} could not fetch {name}:\n{done.stderr}")
        (download,) = Path(folder).iterdir()
        data = download.read_bytes()
    found = hashlib.sha256(data).hexdigest()
    if found != wanted:
        sys.exit(f"{download.name} has the hash {found}, which is not the one in pinned.toml")
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    output.write(kept, data)
    return data


def files_of(tool: str, name: str) -> dict[str, bytes]:
    """Return the files that are kept of a package, by their paths in it."""
    pin = PINS[tool][name]

    def is_kept(path: str) -> bool:
        def matches(patterns: list[str]) -> bool:
            return any(fnmatch.fnmatchcase(path, pattern) for pattern in patterns)

        return matches(pin["keep"]) and not matches(pin.get("drop", [])) and path[-1] != "/"

    archive = io.BytesIO(_archive(tool, name))
    if tool == "pip":
        with zipfile.ZipFile(archive) as wheel:
            return {path: wheel.read(path) for path in wheel.namelist() if is_kept(path)}
    with tarfile.open(fileobj=archive) as tar:
        members = {member.name.removeprefix("package/"): member for member in tar}
        return {path: tar.extractfile(m).read() for path, m in members.items() if is_kept(path)}


def write_all(files: dict[str, bytes], folder: Path) -> None:
    for path, data in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)


def editor_files() -> dict[str, bytes]:
    return {Path(path).name: data for path, data in files_of("npm", "ace-builds").items()}


if __name__ == "__main__":
    from patternlang.playground.server import EDITOR_FOLDER

    write_all(editor_files(), EDITOR_FOLDER)
