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
}
FILLERS = ["gdal_fill", "telea"]
# The work, our case, the peers of which the fastest counts, and the aim for our time over theirs.
ROWS = [
    ("Tiny drawing, command", "tiny", ["imports"], 2),
    ("Cohen figure, command", "cohen_figure", ["imports"], 4),
    ("Cohen figure, first run", "first_cohen_figure", [], None),
    ("Growing 10⁶ points, command", "growing", ["context_free"], 2),
    ("Growing 10⁶ points, command", "growing", ["growing_a_tenth"], 12),
    ("Growing and drawing them", "growing_and_drawing", ["context_free"], None),
    ("Growing 10⁵ points in space", "in_space", ["in_the_plane"], 5),
    ("Canopy of 2¹⁷ circles, command", "canopy", ["context_free_canopy"], 1.5),
    ("Canopy of 2²⁰ circles, command", "large_canopy", ["context_free_large_canopy"], 1),
    ("1,023² maze", "maze", ["small_maze"], 20),
    ("10⁵-point tree to SVG", "tree_svg", ["vpype_svg"], 1 / 10),
    ("4,096² class 3 image", "class_3", ["uniforms"], 3),
    ("`vote 1000`, 208²", "vote", ["forward_loop"], 1 / 15),
    ("`vote 1000`, 2,048²", "large_vote", ["large_forward_loop"], 1 / 15),
    ("`inpaint`, 640×480 RGB, Moore", "inpaint", FILLERS, 1 / 2),
    ('`inpaint`, "match", photograph', "inpaint_matched", FILLERS, 1),
    ('`inpaint`, "match", patches', "inpaint_searched", FILLERS, 1),
    ("BSC, 2,048² at 7 bits", "bsc", ["komm_bsc"], 1 / 3),
    ("1,000 stimuli as PNG, command", "stimuli", ["matplotlib_loop"], 1 / 3),
]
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


def table(rows, times):
    print(
        f"\n| Work{' ×10' * (times > 1)} | patternlang | Peer | Its cost | Ratio |{' Aim |' * (times == 1)}"
    )
    print("|---" * (5 + (times == 1)) + "|")
    for work, ours, peers, aim in rows:
        if not peers and times > 1:
            continue
        cells = [
            work,
            cost(ours, times),
            "",
            "",
            "",
            "10 s" + " **missed**" * (measured(ours, times)[0] > 10),
        ]
        if peers:
            peer = min(peers, key=lambda name: measured(name, times)[0])
            ratio = measured(ours, times)[0] / measured(peer, times)[0]
            verdict = f"{max(aim, 1 / aim):g}×{' **missed**' * (ratio > aim)}" if aim else ""
            cells[2:] = PEERS[peer], cost(peer, times), in_words(ratio), verdict
        print("|", " | ".join(cells[: 5 + (times == 1)]), "|", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        sys.exit(time_here(sys.argv[2], int(sys.argv[3])))
    # An installed package has its byte code, and so do the peers.
    compileall.compile_dir(Path(__file__).parents[2] / "patternlang", quiet=1)
    if not shutil.which("cfdg"):
        print("Context Free is not installed (Debian: contextfree), so its rows are left out.")
        ROWS = [row for row in ROWS if "context_free" not in "".join(row[2])]
    words = [word for word in sys.argv[1:] if word != "--usual"] or [""]
    for times in [1] if "--usual" in sys.argv else [1, 10]:
        table([row for row in ROWS if any(word in row[0] + row[1] for word in words)], times)
