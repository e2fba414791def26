"""What reinforces the holes of a study's glulam beam: rods, glued-on panels, or the cross layers of CLT."""

import math
from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.case_input import CaseInput
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter, in_table
from orchestrator.beams.materials import Stiffness, read_orthotropic
from orchestrator.beams.member import Hole, Rods
from orchestrator.beams.reader import ROD_PARAMETERS, UPRIGHT, read_panels, read_rods
from surrogates.support.limits import above, below, outside

_PANEL_SIZES = {
    "panel_thickness": Parameter("mm"),
    "panel_length": Parameter("mm"),
    "panel_height": Parameter("mm"),
}
_PANEL = _PANEL_SIZES | {
    "panel_E_x": Parameter("MPa"),
    "panel_E_y": Parameter("MPa"),
    "panel_G_xy": Parameter("MPa"),
    "panel_nu_xy": Parameter("-"),
}
PARAMETERS = ROD_PARAMETERS | _PANEL | {"cross_layers": Parameter("mm")}
# What a [[hole]] table may give. The panels' moduli and the cross layers are those of the whole beam.
HOLE_KEYS = ROD_PARAMETERS | _PANEL_SIZES | {"panel_position": Parameter("mm")}

FLATTEST = 20.0  # degrees between a rod and the grain
# Our assumption for softwood plywood with equal veneers in both directions, where the study gives none.
_PLYWOOD = Stiffness(5000.0, 5000.0, 500.0, 0.04)
# The stiff part of the diameter: all of a glued rod, and an assumed core of a screw.
CORE_SHARE = {"glued": 1.0, "screwed": 0.65}
STEEL = 210000.0  # MPa
# Our assumption: a glue line 1 mm thick with a shear modulus of 1000 MPa.
GLUE_LINE = 1000.0
# The slip modulus 25 d l in N/mm that is commonly declared for screws in softwood. It comes from withdrawal
# tests, so the timber's own deformation is part of it.
SCREW = 25 / math.pi
ROLLING_SHEAR_SHARE = 0.1  # of G_xy, as usual for softwood


def reinforce(inputs: Inputs, beam: CaseInput) -> CaseInput:
    """Return the beam with its reinforcement. A size of 0 means none, so that a sweep can start there."""
    if beam.tables.holes:
        return _hole_by_hole(inputs, beam)
    size, member = _chosen_size(inputs), beam.member
    if size == "cross_layers":
        return _cross_laminated(inputs, beam)
    if size == "rod_diameter":
        rows = _rows_of_rods(inputs, beam)
        if len(set(beam.loading.senses)) > 1:
            raise InvalidCase(
                "rods follow the sign of V, which changes between these holes; write a [[hole]] for each"
            )
        holes = tuple(replace(hole, rods=rows) for hole in member.holes)
        return beam._replace(member=replace(member, holes=holes))
    if size == "panel_thickness":
        # One pair of panels covers the whole row of holes. It is listed with the first.
        first, last = member.holes[0], member.holes[-1]
        panels = read_panels(inputs, (first.position + last.position) / 2, first.offset, member.section.depth)
        holes = (replace(first, panels=panels), *member.holes[1:])
        return _with_panel_moduli(inputs, beam._replace(member=replace(member, holes=holes)))
    return beam


def _hole_by_hole(inputs: Inputs, beam: CaseInput) -> CaseInput:
    holes = []
    for hole in beam.member.holes:
        with in_table("hole", hole.number):
            holes.append(_reinforced_hole(Inputs(beam.tables.holes[hole.number - 1], HOLE_KEYS), hole, beam))
    beam = beam._replace(member=replace(beam.member, holes=tuple(holes)))
    if inputs.not_negative("cross_layers", 0.0):
        if any(hole.rods or hole.panels for hole in holes):
            raise InvalidCase("cross_layers is given, so the holes can have neither rods nor panels")
        return _cross_laminated(inputs, beam)
    return _with_panel_moduli(inputs, beam) if any(hole.panels for hole in holes) else beam


def _reinforced_hole(own: Inputs, hole: Hole, beam: CaseInput) -> Hole:
    size = _chosen_size(own)
    if size == "rod_diameter":
        return replace(hole, rods=_rows_of_rods(own, beam))
    if size == "panel_thickness":
        centre = hole.position
        if own.stated("panel_position"):  # A segment has moved its holes, so only the distance counts.
            centre += own.number("panel_position") - own.number("hole_position")
        return replace(hole, panels=read_panels(own, centre, hole.offset, beam.member.section.depth))
    return hole


