"""One beam as an engineer draws it: its section, supports, holes and loads, in mm and N.

x runs along the grain to the right, and y up from mid-depth. The finite elements, the rules and the design
check all start from this one description.
"""

import math
from dataclasses import dataclass

from orchestrator.beams.statics import Load, Statics, Support


@dataclass(frozen=True, slots=True)
class Flanges:
    """The two equal flanges of an I-joist."""

    depth: float
    width: float


@dataclass(frozen=True, slots=True)
class Section:
    """`width` is that of the part with the holes: the whole of a rectangle, or the web between flanges."""

    depth: float
    width: float
    flanges: Flanges | None = None
    cross_layers: float = 0.0  # in cross-laminated timber, the part of `width` whose grain is upright


@dataclass(frozen=True, slots=True)
class Rods:
    """A row of rods across the width, at each of two opposite corners of a hole."""

    diameter: float
    count: int  # in one row
    length: float | None  # from the face of the beam; None is through the whole depth
    distance: float  # from the edge of the hole to their axis
    angle: float = 90.0  # to the grain, in degrees
    glued: bool = True  # or else screwed
    diagonal: str = "tension"  # the corners that the shear force puts in "tension" or in "compression"

    @property
    def inclined(self) -> bool:
        return self.angle != 90


@dataclass(frozen=True, slots=True)
class Panels:
    """One panel glued to each face, centred on a hole."""

    thickness: float  # of one panel
    length: float
    height: float


@dataclass(frozen=True, slots=True)
class Hole:
    """A rectangle with rounded corners. Its centre is at x = `position` and y = `offset`."""

    position: float
    length: float
    height: float
    radius: float
    offset: float = 0.0
    rods: tuple[Rods, ...] = ()
    panels: Panels | None = None

    @property
    def left(self) -> float:
        return self.position - self.length / 2

    @property
    def right(self) -> float:
        return self.position + self.length / 2

    @property
    def is_round(self) -> bool:
        """Only a circle counts as round; a slot with round ends is treated as a rectangle."""
        return all(math.isclose(side, 2 * self.radius, rel_tol=1e-6) for side in (self.length, self.height))

    def gap(self, other: "Hole") -> float:
        """Return the clear distance along the grain to another hole."""
        return abs(self.position - other.position) - (self.length + other.length) / 2


@dataclass(frozen=True, slots=True)
class EndNotch:
    """Cuts `depth` from the lower side, left of x = `position`. Its edge then falls over `taper`."""

    position: float
    depth: float
    taper: float = 0.0


@dataclass(frozen=True)
class Member:
    """A beam from x = `left` to `right`. One without supports is a segment, cut out of a longer beam."""

    section: Section
    left: float
    right: float
    supports: tuple[Support, ...] = ()
    holes: tuple[Hole, ...] = ()
    loads: tuple[Load, ...] = ()
    notch: EndNotch | None = None

    @property
    def statics(self) -> Statics:
        return Statics(self.supports, self.loads)
