"""Makes grids of one row for the tests of light, and reads them back."""

import numpy as np
from PIL import Image
from support import run

LINEAR = 'figure gamma="linear"\n'


def row(*values):
    """A grid of one row, in which 0 is black and 1 white."""
    return f"blank size=[{len(values)}, 1]; become {list(values)}[x]\n"


def load(*pixels):
    """Save a row of pixels in the current folder, and give the rule that loads it."""
    Image.fromarray(np.uint8([pixels])).save("a.png")
    return 'load "a.png"\n'


def cells(spec):
    return np.asarray(run(spec).pattern)[0]
