"""An outcome as Python users meet it: something to save, to look at, and to read numbers from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from patternlang.api import export
from patternlang.api.outcome import Outcome
from patternlang.formats import output
from patternlang.patterns import color
from patternlang.patterns.figure import Size

if TYPE_CHECKING:
    from PIL.Image import Image

AnySize = float | str | Sequence[float | str] | Size | None


class Result(Outcome):
    """What `run` gives. `size` and `background` override the spec's `figure`."""

    def styled(self, size: AnySize = None, background: str | None = None) -> Self:
        """The same result at another size or on another background."""
        figure = self.figure
        if size is not None:
            sides = size if isinstance(size, list | tuple) else [size]
            figure = figure._replace(size=size if isinstance(size, Size) else Size.of(*sides))
        if background is not None:
            figure = figure._replace(background=color.parse(background))
        return self if figure is self.figure else replace(self, figure=figure)

    def save(
        self, path: str | os.PathLike[str], *, size: AnySize = None, background: str | None = None
    ) -> list[str]:
        """Write a file in the format that its ending names. Gives notes on what it cannot hold."""
        target, styled = Path(path), self.styled(size, background)
        ending = export.ending_of(target)
        output.write(target, export.encode(styled, ending), self.inputs)
        return export.losses(styled, ending)

    def image(self, *, size: AnySize = None, background: str | None = None) -> "Image":
        """The picture, as a Pillow image."""
        return export.image(self.styled(size, background))

    def svg(self, *, size: AnySize = None, background: str | None = None) -> str:
        """The picture, as the text of an SVG file."""
        return export.encode(self.styled(size, background), ".svg").decode()

    def _repr_png_(self) -> bytes:
        return export.encode(self, ".png")

    def __repr__(self) -> str:
        return f"<Result {self.pattern.kind} seed={self.seed} item={self.item} {self.digest[:12]}>"
