"""Builds the whole site in a folder, for any static host: `website.py FOLDER`."""

import hashlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import manual
import site_playground

WEB = Path(__file__).parent / "web"
SERVICE_WORKER = "offline.js"


def _add_service_worker(site: Path) -> None:
    """Write the script that keeps the site for use offline. Any change of a file changes it."""
    names = sorted(path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file())
    names = [name for name in names if not name.startswith(".")]
    version = hashlib.sha256()
    for name in names:
        version.update(name.encode() + (site / name).read_bytes())
    constants = (
        f'const VERSION = "{version.hexdigest()[:16]}";\nconst FILES = {json.dumps(names)};\n'
    )
    script = (WEB / SERVICE_WORKER).read_text("utf-8")
    (site / SERVICE_WORKER).write_text(constants + script, "utf-8")


def build(target: Path) -> None:
    """Build the site aside, and then put it in the place of any earlier one."""
    if target.exists() and any(target.iterdir()) and not (target / SERVICE_WORKER).exists():
        sys.exit(f"{target} holds something other than the site: name another folder")
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch) / "site"
        if manual.build(site):
            sys.exit("the manual has faults")
        site_playground.build(site / "playground")
        # GitHub Pages would otherwise leave out the folders whose names start with an underscore.
        (site / ".nojekyll").touch()
        _add_service_worker(site)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(site, target)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
