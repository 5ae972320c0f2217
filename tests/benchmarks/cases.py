"""The work that is timed, ours and the peers'.

Each function takes a multiple of the usual size, gets ready, and gives what is to be timed. It runs
in a process and an empty folder of its own, and imports only what it needs, so that the peak memory
is its own.
"""

import atexit
import math
import subprocess
import sys
from functools import partial
from pathlib import Path

TREE = "sprout; repeat until NT >= {} {{ grow; branch }}"
FORWARD_UPDATES = 500_000_000


def _command(*words):
    return partial(subprocess.run, [*map(str, words)], check=True, capture_output=True)


def _patternlang(spec, *words):
    if "\n" in spec or " " in spec:
        Path("a.pat").write_text(spec)
        spec = "a.pat"
    return _command(Path(sys.executable).with_name("patternlang"), spec, *words)


def _run(spec, **params):
    import patternlang

    return partial(patternlang.run, spec, params=params)


def _on(pattern, rules):
    return _run(f"pattern none() {{ }}; param given = none(); start given; {rules}", given=pattern)


def _side(usual, times):
    return round(usual * math.sqrt(times))


def imports(times):
    return _command(sys.executable, "-c", "import numpy, lark, PIL.Image")


def tiny(times):
    spec = f'repeat {times} {{ polygon 5, phase=7 * step; deflect GA=-0.3; fill "gold" }}'
    return _patternlang(spec, "-o", "a.png")


def cohen_figure(times):
    return _patternlang("cohen/fig10", "--set", f"size={2500 * times}", "-o", "a.png")


def first_cohen_figure(times):
    import os
    import tempfile

    def cold():
        caches = {name: tempfile.mkdtemp(dir=".") for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
        assert b"compiling" in cohen_figure(times)(env=os.environ | caches).stderr

    return cold


def growing(times, points=1_000_000, output="a.npy"):
    return _patternlang(TREE.format(points * times), "-o", output, "--limit", "points=2e7")


growing_a_tenth = partial(growing, points=100_000)
growing_and_drawing = partial(growing, output="a.png")


def in_the_plane(times, at="0, 0"):
    return _run(TREE.format(100_000 * times).replace("sprout", f"sprout at=[{at}]"))


in_space = partial(in_the_plane, at="0, 0, 0")


def context_free(times):
    Path("a.cfdg").write_text(f"""
        CF::Impure = 1
        startshape T({1_000_000 * times})
        shape T(number n) {{
          SQUARE [s 0.1 1 y 0.5]
          half = floor((n - 1) / 2)
          if (half > 0) T(half) [y 1 r 15..35 s 0.8]
          if (n - 1 - half > 0) T(n - 1 - half) [y 1 r -35..-15 s 0.8]
        }}""")
    return _command("cfdg", "-q", "-v", "A", "-s", 800, "-x", 1e-6, "a.cfdg", "a.png")


def tree_svg(times):
    return partial(_run(TREE.format(100_000 * times))().save, "a.svg")


def vpype_svg(times):
    import numpy as np
    import vpype

    tree = _run(TREE.format(100_000 * times))().pattern
    along, starts = tree.strokes(np.zeros(len(tree), int))
    document = vpype.Document(
        vpype.LineCollection(np.split((tree.x + 1j * tree.y)[along], starts[1:]))
    )

    def write():
        with open("a.svg", "w") as file:
            vpype.write_svg(file, document)

    return write


def class_3(times):
    return _run(f"tdpi 3, p=0.83, size={_side(4096, times)}")


def uniforms(times):
    import numpy as np

    return partial(np.random.default_rng(0).random, (_side(4096, times),) * 2)


def vote(times, side=208):
    return _run(f"noise size={_side(side, times)}; vote 1000")


def forward_loop(times, side=208):
    """Its time is in proportion to the sweeps, so a long run is cut short and `scaled` up."""
    import numba
    import numpy as np

    @numba.njit
    def loop(cells, updates, dx, dy):
        side, u, state = np.uint64(len(cells)), np.uint64, np.uint64(88172645463325252)
        for _ in range(updates):
            state ^= state << u(13)
            state ^= state >> u(7)
            state ^= state << u(17)
            x, y = (state >> u(40)) * side >> u(24), (state >> u(16) & u(0xFFFFFF)) * side >> u(24)
            cells[y, x] = cells[dy[state & u(7), y], dx[state & u(7), x]]

    side = _side(side, times)
    cells = np.random.default_rng(0).integers(0, 2, (side, side), np.uint8)
    steps = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y]).T
    dx, dy = ((steps[..., None] + np.arange(side)) % side).astype(np.uint16)
    loop(cells, 1, dx, dy)
    updates = min(1000 * side * side, FORWARD_UPDATES)
    work = partial(loop, cells, updates, dx, dy)
    work.scaled = 1000 * side * side / updates
    return work


