"""The result of a run as Python users meet it, with methods to save it and to draw it."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from patternlang.export import animation, still_picture, table, writing
from patternlang.export.run_data import RunData
from patternlang.formats.disk import output
from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns import color
from patternlang.patterns.figure import (
    THINNEST_PEN_MM,
    USUAL_PEN,
    WIDEST_PEN_MM,
    Figure,
    Panel,
    Size,
    pens_named,
)
from patternlang.patterns.placement import is_shown_as_cells
from patternlang.render import layout

if TYPE_CHECKING:
    from PIL.Image import Image

AnySize = float | str | Sequence[float | str] | Size | None


def _drawn(run_data: RunData) -> "Image":
    with watch.watching(run_data.limits):
        return still_picture.image(run_data)


def _as_size(size: float | str | Sequence[float | str] | Size) -> Size:
    if isinstance(size, Size):
        return size
    if isinstance(size, list | tuple):
        return Size.of(*size)
    return Size.of(cast(float | str, size))


def _pen_width(plotter: float) -> float:
    if plotter is True:
        return USUAL_PEN
    if not (isinstance(plotter, int | float) and THINNEST_PEN_MM <= plotter <= WIDEST_PEN_MM):
        widths = f"from {THINNEST_PEN_MM} to {WIDEST_PEN_MM} mm"
        raise Fault(f"a pen must be {widths} wide, not {plotter!r}")
    return plotter


def _texts_of_pens(pens: object) -> list[str]:
    if isinstance(pens, list | tuple) and all(isinstance(pen, str) for pen in pens):
        return list(pens)
    raise Fault(f"the pens must be a list of colours, not {pens!r}", 'as in ["black", "crimson"]')


def _asks_for(size: Size, width: int, height: int) -> bool:
    return size.width == width and size.height in (None, height)


def _figure_at(size: Size, run_data: RunData) -> Figure:
    """Return the run's figure at a size. It loses its `ppd`, unless it has that size anyway."""
    figure = run_data.figure
    if not figure.ppd:
        return figure._replace(size=size)
    resized = layout.without_ppd([*run_data.panels, *run_data.frames], figure)._replace(size=size)
    if size.physical or not layout.is_bare(run_data.panels, figure):
        return resized
    if size == figure.size:
        return figure

    # The spec gives no such size, but its picture may come to it.
    pattern = run_data.panels[0].pattern
    if is_shown_as_cells(pattern):
        rows, columns = pattern.shape
        if layout.enlargement(pattern, figure) == 1 and _asks_for(size, columns, rows):
            return figure._replace(size=size)
        return resized
    # With neither a size nor an extent, an animation chooses a region other than that of `resized`.
    is_region_known = figure.size or figure.extent or not run_data.frames
    if handler_of(pattern.kind).fit is Fit.PLANE and is_region_known:
        assert resized.extent
        left, bottom, right, top = resized.extent
        if _asks_for(size, round((right - left) * figure.ppd), round((top - bottom) * figure.ppd)):
            return figure
    return resized


