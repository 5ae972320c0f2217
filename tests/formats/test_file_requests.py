"""How the name of a file in a spec becomes a path, and what is read from there."""

import errno
import os
from pathlib import Path

import pytest

from patternlang.formats.disk import files
from patternlang.formats.disk.files import CarriedText, Files, GivenPath, Input, Request
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source

pytestmark = pytest.mark.usefixtures("folder")
MAIN = Source("main.pat", "")


def refusal(function, *arguments):
    with pytest.raises(Fault) as raised:
        function(*arguments)
    return "; ".join([raised.value.message, *raised.value.hints])


def link(name, target):
    try:
        os.symlink(target, name)
    except OSError:
        pytest.skip("links cannot be made here")


def test_the_reason_of_an_error():
    assert files.reason(OSError(errno.EIO, "Bad Disk", "a.tif")) == "bad disk"
    assert files.reason(OSError("Only Words")) == "only words"


@pytest.mark.parametrize(
    ("path", "kept"),
    [("/", "/"), ("/a", "a"), ("/a/b.tif", "b.tif"), ("C:\\a\\b", "b"), ("a/b", "a/b"), ("", "")],
)
def test_only_an_absolute_path_is_cut(path, kept):
    assert files.portable(path) == kept


@pytest.mark.parametrize(
    ("path", "start", "is_under"),
    [
        ("a", "a", True),
        ("a/b/c", "a/", True),
        ("a/b/../c", "a", True),
        ("../a/b", "../a", True),
        ("../a", "..", True),
        ("../../a", "..", False),
        ("a/../b", "a", False),
        ("a\\..\\b", "a", False),
        ("ab", "a", False),
        ("a", "b", False),
        ("a", "a/b", False),
        ("a", "", False),
        ("a", ".", False),
    ],
)
def test_a_path_under_another(path, start, is_under):
    assert files.lies_under(path, start) is is_under


def test_a_link_leads_out_of_a_folder():
    Path("in").mkdir()
    link("in/way", "..")
    assert files.is_inside(Path("in/a"), Path("in"))
    assert not files.is_inside(Path("in/way/a"), Path("in"))


def test_a_missing_file_suggests_one_of_its_kind_or_a_spec():
    for name in "forest.TIF", "meadow.png", "rivers.pat":
        Path(name).touch()
    Path("folder").mkdir()
    assert refusal(files.existing_file, Path("forrest.tif")).endswith("mean `forest.TIF`?")
    assert refusal(files.existing_file, Path("rivers")).endswith("mean `rivers.pat`?")
    assert refusal(files.existing_file, Path("meadow.tif")) == "there is no file meadow.tif"
    assert refusal(files.existing_file, Path("no/a")) == f"there is no file {Path('no/a')}"
    assert refusal(files.existing_file, Path("folder")) == "folder is not a file"


def test_what_the_system_refuses_is_a_fault(monkeypatch):
    def denied(*_):
        raise OSError(errno.EACCES, "Permission denied")

    Path("a").touch()
    with monkeypatch.context() as patch:
        patch.setattr(os, "listdir", denied)
        patch.setattr(Path, "read_bytes", denied)
        assert refusal(files.existing_file, Path("b")) == "cannot read b: permission denied"
        assert refusal(files.read_bytes, Path("a"), Limits()) == "cannot read a: permission denied"


def test_the_limit_on_bytes():
    Path("a").write_bytes(b"12345")
    assert files.read_bytes(Path("a"), Limits({"bytes": 5})) == b"12345"
    assert "`bytes` limit" in refusal(files.read_bytes, Path("a"), Limits({"bytes": 4}))


@pytest.mark.parametrize("name", ["file://a", "FILE://a", "/vsimem/a", "/VSIMEM?a", "//", "a\0"])
def test_a_name_that_is_no_local_file(name):
    assert "is not a local file" in refusal(Files(Limits()).request, name, MAIN)
    assert "is not a local file" in refusal(files.named_in, Request("a.vrt"), name)


