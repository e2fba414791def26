"""One hole in a rectangular section, in mm, and the section forces beside it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from orchestrator.beams.member import Hole, Section
from orchestrator.codes.equation import Working


def chords(section: Section, hole: Hole) -> tuple[float, float]:
    """Return the depth of the timber above the hole and below it."""
    each = (section.depth - hole.height) / 2
    return each - hole.offset, each + hole.offset


def hole_working(section: Section, hole: Hole) -> Working:
    """Start a calculation in the symbols of the Graz thesis, figure 2.2."""
    above, below = chords(section, hole)
    sizes = {"h": section.depth, "b": section.width, "h_ro": above, "h_ru": below}
    return Working(sizes | {"a": hole.length, "h_d": hole.height, "r": hole.radius})


class Forces(NamedTuple):
    """V in N and M in N mm. Sagging is positive, and V = dM/dx."""

    V: float
    M: float


@dataclass(frozen=True)
class Opening:
    """`offset` is the height of the hole's centre above mid-depth."""

    depth: float
    width: float
    length: float
    height: float
    radius: float
    offset: float

    @property
    def is_round(self) -> bool:
        """Only a circle counts as round; a slot with round ends is treated as a rectangle."""
        return all(math.isclose(side, 2 * self.radius, rel_tol=1e-6) for side in (self.length, self.height))

    @property
    def above(self) -> float:
        return (self.depth - self.height) / 2 - self.offset

    @property
    def below(self) -> float:
        return (self.depth - self.height) / 2 + self.offset

    def working(self) -> Working:
        """Start a calculation in the symbols of the Graz thesis, figure 2.2."""
        section = {"h": self.depth, "b": self.width, "h_ro": self.above, "h_ru": self.below}
        return Working(section | {"a": self.length, "h_d": self.height, "r": self.radius})
