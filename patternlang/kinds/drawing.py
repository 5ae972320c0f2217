"""How a drawing behaves. It has marks and no body."""

from collections.abc import Iterable, Sequence

from patternlang.kinds.handler import Handler
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.mark import Mark, moved_marks
from patternlang.patterns.transform import Transform


class DrawingHandler(Handler[Drawing]):
    """Draws and overlays a drawing, which is made of marks alone."""

    how_to_start = "start a drawing with `polygon` or `draw`"
    is_line_art = True

    def layers(self, pattern: Drawing) -> Sequence[Mark]:
        return pattern.marks

    def is_only_a_body(self, pattern: Drawing) -> bool:
        return False

    def moved(self, pattern: Drawing, by: Transform) -> Drawing:
        return pattern.with_marks(moved_marks(pattern.marks, by))

    def as_copies(self, pattern: Drawing) -> Copies:
        return Copies.of_marks(pattern.marks)

    def as_marks(self, pattern: Drawing, place: Transform, below: Kind) -> Iterable[Mark]:
        """Return the drawing's own marks, moved to `place`, if the pattern below has y up.

        On any other kind it is placed whole: a grid's y points down, and would flip the marks.
        """
        if below in (Kind.EMPTY, Kind.DRAWING, Kind.TREE):
            return (mark.moved(place) for mark in pattern.marks)
        return super().as_marks(pattern, place, below)


HANDLER = DrawingHandler()
