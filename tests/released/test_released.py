"""What worked with a released version still works, and gives the same digest.

Each folder here is a snapshot of one release. It is never edited: a failure is mended in the code.
"""

import hashlib
import json
import runpy
import shutil
from pathlib import Path

import pytest
from support import assert_holds, python, run_examples

import patternlang

HERE = Path(__file__).parent

# For each release: the SHA-256 of its snapshot, and the digest that its program prints.
RELEASES = {
    "1.0.0": (
        "3b8c960a0758bab6e749859e0fc809a6fee3d0f119297bbab65b6a8569066060",
        "e558cb59cc93f2716e39a909068d35b4ef0c273efc31cd364332033344b06b8e",
    ),
}
EACH_RELEASE = pytest.mark.parametrize("release", RELEASES)


def kept(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text("utf-8"))


def each(name):
    """Every entry of one of the snapshots' JSON files, by its key or its place."""
    entries = {release: kept(release, name) for release in RELEASES}
    keys = [
        (release, key)
        for release, found in entries.items()
        for key in (found if isinstance(found, dict) else range(len(found)))
    ]
    return pytest.mark.parametrize(("release", "key"), keys)


@pytest.fixture
def inputs(release, folder):
    shutil.copytree(HERE / release / "inputs", folder, dirs_exist_ok=True)


@EACH_RELEASE
def test_the_snapshot_has_not_been_edited(release):
    files = {p.relative_to(HERE).as_posix(): p for p in (HERE / release).rglob("*") if p.is_file()}
    content = b"".join(name.encode() + files[name].read_bytes() for name in sorted(files))
    assert hashlib.sha256(content).hexdigest() == RELEASES[release][0]


@each("digests")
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


@each("examples")
def test_the_examples_in_its_docs(release, key, inputs):
    blocks = kept(release, "examples")[key]
    digests = run_examples([(block["language"], block["code"]) for block in blocks])
    assert [*digests.values()] == [
        *{b["code"]: b["digest"] for b in blocks if b["digest"]}.values()
    ]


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
