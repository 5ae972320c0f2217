"""Decodes text however an editor or a spreadsheet saved it."""

import codecs
import re

from patternlang.messages.errors import Fault

SAVE_AS_UTF8 = "if any letters come out wrong, save it as UTF-8"
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def tidy(text: str) -> str:
    """Turn all line breaks into newlines, and strip a byte-order mark or DOS end-of-file mark."""
    return re.sub("\r\r?\n|[\r\x85\u2028\u2029]", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, one of the two bytes of each Latin letter is zero.
    if 4 * data.count(0) <= len(data):
        return "utf-8"
    if data[1::2].count(0) > data[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """Decode a file's bytes. Return the text, and a warning if its encoding had to be guessed."""
    encoding = _encoding_of(data)
    warning = None
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise Fault(
                f"{name} is not whole {encoding.upper()} text", "save it as UTF-8"
            ) from None
        text = data.decode("cp1252", "replace")
        line = data.count(b"\n", 0, error.start) + 1
        warning = f"{name} is not UTF-8 (see line {line}), so it was read as Windows-1252"
    if "\0" in text:
        raise Fault(f"{name} is not a text file")
    return tidy(text), warning
