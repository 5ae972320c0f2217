"""Draws the manual's pictures.

Those of the shipped specs are also the playground's thumbnails. Each picture names the digest that it
shows, so that a test can tell when it is out of date.
"""

import contextlib
import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import ExifTags, Image, ImageOps

import patternlang
from patternlang.export import still_picture
from patternlang.library.declare import Builtin, all_builtins

DOCS = Path(__file__).parents[1]


def naming(digest: str) -> bytes:
    """EXIF data with a digest as its description. ImageMagick 6 warns of any XMP in a WebP."""
    exif = Image.Exif()
    exif[ExifTags.Base.ImageDescription] = digest
    return exif.tobytes()


def digest_shown_by(path: Path) -> str:
    with Image.open(path) as picture:
        return picture.getexif()[ExifTags.Base.ImageDescription]


def save(path: Path, result: patternlang.Result, box: tuple[int, int]) -> None:
    picture = still_picture.on_white(still_picture.image(result, in_bytes=True))
    way = Image.Resampling.NEAREST if picture.width < box[0] / 2 else Image.Resampling.LANCZOS
    path.parent.mkdir(parents=True, exist_ok=True)
    ImageOps.contain(picture, box, way).save(path, quality=60, method=6, exif=naming(result.digest))


def of_spec(name: str, result: patternlang.Result) -> None:
    save(DOCS / "pictures" / f"{name}.webp", result, (720, 520) if "/fig" in name else (520, 400))


def of_page(page: Path) -> None:
    """A spec that starts with `# name.pat` gets a picture, if its page shows one of that name."""
    text = page.read_text("utf-8")
    for spec, name in re.findall(r"^```pat\n(# (\w+)\.pat.*?)^```", text, re.M | re.S):
        if f"pictures/{name}.webp" in text:
            save(DOCS / "pictures" / f"{name}.webp", patternlang.run(spec), (760, 400))


def write_inputs() -> None:
    """Write the files that the built-ins' examples read, in the current folder."""
    patternlang.run("noise size=60, weights=[2, 1, 1]; vote 40").save("map.png")
    patternlang.run("blank size=60; become inside(circle(34, 24, 13))").save("cloud.png")
    Path("blade.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><ellipse rx="3" ry="5"/></svg>'
    )


def path_of(builtin: Builtin) -> Path:
    return DOCS / "reference" / "pictures" / f"{builtin.name}-{builtin.role.split()[0]}.webp"


def shows_something(result: patternlang.Result) -> bool:
    return any(panel.pattern.kind != "empty" for panel in result.panels)


def of_builtins() -> None:
    shutil.rmtree(DOCS / "reference" / "pictures", ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_inputs()
        for builtin in all_builtins():
            if shows_something(result := patternlang.run(builtin.example)):
                save(path_of(builtin), result, (360, 220))


def file_name_for(title: str) -> str:
    return title.lower().replace(" ", "_")


def of_the_core(examples: dict[str, str]) -> None:
    for title, spec in examples.items():
        # Drawn small, its lines stay dark.
        result = patternlang.run(f"figure size=[300, 200]\n{spec}")
        save(DOCS / "pictures" / "core" / f"{file_name_for(title)}.webp", result, (150, 100))


def of_the_playground() -> None:
    """In Chromium."""
    from playwright.sync_api import sync_playwright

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
