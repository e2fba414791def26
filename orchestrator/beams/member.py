"""One beam as an engineer draws it: its section, supports, holes and loads, in mm and N.

x runs along the grain to the right, and y up from mid-depth. The finite elements, the rules and the design
check all start from this one description. The geometry of holes and rods also holds in depths.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from orchestrator.beams.statics import Load, PointLoad, SegmentLoad, Statics, Support

Point = tuple[float, float]
Axis = tuple[Point, Point]  # the two ends of a rod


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
    axial_stiffness: float = 0.0  # E A of one rod, in N; only the finite elements need it
    bond_stiffness: float = 0.0  # shear stress on a rod's surface per slip, in MPa/mm; likewise
    core_diameter: float = 0.0  # of the steel that carries the force; likewise
    nominal_diameter: float = 0.0  # the hole's rod_diameter, also where this row has another; likewise
    crack_beyond: float = 0.0  # how far the crack of the cracked state runs past their axis; likewise

    @property
    def inclined(self) -> bool:
        return self.angle != 90


@dataclass(frozen=True, slots=True)
class Panels:
    """One panel glued to each face, centred on a hole."""

    thickness: float  # of one panel
    length: float
    height: float
    centre: Point | None = None  # if not the hole's: a panel can cover a row of holes, or the whole depth


@dataclass(frozen=True, slots=True)
class Hole:
    """A rectangle with rounded corners. Its centre is at x = `position` and y = `offset`.

    Its geometry holds in any one unit of length.
    """

    position: float
    length: float
    height: float
    radius: float
    offset: float = 0.0
    rods: tuple[Rods, ...] = ()
    panels: Panels | None = None
    untrimmed: "Hole | None" = None  # its size as given, if it touches a flange and was made smaller
    number: int = 0  # of its [[hole]] table in a study, if it has one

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

    @property
    def sharp(self) -> bool:
        return self.radius == 0

    @property
    def half_flat_x(self) -> float:
        """Half the straight part of the top and bottom edges."""
        return _half_flat(self.length, self.radius)

    @property
    def half_flat_y(self) -> float:
        """Half the straight part of the left and right edges."""
        return _half_flat(self.height, self.radius)

    def distance(self, x: float, y: float) -> float:
        """Return the distance from a point in the material to the hole's edge."""
        beside = abs(x - self.position) - self.half_flat_x
        above = abs(y - self.offset) - self.half_flat_y
        return math.hypot(max(beside, 0), max(above, 0)) - self.radius

    def gap(self, other: "Hole") -> float:
        """Return the clear distance along the grain to another hole."""
        return abs(self.position - other.position) - (self.length + other.length) / 2

    def gap_to_bearing(self, force: Support | PointLoad) -> float:
        """Return the clear distance along the grain to a bearing; it is negative if they overlap."""
        return abs(force.position - self.position) - (self.length + force.bearing_length) / 2


def _half_flat(side: float, radius: float) -> float:
    half = side / 2 - radius
    # A straight part that only rounding has made does not count.
    return half if half > 1e-4 * side else 0.0


def row_positions(count: int, pitch: float) -> list[float]:
    """Return the centres of evenly spaced holes, from the middle of their row."""
    return [(index - (count - 1) / 2) * pitch for index in range(count)]


def middle_of(holes: Sequence[Hole]) -> float:
    """Return the x half way between the outer edges of holes that are listed from the left."""
    if len(holes) == 1:
        return holes[0].position
    return (holes[0].left + holes[-1].right) / 2


def least_gap(holes: Sequence[Hole]) -> float:
    """Return the least clear distance between holes that are listed from the left; infinite for one hole."""
    return min((left.gap(right) for left, right in pairwise(holes)), default=math.inf)


def gap_beside(holes: Sequence[Hole], index: int) -> float:
    """Return the clear distance from one of the holes to the nearer of its neighbours."""
    return least_gap(holes[max(index - 1, 0) : index + 2])


@dataclass(frozen=True, slots=True)
class EndNotch:
    """Cuts `depth` from the lower side, left of x = `position`. Its edge then falls over `taper`."""

    position: float
    depth: float
    taper: float = 0.0


@dataclass(frozen=True, slots=True)
class SupportScrews:
    """Upright screws from the lower face, centred on each support: `count` along the beam."""

    length: float
    count: int
    spacing: float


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
    support_screws: SupportScrews | None = None

    @property
    def is_whole_beam(self) -> bool:
        """Whether supports carry all of the load, so that no end is cut."""
        return bool(self.supports) and not any(isinstance(load, SegmentLoad) for load in self.loads)

    @property
    def normal_force(self) -> float:
        """Only the section forces of a segment have one, and it is the same all along."""
        return sum(load.forces.N for load in self.loads if isinstance(load, SegmentLoad))

    @cached_property
    def statics(self) -> Statics:
        return Statics(self.supports, self.loads)

    def largest_shear(self, hole: Hole) -> float:
        """Return the size of the shear force at the edge of a hole at which it is larger."""
        return max(abs(self.statics.at(x).V) for x in (hole.left, hole.right))


def through_length(rods: Rods, depth: float) -> float:
    """Return the length of a rod from one face of the beam to the other."""
    return depth / math.sin(math.radians(rods.angle))


def rod_axis(hole: Hole, rods: Rods, depth: float, right: int, up: int) -> Axis:
    """Return the ends of the rod that passes the right (1) or left (-1), upper (1) or lower (-1) corner.

    The rod starts on the face that is nearer to that corner, and ends on the other face at the latest.
    """
    angle = math.radians(rods.angle)
    sin, cos = math.sin(angle), math.cos(angle)
    away = hole.radius + rods.distance
    nearest_x = hole.position + right * (hole.half_flat_x + away * sin)
    nearest_y = hole.offset + up * (hole.half_flat_y + away * cos)
    start_x = nearest_x - right * (depth / 2 - up * nearest_y) * cos / sin
    length = through_length(rods, depth)
    if rods.length is not None:
        length = min(rods.length, length)
    return (start_x, up * depth / 2), (start_x + right * length * cos, up * (depth / 2 - length * sin))


def rod_axes(hole: Hole, rods: Rods, depth: float, sense: int) -> list[Axis]:
    """Return the axes at the upper and at the lower corner. `sense` is the sign of the shear force."""
    # Under a positive shear force the timber cracks at the upper right and the lower left of a hole.
    lean = sense if rods.diagonal == "tension" else -sense
    return [rod_axis(hole, rods, depth, lean * up, up) for up in (1, -1)]


def clearance(axis: Axis, hole: Hole) -> float:
    """Return the least distance between a rod's axis and the edge of a hole."""
    (x0, y0), (x1, y1) = axis
    shares = (step / 400 for step in range(401))
    return min(hole.distance(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) for share in shares)


@lru_cache(maxsize=4096)  # The cases of a study repeat most of their values.
def ratio(value: float, unit: float = 1.0) -> float:
    """Return value / unit to ten digits, so that 90/300 and 180/600 are the same number."""
    return float(f"{value / unit:.10g}") + 0.0
