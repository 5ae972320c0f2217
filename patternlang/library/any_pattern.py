"""Rules for any pattern: composing, showing, recording and checking."""

import re
from typing import Annotated, Any

from patternlang.library import types as t
from patternlang.library.declare import ANY, name, rule
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import to_hex
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Panel, Pen, Size, pens_named
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Expectation, RetryItem, Run
from patternlang.runtime.values import Data, Value, as_data, describe

TITLE = "Any pattern"

_LIST_THEM = "`values({name})` is a list of them all, for `max`, `mean` or `all`"
_SMALLEST_EXTENT = 1e-9

_Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""

_SIDE = t.instance("", int, float, str)
_SIZE = t.either(
    'a width or [width, height], in pixels or like "120mm" or "A4"',
    t.mapped(_SIDE, Size.of),
    t.mapped(t.list_of("", _SIDE, 2, 2), lambda sides: Size.of(*sides)),
)._replace(words=("120mm", "A4"))


def _centred(width: float, height: float) -> _Box:
    return -width / 2, -height / 2, width / 2, height / 2


def _if_it_has_area(box: _Box) -> _Box | None:
    left, bottom, right, top = box
    return box if min(right - left, top - bottom) >= _SMALLEST_EXTENT else None


def _gamma(value: Value) -> object:
    # A number may come as text, from a parameter whose default is "srgb".
    if isinstance(value, str) and re.fullmatch(r"[0-9]*\.?[0-9]+", value):
        value = float(value)
    if isinstance(value, str):
        return {"srgb": "srgb", "linear": 1.0}.get(value)
    return t.number(0.2, 5).convert(value)


def _if_rising(ends: list[float]) -> tuple[float, float] | None:
    low, high = ends
    return (float(low), float(high)) if low < high else None


_EXTENT = t.mapped(
    t.either(
        "a width, [width, height] or a shape",
        t.mapped(t.LENGTHS, lambda sides: _centred(*sides)),
        t.mapped(t.SHAPE, lambda shape: shape.bounds()),
    ),
    _if_it_has_area,
)
_STEREO = t.either(
    'true, false or "crossed"',
    t.mapped(t.instance("", bool), {True: "parallel", False: ""}.get),
    t.one_of("crossed"),
)
_GAMMA = t.Type('"srgb", "linear" or a number from 0.2 to 5', _gamma, ("srgb", "linear"))
_PEN = t.either("", t.instance("", str), t.mapped(t.COLOR, to_hex))
_PENS = t.mapped(t.list_of("a list of colours", _PEN), pens_named)
_BITS = t.mapped(t.instance("8 or 16", int), lambda bits: bits if bits in (8, 16) else None)
_RANGE = t.mapped(t.list_of("[low, high], with low below high", t.NUMBER, 2, 2), _if_rising)
_VIEW = t.POINT._replace(name="[azimuth, elevation]")


@rule(gives=Kind.EMPTY)
def clear(run: Run) -> None:
    """Start again from the empty pattern. Panels and records stay.

    Example:
        sprout; show "first"
        clear
        polygon 5; show "second"
    """
    run.canvas.pattern = Drawing()


@rule(gives=lambda kind: ANY, continues_from="pattern")
def start(run: Run, pattern: t.AnyPattern) -> None:
    """Carry on from another pattern, in place of the pattern so far.

    Args:
        pattern: the pattern to carry on from

    Example:
        sprout; repeat 5 { grow }
        let stem = this
        fan 3; show
        start stem
        fan 5; show
    """
    run.canvas.pattern = pattern


@rule(own_streams=True)
def show(run: Run, caption: t.Text = "") -> None:
    """Add the pattern so far to the picture, as a panel.

    With no `show`, the last pattern is the picture.

    Args:
        caption: the words under the panel

    Example:
        sprout
        for size in [30, 300] {
          repeat until NT >= size { grow; branch }
          show "NT = {NT}"
        }
    """
    run.limits.check("panels", len(run.panels) + 1)
    run.panels.append(Panel(run.canvas.pattern, caption))


