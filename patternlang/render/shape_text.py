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
"""How far out a Bézier curve has its handles, to draw a quarter of a circle of radius 1."""
_PDF_CIRCLE = (
    f"1 0 m 1 {_ARC:.4f} {_ARC:.4f} 1 0 1 c -{_ARC:.4f} 1 -1 {_ARC:.4f} -1 0 c "
    f"-1 -{_ARC:.4f} -{_ARC:.4f} -1 0 -1 c {_ARC:.4f} -1 1 -{_ARC:.4f} 1 0 c h"
)
_PDF_MATRIX = "%.6f %.6f %.6f %.6f %.2f %.2f cm "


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
        """Whether the outline can be drawn through the matrix, without distorting its line."""
        return bool(self.scale) or not self.stroke & 255


def _rows(part: Copies) -> Iterator[_Row]:
    """Yield the shapes that show."""
    a, b, c, d = part.matrices[:, :4].T
    scales = np.where(keep_shapes(a, b, c, d), np.hypot(a, b), 0)
    columns = part.which, part.matrices, scales, part.fill, part.stroke, part.width
    rows = zip(*(column.tolist() for column in columns), strict=True)
    for number, (which, matrix, scale, fill, stroke, width) in enumerate(rows):
        if number % 1024 == 0:
            watch.poll()
        if (fill | stroke) & 255:
            yield _Row(part, number, which, matrix, scale, fill, stroke, width)


def _corners(form: str, points: Floats) -> str:
    """Write each point in a form such as "%g %g ". One `%` for them all is the quickest way."""
    return (form * len(points)) % tuple(points.ravel().tolist())


def _svg_path(points: Floats, closed: bool) -> str:
    if len(points) == 1:
        points = points.repeat(2, axis=0)
    # Adding 0.0 turns -0.0 into 0.0.
    path = "M" + _corners("%.8g %.8g ", points + 0.0).rstrip()
    return path + "Z" if closed else path


@functools.lru_cache(4096)
def _svg_color(role: str, color: int) -> str:
    """Return the attributes for the colour of a "fill" or a "stroke"."""
    opacity = color & 255
    if not opacity:
        return f' {role}="none"'
    attributes = f' {role}="#{color >> 8:06x}"'
    if opacity < 255:
        attributes += f' {role}-opacity="{opacity / 255:.3g}"'
    return attributes


def svg(shapes: Shapes, name: str) -> str:
    """Return the SVG elements for the shapes. The ids of shared outlines start with `name`."""
    shared = _outlines_to_share(shapes.copies)
    parts = []
    if shared:
        parts.append("<defs>")
        for number in sorted(shared):
            outline = shapes.copies.outlines[number]
            path = _svg_path(outline.points, outline.closed)
            parts.append(f'<path id="{name}-{number}" d="{path}"/>')
        parts.append("</defs>")
    for part in shapes.batches():
        parts.append("".join([_svg_element(row, name, shared) for row in _rows(part)]))
    return "".join(parts)


def _outlines_to_share(copies: Copies) -> set[int]:
    uses = np.bincount(copies.which, minlength=len(copies.outlines))
    shared = [
        number
        for number, outline in enumerate(copies.outlines)
        if len(outline.points) > _WORTH_SHARING and uses[number] > 1 and not outline.is_round
    ]
    return set(shared) if uses[shared].sum() <= _MOST_REFERENCES else set()


def _svg_element(row: _Row, name: str, shared: set[int]) -> str:
    a, b, c, d, x, y = row.matrix
    outline = row.outline
    width = row.width
    if outline.is_round and row.scale:
        digits = 3 if row.scale < 9 else 7
        shape = f'circle cx="{x:.2f}" cy="{y:.2f}" r="{row.scale:.{digits}g}"'
    elif row.can_be_mapped and (outline.is_round or row.which in shared):
        shape = 'circle r="1"' if outline.is_round else f'use xlink:href="#{name}-{row.which}"'
        shape += f' transform="matrix({a:.6g} {b:.6g} {c:.6g} {d:.6g} {x:.2f} {y:.2f})"'
        # The matrix enlarges the line too.
        width /= row.scale or 1
    else:
        shape = f'path d="{_svg_path(row.part.points_of(row.number).round(2), outline.closed)}"'
    style = _svg_color("fill", row.fill)
    if row.stroke & 255:
        style += f'{_svg_color("stroke", row.stroke)} stroke-width="{width:.4g}"'
    return f"<{shape}{style}/>"


def pdf_path(points: Floats, closed: bool) -> str:
    if len(points) == 1:
        points = points.repeat(2, axis=0)
    path = _corners("%.6f %.6f m ", points[:1]) + _corners("%.6f %.6f l ", points[1:])
    return path + "h" if closed else path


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
        return _PDF_CIRCLE if outline.is_round else pdf_path(outline.points, outline.closed)

    def operators(row: _Row) -> str:
        width = row.width
        if row.can_be_mapped:
            path = _PDF_MATRIX % tuple(row.matrix) + path_of(row.which)
            width /= row.scale or 1
        else:
            path = pdf_path(row.part.points_of(row.number), row.outline.closed)
        fill_opacity, line_opacity = row.fill & 255, row.stroke & 255
        style = ""
        if fill_opacity:
            style += f"{_pdf_color(row.fill)} rg "
        if line_opacity:
            style += f"{_pdf_color(row.stroke)} RG {width:.6f} w "
        if 0 < fill_opacity < 255 or 0 < line_opacity < 255:
            style += f"{opacity_state(line_opacity / 255, fill_opacity / 255)} gs "
        # B* fills by the even-odd rule and strokes, f* only fills, and S only strokes.
        if fill_opacity and line_opacity:
            painting = "B*"
        elif fill_opacity:
            painting = "f*"
        else:
            painting = "S"
        return f"q {style}{path} {painting} Q\n"

    for part in shapes.batches():
        yield "".join(map(operators, _rows(part))).encode()
