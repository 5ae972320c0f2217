"""Puts a line of JSON into a picture's metadata, and finds it there again.

The JSON is ASCII with `<`, `>` and `&` escaped, so that every container can hold it as it is.
"""

import html
import json
import re
import struct
from collections.abc import Mapping
from typing import Any

from patternlang.formats.pictures.chunks import png_chunk, riff_chunk
from patternlang.messages.errors import Fault

NAMESPACE = "urn:patternlang:recipe"
TIFF_TAG = "PATTERNLANG"
_START = re.compile(rb'\{("|&(?:amp;)?quot;)patternlang\1:')
_SIGNATURES = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II[*+]\0|MM\0[*+]|%PDF|\0\0\0.ftyp|\x1aE\xdf\xa3|"
    rb"(\xef\xbb\xbf)?\s*<(\?xml|svg|!)"
    rb'|# id type x y z radius parent\r?\n# \{"patternlang"',
    re.S,
)
_ENDS = {
    b"\x89PNG": b"IEND\xaeB`\x82",
    b"\xff\xd8": b"\xff\xd9",
    b"GIF": b"}\0;",
    b"%PDF": b"%%EOF\n",
    b"<?xml": b"</svg>\n",
}
_COMMENT = 65000
_SVG_TEXT, _SVG_BREAK = 4_000_000, b"<!---->"
"""Longer text is cut by empty comments, since libxml2 refuses ten million characters in a node."""
_XMP = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="">{}</rdf:Description></rdf:RDF></x:xmpmeta>'
)


def text_of(fields: Mapping[str, object]) -> str:
    """Serialise the fields as one line of ASCII JSON, with `<`, `>` and `&` escaped."""
    text = json.dumps(fields, separators=(",", ":"))
    return re.sub("[<>&\x7f]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _pieces(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def added(data: bytes, text: str) -> bytes:
    """Return a PNG, JPEG, GIF, WebP or SVG file with `text` added to its metadata.

    The writers of TIFF, PDF and movies embed the text themselves.
    """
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
    if not data.startswith(b"RIFF"):
        text = _SVG_BREAK.join(_pieces(line, _SVG_TEXT)).decode()
    element = f'<recipe xmlns="{NAMESPACE}">{text}</recipe>'
    if data.startswith(b"RIFF"):
        flagged = data[8:20] + bytes([data[20] | 0x04]) + data[21:]
        return riff_chunk(b"RIFF", flagged + riff_chunk(b"XMP ", _XMP.format(element).encode()))
    at = data.index(b">", data.index(b"<svg")) + 1
    return data[:at] + f"<metadata>{element}</metadata>".encode() + data[at:]


def is_picture(start: bytes) -> bool:
    """Whether a file's first bytes are those of a picture format that can carry a spec."""
    return bool(_SIGNATURES.match(start))


def is_whole(data: bytes) -> bool:
    """Whether a picture that we wrote ends as its format must. A TIFF has no such ending."""
    if data.startswith(b"RIFF"):
        return int.from_bytes(data[4:8], "little") + 8 == len(data)
    return any(data.startswith(start) and data.endswith(end) for start, end in _ENDS.items())


def _joined(data: bytes, at: int) -> bytes:
    """Return the embedded text from offset `at`, without the format's block headers and escapes."""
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
        line = re.compile(rb"(?:[ -;=-~]++|<!---->)*+").match(data, at)
        assert line
        text = line[0].replace(_SVG_BREAK, b"")
        return re.sub(rb"\\([\\()])", rb"\1", text) if data.startswith(b"%PDF") else text
    return b"".join(parts)


def found_in(data: bytes) -> dict[str, Any] | None:
    """Return the JSON fields embedded in a picture's bytes, or None if there are none."""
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