@rule(own_streams=True)
def figure(
    run: Run,
    *,
    title: t.Text | None = None,
    size: Annotated[Size, _SIZE] | None = None,
    columns: t.Count | None = None,
    background: t.Paint | None = None,
    extent: Annotated[_Box, _EXTENT] | None = None,
    same_scale: t.Truth | None = None,
    dpi: Annotated[float, t.number(1, 10_000)] | None = None,
    ppd: Annotated[float, t.number(0.01, 1e5)] | None = None,
    fps: Annotated[float, t.number(0.01, 1000)] | None = None,
    loop: t.Truth | None = None,
    colors: Annotated[int, t.number(2, 256, whole=True)] | None = None,
    range: Annotated[tuple[float, float], _RANGE] | None = None,
    view: Annotated[tuple[float, float], _VIEW] | None = None,
    stereo: Annotated[str, _STEREO] | None = None,
    gamma: Annotated[float | str, _GAMMA] | None = None,
    bits: Annotated[int, _BITS] | None = None,
    dither: t.Truth | None = None,
    lossless: t.Truth | None = None,
    flicker: t.Truth | None = None,
    pens: Annotated[tuple[Pen, ...], _PENS] | None = None,
) -> None:
    """Set how the picture is laid out. What is not given stays as it was.

    Args:
        title: the words above all panels
        size: the whole picture's size, captions included; a length in mm, cm, in or pt, or a
            paper such as "A4" or "letter landscape", gives it physical units
        columns: how many panels stand in a row
        background: white unless given; "none" is transparent
        extent: the part of the plane that each panel shows, unless it is a grid or a chart; a size
            is centred on the origin
        same_scale: whether all trees and drawings share one scale, instead of each filling its
            panel
        dpi: pixels to the inch when a physical size is rasterised; 300 unless given
        ppd: pixels to a degree of visual angle; the units of trees and drawings are then degrees
        fps: frames a second in an animation; 25 unless given
        loop: whether an animation repeats; it does unless told not to
        colors: makes a picture with a palette of at most this many colours and no anti-aliasing
        range: the values that black and white stand for in every grid that has no colours of its
            own; values beyond them are clipped, with a note
        view: where a tree in space is seen from: so many degrees round to the right, and so many
            up; from the front unless given
        stereo: whether it is shown twice, for the left and the right eye; "crossed" swaps the two
        gamma: how the display turns a level into light; luminance, contrast and the blending of
            edges follow it. Unless given, the measures assume sRGB and edges blend by level.
        bits: how many a PNG has for each grey or colour; 8 unless given
        dither: whether greys between two levels are kept, as fine noise, instead of being rounded
        lossless: whether a movie keeps every pixel exactly; fewer players can then show it
        flicker: whether the animation flickers, so that it must not start by itself
        pens: the pens that `--plotter` has; each colour goes to the nearest. One may have a name,
            as in "fineliner=black".

    Example:
        figure title="A hexagon", size="80mm", background="ivory", extent=3
        polygon 6
    """
    given = {
        "title": title,
        "size": size,
        "columns": columns,
        "background": background,
        "extent": extent,
        "same_scale": same_scale,
        "dpi": dpi,
        "ppd": ppd,
        "fps": fps,
        "loop": loop,
        "colors": colors,
        "range": range,
        "view": view,
        "stereo": stereo,
        "gamma": gamma,
        "bits": bits,
        "dither": dither,
        "lossless": lossless,
        "flicker": flicker,
        "pens": pens,
    }
    changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if background is not None:
        changes["background_given"] = True
    gamma_so_far = run.figure.gamma or "srgb"
    if run.measured_light and gamma is not None and gamma != gamma_so_far:
        notes.tell(
            "some light was computed before `gamma` was set, for another display",
            "set it first, in a `figure` line of its own",
        )
    run.figure = run.figure._replace(**changes)


@rule(own_streams=True, local_hint=_LIST_THEM)
def record(run: Run, /, **values: Annotated[Data, t.Type("any value", as_data)]) -> None:
    """Add a row of results. Rows go to `.csv` and `.tsv` outputs, and to `--json`.

    Args:
        values: one `name=value` for each column

    Example:
        sprout
        repeat 20 { grow; branch; record round=step, points=NT, tips=tips() }
    """
    if not values:
        raise Fault("`record` has nothing to record", "write `record name=value`")
    run.limits.check("records", len(run.records) + 1)
    run.records.append(values)


@rule(own_streams=True, local_hint=_LIST_THEM)
def expect(run: Run, condition: t.Claim, claim: t.Text = "") -> None:
    """Check a claim. If it is false, the values compared are shown and the exit status is 1.

    The outputs are still written.

    Args:
        condition: what should be true
        claim: the same in words

    Example:
        sprout; repeat 30 { grow; branch }
        expect crossings() == 0, "branches keep out of each other's way"
    """
    run.limits.check("records", len(run.expectations) + 1)
    *parts, (whole, _) = run.compared_values
    lines = [_evidence(span, value) for span, value in parts]
    distinct_lines = tuple(dict.fromkeys(lines))
    run.expectations.append(Expectation(claim or whole.text, condition, distinct_lines, whole))


def _evidence(part: Span, value: Value) -> str:
    """Write a part of a claim on one line, with its value."""
    text = " ".join(part.text.split())
    if type(value) is float:
        return f"{text} = {value:.8g}"
    return f"{text} = {describe(value)}"


@rule()
def require(run: Run, condition: t.Claim) -> None:
    """Draw the whole item again, from fresh random streams, until a condition holds.

    Args:
        condition: what must be true

    Example:
        polygon randint(3, 12)
        require vertices() % 2 == 0
    """
    if not condition:
        raise RetryItem


@name()
def this(run: Run) -> Pattern:
    """The pattern so far. Later rules do not change it.

    Example:
        polygon 4
        overlay this, scale=0.5, angle=45
    """
    return run.canvas.pattern


@name()
def item(run: Run) -> int:
    """The number of this picture in a set, from 0.

    Example:
        polygon 3 + item
    """
    return run.item


@name()
def seed(run: Run) -> int:
    """The seed of this run.

    Example:
        text "seed {seed}"
    """
    return run.seed


@name(needs_repeat=True)
def step(run: Run) -> int:
    """How many rounds the innermost `repeat` has finished.

    Example:
        repeat 4 { polygon 4, radius=step + 1 }
    """
    for loop in reversed(run.loops):
        if loop.is_repeat:
            run.volatile = True
            return loop.step
    raise Fault("`step` has no value outside a `repeat`")
