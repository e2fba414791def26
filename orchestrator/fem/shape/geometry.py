"""What a solve depends on: the geometry in beam depths and the stiffnesses as ratios.

x runs along the grain from the middle of the holes, y up from mid-depth. Two beams with equal
shapes share one solve, whatever their size, width, strengths and mix of section forces.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.materials import Stiffness
from orchestrator.beams.member import Hole, Point, ratio
from orchestrator.beams.statics import LineLoad, PointLoad, Statics, Support


@dataclass(frozen=True, slots=True)
class Layer:
    """A horizontal strip of one material. Thickness is in units of that of the layer with the holes."""

    name: str
    bottom: float
    top: float
    thickness: float
    stiffness: Stiffness


class Bearing(NamedTuple):
    """A place on the outline where a force is spread evenly over `length`."""

    x: float
    y: float
    length: float


class Interval(NamedTuple):
    """A part of the beam's length."""

    start: float
    end: float

    def distance(self, x: float) -> float:
        return max(self.start - x, x - self.end, 0.0)


@dataclass(frozen=True, slots=True)
class NotchCut:
    """Cuts away what lies below `y` and left of x = 0; its edge then falls over the length `taper`."""

    y: float
    taper: float


@dataclass(frozen=True, slots=True)
class BondedLayer:
    """A second material within `half_length` of x = `centre`, bonded to the timber, with the same holes."""

    layer: Layer
    half_length: float
    centre: float = 0.0

    @property
    def left(self) -> float:
        return self.centre - self.half_length

    @property
    def right(self) -> float:
        return self.centre + self.half_length

    def covers(self, hole: Hole) -> bool:
        return self.left < hole.position < self.right and self.layer.bottom < hole.offset < self.layer.top


@dataclass(frozen=True, slots=True)
class RodLine:
    """A row of `count` rods across the width.

    `axial` is their E A over E_x width depth, and `bond` their force per length and slip times
    depth / (E_x width).
    """

    start: Point
    end: Point
    axial: float
    bond: float
    count: int
    diagonal: str
    hole: int


@dataclass(frozen=True, slots=True)
class Crack:
    """A straight crack from a free edge; the elements at its tip have the size `tip_size`.

    With `stations` it is the path of a growing crack. They are the distances from the mouth at which one
    element ends and the next begins. The crack's tip starts at the second, and the last is the path's end.
    """

    mouth: Point
    tip: Point
    tip_size: float
    stations: tuple[float, ...] = ()

    @property
    def length(self) -> float:
        return math.dist(self.mouth, self.tip)

    def at(self, distance: float) -> Point:
        """Return the point at this distance from the mouth."""
        (x0, y0), (x1, y1), share = self.mouth, self.tip, distance / self.length
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    @classmethod
    def along(cls, mouth: Point, direction: Point, length: float, tip_elements: int) -> "Crack":
        """Return the crack, rounded as all shapes are, with `tip_elements` tip elements to its length."""
        x, y = (rounded_place(float(each)) for each in mouth)
        tip = (rounded_place(x + length * direction[0]), rounded_place(y + length * direction[1]))
        return cls((x, y), (float(tip[0]), float(tip[1])), float(f"{length / tip_elements:.3g}"))


