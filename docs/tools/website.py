"""Builds the manual as a static site, with Sphinx.

The pages are copied, with a few additions that the repository does without: the README becomes the
front page and gives the table of contents, and each spec gets a page.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import pages
from sphinx.cmd.build import build_main

from patternlang.api import examples

TOOLS = Path(__file__).parent
ROOT = TOOLS.parents[1]


def _contents(caption: str, names: list[str]) -> str:
    options = [":hidden:", *[f":caption: {caption}"] * bool(caption)]
    return "\n".join(["", "```{toctree}", *options, "", *names, "```", ""])


def _copy(page: Path, target: Path, more: str = "") -> None:
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\(((?:\.\./)?(?:grammar|tests)/[^)]+)\)", text):
        (target.parent / link).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(page.parent / link, target.parent / link)
    text = re.sub(r"(\]\([./]*specs/[^)]+)\.pat\)", r"\1.md)", text)
    # On one line, a row of pictures stays a row.
    text = text.replace(">\n<img", "> <img")
    target.write_text(text + more, "utf-8")


def build(site: Path) -> int:
    """Build the site in a folder, and return Sphinx's status. A broken link is an error."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder)
        shutil.copytree(ROOT / "docs", source / "docs")
        for page in (ROOT / "docs").rglob("*.md"):
            parts = _contents("", [f"reference/{file}" for file in pages.TASKS])
            _copy(page, source / page.relative_to(ROOT), parts * (page.name == "reference.md"))
        manual = (ROOT / "README.md").read_text("utf-8").partition("## The manual")[2]
        groups = re.findall(r"^\| \*\*(.+?)\*\* \|(.*)$", manual, re.M)
        contents = (
            _contents(caption, re.findall(r"\((docs/[\w-]+)\.md\)", links))
            for caption, links in groups
        )
        _copy(ROOT / "README.md", source / "index.md", "".join(contents))
        for name, path in examples.catalog().items():
            (page := source / "specs" / f"{name}.md").parent.mkdir(parents=True, exist_ok=True)
            picture, spec = f"![{name}](../../docs/pictures/{name}.webp)", path.read_text("utf-8")
            run = f"```sh\npatternlang {name}\npatternlang examples {name} --copy .\n```"
            page.write_text(
                f"---\norphan: true\n---\n# {name}\n\n{picture}\n\n```pat\n{spec}```\n\nRun it, or copy it:\n\n{run}\n",
                "utf-8",
            )
        shutil.rmtree(site, ignore_errors=True)
        return build_main(
            [
                "-q",
                "-W",
                "--keep-going",
                "-c",
                str(TOOLS),
                "-d",
                str(source / "trees"),
                folder,
                str(site),
            ]
        )


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1])))
