"""A study's beam without tables: a row of holes, in a segment under section forces or on two supports."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.member import Hole, Member, Section, row_positions
from orchestrator.beams.reader import SMALLEST, read_hole, read_overhang
from orchestrator.beams.statics import LineLoad, PointLoad, SectionForces, SegmentLoad, Statics, Support
from surrogates.support.limits import above, below

RATIOS = ("moment_ratio", "normal_ratio")
FORCES = ("N", "V", "M")
OWN_OVERHANGS = ("overhang_left", "overhang_right")
SPAN = ("span", "load_position", "hole_position", "bearing_length", "overhang", *OWN_OVERHANGS)

PARAMETERS = {
    "moment_ratio": Parameter("-", 0.0),
    "normal_ratio": Parameter("-", 0.0),
    "N": Parameter("N", 0.0),
    "V": Parameter("N", 0.0),
    "M": Parameter("N mm", 0.0),
    "span": Parameter("mm"),
    "load_position": Parameter("mm"),
    "hole_position": Parameter("mm"),
    "bearing_length": Parameter("mm", 50.0),
    "overhang": Parameter("mm"),
    "overhang_left": Parameter("mm"),
    "overhang_right": Parameter("mm"),
}

LONGEST_SPAN = 200  # depths
OVERHANG = 0.5  # depths, where the study gives none
MOST_HOLES = 50

# All in N. A segment's load is (N, V, M / depth). A whole beam's has the force of each point load, and
# then the intensity of each line load times the depth.
LoadVector = tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Loading:
    """The reference load of a case, which the criteria scale. It is the load of the case's member."""

    load: LoadVector
    shears: tuple[float, ...]  # the signed shear force at each hole or notch, N
    forces_given: bool = False  # the user gave N, V and M or [[load]], so the factor is a result
    note: str = ""
    reactions: tuple[float, ...] = ()  # of a beam from tables, in N and positive upwards
    rod_senses: tuple[int, ...] = ()  # if the rods are placed for another of the `alternatives`
    alternatives: "tuple[Alternative, ...]" = ()  # all ways in which the loads can act, if there are several

    @property
    def shear(self) -> float:
        """The size of the shear force; the least, if the holes differ."""
        return min(map(abs, self.shears))

    @property
    def senses(self) -> list[int]:
        """The sign of V at each hole, by which its rods lie: -1 to the right of a point load."""
        return list(self.rod_senses) or [-1 if shear < 0 else 1 for shear in self.shears]


class Alternative(NamedTuple):
    """One way in which the loads act. Those that are absent have the size 0, so that one solve serves all."""

    name: str
    loads: tuple[PointLoad | LineLoad, ...]
    loading: Loading


class Arrangement(NamedTuple):
    """A member with what is cut out of it, and how it is loaded."""

    member: Member
    loading: Loading
    hole_spacing: float = 0.0


class HoleRow(NamedTuple):
    """Equal holes, with the clear distance `spacing` between them."""

    hole: Hole
    number: int
    spacing: float

    def centred(self) -> tuple[Hole, ...]:
        """Return the holes, with the middle of the row at x = 0."""
        positions = row_positions(self.number, self.hole.length + self.spacing)
        return tuple(self._hole(x) for x in positions)

    def starting_at(self, first: float) -> tuple[Hole, ...]:
        """Return the holes, with the centre of the first at this x."""
        return tuple(
            self._hole(first + index * (self.hole.length + self.spacing)) for index in range(self.number)
        )

    def _hole(self, position: float) -> Hole:
        return self.hole if position == self.hole.position else replace(self.hole, position=position)


def read_row(inputs: Inputs, section: Section) -> HoleRow:
    """Return the row of holes, if it can be meshed."""
    hole, depth = read_hole(inputs, section), section.depth
    given = hole.untrimmed or hole
    if below(side := min(given.length, given.height), SMALLEST * depth):
        raise InvalidCase(f"a hole of {side:g} mm is under 1/1000 of the depth; lengths are in mm")
    if given.radius > 0 and below(given.radius, SMALLEST * depth / 10):
        raise InvalidCase(
            f"corner_radius {given.radius:g} is under 1/10000 of the depth; give 0 for a sharp corner"
        )
    count = inputs.number("holes")
    if count != int(count) or not 1 <= count <= MOST_HOLES:
        raise InvalidCase(f"holes must be a whole number from 1 to {MOST_HOLES}, not {count:g}")
    if count == 1:
        return HoleRow(hole, 1, 0.0)
    spacing = inputs.number("hole_spacing")
    if below(spacing, SMALLEST * depth):
        raise InvalidCase(
            f"the holes overlap or touch: hole_spacing, the clear distance between them, is {spacing:g} mm"
        )
    return HoleRow(hole, int(count), spacing)


