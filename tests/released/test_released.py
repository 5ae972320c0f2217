"""What worked with a released version still works, and gives the same digest.

Each folder here is a snapshot of one release. It is never edited: a failure is mended in the code.
"""

import functools
import hashlib
import json
import runpy
import shutil
from pathlib import Path

import pytest
from support import FROZEN, ROOT, SPECS, assert_holds, examples_in, python, run_examples

import patternlang

HERE = Path(__file__).parent

# For each release: the SHA-256 of its snapshot, and the digest that its program prints.
RELEASES = {
    "1.0.0": (
        "3b8c960a0758bab6e749859e0fc809a6fee3d0f119297bbab65b6a8569066060",
        "e558cb59cc93f2716e39a909068d35b4ef0c273efc31cd364332033344b06b8e",
    ),
    "1.1.0": (
        "4394418f4d140494575221d407723ea59fd144cda898206e635622a6c8392e46",
        "ae507c8885424a6c12055e2faea62ba7840200783cde5ddafecec8d4a7b40aae",
    ),
}
EACH_RELEASE = pytest.mark.parametrize("release", RELEASES)


@functools.cache
def kept(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text("utf-8"))


def each(name, is_run_elsewhere=lambda release, key: False):
    """Every entry of one of the snapshots' JSON files, by its key or its place."""
    cases = []
    for release in RELEASES:
        if not (HERE / release / f"{name}.json").exists():
            continue
        entries = kept(release, name)
        keys = entries if isinstance(entries, dict) else range(len(entries))
        cases += [(release, key) for key in keys if not is_run_elsewhere(release, key)]
    return pytest.mark.parametrize(("release", "key"), cases)


def spec_is_still_shipped(release, name):
    """Whether test_specs.py runs the same text, and asks for the same digest."""
    if FROZEN.get(name) != kept(release, "digests")[name]:
        return False
    text = (HERE / release / "specs" / f"{name}.pat").read_text("utf-8")
    return text == SPECS[name].read_text("utf-8") and "\nuse " not in text


def page_is_still_in_the_manual(release, name):
    """Whether test_docs.py runs the same examples. It holds them to the released digests."""
    page = ROOT / name if name == "README.md" else ROOT / "docs" / name
    released = [(block["language"], block["code"]) for block in kept(release, "examples")[name]]
    return page.exists() and examples_in(page) == released


@pytest.fixture
def inputs(release, folder):
    shutil.copytree(HERE / release / "inputs", folder, dirs_exist_ok=True)


@EACH_RELEASE
def test_the_snapshot_has_not_been_edited(release):
    files = {p.relative_to(HERE).as_posix(): p for p in (HERE / release).rglob("*") if p.is_file()}
    content = b"".join(name.encode() + files[name].read_bytes() for name in sorted(files))
    assert hashlib.sha256(content).hexdigest() == RELEASES[release][0]


@each("digests", spec_is_still_shipped)
def test_its_specs(release, key):
    result = patternlang.run_file(HERE / release / "specs" / f"{key}.pat")
    assert_holds(result)
    assert result.digest == kept(release, "digests")[key]


@each("by_name")
def test_its_sets_and_tools_by_name(release, key, inputs, cli):
    name, item, params, digest = kept(release, "by_name")[key]
    settings = [word for n, v in params.items() for word in ("--set", f"{n}={json.dumps(v)}")]
    call = cli(name, "--item", item, *settings, "-o", "a.npy", "--json")
    assert call.status == 0 and call.lines[0]["digest"] == digest


@each("examples", page_is_still_in_the_manual)
def test_the_examples_in_its_docs(release, key, inputs):
    blocks = kept(release, "examples")[key]
    if any("from psychopy" in block["code"] for block in blocks):
        pytest.importorskip("psychopy")
    digests = run_examples([(block["language"], block["code"]) for block in blocks])
    assert [*digests.values()] == [
        *{b["code"]: b["digest"] for b in blocks if b["digest"]}.values()
    ]


@each("reference")
def test_the_examples_in_its_reference(release, key, inputs):
    example, digest = kept(release, "reference")[key]
    result = patternlang.run(example)
    assert_holds(result)
    assert result.digest == digest


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/stored/*")), ids=lambda path: f"{path.parts[-3]}-{path.name}"
)
def test_its_stored_files_open_whole(path, cli, folder):
    shutil.copytree(path.parent.parent / "inputs", folder, dirs_exist_ok=True)
    assert cli("verify", path).status == 0
    before = cli("extract", path, "--json").lines[0]
    ending = ".svg" if before.get("pen") else ".png"
    assert cli(path, "-o", f"again{ending}").status == 0
    after = cli("extract", f"again{ending}", "--json").lines[0]
    assert after | {"release": before["release"]} == before


@EACH_RELEASE
def test_its_program(release, folder):
    done = python(HERE / release / "program.py")
    assert done.stdout.split()[-1:] == [RELEASES[release][1]], done.stderr


@EACH_RELEASE
def test_its_names_and_arguments(release, inputs):
    present = runpy.run_path(str(HERE / "snapshot.py"))["interface"]()
    for group, names in kept(release, "interface").items():
        for name, arguments in names.items():
            assert name in present[group], f"{group}: {name} is gone"
            still = [a for a in present[group][name] or [] if a in (arguments or [])]
            assert still == (arguments or []), f"{group}: the arguments of {name} have changed"
