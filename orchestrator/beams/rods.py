"""Reads the rods beside the holes of a glulam beam, and checks that they lie in the timber."""

import itertools
import math

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import bond_stiffness
from orchestrator.beams.beam import Beam
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.shape import Holes, Point, Rod, ratio

PARAMETERS = {
    "rod_diameter": Parameter("mm"),
    "rod_core_diameter": Parameter("mm"),
    "rod_angle": Parameter("deg"),
    "rod_count": Parameter("-"),
    "rod_length": Parameter("mm"),
    "rod_distance": Parameter("mm"),
    "rod_bond": Parameter("", choices=("glued", "screwed")),
    "rod_bond_stiffness": Parameter("MPa/mm"),
    "rod_E": Parameter("MPa"),
    "rod_diagonals": Parameter("", choices=("tension", "compression", "both")),
    "compression_rod_diameter": Parameter("mm"),
    "compression_rod_count": Parameter("-"),
    "compression_rod_length": Parameter("mm"),
    "rod_crack_beyond": Parameter("mm"),
}

# The stiff part of the diameter: all of a glued rod, and an assumed core of a screw.
CORE_SHARE = {"glued": 1.0, "screwed": 0.65}
STEEL = 210000.0  # MPa
FLATTEST = 20.0  # degrees


def read_rods(inputs: Inputs, beam: Beam) -> tuple[Rod, ...]:
    """Return one row of rods at two opposite corners of each hole, for each diagonal that has rods."""
    angle, diagonals = inputs.number("rod_angle", 90.0), inputs.choice("rod_diagonals")
    if not FLATTEST <= angle <= 90:
        raise InvalidCase(
            f"rod_angle is measured from the grain and runs from {FLATTEST:g} to 90, not {angle:g}"
        )
    if angle == 90 and diagonals == "both":
        raise InvalidCase("vertical rods on both diagonals would coincide; use rod_diagonals = 'tension'")
    if len({shear < 0 for shear in beam.loading.shears}) > 1:
        raise InvalidCase(
            "rods follow the sign of V, which changes between these holes; model each side alone"
        )
    rods = []
    for diagonal in ("tension", "compression") if diagonals == "both" else (diagonals,):
        rods += _rods_on(diagonal, inputs, beam, math.radians(angle))
    return tuple(rods)


def read_options(inputs: Inputs, depth: float) -> tuple[tuple[str, float], ...]:
    """Return lengths in depths. By default the crack of the cracked state ends at the far side of the rod."""
    diameter = inputs.positive("rod_diameter")
    beyond = inputs.positive("rod_crack_beyond", diameter / 2)
    return ("rod_diameter", diameter / depth), ("rod_crack_beyond", beyond / depth)


def _rods_on(diagonal: str, inputs: Inputs, beam: Beam, angle: float) -> list[Rod]:
    def key(name: str) -> str:
        own = f"compression_{name}"
        return own if diagonal == "compression" and inputs.stated(own) else name

    depth, holes, bond = beam.depth, beam.shape.holes, inputs.choice("rod_bond")
    diameter, count = inputs.not_negative(key("rod_diameter")), inputs.not_negative(key("rod_count"), 1.0)
    if not (diameter and count):
        return []
    if count != int(count):
        raise InvalidCase(f"{key('rod_count')} must be a whole number, not {count:g}")
    if count * diameter >= beam.width:
        raise InvalidCase(f"the rods lie outside the beam: {count:g} of {diameter:g} mm do not fit across it")
    timber = beam.material["E_x"] * beam.width
    axial = ratio(count * _axial_stiffness(inputs, bond, diameter), timber * depth)
    per_length = _bond_stiffness(inputs, beam, angle, diameter, count) * math.pi * diameter
    bond_ratio = ratio(count * per_length * depth, timber)
    distance = inputs.number("rod_distance", 2.5 * inputs.positive("rod_diameter"))
    if distance <= diameter / 2:
        raise InvalidCase(
            f"the rod runs through the hole: its axis is {distance:g} mm from the edge, "
            f"and its radius is {diameter / 2:g} mm"
        )
    named = key("rod_length")
    length = inputs.positive(named) / depth if inputs.stated(named) else None

    # Under a positive shear force the timber cracks at the upper right and the lower left of a hole.
    lean = beam.loading.sense * (1 if diagonal == "tension" else -1)
    rods = []
    for index in range(holes.count):
        for up in (1, -1):
            start, end = _axis(holes, index, lean * up, up, angle, distance / depth, length, depth)
            rods.append(Rod(start, end, axial, bond_ratio, int(count), diagonal, index))
    _refuse_collisions(rods, holes, diameter / depth, angle, lean)
    return rods


