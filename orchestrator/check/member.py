"""The beam that a beam file describes, with every default filled in."""

from dataclasses import dataclass
from typing import NamedTuple

from orchestrator.check.schema import BeamFile, HoleTable
from orchestrator.check.statics import Statics
from orchestrator.codes.equation import Working
from orchestrator.codes.glulam.code import Code
from orchestrator.codes.glulam.opening import Forces, Opening


class Rods(NamedTuple):
    """One row of rods on each side of a hole. `distance` is from the hole's edge to their axis."""

    glued: bool
    diameter: float
    number: int
    length: float
    distance: float
    angle: float

    @property
    def inclined(self) -> bool:
        return self.angle != 90


class Panels(NamedTuple):
    thickness: float
    length: float
    height: float


@dataclass(frozen=True)
class Hole:
    """`distances` holds those of l_A, l_v and l_z that are known."""

    number: int
    table: HoleTable
    opening: Opening
    position: float
    left: Forces
    centre: Forces
    right: Forces
    N: float
    distances: dict[str, float]
    rods: Rods | None
    panels: Panels | None

    @property
    def name(self) -> str:
        return f"Hole {self.number}"

    @property
    def shear(self) -> float:
        """The larger shear force of the two edges."""
        return max(self.left.V, self.right.V, key=abs)

    @property
    def shear_vanishes(self) -> bool:
        """Whether V is zero somewhere along the hole, so that the cracks need not lie on a diagonal."""
        return self.left.V * self.right.V <= 0 or abs(self.shear) * self.opening.depth < 1e-9 * abs(
            self.centre.M
        )

    def gap(self, other: "Hole") -> float:
        """Return the clear distance along the grain to another hole."""
        return abs(self.position - other.position) - (self.opening.length + other.opening.length) / 2


@dataclass(frozen=True)
class Member:
    """`constants` are the strengths and factors. Without `statics`, the section forces are given outright."""

    file: BeamFile
    code: Code
    constants: dict[str, float]
    ends: tuple[float, float] | None
    statics: Statics | None
    holes: tuple[Hole, ...]

    def working(self, hole: Hole | None = None) -> Working:
        """Start a calculation that knows the section, the material and the hole."""
        section = hole.opening.working() if hole else Working({"h": self.file.depth, "b": self.file.width})
        return section.given(**self.constants)