large_vote = partial(vote, side=2048)
large_forward_loop = partial(forward_loop, side=2048)


def _holed(times):
    size = f"[{_side(640, times)}, {_side(480, times)}]"
    return _run(
        f'start sample("cat"); resize {size}; erase blocks(size=10, fraction=0.5)'
    )().pattern


def inpaint(times):
    return _on(_holed(times), "inpaint neighbors=moore")


def inpaint_matched(times):
    return _on(_holed(times), "inpaint")


def _holed_classes(times):
    """Few colours in patches, on which "match" has to search."""
    size = f"[{_side(640, times)}, {_side(480, times)}]"
    spec = f"noise size={size}, weights=[1, 1, 1, 1]; vote 100, neighbors=disk(2)\n"
    spec += "become rgb(60 * cell, 200 - 50 * cell, 90); erase blocks(size=10, fraction=0.5)"
    return _run(spec)().pattern


def inpaint_searched(times):
    return _on(_holed_classes(times), "inpaint")


def gdal_fill(times):
    from rasterio.fill import fillnodata

    grid = _holed(times)
    known, bands = (~grid.missing).astype("u1"), grid.cells.transpose(2, 0, 1)
    return lambda: [fillnodata(band.copy(), known) for band in bands]


def telea(times):
    import cv2

    grid = _holed(times)
    return partial(cv2.inpaint, grid.cells, grid.missing.astype("u1"), 3, cv2.INPAINT_TELEA)


def _levels(times):
    return _run(f"noise size={_side(2048, times)}, weights=[1 for n in 1..128]")().pattern


def bsc(times):
    return _on(_levels(times), "transmit bsc(p=0.03)")


def komm_bsc(times):
    """The channel alone: turning pixels into bits and back is not counted."""
    import komm
    import numpy as np

    bits = np.unpackbits(_levels(times).cells.reshape(-1, 1), axis=1)[:, 1:].ravel()
    return partial(komm.BinarySymmetricChannel(0.03).transmit, bits)


def stimuli(times):
    return _patternlang("miyashita/stimuli", "--count", 1000 * times, "-o", "set/{item}.png")


def matplotlib_loop(times):
    """One figure serves for all. It draws 1,000, and its time is `scaled` up for more."""
    from matplotlib.figure import Figure

    import patternlang
    from patternlang.api import examples

    made = patternlang.Spec.from_file(examples.find("miyashita/stimuli")).items(1000)
    pictures = [[(mark.points, f"#{mark.fill:08x}") for mark in one.pattern.marks] for one in made]

    def loop():
        figure = Figure((5.12, 5.12), 100, facecolor="black")
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-1.08, 1.08), ylim=(-1.08, 1.08))
        axes.set_axis_off()
        for number, layers in enumerate(pictures):
            drawn = [axes.fill(*points.T, facecolor=color)[0] for points, color in layers]
            figure.savefig(f"{number}.png")
            for patch in drawn:
                patch.remove()

    loop.scaled = times
    return loop


def _levels_for(shapes):
    return round(math.log2(shapes)) - 1


def canopy(times, shapes=2**17):
    put = "put(circle(0, 0, 0.5), fill=hsl(hue, 0.55, 0.52))"
    spec = f"""grammar canopy {{
      start -> fork(0, 0)
      fork(n, hue) when n == {_levels_for(shapes * times)} -> {put}
      fork(n, hue) -> {put}, skip(1), zoom(0.72),
        [turn(25), fork(n + 1, hue + 9)], [turn(-35), fork(n + 1, hue + 4)]
    }}
    figure size=1000
    derive canopy, smallest=0"""
    return _patternlang(spec, "-o", "a.png", "--limit", "marks=2e7")