def _axial_stiffness(inputs: Inputs, bond: str, diameter: float) -> float:
    """Return E A of one rod in N. A compression rod has the same share of core as the others."""
    nominal = inputs.positive("rod_diameter")
    core_share = inputs.positive("rod_core_diameter", CORE_SHARE[bond] * nominal) / nominal
    if core_share > 1:
        raise InvalidCase("rod_core_diameter is more than rod_diameter")
    return inputs.positive("rod_E", STEEL) * math.pi * (core_share * diameter) ** 2 / 4


def _bond_stiffness(inputs: Inputs, beam: Beam, angle: float, diameter: float, count: float) -> float:
    """Return MPa/mm. A value that the user gives is the whole stiffness: nothing is put in series with it."""
    if inputs.stated("rod_bond_stiffness"):
        return inputs.positive("rod_bond_stiffness")
    if inputs.choice("rod_bond") == "screwed":
        return bond_stiffness.SCREW
    G_xy = beam.shape.web.stiffness.G_xy * beam.material["E_x"]
    return bond_stiffness.glued_rod(G_xy, angle, diameter, beam.width / count)


def _refuse_collisions(rods: list[Rod], holes: Holes, diameter: float, angle: float, lean: int) -> None:
    """The rods are those of one diagonal, and `diameter` is in depths."""
    if any(_clearance(holes, rod.start, rod.end) <= diameter / 2 for rod in rods):
        raise InvalidCase("the rod runs through a neighbouring hole; widen hole_spacing or steepen it")
    # All are parallel, and neighbouring holes each bring one into the timber between them.
    across = sorted(rod.start[0] * math.sin(angle) + lean * rod.start[1] * math.cos(angle) for rod in rods)
    if min(b - a for a, b in itertools.pairwise(across)) < diameter:
        raise InvalidCase("the rods of neighbouring holes collide; change hole_spacing or rod_distance")


def _axis(
    holes: Holes,
    index: int,
    right: int,
    up: int,
    angle: float,
    distance: float,
    length: float | None,
    depth: float,
) -> tuple[Point, Point]:
    """Return the ends of the rod that passes one corner, starting from the face nearer to that corner."""
    sin, cos = math.sin(angle), math.cos(angle)
    away = holes.radius + distance
    x = holes.centre(index) + right * (holes.half_flat_x + away * sin)
    y = holes.offset + up * (holes.half_flat_y + away * cos)
    x -= right * (0.5 - up * y) * cos / sin
    through = 1 / sin
    if length is not None and length > through * (1 + 1e-9):
        raise InvalidCase(
            f"the rod lies outside the beam: it is {length * depth:g} mm long; {through * depth:.0f} mm fit"
        )
    length = through if length is None else min(length, through)
    if length < 0.01:
        raise InvalidCase(f"a rod of {length * depth:g} mm is under 1/100 of the depth; lengths are in mm")
    end = (round(x + right * length * cos, 9) + 0.0, round(up * (0.5 - length * sin), 9) + 0.0)
    return (round(x, 9) + 0.0, up / 2), end


def _clearance(holes: Holes, start: Point, end: Point) -> float:
    """Return the least distance between a rod's axis and any hole."""
    if holes.count == 1:
        return math.inf
    places = (
        (start[0] + t / 400 * (end[0] - start[0]), start[1] + t / 400 * (end[1] - start[1]))
        for t in range(401)
    )
    return min(holes.distance(x, y) for x, y in places)
