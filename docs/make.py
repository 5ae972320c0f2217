"""Writes the parts of the manual that come from the code: reference, figures and pictures.

The pictures of the examples are also the playground's thumbnails. Each names the digest that it
shows, so that a test can tell when it is out of date.
"""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

import patternlang
from patternlang.api import examples
from patternlang.export import still_picture
from patternlang.library import reference

DOCS = Path(__file__).parent
BOX = (440, 330)
PAPERS = {
    "kolers": ("Kolers 1966", "stimuli.md"),
    "huang": ("Huang 1966", "huang.md"),
    "cohen": ("Cohen 1966", "cohen.md"),
    "bozkov": ("Božkov and Radil-Weiss 1971", "bozkov.md"),
    "miyashita": ("Miyashita and others 1991", "stimuli.md"),
    "sprott": ("Sprott 2004", "sprott.md"),
}


def save(name: str, result: patternlang.Result, box: tuple[int, int] = BOX) -> None:
    picture = still_picture.on_white(result.image())
    way = Image.Resampling.NEAREST if picture.width < box[0] / 2 else Image.Resampling.LANCZOS
    path = DOCS / "pictures" / f"{name}.webp"
    path.parent.mkdir(parents=True, exist_ok=True)
    ImageOps.contain(picture, box, way).save(path, quality=60, method=6, xmp=result.digest.encode())


def illustrate(page: Path) -> None:
    """A spec that starts with `# name.pat` gets a picture, if its page shows one of that name."""
    text = page.read_text("utf-8")
    for spec, name in re.findall(r"^```pat\n(# (\w+)\.pat.*?)^```", text, re.M | re.S):
        if f"pictures/{name}.webp" in text:
            result = patternlang.run(spec)
            save(name, result, (760, 400))


def figures(results: dict[str, patternlang.Result]) -> str:
    lines = [
        "# The papers' figures",
        "",
        "Each runs by name, as in `patternlang cohen/fig08`. The tests hold it to its digest,",
        "and to these claims under three seeds. `make docs` writes this page from the specs.",
    ]
    for family, (title, page) in PAPERS.items():
        lines += ["", f"## [{title}]({page})", "", "| Spec | Picture | Checked |", "|---|---|---|"]
        for name in (name for name in results if name.startswith(f"{family}/fig")):
            claims = dict.fromkeys(expectation.claim for expectation in results[name].expectations)
            spec = f"[{name.partition('/')[2]}](../specs/{name}.pat)"
            picture = f'<img src="pictures/{name}.webp" width="260" alt="{name}">'
            lines.append(f"| {spec} | {picture} | {'<br>'.join(claims)} |")
    return "\n".join(lines) + "\n"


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
    if "--reference" in sys.argv:
        sys.exit()
    results = {name: patternlang.run_file(spec) for name, spec in examples.catalog().items()}
    (DOCS / "figures.md").write_text(figures(results), "utf-8")
    for name, result in results.items():
        save(name, result)
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        illustrate(page)
    screenshot()
