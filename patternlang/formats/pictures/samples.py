"""Freely licensed pictures that scikit-image and matplotlib ship. Nothing is downloaded."""

import functools
import importlib.util
from dataclasses import replace
from pathlib import Path

import numpy as np

from patternlang.formats.maps import arrays
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, missing_extra
from patternlang.patterns.grid import Grid

# name: (package, file in it, start of the grid's digest)
SAMPLES = {
    "cameraman": ("skimage", "data/camera.png", "767419f2fb5a"),
    "face": ("skimage", "data/astronaut.png", "ea6a37032c60"),
    "astronaut": ("skimage", "data/astronaut.png", "91834d247215"),
    "cat": ("skimage", "data/chelsea.png", "6c69151d66f5"),
    "coffee": ("skimage", "data/coffee.png", "b551f44cd076"),
    "brick": ("skimage", "data/brick.png", "d628a49a1c35"),
    "grass": ("skimage", "data/grass.png", "508f5de502a6"),
    "gravel": ("skimage", "data/gravel.png", "df241197428b"),
    "terrain": ("matplotlib", "mpl-data/sample_data/jacksboro_fault_dem.npz", "eb8ed64c3969"),
}


@functools.cache
def read(name: str) -> Grid:
    """Load a sample picture by name as a grid, and check it against its known digest."""
    package, file, digest = SAMPLES[name]
    module = importlib.util.find_spec(package)
    if not module or not module.origin:
        raise missing_extra(f'the sample "{name}"', "samples")
    folder = Path(module.origin).parent
    # From its release 0.27, scikit-image keeps its pictures in a second package.
    if package == "skimage" and not (folder / file).exists():
        folder = folder.with_name("_skimage2")

    changed = Fault(f'this release of {package} does not ship the sample "{name}" as it was')
    if not (folder / file).is_file():
        raise changed
    grid = _grid_in(folder / file)
    if name == "face":
        grid = grid.picked(rows=np.arange(256), columns=np.arange(96, 352))
    if not grid.digest.startswith(digest):
        raise changed
    return replace(grid, look_guessed=False)


def _grid_in(path: Path) -> Grid:
    if path.suffix == ".npz":
        with np.load(path) as archive:
            return arrays.grid_from(archive["elevation"])
    # Every spec loads this module for the samples' names, and most have no need of Pillow.
    from patternlang.formats.pictures import picture_reading

    with notes.silenced():
        return picture_reading.read(path.read_bytes(), {}, Limits())
