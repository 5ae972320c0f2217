"""Runs every example in the README and the manual, and follows their links.

A page's examples run in order in one folder. A spec that starts with `# name.pat` is saved there
under that name. Blocks marked `console` install, serve or need other programs: .ci/run and
the tests of the playground and the cluster do the like. cli/test_trials.py runs the `html`,
editing/test_server.py the editors' settings, and library/test_builtins.py the reference.
"""

import importlib.util
import json
import re

import pages
import pytest
from pictures import digest_shown_by, file_name_for
from support import ROOT, SPECS, examples_in, run, run_examples

from patternlang.compiler.program import checked
from patternlang.formats.disk.files import Files
from patternlang.library import reference
from patternlang.library.declare import Builtin
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Source

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
RELEASED = {
    (name, block["code"]): block["digest"]
    for path in sorted(ROOT.glob("tests/released/*/examples.json"))
    for name, blocks in json.loads(path.read_text("utf-8")).items()
    for block in blocks
}


@EACH_PAGE
def test_examples(page, folder):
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
        "lua",
        "toml",
    }
    for code, digest in run_examples(blocks).items():
        assert digest == RELEASED.get((page.name, code), digest)
        name = re.match(r"# (\S+)\.pat", code)
        if name and f"pictures/{name[1]}.webp" in text:
            shown = digest_shown_by(ROOT / "docs" / "pictures" / f"{name[1]}.webp")
            assert shown == digest, "run `make pages`"


@EACH_PAGE
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', prose):
        assert (page.parent / target).exists(), target


def test_the_tutorials_error_is_the_real_one(cli):
    said = cli("a.pat", spec="sprout\nbranch DLB=8").err
    assert f"```text\n{said}```" in (ROOT / "docs" / "tutorial.md").read_text("utf-8")


def builtins_in(spec):
    names = checked(Source("a.pat", spec), Files(Limits(), ROOT)).context.names
    return {target for target in names.targets.values() if isinstance(target, Builtin)}


def test_the_tutorial_and_the_core_page_use_only_the_core():
    allowed = {builtin for _, members in reference.core() for builtin in members}
    for title, members in reference.families():
        if title in ("Maths", "Lists"):
            allowed.update(members)
    specs = [code for kind, code in examples_in(ROOT / "docs" / "tutorial.md") if kind == "pat"]
    used = set().union(*map(builtins_in, [*specs, *pages.CORE_EXAMPLES.values()]))
    assert len(used) > 35 and {builtin.name for builtin in used - allowed} == set()


@pytest.mark.parametrize("title", reference.CORE)
def test_each_row_of_the_core_shows_its_own_words(title):
    spec = pages.CORE_EXAMPLES[title]
    assert {builtin.name for builtin in builtins_in(spec)} & set(reference.CORE[title].split())
    picture = ROOT / "docs" / "pictures" / "core" / f"{file_name_for(title)}.webp"
    assert digest_shown_by(picture) == run(spec).digest, "run `make reference`"


def test_the_table_of_precedence_is_true():
    text = (ROOT / "docs" / "language.md").read_text("utf-8")
    claims = re.findall(r"\| `([^`]+)` is (\S+|\[.*\]) \|$", text, re.M)
    assert len(claims) == 7
    run("\n".join(f"expect ({expression}) == {value}" for expression, value in claims))


def test_the_gallery_has_every_spec():
    text = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    assert text == pages.gallery(), "run `make pages`"
    assert all(f"(../specs/{name}.pat)" in text for name in SPECS)


def test_the_table_for_readers_of_other_grammars_runs():
    text = (ROOT / "docs" / "grammars.md").read_text("utf-8")
    table = text.partition("| The book | L-Py |")[2].partition("\n\n")[0]
    cells = re.findall(r"`([^`]+)` \|$", table, re.MULTILINE)
    assert len(cells) == table.count("\n") - 1
    for cell in cells:
        if cell.startswith("derive"):
            spec = f'grammar g {{ start -> "F+F" }}; {cell}'
        else:
            symbol = re.match(r'(draw )?("0" < )?(\w+|"1")(\()?', cell)
            axiom = {"start": "", '"1"': 'start -> "01"; '}.get(symbol[3])
            if axiom is None:
                axiom = f"start -> {symbol[3]}{'(2)' if symbol[4] else ''}, forward(1); "
            spec = f"grammar g {{ {axiom}{cell} }}; derive g, 2"
        assert run(spec).pattern.kind != "empty", spec
