"""Puts a line of JSON into a picture's metadata, and finds it there again.

The JSON is ASCII with `<`, `>` and `&` escaped, so that every container can hold it as it is.
"""

import html
import json
import re
import struct
from collections.abc import Mapping
from typing import Any

from patternlang.formats.pictures.chunks import pieces, png_chunk, riff_chunk
from patternlang.messages.errors import Fault

TIFF_TAG = "PATTERNLANG"
_NAMESPACE = "urn:patternlang:recipe"
_START = re.compile(rb'\{("|&(?:amp;)?quot;)patternlang\1:')
"""How the JSON begins. GDAL escapes its quotes for XML twice over."""

_PNG = b"\x89PNG"
_JPEG = b"\xff\xd8"
_GIF = b"GIF"
_WEBP = b"RIFF"
_PDF = b"%PDF"
_SIGNATURES = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|%PDF"
    rb"|II[*+]\0|MM\0[*+]"  # TIFF
    rb"|\0\0\0.ftyp|\x1aE\xdf\xa3"  # MP4 and WebM
    rb"|(\xef\xbb\xbf)?\s*<(\?xml|svg|!)"  # SVG
    rb'|# id type x y z radius parent\r?\n# \{"patternlang"',  # SWC
    re.DOTALL,
)
_ENDS = {
    _PNG: b"IEND\xaeB`\x82",
    _JPEG: b"\xff\xd9",
    _GIF: b"}\0;",
    _PDF: b"%%EOF\n",
    b"<?xml": b"</svg>\n",
}

_PNG_HEADER_END = 33
_JPEG_COMMENT = b"\xff\xfe"
_JPEG_COMMENT_BYTES = 65000
_GIF_COMMENT = b"!\xfe"
_GIF_BLOCK_BYTES = 255
_WEBP_FLAGS_AT = 20
_WEBP_HAS_XMP = 0x04
_SVG_NODE_BYTES = 4_000_000
"""Longer text is cut by empty comments, since libxml2 refuses ten million characters in a node."""
_SVG_BREAK = b"<!---->"
_PLAIN_TEXT = re.compile(rb"(?:[ -;=-~]++|<!---->)*+")
"""Printable ASCII up to the first `<` that is no such comment."""
_XMP = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="">{}</rdf:Description></rdf:RDF></x:xmpmeta>'
)


def text_of(fields: Mapping[str, object]) -> str:
    """Serialise the fields as one line of ASCII JSON, with `<`, `>` and `&` escaped."""
    text = json.dumps(fields, separators=(",", ":"))
    return re.sub("[<>&\x7f]", lambda match: f"\\u{ord(match[0]):04x}", text)


def added(data: bytes, text: str) -> bytes:
    """Return a PNG, JPEG, GIF, WebP or SVG file with `text` added to its metadata.

    The writers of TIFF, PDF and movies embed the text themselves.
    """
    if data.startswith(_PNG):
        return _added_to_png(data, text)
    if data.startswith(_JPEG):
        return _added_to_jpeg(data, text)
    if data.startswith(_GIF):
        return _added_to_gif(data, text)
    if data.startswith(_WEBP):
        return _added_to_webp(data, text)
    return _added_to_svg(data, text)


def _added_to_png(data: bytes, text: str) -> bytes:
    # The zeros end the keyword, and say that there is no compression, language or translation.
    chunk = png_chunk(b"iTXt", b"patternlang\0\0\0\0\0" + text.encode())
    return data[:_PNG_HEADER_END] + chunk + data[_PNG_HEADER_END:]


def _added_to_jpeg(data: bytes, text: str) -> bytes:
    # JFIF's own segment must stay first. A segment's length counts its own two bytes.
    first_segment_end = 4 + int.from_bytes(data[4:6])
    comments = [
        _JPEG_COMMENT + struct.pack(">H", len(piece) + 2) + piece
        for piece in pieces(text.encode(), _JPEG_COMMENT_BYTES)
    ]
    return b"".join([data[:first_segment_end], *comments, data[first_segment_end:]])


def _added_to_gif(data: bytes, text: str) -> bytes:
    blocks = [bytes([len(piece)]) + piece for piece in pieces(text.encode(), _GIF_BLOCK_BYTES)]
    # An empty block ends the comment, and the file's closing semicolon moves behind it.
    return b"".join([data[:-1], _GIF_COMMENT, *blocks, b"\0;"])


def _added_to_webp(data: bytes, text: str) -> bytes:
    flags = data[_WEBP_FLAGS_AT] | _WEBP_HAS_XMP
    body = data[8:_WEBP_FLAGS_AT] + bytes([flags]) + data[_WEBP_FLAGS_AT + 1 :]
    xmp = _XMP.format(_xml_element(text))
    return riff_chunk(b"RIFF", body + riff_chunk(b"XMP ", xmp.encode()))


def _added_to_svg(data: bytes, text: str) -> bytes:
    broken_text = _SVG_BREAK.join(pieces(text.encode(), _SVG_NODE_BYTES)).decode()
    metadata = f"<metadata>{_xml_element(broken_text)}</metadata>".encode()
    after_root_tag = data.index(b">", data.index(b"<svg")) + 1
    return data[:after_root_tag] + metadata + data[after_root_tag:]


def _xml_element(text: str) -> str:
    return f'<recipe xmlns="{_NAMESPACE}">{text}</recipe>'


def is_picture(start: bytes) -> bool:
    """Whether a file's first bytes are those of a picture format that can carry a spec."""
    return bool(_SIGNATURES.match(start))


def is_whole(data: bytes) -> bool:
    """Whether a picture that we wrote ends as its format must. A TIFF has no such ending."""
    if data.startswith(_WEBP):
        return int.from_bytes(data[4:8], "little") + 8 == len(data)
    return any(data.startswith(start) and data.endswith(end) for start, end in _ENDS.items())


def found_in(data: bytes) -> dict[str, Any] | None:
    """Return the JSON fields embedded in a picture's bytes, or None if there are none."""
    match = _START.search(data)
    if not match:
        return None
    text = _text_at(data, match.start()).decode("ascii", "replace")
    unescaped = html.unescape(html.unescape(text))
    try:
        fields: dict[str, Any] = json.JSONDecoder().raw_decode(unescaped)[0]
    except (ValueError, RecursionError):
        raise Fault("the spec that it carries is cut short or damaged") from None
    return fields


def _text_at(data: bytes, start: int) -> bytes:
    """Return the embedded text from `start` on, without the format's block headers and escapes."""
    if data.startswith(_GIF):
        return _gif_comment_at(data, start)
    if data.startswith(_JPEG):
        return _jpeg_comments_at(data, start)
    line = _PLAIN_TEXT.match(data, start)
    assert line
    text = line[0].replace(_SVG_BREAK, b"")
    if data.startswith(_PDF):
        return re.sub(rb"\\([\\()])", rb"\1", text)
    return text


def _gif_comment_at(data: bytes, start: int) -> bytes:
    """Join blocks of text. The byte before each gives its length, and 0 ends them."""
    blocks = []
    while start <= len(data) and data[start - 1]:
        end = start + data[start - 1]
        blocks.append(data[start:end])
        start = end + 1
    return b"".join(blocks)


def _jpeg_comments_at(data: bytes, start: int) -> bytes:
    """Join a run of comments. The four bytes before each one's text are its marker and length."""
    comments = []
    while data[start - 4 : start - 2] == _JPEG_COMMENT:
        end = start + int.from_bytes(data[start - 2 : start]) - 2
        comments.append(data[start:end])
        start = end + 4
    return b"".join(comments)