def context_free_canopy(times, shapes=2**17):
    Path("a.cfdg").write_text(f"""
        startshape fork(0) [sat 0.67 b 0.78]
        shape fork(natural n) {{
          CIRCLE []
          if (n < {_levels_for(shapes * times)}) {{
            fork(n + 1) [y 1 r 25 s 0.72 h 9]
            fork(n + 1) [y 1 r -35 s 0.72 h 4]
          }}
        }}""")
    return _command("cfdg", "-q", "-v", "A", "-s", 1000, "-x", 1e-6, "a.cfdg", "a.png")


large_canopy = partial(canopy, shapes=2**20)
context_free_large_canopy = partial(context_free_canopy, shapes=2**20)


def plant(times, productions='X -> "F[+X]F[-X]+X"; F -> "FF"', rounds=11):
    """A word of 1.1 million letters, signs and brackets."""
    grammar = f'grammar g {{ start -> "FX"; {productions} }}'
    return _run(f'{grammar}; derive g, {rounds}, angle=20, ignore="+-"')


# The same word, but every symbol is tried with a context on each side.
plant_with_context = partial(
    plant,
    productions='F < X > F -> ""; F < X -> "F[+X]F[-X]+X"; F < F > F -> "FF"; F -> "FF"',
)


def hogeweg(times):
    """A word of about that length, after 51 rounds that each rewrite most of it."""
    from patternlang.api.examples import find

    text = find("classics/hogeweg").read_text("utf-8").partition("derive")[0]
    return _run(f'{text}derive plant, 51, angle=22.5, ignore="+-F"')


def maze(times, side=1023):
    rooms = _side(side, times) // 2
    spec = 'grammar maze { "100" -> "221"; "122" -> "331" }\n'
    return _run(f"{spec}blank {2 * rooms + 1}; become 1 when x == 1 and y == 1; rewrite maze")


small_maze = partial(maze, side=255)


def life(times):
    rule = "become count(1) == 3 or (cell == 1 and count(1) == 2)"
    return _run(f"noise size={_side(256, times)}; repeat 200 {{ {rule} }}")


def _around(cells):
    import numpy as np

    steps = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
    return sum(np.roll(cells, step, (0, 1)) for step in steps)


def numpy_life(times):
    import numpy as np

    def loop():
        cells = np.random.default_rng(0).integers(0, 2, (_side(256, times),) * 2, np.uint8)
        for _ in range(200):
            count = _around(cells)
            cells = ((count == 3) | (cells == 1) & (count == 2)).astype(np.uint8)

    return loop


def gray_scott(times):
    return _run(f"""blank {_side(256, times)}; become [1, 0.5 * (rand < 0.1)]
        let react() = cell[0] * cell[1]^2
        repeat 1000 {{
          become [cell[0] + 0.8 * (neighbor_mean()[0] - cell[0]) - react() + 0.04 * (1 - cell[0]),
            cell[1] + 0.4 * (neighbor_mean()[1] - cell[1]) + react() - 0.1 * cell[1]]
        }}""")


def numpy_gray_scott(times):
    import numpy as np

    def loop():
        v = 0.5 * (np.random.default_rng(0).random((_side(256, times),) * 2) < 0.1)
        u = np.ones(v.shape)
        for _ in range(1000):
            react = u * v**2
            u, v = (
                u + 0.8 * (_around(u) / 8 - u) - react + 0.04 * (1 - u),
                v + 0.4 * (_around(v) / 8 - v) + react - 0.1 * v,
            )

    return loop


def gabor(times):
    wave = "cos(720 * (x_deg * cos(30) + y_deg * sin(30)))"
    size = f"figure ppd={_side(1024, times) / 8}; blank degrees=8"
    return _run(f"{size}; become 0.5 + 0.4 * exp(-(x_deg^2 + y_deg^2) / 2) * {wave}")


def numpy_gabor(times):
    import numpy as np

    def formula():
        x, y = np.meshgrid(*[np.linspace(-4, 4, _side(1024, times))] * 2)
        wave = np.cos(4 * np.pi * (x * math.cos(math.pi / 6) + y * math.sin(math.pi / 6)))
        return 0.5 + 0.4 * np.exp(-(x**2 + y**2) / 2) * wave

    return formula


