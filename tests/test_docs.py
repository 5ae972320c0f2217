"""Runs every example in the README and the manual, and follows their links.

A page's examples run in order in one folder. A spec that starts with `# name.pat` is saved there
under that name. Blocks marked `console` install, serve or need other programs: .ci/run and
the tests of the playground and the cluster do the like. cli/test_trials.py runs the `html`.
"""

import importlib.util
import re

import pytest
from PIL import Image
from support import ROOT, run_examples

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@EACH_PAGE
def test_examples(page, folder):
    if page.name == "reference.md":
        pytest.skip("library/test_builtins.py runs these")
    text = page.read_text("utf-8")
    if "from psychopy" in text and not importlib.util.find_spec("psychopy"):
        pytest.skip("PsychoPy is not installed")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)
    assert {language for language, _ in blocks} <= {
        "pat",
        "python",
        "sh",
        "console",
        "text",
        "html",
    }
    for code, digest in run_examples(blocks).items():
        name = re.match(r"# (\S+)\.pat", code)
        if name and f"pictures/{name[1]}.webp" in text:
            shown = Image.open(ROOT / "docs" / "pictures" / f"{name[1]}.webp")
            assert shown.info["xmp"].decode() == digest, "run `make docs`"


@EACH_PAGE
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', prose):
        assert (page.parent / target).exists(), target


def test_the_tutorials_error_is_the_real_one(cli):
    said = cli("a.pat", spec="sprout\nbranch DLB=8").err
    assert f"```text\n{said}```" in (ROOT / "docs" / "tutorial.md").read_text("utf-8")
