"""Reactions and section forces, in N and mm.

x runs to the right, and loads are positive downwards. N is positive in tension, M when sagging, and
V = dM/dx.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from orchestrator.base.errors import InvalidCase

_SAME_PLACE = 1e-9  # relative to the position


class SectionForces(NamedTuple):
    N: float
    V: float
    M: float


@dataclass(frozen=True, slots=True)
class Support:
    position: float
    bearing_length: float = 0.0  # its reaction is spread evenly over this


@dataclass(frozen=True, slots=True)
class PointLoad:
    force: float
    position: float
    bearing_length: float = 0.0  # the force is spread evenly over this

    @property
    def size(self) -> float:
        return self.force

    def times(self, factor: float) -> "PointLoad":
        return replace(self, force=factor * self.force)

    @property
    def start(self) -> float:
        return self.position - self.bearing_length / 2

    @property
    def end(self) -> float:
        return self.position + self.bearing_length / 2

    def left_of(self, x: float) -> "PointLoad":
        """Return the resultant of the part that lies left of x."""
        if not self.bearing_length:
            return self if self.position < x else PointLoad(0.0, x)
        # Written so that the share is exactly 1/2 under the load, where V can then be exactly 0.
        share = min(max((x - self.position) / self.bearing_length + 0.5, 0.0), 1.0)
        return PointLoad(self.force * share, self.position - (1 - share) * self.bearing_length / 2)


@dataclass(frozen=True, slots=True)
class LineLoad:
    intensity: float  # N/mm
    start: float
    end: float

    @property
    def size(self) -> float:
        return self.intensity

    def times(self, factor: float) -> "LineLoad":
        return replace(self, intensity=factor * self.intensity)

    def left_of(self, x: float) -> PointLoad:
        """Return the resultant of the part that lies left of x."""
        length = min(max(x, self.start), self.end) - self.start
        return PointLoad(self.intensity * length, self.start + length / 2)

    def as_points(self, cuts: list[float]) -> list[PointLoad]:
        """Return point loads that give the same reactions on supports at `cuts`, which are sorted.

        A reaction is cubic in a load's position between two supports, so Simpson's rule is exact.
        """
        inside = cuts[bisect_left(cuts, self.start) : bisect_left(cuts, self.end)]
        points = []
        for start, end in pairwise([self.start, *inside, self.end]):
            sixth = self.intensity * (end - start) / 6
            points += [
                PointLoad(sixth, start),
                PointLoad(4 * sixth, (start + end) / 2),
                PointLoad(sixth, end),
            ]
        return points


@dataclass(frozen=True, slots=True)
class SegmentLoad:
    """Loads the two ends of a segment so that it has these section forces at x = `position`."""

    forces: SectionForces
    position: float = 0.0

    def at(self, x: float) -> SectionForces:
        N, V, M = self.forces
        return SectionForces(N, V, M + V * (x - self.position))


Load = PointLoad | LineLoad | SegmentLoad


def support_moments(supports: list[float], loads: list[PointLoad]) -> list[float]:
    """Return the bending moment over each of the sorted supports, by Clapeyron's equation of three moments.

    At an inner support between the spans l and r, with a load P at the distance c from a span's far end:
    M_left l + 2 M (l + r) + M_right r = - sum of P c (span^2 - c^2) / span.
    """
    spans = [right - left for left, right in pairwise(supports)]
    known = [0.0] * len(supports)  # the right-hand sides; at the two ends, the moments of the cantilevers
    last = len(supports) - 1
    for load in loads:
        right = bisect_left(supports, load.position)
        if right == 0:
            known[0] -= load.force * (supports[0] - load.position)
        elif right > last:
            known[last] -= load.force * (load.position - supports[last])
        else:
            left = right - 1
            span, a, b = spans[left], load.position - supports[left], supports[right] - load.position
            if left > 0:
                known[left] -= load.force * b * (span**2 - b**2) / span
            if right < last:
                known[right] -= load.force * a * (span**2 - a**2) / span
    if len(spans) == 1:
        return known
    from scipy.linalg import solve_banded  # It is slow to import, and most beams have one span.

    above = [0.0, 0.0, *spans[1:]]
    diagonal = [1.0, *(2 * (left + right) for left, right in pairwise(spans)), 1.0]
    below = [*spans[:-1], 0.0, 0.0]
    inner = solve_banded((1, 1), [above, diagonal, below], known, check_finite=False)[1:-1]
    return [known[0], *map(float, inner), known[last]]


def support_forces(supports: list[float], loads: list[PointLoad]) -> list[float]:
    """Return the reaction of each of the sorted supports, positive upwards."""
    forces = [0.0] * len(supports)
    for load in loads:  # first as if the beam had a hinge over every support
        right = bisect_left(supports, load.position)
        if right == 0:
            forces[0] += load.force
        elif right == len(supports):
            forces[-1] += load.force
        else:
            start, end = supports[right - 1], supports[right]
            share = (load.position - start) / (end - start)
            forces[right - 1] += load.force * (1 - share)
            forces[right] += load.force * share
    moments = support_moments(supports, loads)
    for left, (start, end) in enumerate(pairwise(supports)):
        shear = (moments[left + 1] - moments[left]) / (end - start)
        forces[left] += shear
        forces[left + 1] -= shear
    return forces


def check_supports(supports: tuple[Support, ...]) -> None:
    """Raise `InvalidCase` unless the supports hold the beam, each in a place of its own."""
    if len(supports) < 2:
        raise InvalidCase(
            f"a beam needs two supports or more, and this one has {len(supports)}: it is a mechanism. "
            "A support does not clamp the beam"
        )
    for left, right in pairwise(sorted(support.position for support in supports)):
        if right - left <= _SAME_PLACE * max(abs(left), abs(right)):
            raise InvalidCase("two supports stand in the same place. Give each support its own position")


@dataclass
class _Stretch:
    """A span or a cantilever, with all that is needed for the section forces in it."""

    loads: list[PointLoad | LineLoad] = field(default_factory=list)  # those that reach into it
    force: float = 0.0  # the sum of the loads that end further left
    moment: float = 0.0  # the sum of their force times their position


@dataclass(frozen=True)
class Statics:
    """A beam on two or more supports under point and line loads, or a segment under one `SegmentLoad`.

    The reactions are those of Euler-Bernoulli theory with a constant section and rigid supports, with each
    reaction and point load in one point. Bearing lengths then spread them for the section forces.
    """

    supports: tuple[Support, ...]
    loads: tuple[Load, ...]

    @cached_property
    def points(self) -> list[PointLoad]:
        return [load for load in self.loads if isinstance(load, PointLoad)]

    @cached_property
    def lines(self) -> list[LineLoad]:
        return [load for load in self.loads if isinstance(load, LineLoad)]

    @cached_property
    def positions(self) -> list[float]:
        """Where the supports are, from left to right."""
        return sorted(support.position for support in self.supports)

    @cached_property
    def reactions(self) -> tuple[float, ...]:
        """The force of each support, positive upwards, in the order of `supports`."""
        check_supports(self.supports)
        loads = [*self.points, *(point for line in self.lines for point in line.as_points(self.positions))]
        forces = dict(zip(self.positions, support_forces(self.positions, loads), strict=True))
        return tuple(forces[support.position] for support in self.supports)

    def concentrated(self) -> "Statics":
        """Return the same beam with every reaction and point load acting in one point, as codes assume."""
        supports = tuple(Support(support.position) for support in self.supports)
        points = (replace(load, bearing_length=0.0) for load in self.points)
        return Statics(supports, (*points, *self.lines))

    @cached_property
    def _point_forces(self) -> list[PointLoad]:
        """The point loads, and the reactions as loads."""
        pairs = zip(self.supports, self.reactions, strict=True)
        return [*self.points, *(PointLoad(-force, at.position, at.bearing_length) for at, force in pairs)]

    @cached_property
    def _stretches(self) -> list[_Stretch]:
        """The left cantilever, the spans and the right cantilever. Each includes its right end."""
        stretches = [_Stretch() for _ in range(len(self.supports) + 1)]
        loads: list[PointLoad | LineLoad] = [*self._point_forces, *self.lines]
        for load in loads:
            first, last = bisect_left(self.positions, load.start), bisect_left(self.positions, load.end)
            for stretch in stretches[first : last + 1]:
                stretch.loads.append(load)
            if last + 1 < len(stretches):
                whole = load.left_of(load.end) if isinstance(load, LineLoad) else load
                stretches[last + 1].force += whole.force
                stretches[last + 1].moment += whole.force * whole.position
        for before, stretch in pairwise(stretches):
            stretch.force += before.force
            stretch.moment += before.moment
        return stretches

    @cached_property
    def _segment_load(self) -> SegmentLoad | None:
        return next((load for load in self.loads if isinstance(load, SegmentLoad)), None)

    def sides(self, x: float) -> tuple[SectionForces, SectionForces]:
        """Return the forces just left and just right of x. They differ under a concentrated force."""
        if self._segment_load:
            return self._segment_load.at(x), self._segment_load.at(x)
        stretch = self._stretches[bisect_left(self.positions, x)]
        shear, moment, here = 0.0 - stretch.force, stretch.moment - stretch.force * x, 0.0
        for load in stretch.loads:
            passed = load.left_of(x)
            shear -= passed.force
            moment -= passed.force * (x - passed.position)
            if isinstance(load, PointLoad) and load.position == x and not load.bearing_length:
                here += load.force
        return SectionForces(0.0, shear, moment), SectionForces(0.0, shear - here, moment)

    def at(self, x: float) -> SectionForces:
        """Return the forces at x; under a concentrated force, with the larger of the two shear forces."""
        return max(self.sides(x), key=lambda forces: abs(forces.V))

    @cached_property
    def stations(self) -> list[float]:
        """Every place where V or M can be extreme: loads, supports, and where V passes through zero."""
        places = {x for line in self.lines for x in (line.start, line.end)}
        for load in self._point_forces:
            places |= {load.start, load.end}
        for start, end in pairwise(sorted(places)):
            first, last = self.sides(start)[1].V, self.sides(end)[0].V
            if first * last < 0:
                places.add(start + (end - start) * first / (first - last))
        return sorted(places)
