"""Cell bodies, types, pruning and loops; and outlines and pictures that guide growth."""

from functools import partial
from typing import Annotated, cast
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, local, rule
from patternlang.library.grids.grid_elements import AGrid
from patternlang.library.maps import reading
from patternlang.library.trees.growing import Points, PointType, Unit, growth_of
from patternlang.library.types import Each
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.patterns.figure import Frame
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Rect, Shape
from patternlang.patterns.tree import DENDRITE, Tree
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run

TITLE = "Shaping trees"

_Over = Annotated[Rect, t.instance("a `rect`", Rect)]
_TONES: WeakKeyDictionary[Grid, Floats] = WeakKeyDictionary()


@rule(Kind.EMPTY, Kind.TREE, Kind.DRAWING, gives=Kind.TREE)
def soma(
    run: Run,
    radius: t.Positive = 1,
    stems: t.CountOrZero = 4,
    *,
    at: t.Position = (0, 0),
    U: Unit = 1,
    type: PointType = "dendrite",  # type: ignore[assignment]
) -> None:
    """Add a cell body, with stems that are spread evenly. The first points up.

    `sprout` at the same place adds a further stem, such as an axon.

    Args:
        radius: its radius
        stems: how many stems
        at: where its centre is; three coordinates make a tree in space
        U: the length of each stem's first step, beyond the surface
        type: what the stems are, for `has_type` and in SWC

    Example:
        soma radius=2, stems=5
        sprout angle=-90, type="axon"
        repeat 20 { grow ST=2; branch DBL=4, DDL=3 }
    """
    growth_of(run, len(at) == 3).soma(
        at, radius, stems, U, DENDRITE if isinstance(type, str) else type
    )


@local(Kind.TREE)
def has_type(elements: Points, type: PointType) -> Array:
    """Whether the point is of a type. New growth takes its parent's.

    Args:
        type: the type

    Example:
        soma stems=3; sprout angle=-90, type="axon"
        repeat 15 { grow ST=2; branch when not has_type("axon") }
    """
    return np.asarray(elements.column("type") == type)


@rule(Kind.TREE)
def set_type(run: Run, type: PointType, *, when: Each[t.Truth] = True) -> None:
    """Give points a type. A soma keeps its own.

    Args:
        type: the type

    Example:
        soma stems=2; repeat 10 { grow }
        set_type "apical" when y > 0
    """
    points = Points(growth_of(run)).where(when)
    points.growth.paint("type", points.ids[~points.are_somata()], type)


@rule(Kind.TREE)
def prune(run: Run, *, when: Each[t.Truth] | None = None) -> None:
    """Remove the points that `when` picks, and all that they carry.

    Example:
        sprout; repeat 30 { grow; branch }
        prune when order > 2 or y > 20
    """
    from patternlang.models.trees.reshaping import pruned

    if when is None:
        raise Fault("`prune` needs a condition after `when`")
    if len(cut := Points(growth_of(run)).where(when).ids):
        if (left := pruned(cast(Tree, run.canvas.pattern), cut)) is None:
            raise Fault(
                "this would remove the whole tree",
                "spare its root, as with `when depth > 0 and ...`",
            )
        if left.marks:
            notes.tell("what was stamped or drawn over the tree stays where it is", "prune first")
        run.canvas.pattern = left


@rule(Kind.TREE)
def fuse(run: Run, distance: t.Positive, *, when: Each[t.Truth] = True) -> None:
    """Join each resting tip to the nearest other branch ahead of it, which closes a loop.

    Joins are drawn, and `joins` counts them. The other measures, and SWC, leave them out.

    Args:
        distance: the longest that a join may be

    Example:
        let dish = circle(0, 8, 9)
        sprout; repeat until stalled { grow within=dish; branch within=dish }
        fuse 2
    """
    from patternlang.models.trees.reshaping import joins_for

    growth = growth_of(run)
    tips = Points(growth, growth.resting_tips()).where(when)
    growth.join(joins_for(growth.snapshot(), tips.ids, distance))