def _for_each_point(work):
    """The time is `scaled` to that of a million points."""
    work.scaled = 1e6 / len(work().pattern)
    return work


def leaf(times):
    import patternlang

    return _for_each_point(
        partial(
            patternlang.run_example, "showcase/leaf", params={"length": min(_side(110, times), 300)}
        )
    )


def small_tree(times, points=1500):
    return _for_each_point(_run(TREE.format(points * times)))


large_tree = partial(small_tree, points=200_000)


def redraw(times):
    """From an edit to its picture in the playground, after a large file has been dropped on it."""
    import itertools
    import json
    import os
    import urllib.request

    command = [sys.executable, "-m", "patternlang", "playground", "--no-browser", "--port", "0"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    atexit.register(server.terminate)
    address, browser = (
        server.stdout.readline().strip(),
        urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        ),
    )
    browser.open(address).read()

    def post(path, data):
        where = address.partition("/?")[0] + path
        return json.load(
            browser.open(urllib.request.Request(where, data, {"Content-Type": "application/json"}))
        )

    post("/api/drop?name=map.npy", os.urandom(50_000_000))
    edits = (f"seed {n}; {TREE.format(1500 * times)}" for n in itertools.count())
    return lambda: post(
        "/api/run/draw", json.dumps({"name": "a.pat", "text": next(edits)}).encode()
    )["picture"]


def tree_alone(times):
    return _run(TREE.format(1500 * times))


def checking(times, completing=False):
    """What the language server does after a key, in the longest shipped spec."""
    from patternlang.api import examples
    from patternlang.editing.analysis import Analysis
    from patternlang.editing.completion import completions
    from patternlang.formats.disk.files import Files
    from patternlang.limits.amounts import Limits
    from patternlang.messages.errors import Source

    text = max((path.read_text("utf-8") for path in examples.catalog().values()), key=len)
    source = Source("a.pat", text)
    if completing:
        return lambda: completions(source, Files(Limits()), len(text))
    return lambda: Analysis(source, Files(Limits()))


completing = partial(checking, completing=True)


def _spacing_for(count):
    """The spacing at which about so many dots fill the unit square."""
    return math.sqrt(0.69 / count)


def spaced_dots(times):
    return _run(f"scatter within=rect(0, 0, 1, 1), spacing={_spacing_for(100_000 * times)}")


def poisson_disk(times):
    """Its method leaves gaps, so the same spacing gives it a tenth fewer dots."""
    from scipy.stats import qmc

    def fill():
        return qmc.PoissonDisk(2, radius=_spacing_for(100_000), seed=1).fill_space()

    fill.scaled = times
    return fill


def voronoi_cells(times):
    return _on(spaced_dots(times)().pattern, "voronoi")


def qhull(times):
    from scipy.spatial import Voronoi

    return partial(Voronoi, spaced_dots(times)().pattern.array()[:, :2])


def _hills(times):
    spec = f"blank size={_side(2048, times)}; become smooth_noise(x / 100, y / 100, octaves=4)"
    return _run(spec)().pattern


def contour_lines(times):
    return _on(_hills(times), "contours linspace(0.2, 0.8, 13)")


def contourpy_lines(times):
    import contourpy
    import numpy as np

    cells = _hills(times).cells

    def lines():
        generator = contourpy.contour_generator(z=cells)
        return [generator.lines(level) for level in np.linspace(0.2, 0.8, 13)]

    return lines


def traced_lines(times):
    side = _side(240, times)
    dots = _run(f"scatter within=rect(0, 0, {side}, {side}), spacing=2")().pattern
    return _on(dots, "trace 360 * smooth_noise(x / 60, y / 60), length=40, spacing=1")


def stamps(times):
    dots = _run(f"scatter {10_000 * times}")().pattern
    return _on(dots, "stamp circle(0, 0, 1), scale=nearest / 2; fill hsl(360 * rand, 1, 0.5)")


def large_ant(times, side=4001):
    return _run(f"""
        blank size={side}
        let at = [50, 50]; let way = [0, -1]
        repeat 10000 {{
          let dark = cell(at=at) == 1
          way = [way[1], -way[0]] if dark else [-way[1], way[0]]
          paste 0 if dark else 1, at=at
          at = [at[0] + way[0], at[1] + way[1]]
        }}""")


small_ant = partial(large_ant, side=101)