class Result(RunData):
    """What a run made: something to save, to look at, and to read numbers from.

    Attributes:
        pattern: the last pattern, such as a `Tree`, a `Drawing` or a `Grid`
        panels, frames: what `show` and `frame` kept, each with its `pattern` and `caption`
        records: a dictionary for each `record`
        expectations: each run of an `expect`, with its `claim` and whether it `holds`
        notes: what was guessed, clipped or dropped while the spec ran
        seed, item, params: the choices that it was made with

    Example:
        >>> result = patternlang.run("polygon 4; expect vertices() == 4")
        >>> result.ok, result.pattern.kind
        (True, 'drawing')
    """

    def styled(
        self,
        size: AnySize = None,
        background: str | None = None,
        embed: bool = True,
        *,
        plotter: float = False,
        pens: Sequence[str] | None = None,
    ) -> Self:
        """The same result at another size, on another background, or without its spec.

        Args:
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent
            embed: whether the picture carries its spec
            plotter: true, or a pen's width in millimetres, to keep only what a plotter can draw
            pens: the colours of the plotter's pens, such as `["black", "crimson"]`; they imply
                `plotter`

        Example:
            >>> patternlang.run("polygon 4").styled(size=64).image().size
            (64, 64)
        """
        figure = self.figure
        carried: dict[str, Any] = {}
        if size is not None:
            size = _as_size(size)
            figure = _figure_at(size, self)
            carried["size"] = list(size)
        if background is not None:
            figure = figure._replace(background=color.parse(background), background_given=True)
            carried["background"] = background
        if pens is not None:
            carried["pens"] = _texts_of_pens(pens)
            figure = figure._replace(pens=pens_named(carried["pens"]))
            plotter = plotter or figure.pen or True
        if plotter:
            figure = figure._replace(pen=_pen_width(plotter))
            carried["pen"] = figure.pen

        recipe = self.recipe if embed else None
        if recipe and carried:
            recipe = recipe._replace(**carried)
        has_lost_ppd = figure.ppd != self.figure.ppd
        return replace(self, figure=figure, recipe=recipe, rescaled=self.rescaled or has_lost_ppd)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        size: AnySize = None,
        background: str | None = None,
        embed: bool = True,
        plotter: float = False,
        pens: Sequence[str] | None = None,
    ) -> list[str]:
        """Write a file, and return the notes on what it stretches, clips or cannot hold.

        Args:
            path: the file, whose ending names the format; with `{frame}` or `{panel}` in it, one
                for each
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent
            embed: whether the picture carries its spec
            plotter: true, or a pen's width in millimetres, to keep only what a plotter can draw
            pens: the colours of the plotter's pens, such as `["black", "crimson"]`; they imply
                `plotter`

        Example:
            >>> patternlang.run("polygon 4").save("square.svg", size="40mm")
            []
        """
        name = os.fspath(path)
        styled = self.styled(size, background, embed, plotter=plotter, pens=pens)
        with watch.watching(self.limits), notes.collected() as losses:
            for file in writing.files(styled, name):
                # A name with `{frame}` or `{panel}` in it may stand for many folders.
                is_part = file.name != name
                output.write(
                    Path(file.name), file.data, self.inputs, make_folder=is_part, sides=file.sides
                )
        return losses

    def image(self, *, size: AnySize = None, background: str | None = None) -> "Image":
        """The picture, as a Pillow image. `save` says what a picture stretches or clips.

        Args:
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent

        Example:
            >>> patternlang.run("polygon 4").image(size=(80, 60), background="none").mode
            'RGBA'
        """
        return _drawn(self.styled(size, background))

    def images(self, *, size: AnySize = None, background: str | None = None) -> Iterator["Image"]:
        """The animation's frames as Pillow images, drawn one at a time.

        Args:
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent

        Example:
            >>> result = patternlang.run("polygon 3; repeat 2 { rotate 9; frame }")
            >>> [frame.width for frame in result.images(size=32)]
            [32, 32]
        """
        frames: Iterable[tuple[Panel, RunData]] = ()
        if self.frames:
            frames = animation.each_frame(self.styled(size, background))
        return (_drawn(still) for _, still in frames)

    def svg(
        self, *, size: AnySize = None, background: str | None = None, embed: bool = True
    ) -> str:
        """The picture or the animation, as the text of an SVG file.

        Args:
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent
            embed: whether the picture carries its spec

        Example:
            >>> "<path" in patternlang.run("polygon 4").svg()
            True
        """
        return table.encode(self.styled(size, background, embed), ".svg").decode()

    def _repr_png_(self) -> bytes:
        return table.encode(self, ".apng" if self.frames else ".png")

    def __repr__(self) -> str:
        return f"<Result {self.pattern.kind} seed={self.seed} item={self.item} {self.digest[:12]}>"