@rule(Kind.TREE, Kind.DRAWING, own_streams=True)
def turntable(run: Run, frames: t.Count = 72) -> None:
    """Add frames in which the pattern turns once about the upright line through its middle.

    Args:
        frames: how many

    Example:
        sprout at=[0, 0, 0]; repeat 12 { grow; branch }
        turntable 12
    """
    from patternlang.kinds.space import warped
    from patternlang.render.flattening import middle

    run.limits.check("frames", len(run.frames) + frames)
    pattern = run.canvas.pattern
    z = pattern.z if isinstance(pattern, Tree) and pattern.z is not None else np.zeros(1)
    axis = np.array([middle(pattern)[0], 0, (z.min() + z.max()) / 2])
    with notes.silenced():
        for number in range(frames):
            watch.poll()
            turn = vectors.rotation("y", 360 * number / frames)
            run.frames.append(Frame(warped(pattern, turn, axis - vectors.mapped(turn, axis))))


@function
def outline(run: Run, file: t.FileName, width: t.Positive | None = None) -> Shape:
    """The closed shapes in an SVG file, with their holes. It stands on the origin, centred on x =
    0.

    Args:
        file: the SVG file
        width: how wide it is made; as in the file, in pixels, unless given

    Example:
        let blade = outline("blade.svg", width=30)
        sprout at=[0, 1]; repeat 30 { grow within=blade; branch within=blade }
        draw blade
    """
    from patternlang.formats.outlines import svg_outlines

    return reading.read(run, file, lambda data, _: svg_outlines.read(data.data, width, run.limits))


def _tone(
    elements: Elements, picture: Grid, over: Rect | None, dx: float = 0, dy: float = 0
) -> Floats:
    """Interpolate a picture's brightness at the elements' places, shifted by some of its cells."""
    from patternlang.models.colors import brightness, imaging
    from patternlang.models.colors.cell_colors import rgba

    if picture not in _TONES:
        brightness.tell_scale(picture)
        if brightness.is_shaded(picture) and picture.look != Look.COLOR:
            low, high = brightness.scale_of(picture)
            tones = np.clip((picture.bands[..., 0] - float(low)) / ((high - low) or 1), 0, 1)
        else:
            tones = imaging.luma(rgba(picture)[..., :3]) / 255
        _TONES[picture] = np.where(picture.known(), tones, 0.0)
    (height, width), (x, y), tones = picture.shape, elements.position(), _TONES[picture]
    over = over or Rect(0, 0, width, height)
    u = np.clip((x - over.x) * width / over.width - 0.5 + dx, 0, width - 1)
    v = np.clip(height - 0.5 - (y - over.y) * height / over.height - dy, 0, height - 1)
    left, top = u.astype(np.int64), v.astype(np.int64)
    right, bottom = np.minimum(left + 1, width - 1), np.minimum(top + 1, height - 1)
    upper, lower = (
        tones[row, left] + (u - left) * (tones[row, right] - tones[row, left])
        for row in (top, bottom)
    )
    return np.asarray(upper + (v - top) * (lower - upper))


@local(Kind.TREE, Kind.DRAWING)
def field(elements: Elements, picture: AGrid, over: _Over | None = None) -> Array:
    """A picture's brightness at the point, from 0 for black to 1 for white.

    Beyond the picture, its edge carries on. A missing cell is 0.

    Args:
        picture: a grid, such as one from a `pattern` that has `load` in it
        over: where the picture lies; unless given, a unit to a cell, up and right from the origin

    Example:
        pattern ramp() { blank size=20; become x / 19 }
        let food = ramp()
        sprout; repeat 30 { grow; branch DBT=2 + 9 * field(food, rect(-20, 0, 40, 40)) }
    """
    return _tone(elements, picture, over)


@local(Kind.TREE, Kind.DRAWING)
def uphill(elements: Elements, picture: AGrid, over: _Over | None = None) -> Array:
    """The direction in which a picture's brightness rises at the point; straight up where it is
    even.

    Args:
        picture: a grid, as for `field`
        over: where the picture lies, as for `field`

    Example:
        pattern ramp() { blank size=20; become x / 19 }
        let food = ramp()
        sprout; repeat 20 { grow bias=1, toward=uphill(food, rect(-30, 0, 60, 60)); branch }
    """
    tone = partial(_tone, elements, picture, over)
    across, up = tone(1, 0) - tone(-1, 0), tone(0, 1) - tone(0, -1)
    if over:
        across, up = across * picture.shape[1] / over.width, up * picture.shape[0] / over.height
    return np.where((across == 0) & (up == 0), 90.0, portable.atan2(up, across))
