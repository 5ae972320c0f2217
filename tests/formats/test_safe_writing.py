"""An output is written whole or not at all, and takes its side files with it."""

import errno
import os
from pathlib import Path

import pytest

from patternlang.formats.disk import output
from patternlang.messages import notes
from patternlang.messages.errors import Fault

pytestmark = pytest.mark.usefixtures("folder")
TARGET = Path("a.tif")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def raising(error):
    def call(*_, **__):
        raise error

    return call


def test_only_the_same_file_counts_as_an_input():
    TARGET.touch()
    Path("other.tif").touch()
    output.check_target(TARGET, [Path("gone.tif"), Path("other.tif")])
    with pytest.raises(Fault, match="is an input, and will not be replaced"):
        output.check_target(TARGET, [Path("gone.tif"), TARGET.resolve()])


def test_a_folder_and_a_read_only_file_are_not_replaced(monkeypatch):
    Path("folder.tif").mkdir()
    with pytest.raises(Fault, match="it is not a plain file"):
        output.check_target(Path("folder.tif"))
    TARGET.touch()
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)
    with pytest.raises(Fault, match="it is read-only"):
        output.check_target(TARGET)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(errno.EACCES, "Permission denied"), "permission denied"),
        (RuntimeError("a loop of links"), "the path leads nowhere"),
        (ValueError("a null byte"), "the path leads nowhere"),
    ],
)
def test_a_path_that_cannot_be_followed(monkeypatch, error, words):
    with monkeypatch.context() as patch, pytest.raises(Fault) as raised:
        patch.setattr(Path, "resolve", raising(error))
        output.check_target(TARGET)
    assert raised.value.message == f"cannot write a.tif: {words}"


def test_folders_are_made_only_when_asked_for():
    deep = Path("x/y/a.txt")
    with pytest.raises(Fault, match="there is no folder"):
        output.write(deep, b"one")
    for data in b"one", b"two":
        output.write(deep, data, make_folder=True)
        assert deep.read_bytes() == data
    with pytest.raises(Fault, match="cannot make the folder"):
        output.write(deep / "b.txt", b"", make_folder=True)


def test_a_replaced_file_keeps_its_mode_and_reaches_the_disk(monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda number: synced.append(os.fstat(number).st_size))
    output.write(TARGET, b"old")
    TARGET.chmod(0o640)
    mode = TARGET.stat().st_mode
    output.write(TARGET, iter([b"ne", b"wer"]))
    assert contents() == {"a.tif": b"newer"}
    assert TARGET.stat().st_mode == mode
    assert synced == [5]


def test_a_full_disk_leaves_all_as_it_was():
    def chunks():
        yield b"half"
        raise OSError(errno.ENOSPC, "No space left")

    TARGET.write_bytes(b"old")
    Path("a.tfw").write_bytes(b"place")
    with pytest.raises(Fault, match=r"cannot write a\.tif: no space left"):
        output.write(TARGET, chunks())
    assert contents() == {"a.tif": b"old", "a.tfw": b"place"}


@pytest.mark.skipif(os.name == "nt", reason="an open file cannot be deleted on Windows")
def test_drafts_are_removed_on_a_sudden_end():
    seen = []

    def chunks():
        seen.append(len(contents()))
        # The second call finds the draft gone already.
        output.remove_drafts()
        output.remove_drafts()
        seen.append(len(contents()))
        yield b""

    with pytest.raises(Fault, match="cannot write"):
        output.write(TARGET, chunks())
    assert seen == [1, 0]


def test_side_files_are_renewed_removed_or_kept_for_an_input():
    for name in "a.tfw", "a.tif.msk", "a.wld":
        Path(name).write_bytes(b"old")
    with notes.collected() as told:
        output.write(TARGET, b"map", [Path("a.wld").resolve()], sides={"a.tfw": b"new"})
    assert contents() == {"a.tif": b"map", "a.tfw": b"new", "a.wld": b"old"}
    assert told == [
        "a.tif.msk described the file that was here before, and is removed",
        "a.wld belongs to an input and stays, but GDAL reads it for this too",
        "a.tfw is written beside it, and belongs with it",
    ]


def test_nothing_is_written_if_a_side_file_cannot_be():
    Path("a.tfw").write_bytes(b"old")
    with pytest.raises(Fault, match=r"a\.tfw is an input"):
        output.write(TARGET, b"map", [Path("a.tfw").resolve()], sides={"a.tfw": b"new"})
    assert contents() == {"a.tfw": b"old"}
