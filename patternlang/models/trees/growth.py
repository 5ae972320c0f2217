"""Applies the laws to a tree, one round at a time.

The result is that of probing every point in every round. The work is far less, because density
only rises: a point's last reading bounds its chances from then on, so most points can be left out
of a round (`growers`, `branchers`), and most of the rest fail their trial before any probe.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.models.drawings import geometry
from patternlang.models.trees.blocking import Blocked, are_same
from patternlang.models.trees.density import DIP, DensityField, Reading
from patternlang.models.trees.laws import (
    SHORTEST_STEP,
    BranchLaw,
    GrowthLaw,
    Steering,
    is_ever_set,
    take,
)
from patternlang.models.trees.skeleton import Skeleton
from patternlang.models.trees.spaces import PLANE, SOLID, Position
from patternlang.numerics import Array, Flags, Floats, Reals, portable
from patternlang.numerics.streams import Stream
from patternlang.patterns.base import Mark
from patternlang.patterns.color import INK
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Direction
from patternlang.patterns.tree import DENDRITE, SOMA, TAPERED, UNTYPED, Tree

if TYPE_CHECKING:
    from patternlang.models.trees.solid_density import SolidField

FAINTEST_CHANCE = 0.001
"""Below this PRB a point counts as unable to branch, for `old` and `stalled` alone."""
_PRUNE_EVERY = 8


class _Offer(NamedTuple):
    """The points that a `branch` rule gave a chance, and on what terms."""

    ids: Array
    law: BranchLaw
    ties: Stream
    site: Hashable


class _Turn(NamedTuple):
    """One run of a rule: where it is written, when it ran, and how many points there were."""

    site: Hashable
    serial: int
    points: int
    offer: _Offer | None = None


class _Witness(NamedTuple):
    """A point that can branch under a law, for as long as the tree has so many points."""

    points: int
    law: BranchLaw
    point: int


def _cycle(turns: list[_Turn], latest: _Turn) -> list[_Turn]:
    """Add `latest` to the turns, and keep only those since its rule last ran.

    What is left are the turns of the rules that are now in play.
    """
    sites = [turn.site for turn in turns]
    return [*turns[sites.index(latest.site) + 1 if latest.site in sites else 0 :], latest]


def _single(value: object, otherwise: float) -> float:
    """Return the value if it is one plain number, or else `otherwise`."""
    return value if isinstance(value, int | float) else otherwise


class Growth:
    """A tree that rules are changing. `snapshot` gives it as a pattern."""

    kind = Kind.TREE

    def __init__(
        self,
        limits: Limits,
        tree: Tree | None = None,
        backdrop: tuple[Mark, ...] = (),
        in_space: bool = False,
    ) -> None:
        self.in_space = tree.z is not None if tree else in_space
        self.space = SOLID if self.in_space else PLANE
        self.points = Skeleton(self.in_space)
        self.joins = tree.joins if tree else None
        self._solids = tree.solid_obstacles if tree else None
        self._sampling_key = tree.sampling_key if tree else None
        self._thinning = tree.thinning if tree else None
        self.clock = tree.clock if tree else 0
        self.serial = 0
        self._limits = limits
        self._backdrop = tree.backdrop if tree else backdrop
        self._obstacles = tree.obstacles if tree else np.empty((0, 3))
        self._old = tree.old if tree else np.empty(0, np.bool_)
        self._field: DensityField | SolidField | None = None
        self._snapshot: Tree | None = None
        self._grown: list[_Turn] = []
        self._branched: list[_Turn] = []
        self._loop_start = self._pruned = 0
        self._blocked: defaultdict[Hashable, Blocked] = defaultdict(Blocked)
        self._witness: _Witness | None = None
        self._sites_since_sprout: set[Hashable] = set()
        if tree:
            columns = {name: getattr(tree, name) for name in self.points.columns}
            columns["type"] = UNTYPED if tree.type is None else tree.type
            self.points.add(**columns)
        # The most generous laws so far. Only points that fail even those leave the frontier.
        self._tip_terms = (0.0, 0.0, 0.0)
        self._branch_terms = (0.0, np.inf, np.inf)
        self._tips = self.growing_tips()
        self._stems = np.arange(self.points.count)

    # Adding points

    def sprout(self, at: Sequence[float], way: float | Direction, U: float, type: int) -> None:
        """Add a root and one step; or, if a soma is there already, one more stem on that."""
        heading, points = self.space.headings(way), self.points
        somata = np.flatnonzero(
            (points.type[: points.count] == SOMA) & (points.parent[: points.count] < 0)
        )
        here = [
            n
            for n in somata
            if np.array_equal(np.ravel(self.position(np.array([n]))), self._padded(at))
        ]
        if here:
            self._add_stems(int(here[0]), heading, U, type)
        else:
            self._step(self._add_root(at, heading, U, type, TAPERED), heading, U)
        self._sites_since_sprout.clear()

    def soma(self, at: Sequence[float], radius: float, stems: int, U: float, type: int) -> None:
        """Add a cell body, with stems that are spread evenly."""
        self._limits.check("points", self.points.count + 2 * stems)
        (root,) = self._add_root(at, self.space.headings(90), U, SOMA, 2 * radius)
        self._tips = self._tips[:-1]
        if stems:
            self._add_stems(root, self.space.all_round(stems), U, type)
        self._sites_since_sprout.clear()

    def _padded(self, at: Sequence[float]) -> list[float]:
        return [*at, 0.0][: len(self.space.axes)]

    def _add_root(
        self, at: Sequence[float], heading: Floats, U: float, type: int, width: float
    ) -> Array:
        place = dict(zip(self.space.axes, self._padded(at), strict=True))
        style = {"order": 0, "unit": U, "reach": 6.0, "width": width, "color": INK, "type": type}
        return self._add(
            np.array([-1]), **place, **{self.space.heading: heading}, length=U, **style
        )

    def _add_stems(self, soma: int, headings: Floats, U: float, type: int) -> None:
        """Add stems that each have a point on the soma's surface, and one step beyond."""
        style = {"unit": U, "width": TAPERED, "type": DENDRITE if type == UNTYPED else type}
        first = self.points.count
        self._step(np.full(len(headings), soma), headings, self.points.width[soma] / 2, **style)
        self._step(np.arange(first, self.points.count), headings, U)

    def position(self, ids: Array) -> Position:
        return tuple(getattr(self.points, axis)[ids] for axis in self.space.axes)

    def headings(self, ids: Array) -> Floats:
        headings: Floats = getattr(self.points, self.space.heading)[ids]
        return headings

    def angles(self, ids: Array) -> Floats:
        """Return the headings as angles in the x–y plane."""
        headings = self.headings(ids)
        return portable.atan2(headings[:, 1], headings[:, 0]) if self.in_space else headings

    def growing_tips(self) -> Array:
        """Return the free ends, other than a soma that has no stems."""
        tips = self.points.tips()
        return np.asarray(tips[(self.points.type[tips] != SOMA) | (self.points.parent[tips] >= 0)])

    def resting_tips(self) -> Array:
        """Return the tips that the last `grow` left as they were; all, if none has run."""
        tips = self.growing_tips()
        return tips[tips < self._grown[-1].points] if self._grown else tips

    def is_first_turn(self, site: Hashable) -> bool:
        """Return True the first time that the rule at `site` asks, and after each new root."""
        is_first = site not in self._sites_since_sprout
        self._sites_since_sprout.add(site)
        return is_first

    def fan(self, tips: Array, count: int, spread: Reals) -> None:
        """Fan out `count` unit steps from each tip. A middle one carries the axis on."""
        self._limits.check("points", self.points.count + len(tips) * count)
        base, points = np.repeat(tips, count), self.points
        heading, leaves = self.space.fanned(
            self.headings(tips), count, np.broadcast_to(spread, len(tips))
        )
        self._step(base, heading, points.unit[base], order=points.order[base] + leaves)
        self._stems = np.arange(points.count)

    def avoid(self, beads: Floats) -> None:
        """Count more points in the density: rows of x, y and weight, or of x, y, z and weight."""
        if beads.shape[1] == 4:
            self._solids = beads = (
                beads if self._solids is None else np.concatenate([self._solids, beads])
            )
        else:
            self._obstacles = beads = np.concatenate([self._obstacles, beads])
        self._limits.check("points", len(beads))
        self._field = self._snapshot = None
        self._blocked.clear()
        self._witness = None

    def join(self, pairs: Array) -> None:
        """Record that each tip in the first column is joined to the point in the second."""
        if len(pairs):
            self.joins = pairs if self.joins is None else np.concatenate([self.joins, pairs])
            self._snapshot = None

    def paint(self, column: str, ids: Array, value: Reals) -> None:
        getattr(self.points, column)[ids] = value
        self._snapshot = None

    def growers(self, DGT: object, U: object, reach: object) -> Array:
        """Return the tips that might grow under these arguments.

        An argument that is not a plain number may have any value, so it rules out no tip.
        """
        most, unit, old_reach = self._tip_terms
        terms = (max(most, _single(DGT, np.inf)), _single(U, np.nan), _single(reach, np.nan))
        if not (terms[0] == most and terms[1] == unit and terms[2] == old_reach):
            if self.points.dormant.any():
                self.points.dormant[:] = False
                self._stems = np.arange(self.points.count)
            self._tips = self.growing_tips()
        self._tip_terms = terms
        tips: Array = self._tips[self.points.children[self._tips] == 0]
        self._tips = tips
        return tips

    def grow(self, tips: Array, law: GrowthLaw, stream: Stream, site: Hashable) -> None:
        """Take a step from each of `tips` that can move. All see the field as it was before.

        `tips` must come from `growers`.
        """
        points = self.points
        self._grown = _cycle(self._grown, self._turn(site))
        self.clock += 1
        if law.steering.within is not None:
            tips, law = take((tips, law), self._blocked[site].free(tips, law, points))
        if not len(tips):
            return
        reading = self._probe(tips, law.U, law.reach, law.steering, stream, law.ST)
        most, unit, reach = self._tip_terms
        if np.isfinite(most + unit + reach):
            points.dormant[tips] = GrowthLaw(most).share(reading.lowest) < SHORTEST_STEP
            self._tips = self._tips[~points.dormant[self._tips]]
        UG, GA = law.U * law.share(reading.DMIN), law.GA(self.headings(tips), reading, self.space)
        moving = law.share(np.maximum(reading.DMIN, reading.lowest)) >= SHORTEST_STEP
        if law.steering.within is not None:
            inside = self._lands_within(tips, GA, UG, law.steering.within)
            self._block(site, tips, ~inside & ~points.dormant[tips], reading, law.U * law.reach)
            moving &= inside
        law = take(law, moving)
        self._step(tips[moving], GA[moving], UG[moving], unit=law.U, reach=law.reach)

    def branchers(self, DBT: object, DBL: object, DDL: object) -> Array:
        """Return the points that might branch under these arguments.

        An argument that is not a plain number may have any value, so it rules out no point.
        """
        most, base, apex = self._branch_terms
        terms = (
            max(most, _single(DBT, np.inf)),
            min(base, _single(DBL, 0.0)),
            min(apex, _single(DDL, 0.0)),
        )
        if terms != self._branch_terms:
            self._branch_terms, self._stems = terms, np.arange(self.points.count)
        elif self.serial - self._pruned < _PRUNE_EVERY:
            return self._stems
        points, self._pruned = self.points, self.serial
        ids = self._stems[points.floor[self._stems] < terms[0]]
        (DB, DD), end = points.distances(ids), points.apex(ids)
        lengthening = (points.children[end] == 0) & ~points.dormant[end]
        stems: Array = ids[(terms[1] < DB) & (lengthening | (terms[2] < DD))]
        self._stems = stems
        return stems

    def branch(self, ids: Array, law: BranchLaw, stream: Stream, site: Hashable) -> None:
        """Make a random trial at each of `ids`, and add at most one branch to each segment.

        `ids` must come from `branchers`.
        """
        points, ties = self.points, stream.part(0)
        spacing = law.spacing(*points.distances(ids))
        ids, law, spacing = take((ids, law, spacing), np.flatnonzero(spacing > 0))
        offer = _Offer(ids, law, ties, site)
        self._branched = _cycle(self._branched, self._turn(site)._replace(offer=offer))
        trial = stream.uniform(ids)
        hopeful = np.flatnonzero(
            self._unblocked(offer, trial < law.room(points.floor[ids]) * spacing)
        )
        ids, law, trial, spacing = take((ids, law, trial, spacing), hopeful)
        if not len(ids):
            return
        PRB, BRA, length, _ = self._prospects(_Offer(ids, law, ties, site), spacing)
        passed = np.flatnonzero(trial < PRB)
        # Of a segment's successes, the one that passed its trial by the widest ratio branches.
        passed = passed[portable.stable_order(trial[passed] / PRB[passed])]
        chosen = np.sort(passed[np.unique(points.segment[ids[passed]], return_index=True)[1]])
        base = ids[chosen]
        self._step(base, BRA[chosen], length[chosen], order=points.order[base] + 1)

    def _unblocked(self, offer: _Offer, hopeful: Flags) -> Flags:
        if offer.law.steering.within is None:
            return hopeful
        return hopeful & self._blocked[offer.site].free(offer.ids, offer.law, self.points)

    def _prospects(self, offer: _Offer, spacing: Floats) -> tuple[Floats, Floats, Floats, Flags]:
        """Probe the points, and return PRB, BRA, the length of each branch's first step, and
        whether chance had no part in those.

        PRB is 0 where the branch would leave its outline.
        """
        (ids, law, ties, site), points = offer, self.points
        reading = self._probe(
            ids, points.unit[ids], points.reach[ids], law.steering, ties, law.STBR
        )
        BRA = law.BRA(self.headings(ids), reading, self.space)
        length = points.unit[ids] * np.maximum(law.room(reading.DMIN), SHORTEST_STEP)
        PRB = law.room(reading.DMIN) * spacing
        if law.steering.within is not None:
            inside = self._lands_within(ids, BRA, length, law.steering.within)
            self._block(site, ids, ~inside, reading, points.unit[ids] * points.reach[ids])
            PRB *= inside
        return PRB, BRA, length, reading.ties == 0

    def _block(
        self, site: Hashable, ids: Array, outside: Flags, reading: Reading, radii: Reals
    ) -> None:
        if (sure := outside & (reading.ties == 0)).any():
            self._blocked[site].add(ids[sure], np.broadcast_to(radii, len(ids))[sure])

    def _turn(self, site: Hashable) -> _Turn:
        self.serial += 1
        self._snapshot = None
        return _Turn(site, self.serial, self.points.count)

    def _ahead(self, ids: Array, heading: Floats, length: Reals) -> Position:
        steps = zip(self.position(ids), self.space.parts(heading), strict=True)
        return tuple(start + length * part for start, part in steps)

    def _lands_within(self, ids: Array, heading: Floats, length: Floats, outline: Shape) -> Flags:
        return geometry.contains(outline, *self._ahead(ids, heading, length))

    def _step(self, base: Array, heading: Floats, length: Reals, **columns: Reals) -> None:
        if len(base):
            place = dict(zip(self.space.axes, self._ahead(base, heading, length), strict=True))
            self._add(base, **place, **{self.space.heading: heading}, length=length, **columns)

    def _add(self, parent: Array, **columns: Reals) -> Array:
        points = self.points
        self._limits.check("points", points.count + len(parent))
        new = points.add(parent, born=self.clock, **columns)
        if self._field:
            self._field.add(*self.position(new), points.length[new])
        self._tips = np.concatenate([self._tips, new])
        self._stems = np.concatenate([self._stems, new])
        self._snapshot = None
        return new

    def _probe(
        self, ids: Array, U: Reals, reach: Reals, by: Steering, ties: Stream, persistence: Reals
    ) -> Reading:
        if not len(ids):
            return Reading(np.empty(0), self.headings(ids), np.empty(0), np.empty(0), np.empty(0))
        points, place, key = self.points, self.position(ids), ties.key
        if self.in_space:
            self._sampling_key = self._sampling_key or int(ties.part(1).key)
            key = np.uint64(self._sampling_key)
        queries = np.empty((len(ids), 2 * len(place) + 3))
        for column, values in enumerate((*place, U, reach, *by.pull(place))):
            queries[:, column] = values
        field = self._field_for(float(np.max(U * reach)))
        reading = field.probe(queries, ids, key, with_GR=is_ever_set(persistence))
        own = (points.unit[ids] == U) & (points.reach[ids] == reach)
        points.floor[ids[own]] = DIP * reading.lowest[own]
        return reading

    def _field_for(self, radius: float) -> "DensityField | SolidField":
        if self._field is None or not radius / 3 <= self._field.cell <= radius * 3:
            everything = np.arange(self.points.count)
            self._field = self.space.field(radius, self._obstacles, self._solids)
            self._field.add(*self.position(everything), self.points.length[everything])
        return self._field

    # What can still happen

    def _able_to_branch(self, since: int = 0) -> Array:
        """Return the points that still have the chance that a `branch` rule in play gave them."""
        able = [np.empty(0, np.int64)]
        for turn in self._branched:
            if turn.offer and turn.serial > since:
                ids, law, _, _ = turn.offer
                spacing = law.spacing(*self.points.distances(ids))
                hopeful = self._unblocked(
                    turn.offer, law.room(self.points.floor[ids]) * spacing >= FAINTEST_CHANCE
                )
                PRB, _, _, is_sure = self._prospects(take(turn.offer, hopeful), spacing[hopeful])
                able.append(ids[hopeful][PRB >= FAINTEST_CHANCE])
                if len(sure := ids[hopeful][(PRB >= FAINTEST_CHANCE) & is_sure]):
                    self._witness = _Witness(self.points.count, law, sure[0])
        return np.concatenate(able)

    def old(self) -> Flags:
        """Return, for each point, whether its segment can neither grow nor branch."""
        points = self.points
        if not self._grown and not self._branched:
            return np.concatenate([self._old, np.zeros(points.count - len(self._old), np.bool_)])
        tips = points.tips()
        untried = tips[tips >= (self._grown[0].points if self._grown else 0)]
        young = np.zeros(points.count, np.bool_)
        young[points.segment[np.concatenate([untried, self._able_to_branch()])]] = True
        return ~young[points.segment[: points.count]]

    def exhausted(self, since: int) -> bool:
        """Whether the rules that ran after serial `since` added nothing, and never will."""
        counts = [turn.points for turn in self._grown + self._branched if turn.serial > since]
        idle = bool(counts) and min(counts) == self.points.count
        return idle and not self._has_a_witness(since) and not len(self._able_to_branch(since))

    def _has_a_witness(self, since: int) -> bool:
        """Whether a rule since that serial gave a chance to a point that is known to have one."""
        if not self._witness or self._witness.points != self.points.count:
            return False
        _, law, point = self._witness
        offers = (turn.offer for turn in self._branched if turn.offer and turn.serial > since)
        return any(are_same(offer.law, law) and point in offer.ids for offer in offers)

    def begin_loop(self) -> None:
        """Make `stalled` ignore the rules run so far, since a new loop may bring new laws."""
        self._loop_start = self.serial

    @property
    def stalled(self) -> bool:
        return self.exhausted(self._loop_start)

    def snapshot(self) -> Tree:
        if self._snapshot is None:
            points = self.points
            columns = {
                name: getattr(points, name)[: points.count].copy() for name in points.columns
            }
            columns["heading"] = self.angles(np.arange(points.count))
            if (columns["type"] == UNTYPED).all():
                del columns["type"]
            if self._thinning is not None:
                grown = points.count - len(self._thinning)
                columns["thinning"] = np.pad(self._thinning, (0, grown), constant_values=1)
            self._snapshot = Tree(
                **columns,
                joins=self.joins,
                solid_obstacles=self._solids,
                sampling_key=self._sampling_key,
                old=self.old(),
                tips_carried=points.tips_carried(),
                obstacles=self._obstacles,
                clock=self.clock,
                backdrop=self._backdrop,
            )
        return self._snapshot
