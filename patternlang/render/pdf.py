"""Draws a scene as a vector PDF, with matplotlib."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_pdf import Verbatim
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from patternlang.limits import watch
from patternlang.numerics import Array, Floats
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import channels
from patternlang.render import charts, shape_text
from patternlang.scene import fonts
from patternlang.scene.items import (
    Clip,
    Fill,
    Item,
    Layer,
    Pixels,
    Plot,
    Scene,
    Shapes,
    Strokes,
    Words,
)

_SETTINGS = {
    # Type 42 is TrueType, whose text can be searched and edited.
    "pdf.fonttype": 42,
    "path.simplify": False,
    "text.parse_math": False,
    "image.composite_image": False,
}


def _rgba(color: int | Array) -> Any:
    return np.stack(channels(np.asarray(color)), axis=-1) / 255


def _set_clip_and_fill(renderer: Any, artist: Artist, color: tuple[float, ...]) -> None:
    """Set the page's state through matplotlib, which keeps track of it."""
    context = renderer.new_gc()
    context.set_clip_rectangle(artist.get_clip_box())
    renderer.check_gc(context, color)


@contextmanager
def _state_restored(renderer: Any) -> Iterator[None]:
    """Save the page's state, and restore it afterwards.

    Meanwhile matplotlib knows of no earlier clip, or it would undo ours in place of its own.
    """
    state = renderer.gc
    saved = renderer.new_gc()
    saved.copy_properties(state)
    saved.parent = state.parent
    state.parent = None
    state.set_clip_rectangle(None)
    renderer.file.write(b"q\n")
    yield
    renderer.file.output(*state.finalize())
    renderer.file.write(b"Q\n")
    state.copy_properties(saved)
    state.parent = saved.parent


class _EvenOdd(Artist):
    """A polygon filled by the even-odd rule. matplotlib's own are filled by the nonzero rule."""

    def __init__(self, fill: Fill) -> None:
        super().__init__()
        self._fill = fill

    def draw(self, renderer: Any) -> None:
        watch.poll()
        _set_clip_and_fill(renderer, self, tuple(_rgba(self._fill.color).tolist()))
        renderer.file.writePath(Path(self._fill.points), self.get_transform())
        renderer.file.output(Verbatim(b"f*"))  # type: ignore[no-untyped-call]


class _ManyShapes(Artist):
    """Shapes that are written straight into the page, since an artist for each would be slow."""

    def __init__(self, shapes: Shapes) -> None:
        super().__init__()
        self._shapes = shapes

    def draw(self, renderer: Any) -> None:
        file = renderer.file

        def opacity_state(of_line: float, of_fill: float) -> str:
            return str(file.alphaState((of_line, of_fill)).pdfRepr().decode())

        _set_clip_and_fill(renderer, self, (0, 0, 0, 1))
        matrix = " ".join(f"{n:.8f}" for n in self.get_transform().get_matrix()[:2].T.ravel())
        # q and Q save and restore the state. `1 J 1 j` makes ends and corners round.
        file.write(f"q {matrix} cm 1 J 1 j\n".encode())
        for operators in shape_text.pdf(self._shapes, opacity_state):
            file.write(operators)
        file.write(b"Q\n")


class _Clipped(Artist):
    """Artists that show only within some areas.

    A PDF's clips can only narrow one another. So areas that may overlap take turns, and each turn
    leaves out what the earlier ones have shown.
    """

    def __init__(self, artists: list[Artist], areas: list[Floats]) -> None:
        super().__init__()
        self._artists = artists
        self._turns = _sets_that_lie_apart(areas)
        self._around = Bounds.around(np.concatenate(areas)).ring()

    def draw(self, renderer: Any) -> None:
        for turn, areas in enumerate(self._turns):
            _set_clip_and_fill(renderer, self, (0, 0, 0, 1))
            with _state_restored(renderer):
                self._narrow(renderer, areas)
                for earlier in self._turns[:turn]:
                    self._narrow(renderer, [self._around, *earlier])
                for artist in self._artists:
                    artist.draw(renderer)

    def _narrow(self, renderer: Any, areas: list[Floats]) -> None:
        for points in areas:
            on_page = self.get_transform().transform(points)
            renderer.file.write(shape_text.pdf_path(on_page, closed=True).encode() + b"\n")
        # W* clips by the even-odd rule, and n paints nothing.
        renderer.file.write(b"W* n\n")


