"""Runs every example in the README and the manual, and follows their links.

A page's examples run in order in one folder. A spec that starts with `# name.pat` is saved there
under that name. Blocks marked `console` install or serve, and are left to .ci/run and other tests.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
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
            assert_holds(patternlang.run(code))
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
