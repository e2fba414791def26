"""What the design check adds to a member: the code, the constants, and each hole's forces and distances."""

import math
from dataclasses import dataclass, replace

from orchestrator.beams.member import Hole, Member, Panels, Rods, Section
from orchestrator.beams.statics import SectionForces, Statics
from orchestrator.check.combinations import Combination, Combinations
from orchestrator.check.input.loads import GivenLoad
from orchestrator.check.input.schema import BeamFile, HoleTable
from orchestrator.codes.equation import Working
from orchestrator.codes.glulam.limits import hole_working
from orchestrator.codes.glulam.standards import Code


@dataclass(frozen=True)
class DesignHole:
    """The member's hole `opening`, with the design forces at its edges and its centre.

    `distances` holds those of l_A, l_v and l_z that are known. Under characteristic loads the forces are
    those of one combination, and `shear_reverses` says whether V takes both signs among them all.
    """

    number: int
    table: HoleTable
    section: Section
    opening: Hole
    at_left: SectionForces
    at_centre: SectionForces
    at_right: SectionForces
    distances: dict[str, float]
    shear_reverses: bool = False

    def under(self, combination: Combination) -> "DesignHole":
        left, centre, right = forces_at(combination.statics, self.opening)
        return replace(self, at_left=left, at_centre=centre, at_right=right)

    @property
    def name(self) -> str:
        return f"Hole {self.number}"

    @property
    def position(self) -> float:
        return self.opening.position

    @property
    def rods(self) -> Rods | None:
        """A beam file gives rods on one diagonal only."""
        return self.opening.rods[0] if self.opening.rods else None

    @property
    def panels(self) -> Panels | None:
        return self.opening.panels

    @property
    def N(self) -> float:
        return self.at_centre.N

    @property
    def shear(self) -> float:
        """The larger shear force of the two edges."""
        return max(self.at_left.V, self.at_right.V, key=abs)

    @property
    def sense(self) -> int:
        """The sign of the shear force, which decides at which corners the rods lie."""
        return int(math.copysign(1, self.shear))

    @property
    def shear_vanishes(self) -> bool:
        """Whether V is zero somewhere along the hole, so that the cracks need not lie on a diagonal."""
        changes_sign = self.shear_reverses or self.at_left.V * self.at_right.V <= 0
        return changes_sign or abs(self.shear) * self.section.depth < 1e-9 * abs(self.at_centre.M)

    def working(self) -> Working:
        """Start a calculation that knows the sizes of the section and the hole."""
        return hole_working(self.section, self.opening)


@dataclass(frozen=True)
class DesignBeam:
    """The beam of a beam file, with every default filled in. `constants` are the strengths and factors.

    Design loads give `statics`, with the forces acting in points. Characteristic loads give `combinations`
    instead, and the beam has no k_mod until it is put `under` one of them. Without loads there is neither,
    and the file gives each hole's forces.
    """

    file: BeamFile
    member: Member
    code: Code
    constants: dict[str, float]
    loads: tuple[GivenLoad, ...]
    statics: Statics | None
    combinations: Combinations | None
    holes: tuple[DesignHole, ...] = ()

    def under(self, combination: Combination) -> "DesignBeam":
        """Return the beam with the design loads of one combination."""
        return replace(
            self,
            member=replace(self.member, loads=combination.statics.loads),
            constants=self.constants | {"k_mod": combination.k_mod},
            statics=combination.statics,
            combinations=None,
            holes=tuple(hole.under(combination) for hole in self.holes),
        )

    @property
    def reactions(self) -> tuple[list[float], list[float]]:
        """The least and the largest design reaction of each support, in N. Without loads there are none."""
        if self.combinations:
            least, largest = self.combinations.bounds(self.combinations.reactions)
            return least.tolist(), largest.tolist()
        forces = list(self.statics.reactions) if self.statics else []
        return forces, forces

    @property
    def overhangs(self) -> tuple[float, float]:
        """From the outer supports to the left end and to the right end."""
        member = self.member
        return member.supports[0].position - member.left, member.right - member.supports[-1].position

    def working(self, hole: DesignHole | None = None) -> Working:
        """Start a calculation that knows the section, the material and the hole."""
        section = self.member.section
        sizes = hole.working() if hole else Working({"h": section.depth, "b": section.width})
        return sizes.given(**self.constants)


def forces_at(statics: Statics, hole: Hole) -> list[SectionForces]:
    """Return the section forces at the hole's left edge, its centre and its right edge."""
    return [statics.at(x) for x in (hole.left, hole.position, hole.right)]
