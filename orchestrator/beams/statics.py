"""Reactions and section forces, in N and mm.

x runs to the right, and loads are positive downwards. N is positive in tension, M when sagging, and
V = dM/dx.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple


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

    def left_of(self, x: float) -> PointLoad:
        """Return the resultant of the part that lies left of x."""
        length = min(max(x, self.start), self.end) - self.start
        return PointLoad(self.intensity * length, self.start + length / 2)


@dataclass(frozen=True, slots=True)
class SegmentLoad:
    """Loads the two ends of a segment so that it has these section forces at x = `position`."""

    forces: SectionForces
    position: float = 0.0

    def at(self, x: float) -> SectionForces:
        N, V, M = self.forces
        return SectionForces(N, V, M + V * (x - self.position))


Load = PointLoad | LineLoad | SegmentLoad


@dataclass(frozen=True)
class Statics:
    """A beam on two supports under point and line loads, or a segment under one `SegmentLoad`."""

    supports: tuple[Support, ...]
    loads: tuple[Load, ...]

    @cached_property
    def points(self) -> list[PointLoad]:
        return [load for load in self.loads if isinstance(load, PointLoad)]

    @cached_property
    def lines(self) -> list[LineLoad]:
        return [load for load in self.loads if isinstance(load, LineLoad)]

    @cached_property
    def reactions(self) -> tuple[float, ...]:
        """The force of each support, positive upwards."""
        left, right = (support.position for support in self.supports)
        resultants = [*self.points, *(line.left_of(line.end) for line in self.lines)]
        on_right = sum(load.force * (load.position - left) for load in resultants) / (right - left)
        return sum(load.force for load in resultants) - on_right, on_right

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

    def sides(self, x: float) -> tuple[SectionForces, SectionForces]:
        """Return the forces just left and just right of x. They differ under a concentrated force."""
        for load in self.loads:
            if isinstance(load, SegmentLoad):
                return load.at(x), load.at(x)
        passed = [load.left_of(x) for load in self._point_forces] + [line.left_of(x) for line in self.lines]
        shear = 0.0 - sum(load.force for load in passed)
        moment = 0.0 - sum(load.force * (x - load.position) for load in passed)
        here = sum(
            load.force for load in self._point_forces if load.position == x and not load.bearing_length
        )
        return SectionForces(0.0, shear, moment), SectionForces(0.0, shear - here, moment)

    def at(self, x: float) -> SectionForces:
        """Return the forces at x; under a concentrated force, with the larger of the two shear forces."""
        return max(self.sides(x), key=lambda forces: abs(forces.V))

    @cached_property
    def stations(self) -> list[float]:
        """Every place where V or M can be extreme: loads, supports, and where V passes through zero."""
        places = {x for line in self.lines for x in (line.start, line.end)}
        for load in self._point_forces:
            places |= {load.position - load.bearing_length / 2, load.position + load.bearing_length / 2}
        for start, end in pairwise(sorted(places)):
            first, last = self.sides(start)[1].V, self.sides(end)[0].V
            if first * last < 0:
                places.add(start + (end - start) * first / (first - last))
        return sorted(places)
