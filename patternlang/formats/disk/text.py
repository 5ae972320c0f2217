"""Decodes text however an editor or a spreadsheet saved it."""

import codecs
import re

from patternlang.messages.errors import Fault

SAVE_AS_UTF8 = "if any letters come out wrong, save it as UTF-8"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def tidy(text: str) -> str:
    """Turn all line breaks into newlines, and strip a byte-order mark or DOS end-of-file mark."""
    return re.sub("\r\r?\n|[\r\x85\u2028\u2029]", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """Decode a file's bytes. Return the text, and a warning if its encoding had to be guessed."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 4 * data.count(0) > len(data):
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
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
