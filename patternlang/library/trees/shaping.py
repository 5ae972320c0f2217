"""Cell bodies, types and loops; and outlines that guide growth."""

import numpy as np

from patternlang.kinds import handler_of
from patternlang.library import types as t
from patternlang.library.declare import function, local, rule
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS
from patternlang.library.elements.points import Points, growth_of
from patternlang.library.maps import reading
from patternlang.library.trees.tree_types import PointType, Unit
from patternlang.library.types import Each
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.numerics import Array, vectors
from patternlang.patterns.figure import Frame
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import DENDRITE, Tree
from patternlang.render.flattening import middle
from patternlang.runtime.state import Run

TITLE = "Shaping trees"


@rule(Kind.EMPTY, *KINDS_WITH_ELEMENTS, gives=Kind.TREE)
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
    if isinstance(type, str):
        # A default is not converted. It is a name so that the reference shows one.
        type = DENDRITE
    growth_of(run, in_space=len(at) == 3).soma(at, radius, stems, U, type)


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
def fuse(run: Run, distance: t.Positive, *, when: Each[t.Truth] = True) -> None:
    """Join each resting tip to the nearest other branch ahead of it, which closes a loop.

    Joins are drawn, and `joins` counts them. The other measures, SWC and the tree's use as a
    shape leave them out.

    Args:
        distance: the longest that a join may be

    Example:
        let dish = circle(0, 8, 9)
        sprout; repeat until stalled { grow within=dish; branch within=dish }
        fuse 2
    """
    from patternlang.models.trees.reshaping import joins_for  # It needs Numba.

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
    run.limits.check("frames", len(run.frames) + frames)
    pattern = run.canvas.pattern
    middle_z = 0.0
    if isinstance(pattern, Tree) and pattern.z is not None:
        middle_z = (pattern.z.min() + pattern.z.max()) / 2
    axis = np.array([middle(pattern)[0], 0, middle_z])
    with notes.silenced():
        for number in range(frames):
            watch.poll()
            turn = vectors.rotation("y", 360 * number / frames)
            about_axis = Transform.spatial(turn, axis - vectors.mapped(turn, axis))
            run.frames.append(Frame(handler_of(pattern.kind).moved(pattern, about_axis)))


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
    # Few specs read an SVG file, so the others do not load its reader.
    from patternlang.formats.outlines import svg_outlines

    return reading.read(run, file, lambda data, _: svg_outlines.read(data.data, width, run.limits))
