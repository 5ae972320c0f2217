"""Writes many shapes as the text of an SVG or a PDF, without an object for each."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Floats
from patternlang.patterns.color import channels
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.outline import Outline
from patternlang.patterns.transform import keep_shapes
from patternlang.scene.items import Shapes

_WORTH_SHARING = 8
"""An outline with more corners than this is written once, and referred to by its copies."""
_MOST_REFERENCES = 200_000
"""librsvg follows 500,000 references in a file; this leaves room for another panel."""
_ARC = 0.5522847498
_PDF_CIRCLE = (
    f"1 0 m 1 {_ARC:.4f} {_ARC:.4f} 1 0 1 c -{_ARC:.4f} 1 -1 {_ARC:.4f} -1 0 c "
    f"-1 -{_ARC:.4f} -{_ARC:.4f} -1 0 -1 c {_ARC:.4f} -1 1 -{_ARC:.4f} 1 0 c h"
)


class _Row(NamedTuple):
    """One shape, in pixels. `scale` is how much its matrix enlarges, or 0 if that is uneven."""

    part: Copies
    number: int
    which: int
    matrix: list[float]
    scale: float
    fill: int
    stroke: int
    width: float

    @property
    def outline(self) -> Outline:
        return self.part.outlines[self.which]

    @property
    def can_be_mapped(self) -> bool:
        """Whether the outline can be drawn through the matrix, which would also distort its
        line.
        """
        return bool(self.scale) or not self.stroke & 255


def _rows(part: Copies) -> Iterator[_Row]:
    """Yield the shapes that show."""
    a, b, c, d = part.matrices[:, :4].T
    scales = np.where(keep_shapes(a, b, c, d), np.hypot(a, b), 0)
    columns = part.which, part.matrices, scales, part.fill, part.stroke, part.width
    for number, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        if not number % 1024:
            watch.poll()
        if (row[3] | row[4]) & 255:
            yield _Row(part, number, *row)


def _corners(form: str, points: Floats) -> str:
    return (form * len(points)) % tuple(points.ravel().tolist())


def _svg_path(points: Floats, closed: bool) -> str:
    if len(points) == 1:
        points = points.repeat(2, axis=0)
    return f"M{_corners('%.8g %.8g ', points + 0.0).rstrip()}{'Z' * closed}"


@functools.lru_cache(4096)
def _svg_color(role: str, color: int) -> str:
    if not color & 255:
        return ' fill="none"' if role == "fill" else ""
    opacity = f' {role}-opacity="{(color & 255) / 255:.3g}"' if color & 255 < 255 else ""
    return f' {role}="#{color >> 8:06x}"{opacity}'


def svg(shapes: Shapes, name: str) -> str:
    """Return the SVG elements for the shapes. The ids of shared outlines start with `name`."""
    outlines = shapes.copies.outlines
    uses = np.bincount(shapes.copies.which, minlength=len(outlines))
    shared = {
        number
        for number, outline in enumerate(outlines)
        if len(outline.points) > _WORTH_SHARING and uses[number] > 1 and not outline.is_round
    }
    if uses[[*shared]].sum() > _MOST_REFERENCES:
        shared = set()
    paths = (f'<path id="{name}-{n}" d="{_svg_path(*outlines[n][:2])}"/>' for n in sorted(shared))
    parts = [f"<defs>{''.join(paths)}</defs>"] if shared else []
    for part in shapes.batches():
        parts.append("".join([_svg_element(row, name, shared) for row in _rows(part)]))
    return "".join(parts)


def _svg_element(row: _Row, name: str, shared: set[int]) -> str:
    (a, b, c, d, x, y), width, outline = row.matrix, row.width, row.outline
    if outline.is_round and row.scale:
        shape = f'circle cx="{x:.2f}" cy="{y:.2f}" r="{row.scale:.{3 if row.scale < 9 else 7}g}"'
    elif row.can_be_mapped and (outline.is_round or row.which in shared):
        shape = 'circle r="1"' if outline.is_round else f'use xlink:href="#{name}-{row.which}"'
        shape += f' transform="matrix({a:.6g} {b:.6g} {c:.6g} {d:.6g} {x:.2f} {y:.2f})"'
        width /= row.scale or 1
    else:
        shape = f'path d="{_svg_path(row.part.points_of(row.number).round(2), outline.closed)}"'
    line = f'{_svg_color("stroke", row.stroke)} stroke-width="{width:.4g}"' * bool(row.stroke & 255)
    return f"<{shape}{_svg_color('fill', row.fill)}{line}/>"


def _pdf_path(points: Floats, closed: bool) -> str:
    lines = _corners("%.6f %.6f l ", points[1:] if len(points) > 1 else points)
    return f"{_corners('%.6f %.6f m ', points[:1])}{lines}{'h' * closed}"


@functools.lru_cache(4096)
def _pdf_color(color: int) -> str:
    return " ".join(f"{level / 255:.3g}" for level in channels(color)[:3])


def pdf(shapes: Shapes, opacity_state: Callable[[float, float], str]) -> Iterator[bytes]:
    """Yield PDF operators for the shapes, in pixels.

    An outline has the same text in every copy, which the file's compression then stores once.
    `opacity_state` gives the name of the graphics state for a line's and a fill's opacity.
    """

    @functools.lru_cache(4096)
    def path_of(which: int) -> str:
        outline = shapes.copies.outlines[which]
        return _PDF_CIRCLE if outline.is_round else _pdf_path(*outline[:2])

    def operators(row: _Row) -> str:
        fill, stroke, width = row.fill & 255, row.stroke & 255, row.width
        if row.can_be_mapped:
            path = "%.6f %.6f %.6f %.6f %.2f %.2f cm " % tuple(row.matrix) + path_of(row.which)  # noqa: UP031
            width /= row.scale or 1
        else:
            path = _pdf_path(row.part.points_of(row.number), row.outline.closed)
        style = f"{_pdf_color(row.fill)} rg " if fill else ""
        style += f"{_pdf_color(row.stroke)} RG {width:.6f} w " if stroke else ""
        if fill % 255 or stroke % 255:
            style += f"{opacity_state(stroke / 255, fill / 255)} gs "
        return f"q {style}{path} {'B*' if fill and stroke else 'f*' if fill else 'S'} Q\n"

    for part in shapes.batches():
        yield "".join(map(operators, _rows(part))).encode()
