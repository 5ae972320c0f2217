"""Writes a tree as tubes, in glTF or STL. Each line of it is one closed tube, and they overlap."""

from typing import Any, NamedTuple, cast

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, missing_extra
from patternlang.models.colors import colorspace
from patternlang.numerics import Array, Flags, Floats, portable, vectors
from patternlang.numerics.jit import lean_kernel
from patternlang.patterns.color import INK, channels
from patternlang.patterns.tree import Tree

_SIDES = 8
_BYTES_FOR_A_CORNER = 600
_BALL_SUBDIVISIONS = 2
_UNSTYLED = 0x707070FF
_NEARLY_PARALLEL = 0.99
"""From this squared cosine on, too little of one direction lies across another to be of use."""


class _Lines(NamedTuple):
    """The lines that become tubes, laid end to end. Each point of a line gets a ring of corners.

    `points` has the tree's index for each ring. `starts` and `ends` are each line's first and last
    ring.
    """

    points: Array
    starts: Array
    ends: Array


def encode(tree: Tree, file_type: str) -> bytes:
    """Encode a tree as "glb", with its colours, or as "stl"."""
    try:
        # It comes with an extra, so it may be absent.
        import trimesh
    except ImportError:
        raise missing_extra(f"a .{file_type} file", "mesh") from None
    tree = tree.with_joins_as_steps().in_space()
    watch.reserve(len(tree) * _SIDES * _BYTES_FOR_A_CORNER)
    corners, faces, owners = _tubes(tree)
    for soma in np.flatnonzero(tree.somata()):
        ball = trimesh.creation.icosphere(_BALL_SUBDIVISIONS, tree.drawn_width()[soma] / 2)
        faces = np.concatenate([faces, ball.faces + len(corners)])
        corners = np.concatenate([corners, ball.vertices + tree.array()[soma]])
        owners = np.concatenate([owners, np.full(len(ball.vertices), soma)])
    if not len(faces):
        raise Fault("this tree has no step with a length and a width, so there is no tube to write")
    mesh = trimesh.Trimesh(corners, faces, vertex_colors=_colors(tree, owners), process=False)
    if file_type == "stl":
        if (tree.color != INK).any():
            notes.tell("STL holds no colours", ".glb does")
        return bytes(mesh.export(file_type="stl"))
    return bytes(trimesh.exchange.gltf.export_glb(mesh.scene(), tree_postprocessor=_make_matte))


def _colors(tree: Tree, points: Array) -> Array:
    """Return RGBA bytes for these points, in linear light, as glTF keeps its colours."""
    *levels, opacity = channels(np.where(tree.color == INK, _UNSTYLED, tree.color)[points])
    red, green, blue = 255 * colorspace.to_light(np.array(levels))
    return np.column_stack([red, green, blue, opacity]).round().astype(np.uint8)


def _make_matte(document: dict[str, Any]) -> None:
    """Give the mesh a material, since glTF's default one is a metal, which looks black."""
    document["materials"] = [
        {"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.8}}
    ]
    for mesh in document["meshes"]:
        for primitive in mesh["primitives"]:
            primitive["material"] = 0


def _tubes(tree: Tree) -> tuple[Floats, Array, Array]:
    """Return the tubes' corners and triangles, and the tree's point that each corner belongs to.

    The corners of all the rings come first. Then come the tips of the cones that close the tubes:
    those at their starts, and those at their ends.
    """
    radius = tree.drawn_width() / 2
    lines = _visible_lines(tree, is_visible=(radius > 0) & (tree.length > 0))
    centres = tree.array()[lines.points]
    # A ring has the style of the step that leads to it, and a first ring that of the step after it.
    owners = lines.points.copy()
    owners[lines.starts] = lines.points[lines.starts + 1]
    ahead, right = _ring_axes(cast("Floats", tree.direction)[owners], lines)

    cos, sin = portable.cos_sin(np.arange(_SIDES) * 360 / _SIDES)
    rings = centres[:, None] + radius[owners, None, None] * (
        cos[:, None] * right[:, None] + sin[:, None] * np.cross(ahead, right)[:, None]
    )
    capped = np.concatenate([lines.starts, lines.ends])
    cone_heights = np.repeat([-0.5, 0.5], len(lines.starts)) * radius[owners[capped]]
    tips = centres[capped] + cone_heights[:, None] * ahead[capped]

    corners = np.concatenate([rings.reshape(-1, 3), tips])
    corner_owners = np.concatenate([owners.repeat(_SIDES), owners[capped]])
    return corners, _triangles(lines), corner_owners


def _visible_lines(tree: Tree, is_visible: Flags) -> _Lines:
    """Join the steps that are flagged into lines."""
    points, starts = tree.strokes(is_visible.astype(np.int64))
    sizes = np.diff(starts, append=len(points))
    # A line has the style of its second point.
    is_kept = is_visible[points[starts + 1]]
    kept_sizes = sizes[is_kept]
    stops = np.cumsum(kept_sizes)
    return _Lines(points[np.repeat(is_kept, sizes)], starts=stops - kept_sizes, ends=stops - 1)


def _ring_axes(incoming: Floats, lines: _Lines) -> tuple[Floats, Floats]:
    """Return two unit vectors for each ring: `ahead` along its tube, and `right` across it.

    `incoming` has the direction of the step to each ring. At a bend, `ahead` halves the angle.
    """
    outgoing = np.roll(incoming, -1, axis=0)
    outgoing[lines.ends] = incoming[lines.ends]
    ahead = vectors.unit(incoming + outgoing, otherwise=incoming)
    right = vectors.across(ahead)
    is_start = np.isin(np.arange(len(ahead)), lines.starts)
    _untwist(ahead, right, is_start)
    return ahead, right


@lean_kernel
def _untwist(ahead: Floats, right: Floats, is_start: Flags) -> None:
    """Turn each ring's `right` about its `ahead`, to lie as near as it can to the last ring's.

    That is the last ring's `right`, projected onto this ring's plane and scaled to length 1.
    """
    for ring in range(1, len(ahead)):
        cosine = 0.0
        for axis in range(3):
            cosine += right[ring - 1, axis] * ahead[ring, axis]
        if not is_start[ring] and cosine * cosine < _NEARLY_PARALLEL:
            length = np.sqrt(1 - cosine * cosine)
            for axis in range(3):
                right[ring, axis] = (right[ring - 1, axis] - cosine * ahead[ring, axis]) / length


def _triangles(lines: _Lines) -> Array:
    """Return the three corners of each triangle, anticlockwise as seen from outside."""
    ring_count = len(lines.points)
    line_count = len(lines.starts)
    # These have a row for each ring: its corners, and the next corner round from each.
    corner = np.arange(ring_count)[:, None] * _SIDES + np.arange(_SIDES)
    beside = np.roll(corner, -1, axis=1)
    tips = corner.size + np.arange(2 * line_count)
    tip = np.broadcast_to(tips[:, None], (len(tips), _SIDES))
    inner = np.delete(np.arange(ring_count), lines.ends)
    groups = [
        # The two halves of each side, between a ring and the next.
        (corner[inner], beside[inner], corner[inner + 1]),
        (beside[inner], beside[inner + 1], corner[inner + 1]),
        # The cones.
        (beside[lines.starts], corner[lines.starts], tip[:line_count]),
        (corner[lines.ends], beside[lines.ends], tip[line_count:]),
    ]
    return np.concatenate([np.stack(group, axis=-1).reshape(-1, 3) for group in groups])
