"""How the sample pictures are found in the packages that ship them."""

import importlib.util
import shutil
from importlib.machinery import ModuleSpec
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from patternlang.formats.pictures import samples
from patternlang.messages import notes
from patternlang.messages.errors import Fault

# This passes by the cache, which earlier tests may have filled.
read = getattr(samples.read, "__wrapped__", samples.read)


def shipped(name):
    packages = Path(importlib.util.find_spec("skimage").origin).parent.parent
    return next(packages.glob(f"*skimage*/data/{name}"))


def install(monkeypatch, package, module):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name: module if name == package else find(name)
    )


def install_in(monkeypatch, folder, package):
    module = ModuleSpec(package, None, origin=str(folder / package / "__init__.py"))
    install(monkeypatch, package, module)


def test_the_face_is_a_square_of_the_astronaut():
    with notes.collected() as said:
        face = read("face")
    assert np.array_equal(face, np.asarray(Image.open(shipped("astronaut.png")))[:256, 96:352])
    assert said == []


@pytest.mark.parametrize("home", ["skimage", "_skimage2"])
def test_a_sample_is_found_in_either_package(monkeypatch, tmp_path, home):
    (tmp_path / home / "data").mkdir(parents=True)
    copy = shutil.copy(shipped("brick.png"), tmp_path / home / "data")
    install_in(monkeypatch, tmp_path, "skimage")
    brick = read("brick")
    assert np.array_equal(brick, Image.open(copy))
    assert not brick.look_guessed


@pytest.mark.parametrize("module", [None, ModuleSpec("skimage", None)])
def test_without_the_package(monkeypatch, module):
    install(monkeypatch, "skimage", module)
    with pytest.raises(Fault, match='the sample "cat" needs the extra `samples`'):
        read("cat")


@pytest.mark.parametrize(
    ("package", "name"), [("skimage", "cat"), ("skimage", "brick"), ("matplotlib", "terrain")]
)
def test_a_sample_that_is_gone_or_changed(monkeypatch, tmp_path, package, name):
    (tmp_path / "skimage" / "data").mkdir(parents=True)
    Image.new("L", (2, 2)).save(tmp_path / "skimage" / "data" / "brick.png")
    install_in(monkeypatch, tmp_path, package)
    with pytest.raises(Fault, match=f'release of {package} does not ship the sample "{name}"'):
        read(name)
