"""The chunks, comments and frames of pictures, as Pillow reads them."""

import io
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageSequence

from patternlang.formats.animations import animated, movies
from patternlang.formats.pictures import chunks, embedded, profiles
from patternlang.messages import notes
from patternlang.messages.errors import Fault

FIELDS = {"patternlang": "1", "spec": '<é> & "(\\)" ' * 5000}
"""Long enough to need two comments in a JPEG."""


def saved(kind):
    picture = Image.new("RGB", (4, 3), "red")
    if kind == "WEBP":
        return animated.webp([0], [Fraction(1)], True, lambda _: picture)
    out = io.BytesIO()
    picture.save(out, kind)
    return out.getvalue()


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF", "WEBP"])
def test_long_text_is_carried_and_the_picture_is_unharmed(kind):
    data = embedded.added(saved(kind), embedded.text_of(FIELDS))
    assert embedded.found_in(data) == FIELDS
    assert embedded.found_in(saved(kind)) is None
    assert embedded.is_picture(data)
    assert embedded.is_whole(data)
    assert not embedded.is_whole(data[:-1])
    assert Image.open(io.BytesIO(data)).tobytes() == Image.open(io.BytesIO(saved(kind))).tobytes()
    with pytest.raises(Fault, match="cut short"):
        embedded.found_in(data[: len(data) // 2])


def test_other_readers_find_the_text():
    def info(kind):
        return Image.open(io.BytesIO(embedded.added(saved(kind), "hello"))).info

    assert info("PNG")["patternlang"] == "hello"
    assert info("JPEG")["comment"] == b"hello"
    assert "".join(ElementTree.fromstring(info("WEBP")["xmp"]).itertext()) == "hello"
    svg = ElementTree.fromstring(embedded.added(b'<svg width="1"><g/></svg>', "hello"))
    assert svg.findtext("metadata/{urn:patternlang:recipe}recipe") == "hello"


@pytest.mark.parametrize(("bands", "mode"), [(1, "L"), (2, "LA"), (3, "RGB"), (4, "RGBA")])
def test_a_flat_png(bands, mode):
    pixels = np.arange(6 * bands, dtype=np.uint8).reshape(2, 3, bands)
    picture = Image.open(io.BytesIO(chunks.flat_png(pixels, dpi=254)))
    assert (picture.mode, picture.size, picture.tobytes()) == (mode, (3, 2), pixels.tobytes())
    assert picture.info["dpi"] == pytest.approx((254, 254))


def test_a_flat_png_of_16_bits():
    picture = Image.open(io.BytesIO(chunks.flat_png(np.uint16([[[1], [258]]]), dpi=None)))
    assert np.asarray(picture).tolist() == [[1, 258]]
    assert "dpi" not in picture.info


@pytest.mark.parametrize("loop", [True, False])
@pytest.mark.parametrize("ground", [(0, 0, 255), (0, 0, 0, 0)])
@pytest.mark.parametrize("encode", [animated.gif, animated.apng, animated.webp])
def test_a_moving_dot(encode, ground, loop):
    def draw(place):
        picture = Image.new("RGBA"[: len(ground)], (9, 6), ground)
        picture.putpixel(place, (255, 0, 0))
        return picture

    def visible(picture):
        return picture.convert("RGBA").convert("RGBa").tobytes()

    places = [(1, 1), (7, 3), (7, 3), (5, 5), (1, 1)]
    seconds = [Fraction(n, 10) for n in (1, 2, 3, 4, 25)]
    movie = Image.open(io.BytesIO(encode(places, seconds, loop, draw)))
    assert (movie.info.get("loop") == 0) == loop
    for frame, place, time in zip(ImageSequence.Iterator(movie), places, seconds, strict=True):
        assert visible(frame) == visible(draw(place))
        assert frame.info["duration"] == pytest.approx(1000 * time)


def test_delays_are_rounded_without_drift_and_quick_frames_are_dropped():
    assert animated.ticks([Fraction(1, 30)] * 3, ".gif") == {0: 3, 1: 4, 2: 3}
    assert animated.ticks([Fraction(1, 100)] * 5, ".gif") == {0: 2, 2: 3}
    assert animated.ticks([Fraction(1, 1000)], ".webp") == {0: 11}


def test_a_movies_rate():
    assert movies.timing([Fraction(1, 10), Fraction(3, 10)], Fraction(20)) == (20, [2, 6])
    assert movies.timing([Fraction(2, 3), Fraction(2, 5)], Fraction(2)) == (7.5, [5, 3])
    # The exact rate would be 1,000, which is too fast. The frames end at ticks 1.01, 2.5 and 3.51.
    times = [Fraction(n, 1000) for n in (101, 149, 101)]
    assert movies.timing(times, Fraction(10)) == (10, [1, 2, 1])
    with pytest.raises(Fault, match="some would be lost"):
        movies.timing(times, Fraction(9))


def test_only_a_profile_or_a_gamma_that_is_not_srgb_is_noted():
    with notes.collected() as told:
        profiles.tell_about_profile(
            ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
        )
        profiles.tell_about_gamma(1 / 2.25)
        assert told == []
        profiles.tell_about_profile(b"damaged")
        profiles.tell_about_gamma(1 / 1.8)
    assert [note.split(" is ")[0] for note in told] == ["its colour profile", "its gamma of 1.8"]
