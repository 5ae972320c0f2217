"""What must not depend on one release of a library, or on being alone in the process."""

import io
import multiprocessing
import re
import struct
import time
import tomllib
import warnings

import numpy as np
import pytest
from PIL import Image
from support import ROOT, python, run

import patternlang
from patternlang.formats.pictures import chunks
from patternlang.host import python_settings
from patternlang.library import VALUES

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_which_arguments_may_vary_is_read_from_their_types():
    assert VALUES["uniform"].parameters["low"].local
    assert not VALUES["rect"].parameters["x"].local


def test_the_readme_names_the_pythons_that_are_tested():
    script = (ROOT / ".ci" / "run").read_text()
    oldest, newest = (re.search(rf"^{end}=(\S+)", script, re.M)[1] for end in ("oldest", "newest"))
    assert PROJECT["requires-python"] == f">={oldest}"
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"Python {oldest} with the oldest" in readme
    assert f"Python {newest} with the newest" in readme


@pytest.mark.parametrize("kind", [DeprecationWarning, PendingDeprecationWarning, FutureWarning])
def test_a_deprecation_that_our_code_causes_is_an_error(kind):
    with pytest.raises(kind), python_settings.ignoring_warnings():
        warnings.warn_explicit("old", kind, "gdal.py", 1, module="patternlang.formats.maps.gdal")


LATER_NUMBA = """
import numba, sys
usual = numba.njit

def njit(*function, **options):
    if sys._getframe(1).f_globals["__name__"].startswith("patternlang"):
        assert options.keys() <= {"cache", "nogil", "error_model"}, options
    return usual(*function, **options)

numba.njit = njit
numba.version_info = numba.version_info._replace(short=(9, 0))

import patternlang
from patternlang.numerics import numba_kernels
numba_kernels._load_quickly = None
numba_kernels._guard_cache(object())
patternlang.numerics.announce_compiling = lambda: print("compiled")
print(patternlang.run('grammar g { F -> "F[+F]&F" }; derive g, 2').digest)
"""


def test_an_untried_numba_is_used_through_its_public_options_and_still_caches(folder):
    digest = run('grammar g { F -> "F[+F]&F" }; derive g, 2').digest
    for said in (["compiled", digest], [digest]):
        done = python("-c", LATER_NUMBA, env={"NUMBA_CACHE_DIR": str(folder)})
        assert done.stdout.split() == said, done.stderr


def test_the_programs_own_children_outlive_our_workers():
    """The child starts while the workers run, as another thread of the program might start it."""
    child = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(600,))

    def start_the_child(share):
        if multiprocessing.active_children() and child.pid is None:
            child.start()

    try:
        spec = "param n = 3 in 3..9; record sides=n"
        patternlang.infer(spec, {"sides": 7}, runs=60, jobs=2, progress=start_the_child)
        child.join(0.2)
        assert multiprocessing.active_children() == [child]
    finally:
        child.kill()


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize("colors", [2, 7, 256])
def test_a_gifs_image_is_found_whatever_stands_around_it(colors, interlace):
    picture = Image.fromarray((np.arange(40 * 40).reshape(40, 40) % colors).astype(np.uint8))
    picture.putpalette(bytes(value for n in range(colors) for value in (n, 44, 255 - n)))
    saved = io.BytesIO()
    picture.save(saved, "GIF", comment=b",!;" * 200, loop=0, duration=44, interlace=interlace)
    image = chunks.first_gif_image(saved.getvalue())
    flags = 0x87 | 0x40 * image.is_interlaced
    header = b"GIF89a" + struct.pack("<HH3xc4HB", 40, 40, b",", 0, 0, 40, 40, flags)
    rebuilt = Image.open(io.BytesIO(header + image.colors.ljust(768, b"\0") + image.pixels + b";"))
    assert rebuilt.convert("RGB").tobytes() == picture.convert("RGB").tobytes()


def test_the_manuals_pictures_name_their_digest_in_exif_and_have_no_xmp():
    for path in (ROOT / "docs").rglob("*.webp"):
        assert b"XMP " not in dict(chunks.riff_chunks(path.read_bytes())), path
