"""Reads the rods beside the holes of a glulam beam, and checks that they lie in the timber."""

import math

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import bond_stiffness
from orchestrator.beams.description import Description
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Rods
from orchestrator.beams.rod_geometry import through_length
from surrogates.support.limits import above, below, outside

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


def read_rods(inputs: Inputs, beam: Description) -> tuple[Rods, ...]:
    """Return the rods of a hole: one row for each diagonal that has rods."""
    angle, diagonals = inputs.number("rod_angle", 90.0), inputs.choice("rod_diagonals")
    if outside(angle, FLATTEST, 90):
        raise InvalidCase(
            f"rod_angle is measured from the grain and runs from {FLATTEST:g} to 90, not {angle:g}"
        )
    if angle == 90 and diagonals == "both":
        raise InvalidCase("vertical rods on both diagonals would coincide; use rod_diagonals = 'tension'")
    rods = []
    for diagonal in ("tension", "compression") if diagonals == "both" else (diagonals,):
        if row := _rods_on(diagonal, inputs, beam, angle):
            rods.append(row)
    return tuple(rods)


def _rods_on(diagonal: str, inputs: Inputs, beam: Description, angle: float) -> Rods | None:
    def key(name: str) -> str:
        own = f"compression_{name}"
        return own if diagonal == "compression" and inputs.stated(own) else name

    section, bond = beam.member.section, inputs.choice("rod_bond")
    diameter, count = inputs.not_negative(key("rod_diameter")), inputs.not_negative(key("rod_count"), 1.0)
    if not (diameter and count):
        return None
    if count != int(count):
        raise InvalidCase(f"{key('rod_count')} must be a whole number, not {count:g}")
    if not below(count * diameter, section.width):
        raise InvalidCase(f"the rods lie outside the beam: {count:g} of {diameter:g} mm do not fit across it")
    axial = _axial_stiffness(inputs, bond, diameter)
    of_bond = _bond_stiffness(inputs, beam, angle, diameter, count)
    distance = inputs.number("rod_distance", 2.5 * inputs.positive("rod_diameter"))
    if not above(distance, diameter / 2):
        raise InvalidCase(
            f"the rod runs through the hole: its axis is {distance:g} mm from the edge, "
            f"and its radius is {diameter / 2:g} mm"
        )
    named = key("rod_length")
    length = inputs.positive(named) if inputs.stated(named) else None
    nominal = inputs.positive("rod_diameter")
    rods = Rods(
        diameter,
        int(count),
        length,
        distance,
        angle,
        glued=bond == "glued",
        diagonal=diagonal,
        axial_stiffness=axial,
        bond_stiffness=of_bond,
        nominal_diameter=nominal,
        crack_beyond=inputs.positive("rod_crack_beyond", nominal / 2),  # by default the rod's far side
    )
    _check_length(rods, section.depth)
    return rods


def _check_length(rods: Rods, depth: float) -> None:
    if rods.length is None:
        return
    through = through_length(rods, depth)
    if above(rods.length, through):
        raise InvalidCase(
            f"the rod lies outside the beam: it is {rods.length:g} mm long; {through:.0f} mm fit"
        )
    if below(rods.length, 0.01 * depth):
        raise InvalidCase(f"a rod of {rods.length:g} mm is under 1/100 of the depth; lengths are in mm")


def _axial_stiffness(inputs: Inputs, bond: str, diameter: float) -> float:
    """Return E A of one rod in N. A compression rod has the same share of core as the others."""
    nominal = inputs.positive("rod_diameter")
    core_share = inputs.positive("rod_core_diameter", CORE_SHARE[bond] * nominal) / nominal
    if above(core_share, 1):
        raise InvalidCase("rod_core_diameter is more than rod_diameter")
    return inputs.positive("rod_E", STEEL) * math.pi * (core_share * diameter) ** 2 / 4


def _bond_stiffness(inputs: Inputs, beam: Description, angle: float, diameter: float, count: float) -> float:
    """Return MPa/mm. A value that the user gives is the whole stiffness: nothing is put in series with it."""
    if inputs.stated("rod_bond_stiffness"):
        return inputs.positive("rod_bond_stiffness")
    if inputs.choice("rod_bond") == "screwed":
        return bond_stiffness.SCREW
    width_per_rod = beam.member.section.width / count
    return bond_stiffness.glued_rod(beam.moduli.web.G_xy, math.radians(angle), diameter, width_per_rod)
