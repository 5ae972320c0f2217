"""Cuts a tree at the edge of an area. A branch that comes back in starts from a new root."""

from dataclasses import replace

import numpy as np

from patternlang.models.drawings import cutting, geometry
from patternlang.models.trees.skeleton import tips_carried
from patternlang.numerics import Array, Floats
from patternlang.patterns.shape import Shape
from patternlang.patterns.tree import UNTYPED, Tree, columns_of, step_starts

_SLIVER = 1e-9
"""A crossing that is nearer than this share of a step to its end, or to another, makes no point."""


def clipped(tree: Tree, area: Shape) -> Tree | None:
    """Return the parts of a tree that lie in an area, as seen along z; None if there are none."""
    whole, is_end = _with_points_on_edges(tree, area.edges[0])
    places = whole.array()[:, :2]
    before = step_starts(whole)
    is_inside = geometry.contains(area, *((places + places[before]) / 2).T)
    has_step = is_inside & (whole.parent >= 0)
    is_kept = is_inside.copy()
    is_kept[whole.parent[has_step]] = True
    if not is_kept.any():
        return None

    is_new_root = ~has_step & (whole.parent >= 0)
    whole = replace(
        whole,
        parent=np.where(has_step, whole.parent, -1),
        length=np.where(is_new_root, 0.0, whole.length),
    )
    if whole.type is not None:
        # A root of a soma's type would be drawn as a cell body.
        is_lost_soma = whole.somata() & ~(is_inside & is_end)
        whole = replace(whole, type=np.where(is_lost_soma, UNTYPED, whole.type).astype(np.int32))
    rest = whole.part(np.flatnonzero(is_kept))

    # A step stays as wide as it was, though it may now carry fewer tips.
    carried = tips_carried(rest.parent)
    thinning = np.sqrt(np.sqrt(rest.tips_carried / carried))
    if rest.thinning is not None:
        thinning *= rest.thinning
    return replace(rest, tips_carried=carried, thinning=thinning)


def _with_points_on_edges(tree: Tree, edges: Floats) -> tuple[Tree, Array]:
    """Return the tree with a point wherever a step crosses an edge, and which points it had."""
    places = tree.array()
    before = step_starts(tree)
    step, share = cutting.crossings_along(np.hstack([places[before, :2], places[:, :2]]), edges)
    is_repeat = (np.diff(step, prepend=-1) == 0) & (np.diff(share, prepend=0) < _SLIVER)
    is_cut = ~is_repeat & (share > _SLIVER) & (share < 1 - _SLIVER)
    step = step[is_cut]

    # The points on a step come just before the point at its end, and are copies of that.
    source = np.insert(np.arange(len(tree)), step, step)
    share = np.insert(np.ones(len(tree)), step, share[is_cut])
    is_end = share == 1
    new_number = np.flatnonzero(is_end)
    is_first = np.diff(source, prepend=-1) != 0

    columns = {name: column[source] for name, column in columns_of(tree).items()}
    old_parent = tree.parent[source]
    parent = np.where(is_first, new_number[old_parent], np.arange(len(source)) - 1)
    columns["parent"] = np.where(old_parent < 0, -1, parent).astype(np.int32)
    columns["length"] = columns["length"] * np.where(is_first, share, np.diff(share, prepend=0))
    starts = places[before[source]]
    on_edges = starts + share[:, None] * (places[source] - starts)
    columns |= zip("xyz", np.where(is_end[:, None], places[source], on_edges).T, strict=False)

    joins = None if tree.joins is None else new_number[tree.joins].astype(np.int32)
    coats = tuple(
        coat._replace(points=int(np.searchsorted(source, coat.points))) for coat in tree.coats
    )
    return replace(tree, **columns, joins=joins, coats=coats), is_end
