"""The result of a run as Python users meet it, with methods to save it and to draw it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from patternlang.export import animation, still_picture, table, writing
from patternlang.export.run_data import RunData
from patternlang.formats.disk import output
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns import color
from patternlang.patterns.figure import USUAL_PEN, Size

if TYPE_CHECKING:
    from PIL.Image import Image

AnySize = float | str | Sequence[float | str] | Size | None


def _drawn(run_data: RunData) -> "Image":
    with watch.watching(run_data.limits):
        return still_picture.image(run_data)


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
    ) -> Self:
        """The same result at another size, on another background, or without its spec.

        Args:
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent
            embed: whether the picture carries its spec
            plotter: true, or a pen's width in millimetres, to keep only what a plotter can draw

        Example:
            >>> patternlang.run("polygon 4").styled(size=64).image().size
            (64, 64)
        """
        from patternlang.render.layout import without_ppd

        figure, recipe, rescaled = self.figure, self.recipe if embed else None, self.rescaled
        if size is not None:
            sides = size if isinstance(size, list | tuple) else [size]
            size = size if isinstance(size, Size) else Size.of(*sides)
            rescaled |= bool(figure.ppd)
            figure = without_ppd([*self.panels, *self.frames], figure)._replace(size=size)
            recipe = recipe and recipe._replace(size=list(size))
        if background is not None:
            figure = figure._replace(background=color.parse(background), background_given=True)
            recipe = recipe and recipe._replace(background=background)
        if plotter:
            pen = USUAL_PEN if plotter is True else plotter
            if not (isinstance(pen, int | float) and 0.01 <= pen <= 100):
                raise Fault(f"a pen must be from 0.01 to 100 mm wide, not {pen!r}")
            figure, recipe = figure._replace(pen=pen), recipe and recipe._replace(pen=pen)
        return replace(self, figure=figure, recipe=recipe, rescaled=rescaled)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        size: AnySize = None,
        background: str | None = None,
        embed: bool = True,
        plotter: float = False,
    ) -> list[str]:
        """Write a file, and return the notes on what it stretches, clips or cannot hold.

        Args:
            path: the file, whose ending names the format; with `{frame}` or `{panel}` in it, one
                for each
            size: a width in pixels, `(width, height)`, or text such as "120mm" or "A4"
            background: a colour's name or "#rrggbb"; "none" is transparent
            embed: whether the picture carries its spec
            plotter: true, or a pen's width in millimetres, to keep only what a plotter can draw

        Example:
            >>> patternlang.run("polygon 4").save("square.svg", size="40mm")
            []
        """
        name, styled = os.fspath(path), self.styled(size, background, embed, plotter=plotter)
        with watch.watching(self.limits), notes.collected() as losses:
            for file in writing.files(styled, name):
                output.write(Path(file.name), file.data, self.inputs, file.name != name, file.sides)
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
        frames = animation.each_frame(self.styled(size, background)) if self.frames else ()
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
