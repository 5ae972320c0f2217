"""Times each piece of work beside its peer, and prints the table of docs/benchmarks.md.

speed.py [--usual] [WORD...]    only at the usual size; only the rows that have one of the words
"""

import compileall
import functools
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cases

PEERS = {
    "imports": "importing NumPy, lark and Pillow",
    "context_free": "Context Free, 10⁶ shapes",
    "context_free_canopy": "Context Free",
    "context_free_large_canopy": "Context Free",
    "numpy_life": "a NumPy loop",
    "numpy_gray_scott": "a NumPy loop",
    "numpy_gabor": "the NumPy formula",
    "large_tree": "a 200,000-point tree",
    "tree_alone": "growing it",
    "plant": "such a word without context",
    "small_maze": "a 255² maze",
    "growing_a_tenth": "10⁵ points",
    "in_the_plane": "the same in the plane",
    "vpype_svg": "vpype",
    "uniforms": "NumPy uniforms",
    "forward_loop": "a compiled forward loop",
    "large_forward_loop": "a compiled forward loop",
    "gdal_fill": "GDAL fillnodata",
    "telea": "OpenCV Telea",
    "komm_bsc": "komm",
    "matplotlib_loop": "a matplotlib loop",
    "poisson_disk": "SciPy's PoissonDisk",
    "qhull": "Qhull, through SciPy",
    "contourpy_lines": "contourpy",
    "small_ant": "the same on 101²",
}
FILLERS = ["gdal_fill", "telea"]
# The work, our case, and the peers, of which the fastest counts.
ROWS = [
    ("Tiny drawing, command", "tiny", ["imports"]),
    ("Cohen figure, command", "cohen_figure", ["imports"]),
    ("Cohen figure, first run", "first_cohen_figure", []),
    ("Checking the longest spec", "checking", []),
    ("Completing in it", "completing", []),
    ("Playground redraw, 1,500-point tree", "redraw", ["tree_alone"]),
    ("Life, 256², 200 steps", "life", ["numpy_life"]),
    ("Gray–Scott, 256², 1,000 steps", "gray_scott", ["numpy_gray_scott"]),
    ("1,024² Gabor", "gabor", ["numpy_gabor"]),
    ("`showcase/leaf`, for 10⁶ points", "leaf", ["large_tree"]),
    ("1,500-point tree, for 10⁶ points", "small_tree", ["large_tree"]),
    ("Growing 10⁶ points, command", "growing", ["context_free"]),
    ("Growing 10⁶ points, command", "growing", ["growing_a_tenth"]),
    ("Growing and drawing them", "growing_and_drawing", ["context_free"]),
    ("Growing 10⁵ points in space", "in_space", ["in_the_plane"]),
    ("Canopy of 2¹⁷ circles, command", "canopy", ["context_free_canopy"]),
    ("Canopy of 2²⁰ circles, command", "large_canopy", ["context_free_large_canopy"]),
    ("A word of 10⁶ symbols, with context", "plant_with_context", ["plant"]),
    ("Hogeweg's plant of 10⁶ symbols", "hogeweg", ["plant"]),
    ("1,023² maze", "maze", ["small_maze"]),
    ("10⁵-point tree to SVG", "tree_svg", ["vpype_svg"]),
    ("4,096² class 3 image", "class_3", ["uniforms"]),
    ("`vote 1000`, 208²", "vote", ["forward_loop"]),
    ("`vote 1000`, 2,048²", "large_vote", ["large_forward_loop"]),
    ("`inpaint`, 640×480 RGB, Moore", "inpaint", FILLERS),
    ('`inpaint`, "match", photograph', "inpaint_matched", FILLERS),
    ('`inpaint`, "match", patches', "inpaint_searched", FILLERS),
    ("BSC, 2,048² at 7 bits", "bsc", ["komm_bsc"]),
    ("1,000 stimuli as PNG, command", "stimuli", ["matplotlib_loop"]),
    ("10⁵ spaced dots", "spaced_dots", ["poisson_disk"]),
    ("Their Voronoi cells", "voronoi_cells", ["qhull"]),
    ("Contours of 2,048², at 13 levels", "contour_lines", ["contourpy_lines"]),
    ("Lines traced from 10⁴ dots", "traced_lines", []),
    ("10⁴ stamps, sized by `nearest` and filled", "stamps", []),
    ("10⁴ steps of Langton's ant on 4,001²", "large_ant", ["small_ant"]),
]
# The cases that are also run at ten times the size, and what that size is.
TENFOLD = {
    "life": "Life, 810², 200 steps",
    "gray_scott": "Gray–Scott, 810², 1,000 steps",
    "gabor": "3,238² Gabor",
    "growing_and_drawing": "Growing 10⁷ points and drawing them, command",
    "tree_svg": "10⁶-point tree to SVG",
    "class_3": "12,953² class 3 image",
    "vote": "`vote 1000`, 658²",
    "inpaint": "`inpaint`, 2,024×1,518 RGB, Moore",
    "inpaint_searched": '`inpaint`, "match", patches, 2,024×1,518',
    "bsc": "BSC, 6,476² at 7 bits",
    "stimuli": "10,000 stimuli as PNG, command",
    "spaced_dots": "10⁶ spaced dots",
    "voronoi_cells": "Their Voronoi cells",
    "contour_lines": "Contours of 6,476²",
    "traced_lines": "Lines traced from 10⁵ dots",
    "stamps": "10⁵ stamps",
}
ENOUGH_SECONDS, MOST_RUNS = 4, 15


