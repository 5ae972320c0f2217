"""The machine and the program that patternlang runs in."""

import sys

IN_A_BROWSER = sys.platform == "emscripten"
"""Whether this is Pyodide, which has no Numba, Pillow, matplotlib or threads."""