@dataclass(frozen=True, slots=True)
class Shape:
    """A beam of unit depth from x = `left` to `right`: a `Segment`, a `WholeBeam` or a `NotchedEnd`.

    The first layer holds the holes, which are listed from the left. Criteria look at the `windows`, of which
    each hole has one, or without any at |x| <= `reach`. A field that is added here must also enter the key,
    in key.py.
    """

    layers: tuple[Layer, ...]
    holes: tuple[Hole, ...]
    left: float
    right: float
    reach: float
    refinement: float
    bearings: tuple[Bearing, ...] = ()
    notch: NotchCut | None = None
    overlays: tuple[BondedLayer, ...] = ()
    rods: tuple[RodLine, ...] = ()
    cracks: tuple[Crack, ...] = ()
    line_loads: tuple[Interval, ...] = ()  # on the top face
    windows: tuple[Interval, ...] = ()  # they may touch, but do not overlap

    @property
    def load_names(self) -> tuple[str, ...]:
        """The names of the numbers in one of its loads."""
        return ("P",)

    @property
    def web(self) -> Layer:
        return self.layers[0]

    @property
    def panels(self) -> list[BondedLayer]:
        """The overlays that have edges of their own."""
        return [overlay for overlay in self.overlays if overlay.half_length < math.inf]

    def is_overlaid(self, hole: Hole) -> bool:
        return any(overlay.covers(hole) for overlay in self.overlays)

    @property
    def judged(self) -> tuple[Interval, ...]:
        """Where the criteria look."""
        return self.windows or (Interval(-self.reach, self.reach),)

    @property
    def free_ends(self) -> tuple[float, ...]:
        """The x of each end that is an end of the real beam, and not a cut through it."""
        return ()

    @property
    def stress_raisers(self) -> tuple[Hole, ...]:
        """Where cracks start: the holes, or the corner of the notch as a sharp hole of no size."""
        if self.notch:
            return (Hole(0.0, 0.0, 0.0, 0.0, self.notch.y),)
        return self.holes

    @property
    def has_crack_paths(self) -> bool:
        return any(crack.stations for crack in self.cracks)

    @property
    def has_sharp_corner(self) -> bool:
        return any(each.sharp for each in self.stress_raisers)

    def nearest(self, x: float) -> int:
        """Return the index of the stress raiser that is nearest to x along the beam."""
        holes = self.holes
        return bisect_left(
            range(len(holes) - 1), x, key=lambda at: (holes[at].right + holes[at + 1].left) / 2
        )

    def distance(self, x: float, y: float) -> float:
        """Return the distance from a point in the material to the nearest stress raiser."""
        return min(each.distance(x, y) for each in self.stress_raisers)

    def outline(self, layer: Layer | None = None) -> list[Point]:
        """Return the corners of one layer, or of the whole beam, anticlockwise from the lower left."""
        bottom, top = (layer.bottom, layer.top) if layer else (-0.5, 0.5)
        lower = [(self.left, bottom)]
        if self.notch:
            lower = [(self.left, self.notch.y), (0.0, self.notch.y), (self.notch.taper, bottom)]
        return [*lower, (self.right, bottom), (self.right, top), (self.left, top)]

    def ligament(self, hole: Hole, side: int) -> float:
        """Return the material left between a hole and the top (side 1) or bottom (-1) of its layer."""
        edge = self.web.top if side > 0 else self.web.bottom
        return side * (edge - hole.offset) - hole.height / 2


class Segment(Shape):
    """A piece cut out of a longer beam, with section forces on both ends."""

    __slots__ = ()

    @property
    def load_names(self) -> tuple[str, ...]:
        return ("N", "V", "M")


class WholeBeam(Shape):
    """A beam on its supports, which are the bearings of its lower face, under point and line loads."""

    __slots__ = ()

    @property
    def free_ends(self) -> tuple[float, ...]:
        return self.left, self.right

    @property
    def load_names(self) -> tuple[str, ...]:
        points = [f"P{number}" for number in range(1, sum(each.y > 0 for each in self.bearings) + 1)]
        lines = [f"q{number}" for number in range(1, len(self.line_loads) + 1)]
        return ("P",) if [*points, *lines] == ["P1"] else (*points, *lines)

    @property
    def unit_statics(self) -> list[Statics]:
        """Under each of its loads alone, at the size 1 and with lengths in depths."""
        supports = tuple(Support(x, length) for x, y, length in self.bearings if y < 0)
        loads: list[PointLoad | LineLoad] = [
            PointLoad(1.0, x, length) for x, y, length in self.bearings if y > 0
        ]
        loads += [LineLoad(1.0, start, end) for start, end in self.line_loads]
        return [Statics(supports, (load,)) for load in loads]


class NotchedEnd(Shape):
    """The left end of a beam, with the reaction on its one bearing and section forces on the right end."""

    __slots__ = ()

    @property
    def free_ends(self) -> tuple[float, ...]:
        return (self.left,)


def within(intervals: tuple[Interval, ...], x: Floats) -> np.ndarray:
    """Tell for each x whether it lies in one of the intervals."""
    inside = np.zeros(x.shape, dtype=bool)
    for start, end in intervals:
        inside |= (start <= x) & (x <= end)
    return inside


def from_arc_centres(hole: Hole, points: Floats) -> Floats:
    """Return the way to each point (n, 2) from the rectangle between the centres of a hole's arcs.

    On the hole's edge it is normal to that edge, and as long as the radius.
    """
    from_centre = points - (hole.position, hole.offset)
    return np.sign(from_centre) * np.maximum(np.abs(from_centre) - (hole.half_flat_x, hole.half_flat_y), 0)


def clear_distance(hole: Hole, other: Hole) -> float:
    """Return the gap between two holes of a shape, rounded as its other lengths are."""
    return ratio(hole.gap(other))


def rounded_place(x: float) -> float:
    """Round a coordinate in depths as all shapes do. Adding 0 turns -0 into 0, which has another text."""
    return round(x, 9) + 0.0
