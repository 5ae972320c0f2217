"""Writes a tree as tubes, in glTF or STL. Each line of it is one closed tube, and they overlap."""

from typing import Any, cast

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
_UNSTYLED = 0x707070FF


def encode(tree: Tree, file_type: str) -> bytes:
    """Encode a tree as "glb", with its colours, or as "stl"."""
    try:
        import trimesh
    except ImportError:
        raise missing_extra(f"a .{file_type} file", "mesh") from None
    tree = tree.with_joins_as_steps().in_space()
    watch.reserve(len(tree) * _SIDES * 600)
    corners, faces, owners = _tubes(tree)
    for soma in np.flatnonzero(tree.somata()):
        ball = trimesh.creation.icosphere(2, tree.drawn_width()[soma] / 2)
        faces = np.concatenate([faces, ball.faces + len(corners)])
        corners = np.concatenate([corners, ball.vertices + tree.array()[soma]])
        owners = np.concatenate([owners, np.full(len(ball.vertices), soma)])
    if not len(faces):
        raise Fault("this tree has no step with a length and a width, so there is no tube to write")
    *levels, opacity = channels(np.where(tree.color == INK, _UNSTYLED, tree.color)[owners])
    # glTF keeps its colours in linear light.
    colors = (
        np.column_stack([*(255 * colorspace.to_light(np.array(levels))), opacity])
        .round()
        .astype(np.uint8)
    )
    mesh = trimesh.Trimesh(corners, faces, vertex_colors=colors, process=False)
    if file_type == "stl":
        if (tree.color != INK).any():
            notes.tell("STL holds no colours", ".glb does")
        return bytes(mesh.export(file_type="stl"))
    return bytes(trimesh.exchange.gltf.export_glb(mesh.scene(), tree_postprocessor=_made_matte))


def _made_matte(document: dict[str, Any]) -> None:
    """Give the mesh a material, since glTF's default one is a metal, which looks black."""
    document["materials"] = [
        {"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.8}}
    ]
    for mesh in document["meshes"]:
        for part in mesh["primitives"]:
            part["material"] = 0


def _tubes(tree: Tree) -> tuple[Floats, Array, Array]:
    """Return the tubes' corners and triangles, and the tree's point that each corner belongs to."""
    radius = tree.drawn_width() / 2
    shows = (radius > 0) & (tree.length > 0)
    along, starts = tree.strokes(shows.astype(np.int64))
    sizes, kept = np.diff(starts, append=len(along)), shows[along[starts + 1]]
    along, starts = along[np.repeat(kept, sizes)], np.cumsum(sizes[kept]) - sizes[kept]
    points, owners, ends = tree.array()[along], along.copy(), starts + sizes[kept] - 1
    owners[starts] = along[starts + 1]
    before = cast("Floats", tree.direction)[owners]
    after = np.roll(before, -1, axis=0)
    after[ends] = before[ends]
    ahead = vectors.unit(before + after, before)
    right = vectors.across(ahead)
    _untwist(ahead, right, np.isin(np.arange(len(along)), starts))
    cos, sin = (part[:, None] for part in portable.cos_sin(np.arange(_SIDES) * 360 / _SIDES))
    rings = points[:, None] + radius[owners, None, None] * (
        cos * right[:, None] + sin * np.cross(ahead, right)[:, None]
    )
    caps = np.concatenate([starts, ends])
    outwards = np.repeat([-0.5, 0.5], len(starts)) * radius[owners[caps]]
    here = np.arange(len(along))[:, None] * _SIDES + np.arange(_SIDES)
    beside, inner = np.roll(here, -1, axis=1), np.delete(np.arange(len(along)), ends)
    tips = np.broadcast_to(here.size + np.arange(len(caps))[:, None], (len(caps), _SIDES))
    triangles = [
        (here[inner], beside[inner], here[inner + 1]),
        (beside[inner], beside[inner + 1], here[inner + 1]),
        (beside[starts], here[starts], tips[: len(starts)]),
        (here[ends], beside[ends], tips[len(starts) :]),
    ]
    return (
        np.concatenate([rings.reshape(-1, 3), points[caps] + outwards[:, None] * ahead[caps]]),
        np.concatenate([np.stack(corners, axis=-1).reshape(-1, 3) for corners in triangles]),
        np.concatenate([owners.repeat(_SIDES), owners[caps]]),
    )


@lean_kernel
def _untwist(ahead: Floats, right: Floats, begins: Flags) -> None:
    """Turn each ring's `right` about its `ahead`, to lie as near as it can to that of the ring
    before.
    """
    for ring in range(1, len(ahead)):
        lean = 0.0
        for axis in range(3):
            lean += right[ring - 1, axis] * ahead[ring, axis]
        if not begins[ring] and lean * lean < 0.99:
            for axis in range(3):
                right[ring, axis] = (right[ring - 1, axis] - lean * ahead[ring, axis]) / np.sqrt(
                    1 - lean * lean
                )
