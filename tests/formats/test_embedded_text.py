"""Where each format keeps a picture's line of JSON, and how it is found again."""

import io
import json
from xml.etree import ElementTree

import png
import pytest
from PIL import Image

from patternlang.formats.pictures import embedded
from patternlang.messages.errors import Fault

SVG = b'<?xml version="1.0"?>\n<svg width="1"><g/></svg>\n'
KINDS = ["PNG", "JPEG", "GIF", "WEBP", "SVG"]


def plain(kind):
    if kind == "SVG":
        return SVG
    out = io.BytesIO()
    # With partial opacity, a WebP has the extended header that flags its metadata.
    mode = "RGBA" if kind == "WEBP" else "RGB"
    Image.new(mode, (3, 2), "#33669980").save(out, kind)
    return out.getvalue()


def line(length):
    """JSON of exactly this length."""
    return '{"patternlang":"' + ("0123456789" * (length // 10))[: length - 18] + '"}'


def test_the_text_is_one_line_of_ascii_without_markup():
    text = embedded.text_of({"a": "<&>\x7fé\n", "b": [1, 2]})
    assert text == r'{"a":"\u003c\u0026\u003e\u007f\u00e9\n","b":[1,2]}'


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("length", [30, 31, 254, 255, 256, 510, 65_000, 65_001, 131_073])
def test_text_of_any_length_is_found_again(kind, length):
    data = embedded.added(plain(kind), line(length))
    assert embedded.found_in(data) == json.loads(line(length))
    assert embedded.is_picture(data[:64])
    assert embedded.is_whole(data)
    assert not embedded.is_whole(data[:-1])
    assert not embedded.is_whole(data + b"\0")
    if kind != "SVG":
        before, after = (Image.open(io.BytesIO(one)).tobytes() for one in (plain(kind), data))
        assert before == after


@pytest.mark.parametrize("kind", KINDS)
def test_a_plain_picture_carries_nothing(kind):
    assert embedded.found_in(plain(kind)) is None


def test_a_png_has_it_as_international_text_after_the_header():
    data = embedded.added(plain("PNG"), line(30))
    header, _, *rest = png.Reader(bytes=data).chunks()
    assert [header, *rest] == list(png.Reader(bytes=plain("PNG")).chunks())
    assert Image.open(io.BytesIO(data)).text == {"patternlang": line(30)}


def test_a_jpeg_has_it_as_a_comment_after_the_first_segment():
    # The start marker has 2 bytes, and JFIF's segment 18.
    data = plain("JPEG")
    comment = b"\xff\xfe\0\x20" + line(30).encode()
    assert embedded.added(data, line(30)) == data[:20] + comment + data[20:]


def test_a_gif_has_it_as_a_comment_before_the_end():
    data, text = plain("GIF"), line(300).encode()
    comment = b"!\xfe\xff" + text[:255] + b"\x2d" + text[255:] + b"\0"
    assert embedded.added(data, line(300)) == data[:-1] + comment + b";"


@pytest.mark.parametrize("flags", [0x10, 0x12, 0x14])
def test_a_webp_flags_its_xmp(flags):
    data = bytearray(plain("WEBP"))
    data[20] = flags
    added = embedded.added(bytes(data), line(30))
    data[20] = {0x10: 0x14, 0x12: 0x16, 0x14: 0x14}[flags]
    assert added[8 : len(data) + 4] == data[8:] + b"XMP "
    xmp = ElementTree.fromstring(added[len(data) + 8 :].rstrip(b"\0"))
    assert xmp.findtext(".//{urn:patternlang:recipe}recipe") == line(30)


@pytest.mark.parametrize("prolog", [b"", b"<?xml?>", b"<?xml ?>"])
def test_an_svg_has_it_first_inside_its_root(prolog):
    element = f'<metadata><recipe xmlns="urn:patternlang:recipe">{line(30)}</recipe></metadata>'
    added = embedded.added(prolog + b"<svg><g/></svg>", line(30))
    assert added == prolog + b"<svg>" + element.encode() + b"<g/></svg>"


def test_very_long_text_in_an_svg_is_cut_into_nodes():
    # libxml2 refuses a text node of over ten million bytes.
    text = line(10_000_020)
    data = embedded.added(SVG, text)
    assert max(map(len, data.split(b"<!---->"))) < 10_000_000
    assert embedded.found_in(data) == json.loads(text)


@pytest.mark.parametrize(
    ("data", "value"),
    [
        (rb'%PDF ({"patternlang":"\(a\\\\b\)"})', r"(a\b)"),
        (rb'II*  {"patternlang":"(a\\b)"}', r"(a\b)"),
        (b"II*  {&quot;patternlang&quot;:1}</Item>", 1),
        (b"II*  {&amp;quot;patternlang&amp;quot;:1}</Item>", 1),
        (b'GIF89a!\xfe\x11{"patternlang":1}', 1),
        (b'GIF89a!\xfe\x10{"patternlang":1\1}', 1),
    ],
)
def test_each_formats_escapes_are_undone(data, value):
    assert embedded.found_in(data) == {"patternlang": value}


@pytest.mark.parametrize(
    "data",
    [
        b'<svg>{"patternlang":"a<b"}',
        b'<svg>{"patternlang":' + b"[" * 200_000,
        b'GIF89a!\xfe\x10{"patternlang":1',
        b'GIF89a!\xfe\x10{"patternlang":1\1',
        b'GIF89a!\xfe\x10{"patternlang":1\0\1}',
        b'\xff\xd8\xff\xfe\0\x12{"patternlang":1\xff\xdb\0\3}',
        b'\xff\xd8\xff\xfe\0\x12{"patternlang":1\xff\xff\0\3}',
    ],
    ids=range(7),
)
def test_damaged_text(data):
    with pytest.raises(Fault, match="the spec that it carries is cut short or damaged"):
        embedded.found_in(data)


@pytest.mark.parametrize(
    ("start", "is_picture"),
    [
        (b"RIFF\n\0\0\0WEBP", True),
        (b"RIFF\0\0\0\0WAVE", False),
        (b"MM\0+", True),
        (b"\0\0\0\nftyp", True),
        (b"\xef\xbb\xbf\n <svg", True),
        (b'# id type x y z radius parent\r\n# {"patternlang"', True),
        (b"# id type x y z radius parent\n1 1", False),
        (b"polygon 3  # %PDF", False),
    ],
)
def test_what_can_carry_a_spec(start, is_picture):
    assert embedded.is_picture(start) is is_picture


@pytest.mark.parametrize(
    ("data", "is_whole"),
    [(b"%PDF %%EOF\n", True), (b"%PDF </svg>\n", False), (b"II*\0 %%EOF\n", False)],
)
def test_an_ending_must_be_that_of_the_format(data, is_whole):
    assert embedded.is_whole(data) is is_whole
