"""Text is read however it was saved, and faults are worded with their context."""

import pytest

from patternlang.formats import faults
from patternlang.formats.disk import text
from patternlang.messages.errors import Fault, SpecError, error_at


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("words", ["grid é", "格子"])
def test_a_byte_order_mark_decides(encoding, words):
    assert text.decode(f"\ufeff{words}".encode(encoding), "a") == (words, None)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("words", ["a", "ab", "a格b", "格ab", "ab格c子d格子", "a格b子c格d子e"])
def test_utf16_is_known_by_its_zeros(encoding, words):
    if 2 * sum(map(str.isascii, words)) <= len(words):
        # With a quarter of its bytes zero, or fewer, it is taken for something else than text.
        with pytest.raises(Fault, match="a is not a text file"):
            text.decode(words.encode(encoding), "a")
    else:
        assert text.decode(words.encode(encoding), "a") == (words, None)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"a\0\0b", "\u6100b"),
        (b"\0ab\0", "a\u6200"),
        (b"a\0b\0\0c", "ab\u6300"),
        (b"\0ca\0b\0", "\u6300ab"),
        (b"a\0\0b\0c", "\u6100bc"),
        (b"\1a\1b\0c\0d\0e", "\u0161\u0162cde"),
        (b"a\1b\1c\0d\0e\0", "\u0161\u0162cde"),
    ],
)
def test_the_byte_order_follows_most_zeros_and_a_tie_is_big_endian(data, words):
    assert text.decode(data, "a") == (words, None)


def test_nothing_is_empty_text():
    assert text.decode(b"", "a") == ("", None)


@pytest.mark.parametrize(
    ("data", "encoding"),
    [(b"\xff\xfea", "UTF-16"), (b"a\0b\0c", "UTF-16-LE"), (b"\xef\xbb\xbf\xe9", "UTF-8-SIG")],
)
def test_text_that_breaks_its_own_encoding(data, encoding):
    with pytest.raises(Fault, match=f"a is not whole {encoding} text"):
        text.decode(data, "a")


@pytest.mark.parametrize(("before", "line"), [("", 1), ("\n", 2), ("a\n\nb\n", 4), ("\n\na", 3)])
def test_windows_1252_is_a_guess_that_names_the_line(before, line):
    decoded, warning = text.decode(before.encode() + b"\x80\x81\n\n", "a")
    assert decoded == before + "€\ufffd\n\n"
    assert warning == f"a is not UTF-8 (see line {line}), so it was read as Windows-1252"


def test_line_breaks_and_marks_at_the_ends():
    saved = "\ufeffa\r\nb\r\r\nc\rd\x85e\u2028f\u2029g\x1a"
    assert text.tidy(saved) == "a\nb\nc\nd\ne\nf\ng"


def test_a_fault_gains_its_context_and_keeps_its_hints():
    with pytest.raises(Fault) as raised, faults.prefixed("in a part"):
        raise Fault("wrong", "one", "two")
    assert (raised.value.message, raised.value.hints) == ("in a part: wrong", ("one", "two"))
    with pytest.raises(KeyError), faults.prefixed("in a part"):
        raise KeyError


def test_a_librarys_error_becomes_a_fault():
    with pytest.raises(Fault) as raised, faults.from_library():
        raise ZeroDivisionError("no rows")
    assert raised.value.message == "it is cut short or damaged (no rows)"


@pytest.mark.parametrize("error", [MemoryError(), error_at(None, "ours"), KeyboardInterrupt()])
def test_errors_that_are_not_the_files_pass_through(error):
    with (
        pytest.raises((MemoryError, SpecError, KeyboardInterrupt)) as raised,
        faults.from_library(),
    ):
        raise error
    assert raised.value is error
