"""Section forces of a beam on two supports. x runs from the left support; loads are positive downwards."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from orchestrator.codes.glulam.opening import Forces


class PointLoad(NamedTuple):
    force: float
    position: float


class LineLoad(NamedTuple):
    intensity: float
    start: float
    end: float

    def left_of(self, x: float) -> PointLoad:
        """Return the resultant of the part left of x."""
        length = min(max(x, self.start), self.end) - self.start
        return PointLoad(self.intensity * length, self.start + length / 2)


@dataclass(frozen=True)
class Statics:
    span: float
    points: tuple[PointLoad, ...]
    lines: tuple[LineLoad, ...]

    @cached_property
    def reactions(self) -> tuple[float, float]:
        """The left and the right reaction, positive upwards."""
        loads = [*self.points, *(line.left_of(line.end) for line in self.lines)]
        right = sum(force * position for force, position in loads) / self.span
        return sum(force for force, _ in loads) - right, right

    @cached_property
    def _concentrated(self) -> list[PointLoad]:
        return [*self.points, PointLoad(-self.reactions[0], 0.0), PointLoad(-self.reactions[1], self.span)]

    def sides(self, x: float) -> tuple[Forces, Forces]:
        """Return the forces just left and just right of x."""
        passed = [load for load in self._concentrated if load.position < x]
        passed += [line.left_of(x) for line in self.lines]
        shear = 0.0 - sum(force for force, _ in passed)
        moment = 0.0 - sum(force * (x - position) for force, position in passed)
        here = sum(force for force, position in self._concentrated if position == x)
        return Forces(shear, moment), Forces(shear - here, moment)

    def at(self, x: float) -> Forces:
        """Return the forces at x; under a point load, with the larger of the two shear forces."""
        return max(self.sides(x), key=lambda forces: abs(forces.V))

    @cached_property
    def stations(self) -> list[float]:
        """Every place where V or M can be extreme: loads, supports, and where V passes through zero."""
        places = {load.position for load in self._concentrated}
        places |= {x for line in self.lines for x in (line.start, line.end)}
        for start, end in pairwise(sorted(places)):
            first, last = self.sides(start)[1].V, self.sides(end)[0].V
            if first * last < 0:
                places.add(start + (end - start) * first / (first - last))
        return sorted(places)
