"""Reads what reinforces the holes of a glulam beam: rods, glued-on panels, or the cross layers of CLT."""

from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import rods
from orchestrator.beams.description import Description
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.member import Hole, Panels
from orchestrator.beams.stiffness import Stiffness, read_orthotropic
from orchestrator.beams.tables import in_table
from surrogates.support.limits import above, below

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
PARAMETERS = rods.PARAMETERS | _PANEL | {"cross_layers": Parameter("mm")}
# What a [[hole]] table may give. The panels' moduli and the cross layers are those of the whole beam.
HOLE_KEYS = rods.PARAMETERS | _PANEL_SIZES | {"panel_position": Parameter("mm")}

# Our assumption for softwood plywood with equal veneers in both directions, where the study gives none.
_PLYWOOD = Stiffness(5000.0, 5000.0, 500.0, 0.04)


def reinforce(inputs: Inputs, beam: Description) -> Description:
    """Return the beam with its reinforcement. A size of 0 means none, so that a sweep can start there."""
    if beam.tables.holes:
        return _hole_by_hole(inputs, beam)
    size = _chosen_size(inputs)
    if size == "cross_layers":
        return _cross_laminated(inputs, beam)
    if size == "rod_diameter":
        rows = rods.read_rods(inputs, beam)
        if len(set(beam.loading.senses)) > 1:
            raise InvalidCase(
                "rods follow the sign of V, which changes between these holes; write a [[hole]] for each"
            )
        holes = tuple(replace(hole, rods=rows) for hole in beam.member.holes)
        return beam._replace(member=replace(beam.member, holes=holes))
    if size == "panel_thickness":
        return _with_panels(inputs, beam)
    return beam


def _hole_by_hole(inputs: Inputs, beam: Description) -> Description:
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


def _reinforced_hole(own: Inputs, hole: Hole, beam: Description) -> Hole:
    size = _chosen_size(own)
    if size == "rod_diameter":
        return replace(hole, rods=rods.read_rods(own, beam))
    if size == "panel_thickness":
        centre = hole.position
        if own.stated("panel_position"):  # A segment has moved its holes, so only the distance counts.
            centre += own.number("panel_position") - own.number("hole_position")
        return replace(hole, panels=_read_panels(own, centre, hole.offset, beam.member.section.depth))
    return hole


def _chosen_size(inputs: Inputs) -> str | None:
    """Return the name of the one size of a reinforcement that is above 0, or None for a plain beam."""
    kinds = {"rod_diameter": rods.PARAMETERS, "panel_thickness": _PANEL, "cross_layers": ("cross_layers",)}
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


def _with_panels(inputs: Inputs, beam: Description) -> Description:
    """One pair of panels covers the whole row of holes. It is listed with the first."""
    member = beam.member
    first, last = member.holes[0], member.holes[-1]
    panels = _read_panels(inputs, (first.position + last.position) / 2, first.offset, member.section.depth)
    holes = (replace(first, panels=panels), *member.holes[1:])
    return _with_panel_moduli(inputs, beam._replace(member=replace(member, holes=holes)))


def _read_panels(inputs: Inputs, position: float, offset: float, depth: float) -> Panels:
    length, height, level = inputs.positive("panel_length"), depth, 0.0
    if inputs.stated("panel_height"):
        height, level = inputs.positive("panel_height"), offset
        if above(abs(level) + height / 2, depth / 2):
            raise InvalidCase("the panel lies outside the beam: centred on the hole, it is too high")
    return Panels(inputs.positive("panel_thickness"), length, height, (position, level))


def _with_panel_moduli(inputs: Inputs, beam: Description) -> Description:
    material = read_orthotropic(inputs, "panel_E_x", "panel_E_y", "panel_G_xy", "panel_nu_xy", _PLYWOOD)
    return beam._replace(moduli=beam.moduli._replace(panels=material))


def _cross_laminated(inputs: Inputs, beam: Description) -> Description:
    section, across = beam.member.section, inputs.positive("cross_layers")
    if not below(across, section.width):
        raise InvalidCase(
            f"cross_layers, {across:g} mm together, must be less than the width, {section.width:g}"
        )
    return beam._replace(member=replace(beam.member, section=replace(section, cross_layers=across)))
