"""A tree that rules are changing, one round at a time.

The result is that of probing every point in every round. The work is far less, because density
only rises: a point's last reading bounds its chances from then on. So most points can be left out
of a round (see `frontier`), and most of the rest fail their trial before any probe (`branching`).
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.models.drawings import geometry
from patternlang.models.trees.blocking import Blocked
from patternlang.models.trees.branching import Branching, Candidates
from patternlang.models.trees.frontier import Frontier
from patternlang.models.trees.laws import SHORTEST_STEP, BranchLaw, GrowthLaw, step_share, take
from patternlang.models.trees.sensing import DensitySensor
from patternlang.models.trees.skeleton import USUAL_REACH, Skeleton
from patternlang.models.trees.spaces import PLANE, SOLID
from patternlang.numerics import Array, Flags, Floats, Reals, portable
from patternlang.numerics.streams import Stream
from patternlang.patterns.color import INK
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.solids import Direction
from patternlang.patterns.tree import DENDRITE, SOMA, TAPERED, UNTYPED, Tree


class _Turn(NamedTuple):
    """One run of a `grow` or a `branch` rule. Only the latter has `candidates`."""

    site: Hashable
    serial: int
    points_before: int
    candidates: Candidates | None


def _in_play(turns: list[_Turn], latest: _Turn) -> list[_Turn]:
    """Add `latest` to the turns, and keep only those since its rule last ran.

    From a loop's second round on, that leaves one turn for each of its rules, and no others.
    """
    for n, turn in enumerate(turns):
        if turn.site == latest.site:
            return [*turns[n + 1 :], latest]
    return [*turns, latest]


class Growth:
    """A tree that rules are changing. `snapshot` gives it as a pattern.

    It carries on from `tree` if there is one, and `backdrop` and `in_space` are then that tree's.

    Attributes:
        clock: how often `grow` has run, which is what ages are counted in
        serial: how often `grow` and `branch` together have run on this object
    """

    kind = Kind.TREE

    def __init__(
        self,
        limits: Limits,
        tree: Tree | None = None,
        backdrop: tuple[Mark, ...] = (),
        in_space: bool = False,
    ) -> None:
        if tree:
            in_space = tree.z is not None
        self.in_space = in_space
        self.space = SOLID if in_space else PLANE
        self.points = Skeleton(self.space)
        self.joins: Array | None = None
        self.clock = 0
        self._backdrop = backdrop
        self._thinning: Floats | None = None
        # Flags the given tree's points that could already neither grow nor branch.
        self._old_at_start = np.empty(0, np.bool_)
        if tree:
            self.points.add_tree(tree)
            self.joins = tree.joins
            self.clock = tree.clock
            self._backdrop = tree.backdrop
            self._thinning = tree.thinning
            self._old_at_start = tree.old

        self._limits = limits
        self._sensor = DensitySensor(self.points, tree)
        self._frontier = Frontier(self.points)
        self._branching = Branching(self.points, self._sensor)
        self._blocked_tips: defaultdict[Hashable, Blocked] = defaultdict(Blocked)
        self._snapshot: Tree | None = None

        self.serial = 0
        self._serial_at_loop_start = 0
        self._grow_turns: list[_Turn] = []
        self._branch_turns: list[_Turn] = []
        self._sites_since_sprout: set[Hashable] = set()

    # Reading the tree

    def angles(self, ids: Array) -> Floats:
        """Return the headings as angles in the x–y plane."""
        headings = self.points.headings(ids)
        if self.in_space:
            return portable.atan2(headings[:, 1], headings[:, 0])
        return headings

    def resting_tips(self) -> Array:
        """Return the tips that the last `grow` left as they were; all, if none has run."""
        tips = self.points.growing_tips()
        if not self._grow_turns:
            return tips
        return tips[tips < self._grow_turns[-1].points_before]

    def is_first_turn(self, site: Hashable) -> bool:
        """Return True the first time that the rule at `site` asks, and after each new root."""
        is_first = site not in self._sites_since_sprout
        self._sites_since_sprout.add(site)
        return is_first

    def point_count(self) -> int:
        return self.points.count

    def snapshot(self) -> Tree:
        if self._snapshot is None:
            self._snapshot = self._as_tree()
        return self._snapshot

    def _as_tree(self) -> Tree:
        points = self.points
        columns = {name: getattr(points, name)[: points.count].copy() for name in points.columns}
        columns["heading"] = self.angles(np.arange(points.count))
        if (columns["type"] == UNTYPED).all():
            del columns["type"]
        if self._thinning is not None:
            grown = points.count - len(self._thinning)
            columns["thinning"] = np.pad(self._thinning, (0, grown), constant_values=1)
        return Tree(
            **columns,
            joins=self.joins,
            obstacles=self._sensor.obstacles,
            solid_obstacles=self._sensor.solid_obstacles,
            sampling_key=self._sensor.sampling_key,
            old=self.old(),
            tips_carried=points.tips_carried(),
            clock=self.clock,
            backdrop=self._backdrop,
        )

    # Changes that take no account of the density

    def sprout(self, at: Sequence[float], way: float | Direction, U: float, type: int) -> None:
        """Add a root and one step; or, if a soma is there already, one more stem on that."""
        heading = self.space.headings(way)
        soma = self._soma_at(self.space.place(at))
        if soma is None:
            root = self._add_root(at, heading, U, type, width=TAPERED)
            self._step(root, heading, U)
        else:
            self._add_stems(soma, heading, U, type)
        self._sites_since_sprout.clear()

    def soma(self, at: Sequence[float], radius: float, stems: int, U: float, type: int) -> None:
        """Add a cell body, with stems that are spread evenly."""
        self._limits.check("points", self.points.count + 2 * stems)
        (soma,) = self._add_root(at, self.space.headings(90), U, SOMA, width=2 * radius)
        self._frontier.drop_tip(soma)
        if stems:
            self._add_stems(soma, self.space.all_round(stems), U, type)
        self._sites_since_sprout.clear()

    def fan(self, tips: Array, count: int, spread: Reals) -> None:
        """Fan out `count` unit steps from each tip. A middle one carries the axis on."""
        points = self.points
        self._limits.check("points", points.count + len(tips) * count)
        spreads = np.broadcast_to(spread, len(tips))
        headings, leaves_axis = self.space.fanned(points.headings(tips), count, spreads)
        base = np.repeat(tips, count)
        self._step(base, headings, points.unit[base], order=points.order[base] + leaves_axis)
        # A dormant tip may have moved, and so lengthened a segment that was thought finished.
        self._frontier.restore_branchers()

    def avoid(self, beads: Floats) -> None:
        """Count more points in the density: rows of x, y and weight, or of x, y, z and weight."""
        self._sensor.add_obstacles(beads, self._limits)
        self._blocked_tips.clear()
        self._branching.forget()
        self._snapshot = None

    def join(self, pairs: Array) -> None:
        """Record that each tip in the first column is joined to the point in the second."""
        if not len(pairs):
            return
        if self.joins is None:
            self.joins = pairs
        else:
            self.joins = np.concatenate([self.joins, pairs])
        self._snapshot = None

    def paint(self, column: str, ids: Array, value: Reals) -> None:
        """Set the points' width, colour or type."""
        getattr(self.points, column)[ids] = value
        self._snapshot = None

    # The paper's rules

    def growers(self, DGT: object, U: object, reach: object) -> Array:
        """Return the tips that might grow under these arguments."""
        return self._frontier.growers(DGT, U, reach)

    def grow(self, tips: Array, law: GrowthLaw, stream: Stream, site: Hashable) -> None:
        """Take a step from each of `tips` that can move. All see the field as it was before.

        `tips` must come from `growers`.
        """
        points = self.points
        outline = law.steering.within
        self._grow_turns = _in_play(self._grow_turns, self._next_turn(site))
        self.clock += 1
        if outline is not None:
            tips, law = take((tips, law), self._blocked_tips[site].are_free(tips, law, points))
        if not len(tips):
            return

        reading = self._sensor.probe(tips, law.U, law.reach, law.steering, stream, law.ST)
        self._frontier.retire_crowded(tips, reading.lowest)
        UG = law.UG(reading.DMIN)
        GA = law.GA(points.headings(tips), reading, self.space)
        # DMIN can dip below the lowest sample, but the frontier relies on that sample, which only
        # rises. So a tip needs room by both.
        density = np.maximum(reading.DMIN, reading.lowest)
        moves = step_share(law.DGT, density) >= SHORTEST_STEP

        if outline is not None:
            is_inside = geometry.contains(outline, *points.ahead(tips, GA, UG))
            is_blocked = ~is_inside & ~points.dormant[tips] & reading.is_certain()
            self._blocked_tips[site].add(tips, is_blocked, law.U * law.reach)
            moves &= is_inside
        law = take(law, moves)
        self._step(tips[moves], GA[moves], UG[moves], unit=law.U, reach=law.reach)

    def branchers(self, DBT: object, DBL: object, DDL: object) -> Array:
        """Return the points that might branch under these arguments."""
        return self._frontier.branchers(DBT, DBL, DDL, self.serial)

    def branch(self, ids: Array, law: BranchLaw, stream: Stream, site: Hashable) -> None:
        """Make a random trial at each of `ids`, and add at most one branch to each segment.

        `ids` must come from `branchers`.
        """
        points = self.points
        spacing = law.spacing(*points.distances(ids))
        ids, law, spacing = take((ids, law, spacing), np.flatnonzero(spacing > 0))
        candidates = Candidates(ids, law, stream.part(0), site)
        self._branch_turns = _in_play(self._branch_turns, self._next_turn(site, candidates))
        branches = self._branching.new_branches(candidates, spacing, stream.uniform(ids))
        if branches is not None:
            base, BRA, length = branches
            self._step(base, BRA, length, order=points.order[base] + 1)

    def _next_turn(self, site: Hashable, candidates: Candidates | None = None) -> _Turn:
        self.serial += 1
        # Even a turn that adds no point can change which segments are old.
        self._snapshot = None
        return _Turn(site, self.serial, self.points.count, candidates)

    # What can still happen

    def old(self) -> Flags:
        """Return, for each point, whether its segment can neither grow nor branch."""
        points = self.points
        if not self._grow_turns and not self._branch_turns:
            added = points.count - len(self._old_at_start)
            return np.concatenate([self._old_at_start, np.zeros(added, np.bool_)])

        # A tip that has stayed a tip through all the `grow` rules in play cannot grow.
        young_tips = points.tips()
        if self._grow_turns:
            young_tips = young_tips[young_tips >= self._grow_turns[0].points_before]
        able_to_branch = self._branching.able_points(self._candidates_since(0))
        is_young = np.zeros(points.count, np.bool_)
        is_young[points.segment[young_tips]] = True
        is_young[points.segment[able_to_branch]] = True
        return ~is_young[points.segment[: points.count]]

    def exhausted(self, since: int) -> bool:
        """Whether the rules that ran after serial `since` added nothing, and never will."""
        turns = self._grow_turns + self._branch_turns
        counts = [turn.points_before for turn in turns if turn.serial > since]
        if not counts or min(counts) != self.points.count:
            return False
        return not self._branching.is_any_able(self._candidates_since(since))

    def begin_loop(self) -> None:
        """Make `stalled` ignore the rules run so far, since a new loop may bring new laws."""
        self._serial_at_loop_start = self.serial

    @property
    def stalled(self) -> bool:
        return self.exhausted(self._serial_at_loop_start)

    def _candidates_since(self, serial: int) -> list[Candidates]:
        turns = self._branch_turns
        return [turn.candidates for turn in turns if turn.candidates and turn.serial > serial]

    # Adding points

    def _soma_at(self, place: tuple[float, ...]) -> int | None:
        for soma in np.flatnonzero(self.points.are_somata(slice(self.points.count))).tolist():
            if self.points.position(soma) == place:
                return int(soma)
        return None

    def _add_root(
        self, at: Sequence[float], heading: Floats, U: float, type: int, width: float
    ) -> Array:
        """Add a point with no parent. It is given every column, since it has none to inherit."""
        return self._add(
            np.array([-1]),
            **self.space.columns(self.space.place(at), heading),
            length=U,
            order=0,
            unit=U,
            reach=USUAL_REACH,
            width=width,
            color=INK,
            type=type,
        )

    def _add_stems(self, soma: int, headings: Floats, U: float, type: int) -> None:
        """Add stems that each have a point on the soma's surface, and one step beyond."""
        if type == UNTYPED:
            type = DENDRITE
        radius = self.points.width[soma] / 2
        first = self.points.count
        self._step(np.full(len(headings), soma), headings, radius, unit=U, width=TAPERED, type=type)
        on_surface = np.arange(first, self.points.count)
        self._step(on_surface, headings, U)

    def _step(self, base: Array, heading: Floats, length: Reals, **columns: Reals) -> None:
        """Add a point one step beyond each of `base`."""
        if len(base):
            ends = self.points.ahead(base, heading, length)
            self._add(base, **self.space.columns(ends, heading), length=length, **columns)

    def _add(self, parent: Array, **columns: Reals) -> Array:
        self._limits.check("points", self.points.count + len(parent))
        new = self.points.add(parent, born=self.clock, **columns)
        self._sensor.add_points(new)
        self._frontier.add(new)
        self._snapshot = None
        return new
