"""Writes the parts of the manual that come from the code: the reference and the pictures.

The pictures of the examples are also the playground's thumbnails. Each names the digest that it
shows, so that a test can tell when it is out of date.
"""

import io
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

import patternlang
from patternlang.api import examples, stills
from patternlang.library import reference

DOCS = Path(__file__).parent
BOX = (440, 330)


def thumbnail(name: str, spec: Path) -> None:
    result = patternlang.run_file(spec)
    picture = stills.on_white(result.image())
    way = Image.Resampling.NEAREST if picture.width < BOX[0] / 2 else Image.Resampling.LANCZOS
    path = DOCS / "pictures" / f"{name}.webp"
    path.parent.mkdir(parents=True, exist_ok=True)
    ImageOps.contain(picture, BOX, way).save(path, quality=60, method=6, xmp=result.digest.encode())


def screenshot() -> None:
    """Of the playground, in Chromium."""
    command = [sys.executable, "-m", "patternlang", "playground", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
                browser = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=[offline]
                )
                page = browser.new_page(viewport={"width": 1366, "height": 720})
                page.goto(server.stdout.readline())
                page.wait_for_selector("body[data-state=ready]", timeout=120_000)
                page.locator(".ace_rule", has_text="branch").click(force=True)
                page.get_by_label("light slider").press("ArrowRight")
                page.wait_for_selector("body[data-state=ready]")
                picture = Image.open(io.BytesIO(page.screenshot()))
        finally:
            server.terminate()
    picture.save(DOCS / "pictures" / "playground.webp", quality=80, method=6)


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference.markdown(), "utf-8")
    for name, spec in examples.catalog().items():
        thumbnail(name, spec)
    screenshot()
