"""Applies the laws to a tree, one round at a time.

The result is that of probing every point in every round. The work is far less, because density
only rises: a point's last reading bounds its chances from then on, so most points can be left out
of a round (`growers`, `branchers`), and most of the rest fail their trial before any probe.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from patternlang.limits import Limits
from patternlang.models.trees.density import DIP, DensityField, Reading
from patternlang.models.trees.laws import SHORTEST_STEP, BranchLaw, GrowthLaw, Steering, take
from patternlang.models.trees.skeleton import Skeleton
from patternlang.numerics import Array, Flags, Floats, Reals, portable
from patternlang.numerics.streams import Stream
from patternlang.patterns.base import Mark
from patternlang.patterns.color import INK
from patternlang.patterns.kind import Kind
from patternlang.patterns.tree import COLUMNS, TAPERED, Tree

FAINTEST_CHANCE = 0.001
"""Below this PRB a point counts as unable to branch, for `old` and `stalled` alone."""
_PRUNE_EVERY = 8


class _Offer(NamedTuple):
    """The points that a `branch` rule gave a chance, and on what terms."""

    ids: Array
    law: BranchLaw
    ties: Stream


class _Turn(NamedTuple):
    """One run of a rule: where it is written, when it ran, and how many points there were."""

    site: Hashable
    serial: int
    points: int
    offer: _Offer | None = None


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

    def __init__(self, limits: Limits, tree: Tree | None = None, backdrop: tuple[Mark, ...] = ()):
        self.points = Skeleton()
        self.clock = tree.clock if tree else 0
        self.serial = 0
        self._limits = limits
        self._backdrop = tree.backdrop if tree else backdrop
        self._obstacles = tree.obstacles if tree else np.empty((0, 3))
        self._old = tree.old if tree else np.empty(0, np.bool_)
        self._field: DensityField | None = None
        self._snapshot: Tree | None = None
        self._grown: list[_Turn] = []
        self._branched: list[_Turn] = []
        self._loop_start = self._pruned = 0
        self._sites_since_sprout: set[Hashable] = set()
        if tree:
            self.points.add(**{name: getattr(tree, name) for name in COLUMNS})
        # The most generous laws so far. Only points that fail even those leave the frontier.
        self._tip_terms = (0.0, 0.0, 0.0)
        self._branch_terms = (0.0, np.inf, np.inf)
        self._tips = self.points.tips()
        self._stems = np.arange(self.points.count)

    # Adding points

    def sprout(self, x: float, y: float, angle: float, U: float) -> None:
        heading = portable.wrap(np.array([angle], np.float64))
        style = {"order": 0, "unit": U, "reach": 6.0, "width": TAPERED, "color": INK}
        root = self._add(np.array([-1]), x=x, y=y, heading=heading, length=U, **style)
        self._step(root, heading, U)
        self._sites_since_sprout.clear()

    def is_first_turn(self, site: Hashable) -> bool:
        """Return True the first time that the rule at `site` asks, and after each new root."""
        is_first = site not in self._sites_since_sprout
        self._sites_since_sprout.add(site)
        return is_first

    def fan(self, tips: Array, count: int, spread: Reals) -> None:
        """Fan out `count` unit steps from each tip. A middle one carries the axis on."""
        self._limits.check("points", self.points.count + len(tips) * count)
        gaps = np.where(np.equal(spread, 360), count, max(count - 1, 1))
        places = np.tile(np.arange(count) - (count - 1) / 2, len(tips))
        turn = places * np.repeat(np.broadcast_to(spread / gaps, len(tips)), count)
        base, points = np.repeat(tips, count), self.points
        heading = portable.wrap(points.heading[base] + turn)
        self._step(base, heading, points.unit[base], order=points.order[base] + (places != 0))
        self._stems = np.arange(points.count)

    def avoid(self, beads: Floats) -> None:
        self._limits.check("points", len(self._obstacles) + len(beads))
        self._obstacles = np.concatenate([self._obstacles, beads])
        self._field = self._snapshot = None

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
            self._tips = self.points.tips()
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
        reading = self._probe(tips, law.U, law.reach, law.steering, stream, law.ST)
        most, unit, reach = self._tip_terms
        if np.isfinite(most + unit + reach):
            points.dormant[tips] = GrowthLaw(most).share(reading.lowest) < SHORTEST_STEP
            self._tips = self._tips[~points.dormant[self._tips]]
        UG, GA = law.U * law.share(reading.DMIN), law.GA(points.heading[tips], reading)
        moving = law.share(np.maximum(reading.DMIN, reading.lowest)) >= SHORTEST_STEP
        moving &= self._lands_within(tips, GA, UG, law.steering)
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
        offer = _Offer(ids, law, ties)
        self._branched = _cycle(self._branched, self._turn(site)._replace(offer=offer))
        trial = stream.uniform(ids)
        hopeful = np.flatnonzero(trial < law.room(points.floor[ids]) * spacing)
        ids, law, trial, spacing = take((ids, law, trial, spacing), hopeful)
        PRB, BRA, length = self._prospects(_Offer(ids, law, ties), spacing)
        passed = np.flatnonzero(trial < PRB)
        # Of a segment's successes, the one that passed its trial by the widest ratio branches.
        passed = passed[portable.stable_order(trial[passed] / PRB[passed])]
        chosen = np.sort(passed[np.unique(points.segment[ids[passed]], return_index=True)[1]])
        base = ids[chosen]
        self._step(base, BRA[chosen], length[chosen], order=points.order[base] + 1)

    def _prospects(self, offer: _Offer, spacing: Floats) -> tuple[Floats, Floats, Floats]:
        """Probe the points, and return PRB, BRA and the length of each branch's first step.

        PRB is 0 where the branch would leave its outline.
        """
        (ids, law, ties), points = offer, self.points
        reading = self._probe(
            ids, points.unit[ids], points.reach[ids], law.steering, ties, law.STBR
        )
        BRA = law.BRA(points.heading[ids], reading)
        length = points.unit[ids] * np.maximum(law.room(reading.DMIN), SHORTEST_STEP)
        allowed = self._lands_within(ids, BRA, length, law.steering)
        return law.room(reading.DMIN) * spacing * allowed, BRA, length

    def _turn(self, site: Hashable) -> _Turn:
        self.serial += 1
        self._snapshot = None
        return _Turn(site, self.serial, self.points.count)

    def _ahead(self, ids: Array, heading: Floats, length: Reals) -> tuple[Floats, Floats]:
        cos, sin = portable.cos_sin(heading)
        return self.points.x[ids] + length * cos, self.points.y[ids] + length * sin

    def _lands_within(
        self, ids: Array, heading: Floats, length: Floats, by: Steering
    ) -> bool | Flags:
        return by.within is None or by.allows(*self._ahead(ids, heading, length))

    def _step(self, base: Array, heading: Floats, length: Reals, **columns: Reals) -> None:
        if len(base):
            x, y = self._ahead(base, heading, length)
            self._add(base, x=x, y=y, heading=heading, length=length, **columns)

    def _add(self, parent: Array, **columns: Reals) -> Array:
        points = self.points
        self._limits.check("points", points.count + len(parent))
        new = points.add(parent, born=self.clock, **columns)
        if self._field:
            self._field.add(points.x[new], points.y[new], points.length[new])
        self._tips = np.concatenate([self._tips, new])
        self._stems = np.concatenate([self._stems, new])
        self._snapshot = None
        return new

    def _probe(
        self, ids: Array, U: Reals, reach: Reals, by: Steering, ties: Stream, persistence: Reals
    ) -> Reading:
        if not len(ids):
            return Reading(*np.empty((4, 0)))
        points = self.points
        x, y = points.x[ids], points.y[ids]
        queries = np.empty((len(ids), 7))
        for column, values in enumerate((x, y, U, reach, *by.pull(x, y))):
            queries[:, column] = values
        field = self._field_for(float(np.max(U * reach)))
        reading = field.probe(queries, ids, ties.key, with_GR=bool(np.any(persistence)))
        own = (points.unit[ids] == U) & (points.reach[ids] == reach)
        points.floor[ids[own]] = DIP * reading.lowest[own]
        return reading

    def _field_for(self, radius: float) -> DensityField:
        if self._field is None or not radius / 3 <= self._field.cell <= radius * 3:
            points, self._field = self.points, DensityField(radius)
            self._field.add(*(c[: points.count] for c in (points.x, points.y, points.length)))
            self._field.add(*self._obstacles.T)
        return self._field

    # What can still happen

    def _able_to_branch(self, since: int = 0) -> Array:
        """Return the points that still have the chance that a `branch` rule in play gave them."""
        able = [np.empty(0, np.int64)]
        for turn in self._branched:
            if turn.offer and turn.serial > since:
                ids, law, _ = turn.offer
                spacing = law.spacing(*self.points.distances(ids))
                hopeful = law.room(self.points.floor[ids]) * spacing >= FAINTEST_CHANCE
                PRB = self._prospects(take(turn.offer, hopeful), spacing[hopeful])[0]
                able.append(ids[hopeful][PRB >= FAINTEST_CHANCE])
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
        return idle and not len(self._able_to_branch(since))

    def begin_loop(self) -> None:
        """Make `stalled` ignore the rules run so far, since a new loop may bring new laws."""
        self._loop_start = self.serial

    @property
    def stalled(self) -> bool:
        return self.exhausted(self._loop_start)

    def snapshot(self) -> Tree:
        if self._snapshot is None:
            points = self.points
            self._snapshot = Tree(
                **{name: getattr(points, name)[: points.count].copy() for name in COLUMNS},
                old=self.old(),
                tips_carried=points.tips_carried(),
                obstacles=self._obstacles,
                clock=self.clock,
                backdrop=self._backdrop,
            )
        return self._snapshot