def _chosen_size(inputs: Inputs) -> str | None:
    """Return the name of the one size of a reinforcement that is above 0, or None for a plain beam."""
    kinds = {"rod_diameter": ROD_PARAMETERS, "panel_thickness": _PANEL, "cross_layers": ("cross_layers",)}
    present = []
    for size, names in kinds.items():
        if given := inputs.given(*names):
            if size not in given and not inputs.blank(size):
                raise IncompleteCase(f"{given[0]} is given, but not {size}")
            if inputs.not_negative(size):
                present.append(size)
    if len(present) > 1:
        raise InvalidCase(f"{present[0]} and {present[1]} are both given; a beam takes one reinforcement")
    if present:
        return present[0]
    if (blank := inputs.blank(*kinds)) and not inputs.given(*kinds):
        raise InvalidCase(f"{blank[0]} has no value; write 0 for no reinforcement")
    if inputs.given("compression_rod_diameter") and inputs.number("compression_rod_diameter"):
        raise InvalidCase("for compression rods alone, give rod_diameter and rod_diagonals = 'compression'")
    return None


def _with_panel_moduli(inputs: Inputs, beam: CaseInput) -> CaseInput:
    material = read_orthotropic(inputs, "panel_E_x", "panel_E_y", "panel_G_xy", "panel_nu_xy", _PLYWOOD)
    return beam._replace(moduli=beam.moduli._replace(panels=material))


def _cross_laminated(inputs: Inputs, beam: CaseInput) -> CaseInput:
    section, across = beam.member.section, inputs.positive("cross_layers")
    if not below(across, section.width):
        raise InvalidCase(
            f"cross_layers, {across:g} mm together, must be less than the width, {section.width:g}"
        )
    return beam._replace(member=replace(beam.member, section=replace(section, cross_layers=across)))


def _rows_of_rods(inputs: Inputs, beam: CaseInput) -> tuple[Rods, ...]:
    """Return the rods of a hole: one row for each diagonal that has rods."""
    angle, diagonals = inputs.number("rod_angle", UPRIGHT), inputs.choice("rod_diagonals")
    if outside(angle, FLATTEST, 90):
        raise InvalidCase(
            f"rod_angle is measured from the grain and runs from {FLATTEST:g} to 90, not {angle:g}"
        )
    if angle == 90 and diagonals == "both":
        raise InvalidCase("vertical rods on both diagonals would coincide; use rod_diagonals = 'tension'")
    rods = []
    for diagonal in ("tension", "compression") if diagonals == "both" else (diagonals,):
        if row := read_rods(inputs, beam.member.section, diagonal):
            rods.append(_with_stiffness(row, inputs, beam))
    return tuple(rods)


def _with_stiffness(rods: Rods, inputs: Inputs, beam: CaseInput) -> Rods:
    """Add what only the finite elements need."""
    if rods.length and below(rods.length, 0.01 * beam.member.section.depth):
        raise InvalidCase(f"a rod of {rods.length:g} mm is under 1/100 of the depth; lengths are in mm")
    nominal = inputs.positive("rod_diameter")
    usual_core = CORE_SHARE[inputs.choice("rod_bond")] * nominal
    core_share = inputs.positive("rod_core_diameter", usual_core) / nominal
    if above(core_share, 1):
        raise InvalidCase("rod_core_diameter is more than rod_diameter")
    core = core_share * rods.diameter  # A compression rod has the same share of core as the others.
    return replace(
        rods,
        core_diameter=core,
        axial_stiffness=inputs.positive("rod_E", STEEL) * math.pi * core**2 / 4,
        bond_stiffness=_bond_stiffness(rods, inputs, beam),
        nominal_diameter=nominal,
        crack_beyond=inputs.positive("rod_crack_beyond", nominal / 2),  # by default the rod's far side
    )


def _bond_stiffness(rods: Rods, inputs: Inputs, beam: CaseInput) -> float:
    """Return MPa/mm. A value that the user gives is the whole stiffness: nothing is put in series with it."""
    if inputs.stated("rod_bond_stiffness"):
        return inputs.positive("rod_bond_stiffness")
    if not rods.glued:
        return SCREW
    width_per_rod = beam.member.section.width / rods.count
    return glued_rod(beam.moduli.web.G_xy, math.radians(rods.angle), rods.diameter, width_per_rod)


def glued_rod(G_xy: float, angle: float, diameter: float, width_per_rod: float) -> float:
    """Return the stiffness of the glue line and of the timber beside the rod, as springs in series."""
    return 1 / (1 / GLUE_LINE + 1 / timber_beside_rod(G_xy, angle, diameter, width_per_rod))


def timber_beside_rod(G_xy: float, angle: float, diameter: float, width_per_rod: float) -> float:
    """Return the stiffness of the timber between a rod and the rest of the width, which a plane model lacks.

    A shear-lag estimate: a tube of timber from the rod's diameter out to the width per rod, with the
    geometric mean of the shear moduli in the beam's plane and across it. G_xy is in MPa, the lengths are in
    mm, and the angle to the grain is in radians.
    """
    G_roll = ROLLING_SHEAR_SHARE * G_xy
    G_side = G_roll * math.sin(angle) ** 2 + G_xy * math.cos(angle) ** 2
    return math.sqrt(G_side * G_xy) / (diameter / 2 * math.log(width_per_rod / diameter))