def test_an_empty_name():
    assert refusal(Files(Limits()).request, "", MAIN) == "no file is named here"


@pytest.mark.parametrize(
    ("name", "user_texts", "expected"),
    [
        ("x/./a", [], ("x/a", False, False)),
        ("x/a", ["y"], ("x/a", False, False)),
        ("x/a", ["y", "x"], ("x/a", False, True)),
        (GivenPath("x/./a"), [], ("x/./a", True, True)),
        (CarriedText("x/a"), ["x"], ("x/a", True, False)),
    ],
)
def test_who_chose_a_path(name, user_texts, expected):
    assert Files(Limits()).request(name, MAIN, user_texts) == expected


def test_where_a_path_starts():
    found = Files(Limits(), Path("specs"))
    assert found.path_of(Request("a")) == Path("specs/a")
    assert found.path_of(Request("a", given=True)) == Path("a")
    assert found.path_of(Request("~/a", given=True)) == Path.home() / "a"
    assert files.named_in(Request("x/y/a.vrt", True, True), "../b") == ("x/b", True, True)


@pytest.mark.parametrize(
    ("name", "target", "is_table"),
    [
        ("a.csv", None, True),
        ("a.TSV", None, True),
        ("a.txt", None, False),
        ("a.csv", "b.tsv", True),
        ("a.csv", "b.txt", False),
        ("a.txt", "b.csv", False),
    ],
)
def test_a_table_is_one_at_both_ends_of_a_link(name, target, is_table):
    Path(target or name).touch()
    if target:
        link(name, target)
    assert Files(Limits()).fetch(Request(name)).is_table is is_table


def test_side_files_are_fetched_and_remembered(monkeypatch):
    Path("a.tif").write_bytes(b"map")
    Path("a.tfw").write_bytes(b"place")
    found = Files(Limits())
    file = found.fetch(Request("a.tif"))
    assert file == Input(
        Path("a.tif"), b"map", False, {".wld": (Path("a.tfw"), b"place", False, {})}
    )
    assert found.read == {Path("a.tif").resolve(), Path("a.tfw").resolve()}
    monkeypatch.setattr(found, "may_read_side_file", lambda *_: False)
    assert "a.tfw is a link to a file elsewhere" in refusal(found.fetch, Request("a.tif"))


def test_a_spec_is_refused_unread_once_it_must_have_too_many_characters():
    found = Files(Limits({"source": 10}))
    assert found.decode("🌲".encode() * 10, "a.pat") == "🌲" * 10
    assert "`source` limit" in refusal(found.decode, b"a" * 41, "a.pat")
    assert found.decode(b"a" * 41, "a.csv") == "a" * 41
    assert found.encoding_guesses == []
    found.decode(b"\xe9", "a.pat")
    assert len(found.encoding_guesses) == 1


def test_a_used_spec_is_read_once_and_names_files_from_its_own_folder():
    Path("specs/lib").mkdir(parents=True)
    Path("specs/lib/a.PAT").write_text("first")
    found = Files(Limits(), Path("specs"))
    used = found.used("lib/a.PAT", MAIN)
    assert used == (str(Path("specs/lib/a.PAT")), "first")
    assert found.request("b.tif", used).path == "lib/b.tif"
    Path("specs/lib/a.PAT").write_text("second")
    assert found.used("lib/a.PAT", MAIN) == used
    assert found.uses == {"lib/a.PAT": "first"}


def test_packed_specs_are_all_that_can_be_used():
    Path("a.pat").write_text("on disk")
    assert Files(Limits(), packed={"a.pat": "packed"}).used("a.pat", MAIN).text == "packed"
    assert "not among the specs" in refusal(Files(Limits(), packed={}).used, "a.pat", MAIN)


@pytest.mark.parametrize("other", ["b.csv", "b.txt"])
def test_only_specs_are_used(other):
    Path(other).touch()
    assert "reads only specs" in refusal(Files(Limits()).used, other, MAIN)
    link("a.pat", other)
    assert "something that is not a spec" in refusal(Files(Limits()).used, "a.pat", MAIN)