def read_arrangement(inputs: Inputs, section: Section) -> Arrangement:
    row = read_row(inputs, section)
    ratios, forces, span = (inputs.given(*group) for group in (RATIOS, FORCES, SPAN))
    kinds = [group[0] for group in (ratios, forces, span) if group]
    if len(kinds) > 1:
        raise IncompleteCase(
            f"{kinds[0]} and {kinds[1]} are both given; load a case by moment_ratio and normal_ratio, "
            "or by N, V and M, or by span, load_position and hole_position"
        )
    if span:
        return _simply_supported(inputs, section, row)
    if not forces and not ratios and (blank := inputs.blank(*FORCES, *SPAN)):
        raise InvalidCase(f"{blank[0]} has no value")
    return segment(inputs, section, row.centred(), bool(forces), row.spacing)


def segment(
    inputs: Inputs, section: Section, holes: tuple[Hole, ...], forces_given: bool, spacing: float = 0.0
) -> Arrangement:
    """The forces act at the middle of the holes, x = 0. The case does not say where the beam ends."""
    if forces_given:
        N, V, M = inputs.number("N"), inputs.number("V"), inputs.number("M")
        load = (N, V, M / section.depth)
        if not any(load):
            raise InvalidCase("N, V and M are all zero")
    else:
        load = (inputs.number("normal_ratio"), 1.0, inputs.number("moment_ratio"))
        N, V, M = load[0], load[1], load[2] * section.depth
    member = Member(section, -math.inf, math.inf, (), holes, (SegmentLoad(SectionForces(N, V, M)),))
    note = "" if V else "V is 0, so the result is the load factor alone"
    return Arrangement(member, Loading(load, (V,) * len(holes), forces_given, note), spacing)


@lru_cache(maxsize=4096)  # The cases of a study repeat most of their values.
def _unit_shear(span: float, position: float, bearing: float, x: float) -> float:
    """Return V at x in a simply supported beam under 1 N at `position`."""
    statics = Statics((Support(0.0, bearing), Support(span, bearing)), (PointLoad(1.0, position, bearing),))
    return round(statics.at(x).V, 12)


def _simply_supported(inputs: Inputs, section: Section, row: HoleRow) -> Arrangement:
    """The left support is at x = 0, and the point load is 1 N."""
    depth = section.depth
    span, position = inputs.positive("span"), inputs.number("load_position")
    first = inputs.number("hole_position")
    bearing = inputs.positive("bearing_length")
    if not 0 < position < span:
        raise InvalidCase(f"load_position {position:g} is not between the supports, 0 and {span:g}")
    if bearing >= span:
        raise InvalidCase(f"the span of {span:g} mm must be longer than the bearing_length of {bearing:g} mm")
    refuse_short_bearing(bearing, depth)
    overhang = read_overhang(inputs, "overhang", bearing, OVERHANG * depth)
    refuse_long_beam(span + 2 * overhang, depth)
    holes = row.starting_at(first)
    start, stop = holes[0].left, holes[-1].right
    if start <= 0 or stop >= span:
        raise InvalidCase(
            f"the hole does not fit between the supports: it runs from {start:g} to {stop:g} mm "
            f"on a span of {span:g}"
        )
    supports = (Support(0.0, bearing), Support(span, bearing))
    member = Member(
        section, -overhang, span + overhang, supports, holes, (PointLoad(1.0, position, bearing),)
    )
    shears = tuple(_unit_shear(span, position, bearing, hole.position) for hole in holes)
    note = ""
    if below(start, position + bearing / 2) and below(position - bearing / 2, stop):
        note = "the load stands over the holes, so V is the shear force at the centre of the one that cracks"
        if 0 in shears:
            note += ", and has no value where that is 0"
    return Arrangement(member, Loading((1.0,), shears, note=note), row.spacing)


def refuse_short_bearing(length: float, depth: float) -> None:
    if below(length, depth / 1000):
        raise InvalidCase(f"bearing_length {length:g} must be at least depth / 1000")


def refuse_long_beam(length: float, depth: float) -> None:
    if above(length, LONGEST_SPAN * depth):
        raise InvalidCase(f"the beam is more than {LONGEST_SPAN} depths long")