def _sets_that_lie_apart(areas: list[Floats]) -> list[list[Floats]]:
    """Deal polygons into a few sets, so that the bounds of no two in a set overlap."""
    boxes = np.array([Bounds.around(points) for points in areas])
    set_of = np.zeros(len(areas), np.int64)
    for number, box in enumerate(boxes):
        earlier = boxes[:number]
        overlaps = (earlier[:, :2] < box[2:]).all(axis=1) & (box[:2] < earlier[:, 2:]).all(axis=1)
        taken = set(set_of[:number][overlaps].tolist())
        set_of[number] = min(set(range(len(taken) + 1)) - taken)
    return [[areas[n] for n in np.flatnonzero(set_of == turn)] for turn in np.unique(set_of)]


def _image(figure: Figure, pixels: Pixels, to_page: Any) -> Artist:
    height, width = pixels.rgba.shape[:2]
    if pixels.matrix is None:
        moved = Affine2D().scale(pixels.scale).rotate_deg(-pixels.angle)
        moved.translate(pixels.x, pixels.y)
    else:
        moved = Affine2D.from_values(*pixels.matrix, pixels.x, pixels.y)
    # An image must come from axes, but it can outlive them.
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[], zorder=1)
    options: Any = {"interpolation": "none", "aspect": "auto", "transform": moved + to_page}
    image = axes.imshow(pixels.rgba, extent=(0, width, height, 0), **options)
    axes.remove()
    return image


def _artist(item: Fill | Strokes | Shapes | Words, point: float) -> Artist:
    """Return an artist that draws the item. `point` is the number of points in a pixel."""
    match item:
        case Fill():
            return _EvenOdd(item)
        case Shapes():
            return _ManyShapes(item)
        case Strokes(points, starts, widths, colors, closed):
            if closed:
                lines = [np.concatenate([points, points[:1]])]
            else:
                lines = np.split(points, starts[1:])
            ends: Any = {"capstyle": "round", "joinstyle": "round", "snap": False}
            return LineCollection(lines, linewidths=widths * point, colors=_rgba(colors), **ends)
        case Words(text, x, y, size, color, angle, align):
            fonts.tell_missing_letters(text)
            turned: Any = {"rotation": angle, "rotation_mode": "anchor", "parse_math": False}
            return Text(x, y, text, color=_rgba(color), ha=align, size=size * point, **turned)


def _artist_on_page(figure: Figure, item: Item, to_page: Any, point: float) -> Artist:
    assert not isinstance(item, Plot)
    if isinstance(item, Pixels):
        return _image(figure, item, to_page)
    artist: Artist
    if isinstance(item, Clip):
        inner = [_artist_on_page(figure, own, to_page, point) for own in item.items]
        artist = _Clipped(inner, item.areas)
    else:
        artist = _artist(item, point)
    artist.set(transform=to_page, figure=figure)
    return artist


def draw(scene: Scene, keywords: str | None = None) -> bytes:
    """Return the bytes of a PDF of the scene. `keywords` goes into its metadata."""
    # With no physical size, a pixel is 1/96 inch, as in an SVG.
    pixel_in_inches = scene.millimetres[0] / 25.4 / scene.width if scene.millimetres else 1 / 96
    # No date and no version, so that the same scene gives the same bytes.
    metadata = {
        "CreationDate": None,
        "Creator": "patternlang",
        "Producer": None,
        "Keywords": keywords,
    }
    out = io.BytesIO()
    with charts.own_settings(_SETTINGS):
        figure = Figure((scene.width * pixel_in_inches, scene.height * pixel_in_inches))
        for layer in scene.layers:
            _add_layer(figure, layer, scene, point=pixel_in_inches * 72)
        figure.savefig(out, format="pdf", facecolor=_rgba(scene.background), metadata=metadata)
    return out.getvalue()


def _add_layer(figure: Figure, layer: Layer, scene: Scene, point: float) -> None:
    to_shares = Affine2D().scale(1 / scene.width, -1 / scene.height).translate(0, 1)
    to_page = to_shares + figure.transFigure
    for item in layer.items:
        watch.poll()
        if isinstance(item, Plot):
            charts.add_to(figure, item, scene.width, scene.height)
            continue
        artist = _artist_on_page(figure, item, to_page, point)
        # Artists of one zorder are drawn in the order in which they were added.
        artist.set(zorder=1)
        if layer.clip:
            x, y, width, height = layer.clip
            clip = Bbox.from_bounds(x, y + height, width, -height)
            artist.set_clip_box(TransformedBbox(clip, to_page))
        figure.add_artist(artist)
