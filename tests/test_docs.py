"""Runs every example in the README and the manual, and follows their links.

A page's examples run in order in one folder. A spec that starts with `# name.pat` is saved there
under that name. Blocks marked `console` install, serve or need other programs: .ci/run and
the tests of the playground and the cluster do the like.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from support import ROOT, assert_holds

import patternlang

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@EACH_PAGE
def test_examples(page, folder):
    if page.name == "reference.md":
        pytest.skip("library/test_builtins.py runs these")
    os.symlink(ROOT / "specs", "specs")
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    names = {}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        assert language in ("pat", "python", "sh", "console", "text")
        if language == "pat":
            if name := re.match(r"# (\S+\.pat)", code):
                Path(name[1]).write_text(code, "utf-8")
            assert_holds(result := patternlang.run(code))
            if name and f"pictures/{name[1][:-4]}.webp" in page.read_text("utf-8"):
                shown = Image.open(ROOT / "docs" / "pictures" / f"{name[1][:-4]}.webp")
                assert shown.info["xmp"].decode() == result.digest, "run `make docs`"
        elif language == "python":
            exec(code, names)  # noqa: S102
        elif language == "sh":
            done = subprocess.run(["sh", "-ec", code], env=env, capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"


@EACH_PAGE
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', prose):
        assert (page.parent / target).exists(), target


def test_the_tutorials_error_is_the_real_one(cli):
    said = cli("a.pat", spec="sprout\nbranch DLB=8").err
    assert f"```text\n{said}```" in (ROOT / "docs" / "tutorial.md").read_text("utf-8")
