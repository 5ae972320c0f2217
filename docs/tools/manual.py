"""Builds the manual as static pages, with Sphinx.

The pages are copied, with a few additions that the repository does without: the README becomes the
front page and gives the table of contents, each spec gets a page, and each example a link.
"""

import re
import shutil
import tempfile
from pathlib import Path

import example_links
import pages
from sphinx.cmd.build import build_main

from patternlang.api import examples
from patternlang.playground import documents

TOOLS = Path(__file__).parent
ROOT = TOOLS.parents[1]
_WAY_IN = '<p><a class="playground" href="playground/">Try it, with nothing to install</a></p>'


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
    if page.name == "README.md":
        text = text.replace("\n\n<img", f"\n\n{_WAY_IN}\n\n<img", 1)
    if page.name == "core.md":
        text = example_links.with_linked_pictures(text)
    depth = len(page.relative_to(ROOT).parents) - 1
    target.write_text(example_links.with_links(text, depth) + more, "utf-8")


def _page_of_spec(name: str) -> str:
    spec = documents.example(name)
    linked = example_links.LinkedSpec(spec["name"], spec["text"], spec["uses"])
    parts = [
        f"---\norphan: true\n---\n# {name}",
        f"![{name}](../../docs/pictures/{name}.webp)",
        f"```pat\n{spec['text']}```",
        linked.paragraph(depth=2),
        "Run it, or copy it:",
        f"```sh\npatternlang {name}\npatternlang examples {name} --copy .\n```\n",
    ]
    return "\n\n".join(parts)


def _write_sources(source: Path) -> None:
    shutil.copytree(ROOT / "docs", source / "docs")
    for page in (ROOT / "docs").rglob("*.md"):
        parts = _contents("", [f"reference/{file}" for file in pages.TASKS])
        _copy(page, source / page.relative_to(ROOT), parts * (page.name == "reference.md"))
    manual = (ROOT / "README.md").read_text("utf-8").partition("## The manual")[2]
    groups = re.findall(r"^\| \*\*(.+?)\*\* \|(.*)$", manual, re.M)
    contents = (
        _contents(caption, re.findall(r"\((docs/[\w-]+)\.md\)", links)) for caption, links in groups
    )
    _copy(ROOT / "README.md", source / "index.md", "".join(contents))
    for name in examples.catalog():
        page = source / "specs" / f"{name}.md"
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text(_page_of_spec(name), "utf-8")


def build(site: Path) -> int:
    """Build the manual in a folder, and return Sphinx's status. A broken link is an error."""
    with tempfile.TemporaryDirectory() as folder:
        _write_sources(Path(folder))
        options = ["-q", "-W", "--keep-going", "-c", str(TOOLS), "-d", f"{folder}/trees"]
        return build_main([*options, folder, str(site)])
