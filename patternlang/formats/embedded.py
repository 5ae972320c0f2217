"""Puts a line of JSON into a picture's metadata, and finds it there again.

The JSON is ASCII with `<`, `>` and `&` escaped, so that every container can hold it as it is.
"""

import html
import json
import re
import struct
from typing import Any

from patternlang.errors import Fault
from patternlang.formats.chunks import png_chunk, riff_chunk

NAMESPACE = "urn:patternlang:recipe"
TIFF_TAG = "PATTERNLANG"
_START = re.compile(rb'\{("|&(?:amp;)?quot;)patternlang\1:')
_SIGNATURES = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II[*+]\0|MM\0[*+]|%PDF|(\xef\xbb\xbf)?\s*<(\?xml|svg|!)",
    re.S,
)
_COMMENT = 65000
_XMP = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="">{}</rdf:Description></rdf:RDF></x:xmpmeta>'
)


def text_of(fields: dict[str, Any]) -> str:
    text = json.dumps(fields, separators=(",", ":"))
    return re.sub("[<>&\x7f]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _pieces(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def added(data: bytes, text: str) -> bytes:
    """For PNG, JPEG, GIF, WebP and SVG. The writers of TIFF and PDF take the text themselves."""
    line = text.encode()
    if data.startswith(b"\x89PNG"):
        return data[:33] + png_chunk(b"iTXt", b"patternlang\0\0\0\0\0" + line) + data[33:]
    if data.startswith(b"\xff\xd8"):
        at = 4 + int.from_bytes(data[4:6])
        comments = (
            b"\xff\xfe" + struct.pack(">H", len(p) + 2) + p for p in _pieces(line, _COMMENT)
        )
        return b"".join([data[:at], *comments, data[at:]])
    if data.startswith(b"GIF"):
        return b"".join(
            [data[:-1], b"!\xfe", *(bytes([len(p)]) + p for p in _pieces(line, 255)), b"\0;"]
        )
    element = f'<recipe xmlns="{NAMESPACE}">{text}</recipe>'
    if data.startswith(b"RIFF"):
        flagged = data[8:20] + bytes([data[20] | 0x04]) + data[21:]
        return riff_chunk(b"RIFF", flagged + riff_chunk(b"XMP ", _XMP.format(element).encode()))
    at = data.index(b">", data.index(b"<svg")) + 1
    return data[:at] + f"<metadata>{element}</metadata>".encode() + data[at:]


def is_picture(start: bytes) -> bool:
    return bool(_SIGNATURES.match(start))


def _joined(data: bytes, at: int) -> bytes:
    """The text from `at` on, without what its container puts between or into its parts."""
    parts = []
    if data.startswith(b"GIF"):
        at -= 1
        while at < len(data) and data[at]:
            parts.append(data[at + 1 : at + 1 + data[at]])
            at += 1 + data[at]
    elif data.startswith(b"\xff\xd8"):
        while data[at - 4 : at - 2] == b"\xff\xfe":
            parts.append(data[at : (at := at + int.from_bytes(data[at - 2 : at]) - 2)])
            at += 4
    else:
        line = re.compile(rb"[ -;=-~]*").match(data, at)
        assert line
        return re.sub(rb"\\([\\()])", rb"\1", line[0]) if data.startswith(b"%PDF") else line[0]
    return b"".join(parts)


def found_in(data: bytes) -> dict[str, Any] | None:
    start = _START.search(data)
    if not start:
        return None
    text = _joined(data, start.start()).decode("ascii", "replace")
    try:
        fields: dict[str, Any] = json.JSONDecoder().raw_decode(html.unescape(html.unescape(text)))[
            0
        ]
    except (ValueError, RecursionError):
        raise Fault("the spec that it carries is cut short or damaged") from None
    return fields
