"""Times what each NumPy twin saves a short job, and prints the table of docs/benchmarks.md.

A job is a whole process. It runs as it is, and again after a line that sends it to the kernel.
"""

import subprocess
import sys
import tempfile
import time

RUNS = 7
LOAD_NUMBA = "import patternlang.numerics.jit"
FOURIER_BY_KERNEL = """
from patternlang.models.signals import spectrum
from patternlang.numerics import fourier
spectrum.fourier = lambda row: fourier.forward((row, 0 * row))
"""
FILLS_BY_KERNEL = "from patternlang.render import flattening; flattening._WORTH_PACKING = 0"
LINES_BY_KERNEL = "from patternlang.render import raster; raster._MANY_POINTS = 0"

# The twin, a spec that needs it, the file that is written, and what sends the job to the kernel.
ROWS = [
    ("Sines and cosines", "noise 256; become sin(3.1 * x + y)", "a.npy", LOAD_NUMBA),
    ("`exp`", "noise 256; become exp(-(x + y) / 99)", "a.npy", LOAD_NUMBA),
    ("A channel's errors", "noise 256; transmit bsc(p=0.1)", "a.npy", LOAD_NUMBA),
    ("A series' spectrum", "record s=spectrum([n for n in 1..64])", "a.json", FOURIER_BY_KERNEL),
    ("Painting fills", 'polygon 5; fill "red"', "a.png", FILLS_BY_KERNEL),
    ("Painting lines", "draw path([[0, 0], [1, 2], [2, 0]])", "a.png", LINES_BY_KERNEL),
]


def best_time(script):
    """The best of several runs, so that none which fills a cache counts."""
    taken = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(RUNS):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", script], cwd=folder, check=True)
            taken.append(time.perf_counter() - started)
    return min(taken)


def main():
    print("\n| Twin | Short job | With the kernel instead |\n|---|---|---|")
    for twin, spec, file, to_the_kernel in ROWS:
        job = f"import patternlang; patternlang.run({spec!r}).save({file!r})"
        ratio = best_time(f"{to_the_kernel}\n{job}") / best_time(job)
        print(f"| {twin} | `{spec}` | {ratio:.1f}× the time |", flush=True)


if __name__ == "__main__":
    main()