def time_here(name, times):
    """The best of several runs, so that none which fills a cache counts."""
    work, taken = getattr(cases, name)(times), []
    while len(taken) < MOST_RUNS and (sum(taken) < ENOUGH_SECONDS or len(taken) < (times == 1) + 1):
        started = time.perf_counter()
        work()
        taken.append(time.perf_counter() - started)
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([min(taken) * getattr(work, "scaled", 1), megabytes]))


@functools.cache
def measured(name, times):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, __file__, "--case", name, str(times)]
        return json.loads(
            subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
        )


def cost(name, times):
    seconds, megabytes = measured(name, times)
    return f"{float(f'{seconds:.3g}'):g} s, {megabytes:,.0f} MB"


def in_words(ratio):
    return f"{ratio:.1f}× the time" if ratio > 0.95 else f"{1 / ratio:.1f}× as fast"


def best_peer(peers, times):
    return min(peers, key=lambda name: measured(name, times)[0])


def usual_table(rows):
    print("\n| Work | patternlang | Peer | Its cost | Ratio |\n" + "|---" * 5 + "|")
    for work, ours, peers in rows:
        cells = ["", "", ""]
        if peers:
            peer = best_peer(peers, 1)
            ratio = measured(ours, 1)[0] / measured(peer, 1)[0]
            cells = [PEERS[peer], cost(peer, 1), in_words(ratio)]
        print("|", " | ".join([work, cost(ours, 1), *cells]), "|", flush=True)


def tenfold_table(rows):
    print(
        "\n| Work | patternlang | Time, memory beside a tenth | Beside the peer |\n"
        + "|---" * 4
        + "|"
    )
    for ours, peers in {ours: peers for _, ours, peers in rows if ours in TENFOLD}.items():
        large, usual = measured(ours, 10), measured(ours, 1)
        growth = f"{large[0] / usual[0]:.1f}×, {large[1] / usual[1]:.1f}×"
        ratio = ""
        if peers:
            ratio = in_words(large[0] / measured(best_peer(peers, 10), 10)[0])
        print(f"| {TENFOLD[ours]} | {cost(ours, 10)} | {growth} | {ratio} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        sys.exit(time_here(sys.argv[2], int(sys.argv[3])))
    # An installed package has its byte code, and so do the peers.
    compileall.compile_dir(Path(__file__).parents[2] / "patternlang", quiet=1)
    if not shutil.which("cfdg"):
        print("Context Free is not installed (Debian: contextfree), so its rows are left out.")
        ROWS = [row for row in ROWS if "context_free" not in "".join(row[2])]
    words = [word for word in sys.argv[1:] if word != "--usual"] or [""]
    chosen = [row for row in ROWS if any(word in row[0] + row[1] for word in words)]
    usual_table(chosen)
    if "--usual" not in sys.argv:
        tenfold_table(chosen)
