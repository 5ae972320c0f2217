"""Draws a scene as a vector PDF, with matplotlib."""

import io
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
from patternlang.numerics import Array
from patternlang.patterns.color import channels
from patternlang.render import charts, shape_text
from patternlang.scene import fonts
from patternlang.scene.items import Fill, Pixels, Plot, Scene, Shapes, Strokes, Words


def _rgba(color: int | Array) -> Any:
    return np.stack(channels(np.asarray(color)), axis=-1) / 255


class _EvenOdd(Artist):
    """A polygon filled by the even-odd rule. matplotlib's own are filled by the nonzero rule."""

    def __init__(self, fill: Fill) -> None:
        super().__init__()
        self._fill = fill

    def draw(self, renderer: Any) -> None:
        watch.poll()
        context, color = renderer.new_gc(), tuple(_rgba(self._fill.color).tolist())
        context.set_clip_rectangle(self.get_clip_box())
        renderer.check_gc(context, color)
        renderer.file.writePath(Path(self._fill.points), self.get_transform())
        renderer.file.output(Verbatim(b"f*"))  # type: ignore[no-untyped-call]


class _ManyShapes(Artist):
    """Shapes that are written straight into the page, since an artist for each would be slow."""

    def __init__(self, shapes: Shapes) -> None:
        super().__init__()
        self._shapes = shapes

    def draw(self, renderer: Any) -> None:
        context, file = renderer.new_gc(), renderer.file
        context.set_clip_rectangle(self.get_clip_box())
        renderer.check_gc(context, (0, 0, 0, 1))
        matrix = self.get_transform().get_matrix()[:2].T.ravel()
        file.write(f"q {' '.join(f'{value:.8f}' for value in matrix)} cm 1 J 1 j\n".encode())
        for operators in shape_text.pdf(
            self._shapes, lambda *pair: file.alphaState(pair).pdfRepr().decode()
        ):
            file.write(operators)
        file.write(b"Q\n")


def _add_pixels(figure: Figure, pixels: Pixels, place: Any) -> Artist:
    height, width = pixels.rgba.shape[:2]
    moved = Affine2D().scale(pixels.scale).rotate_deg(-pixels.angle).translate(pixels.x, pixels.y)
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[], zorder=1)
    options: Any = {"interpolation": "none", "aspect": "auto", "transform": moved + place}
    image = axes.imshow(pixels.rgba, extent=(0, width, height, 0), **options)
    axes.remove()
    return image


def _artist(item: Fill | Strokes | Shapes | Words, point: float) -> Artist:
    match item:
        case Fill():
            return _EvenOdd(item)
        case Shapes():
            return _ManyShapes(item)
        case Strokes(points, starts, widths, colors, closed):
            lines = (
                [np.concatenate([points, points[:1]])] if closed else np.split(points, starts[1:])
            )
            ends: Any = {"capstyle": "round", "joinstyle": "round", "snap": False}
            return LineCollection(lines, linewidths=widths * point, colors=_rgba(colors), **ends)
        case Words(text, x, y, size, color, angle, align):
            fonts.tell_missing_letters(text)
            turned: Any = {"rotation": angle, "rotation_mode": "anchor", "parse_math": False}
            return Text(x, y, text, color=_rgba(color), ha=align, size=size * point, **turned)


def draw(scene: Scene, keywords: str | None = None) -> bytes:
    """Return the bytes of a PDF of the scene. `keywords` goes into its metadata."""
    inches = scene.millimetres[0] / 25.4 / scene.width if scene.millimetres else 1 / 96
    settings = {
        "pdf.fonttype": 42,
        "path.simplify": False,
        "text.parse_math": False,
        "image.composite_image": False,
    }
    with charts.own_settings(settings):
        figure = Figure((scene.width * inches, scene.height * inches))
        to_share = Affine2D().scale(1 / scene.width, -1 / scene.height).translate(0, 1)
        place = to_share + figure.transFigure
        for layer in scene.layers:
            for item in layer.items:
                watch.poll()
                if isinstance(item, Plot):
                    charts.add_to(figure, item, scene.width, scene.height)
                    continue
                if isinstance(item, Pixels):
                    artist = _add_pixels(figure, item, place)
                else:
                    artist = _artist(item, inches * 72)
                    artist.set(transform=place)
                artist.set(zorder=1)
                if layer.clip:
                    x, y, width, height = layer.clip
                    artist.set_clip_box(
                        TransformedBbox(Bbox.from_bounds(x, y + height, width, -height), place)
                    )
                figure.add_artist(artist)
        out = io.BytesIO()
        metadata = {
            "CreationDate": None,
            "Creator": "patternlang",
            "Producer": None,
            "Keywords": keywords,
        }
        figure.savefig(out, format="pdf", facecolor=_rgba(scene.background), metadata=metadata)
    return out.getvalue()
