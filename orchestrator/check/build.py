"""Builds the beam that a beam file describes, or raises InvalidCase with the key and the reason."""

import math
from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.member import Hole, Member, Panels, Rods, Section
from orchestrator.beams.statics import SectionForces, SegmentLoad
from orchestrator.beams.strength_classes import EN_14080
from orchestrator.check import fit, governing
from orchestrator.check.design_beam import DesignBeam, DesignHole, forces_at
from orchestrator.check.loads import combine, given_loads, need_combining
from orchestrator.check.schema import BeamFile, HoleTable
from orchestrator.check.supports import bare_member
from orchestrator.codes.glulam import shear, standards
from orchestrator.codes.glulam.limits import chords
from orchestrator.codes.glulam.standards import GAMMA_REINFORCEMENT, k_mod
from surrogates.support.limits import above, below

CODES = {"din_na": standards.DIN_NA, "onorm": standards.ONORM, "enbr": standards.ENBR}


def design_beam(file: BeamFile) -> DesignBeam:
    member = bare_member(file)
    loads = given_loads(file, member)
    if not loads and not file.hole:
        raise InvalidCase("there is nothing to check: add a [[load]], or a [[hole]] with its V and M")
    if file.clt and not math.isclose(file.clt.along + file.clt.across, file.width):
        raise InvalidCase(f"'clt': along and across must add up to the width, {file.width:g}")
    member = replace(member, loads=tuple(given.load for given in loads))
    statics, combinations = None, None
    if need_combining(file):
        combinations = combine(file, member, loads)
    elif loads:
        statics = member.statics.concentrated()
    beam = DesignBeam(file, member, CODES[file.code], _constants(file), loads, statics, combinations)
    return with_holes_of_file(beam)


def with_holes_of_file(beam: DesignBeam) -> DesignBeam:
    """Build the holes that are new in `beam.file`. The supports and the loads stay as they are."""
    holes, built = [], {hole.number: hole for hole in beam.holes}
    for number, table in enumerate(beam.file.hole, 1):
        if number in built and built[number].table is table:
            holes.append(built[number])
            continue
        try:
            holes.append(_design_hole(beam, number, table))
        except InvalidCase as error:
            raise InvalidCase(f"'hole.{number}': {error}") from None
    member = _with_holes(beam.member, tuple(hole.opening for hole in holes))
    beam = replace(beam, member=member, holes=tuple(_with_spacing(hole, holes) for hole in holes))
    fit.refuse_misfits(beam)
    return beam


def _with_holes(member: Member, holes: tuple[Hole, ...]) -> Member:
    """Without supports the member is a segment, which ends one depth beyond its holes."""
    if member.supports:
        return replace(member, holes=holes)
    left, right = min(hole.left for hole in holes), max(hole.right for hole in holes)
    return replace(member, holes=holes, left=left - member.section.depth, right=right + member.section.depth)


def _with_spacing(hole: DesignHole, holes: list[DesignHole]) -> DesignHole:
    gaps = [hole.opening.gap(other.opening) for other in holes if other is not hole]
    return replace(hole, distances=hole.distances | {"l_z": min(gaps)}) if gaps else hole


def _constants(file: BeamFile) -> dict[str, float]:
    of_class = {name: value for name, value in EN_14080[file.material].items() if name.endswith("k")}
    constants = of_class | file.strengths.model_dump(exclude_none=True)
    if file.load_duration and not file.is_characteristic:
        constants["k_mod"] = file.k_mod or k_mod(file.service_class, file.load_duration)
    factors = {
        "gamma_M": file.gamma_M or CODES[file.code].gamma_M,
        "gamma_R": file.gamma_M or GAMMA_REINFORCEMENT,
        "k_cr": _crack_factor(file, constants["f_vk"]),
        "k_c90": file.k_c90,
    }
    return constants | factors


def _crack_factor(file: BeamFile, f_vk: float) -> float:
    """Return k_cr in shear. The German rule is the safe side for the codes whose own is unconfirmed."""
    if file.k_cr is not None:
        return file.k_cr
    if file.code != "din_na" and file.strengths.f_vk is not None:
        return 1.0
    return shear.CRACK_FACTOR(f_vk=f_vk)


def _design_hole(beam: DesignBeam, number: int, table: HoleTable) -> DesignHole:
    file, member = beam.file, beam.member
    hole = _hole(member.section, table)
    if table.hole_position is None and (member.supports or len(file.hole) > 1):
        raise InvalidCase("add hole_position, the distance from the left support to the hole's centre")
    if beam.loads and table.V is not None:
        raise InvalidCase("V and M are given as well as [[load]]; give one or the other")
    statics, reverses = beam.statics, False
    if beam.combinations:
        combination, reverses = governing.largest_shear(beam.combinations, hole)
        statics = combination.statics
    left, centre, right = forces_at(statics, hole) if statics else _given_forces(table, hole)
    if file.clt and (hole.rods or hole.panels):
        raise InvalidCase("the rules for rods and panels are for glulam, but [clt] is given")
    distances = _distances(member, table, hole) if member.supports else _given_distances(table, hole)
    return DesignHole(number, table, member.section, hole, left, centre, right, distances, reverses)


def _given_forces(table: HoleTable, hole: Hole) -> list[SectionForces]:
    """Return the section forces at the hole's left edge, its centre and its right edge."""
    if table.V is None or table.M is None:
        raise InvalidCase("the hole has no load: give its V and M, or add a [[load]]")
    if not (table.N or table.V or table.M):
        raise InvalidCase("N, V and M are all zero")
    given = SegmentLoad(SectionForces(table.N or 0.0, table.V, table.M))
    return [given.at(x) for x in (-hole.length / 2, 0.0, hole.length / 2)]


def _hole(section: Section, table: HoleTable) -> Hole:
    if diameter := table.hole_diameter:
        length, height, radius = diameter, diameter, diameter / 2
    else:
        length, height, radius = table.hole_length or 0, table.hole_height or 0, table.corner_radius or 0.0
    if above(radius, min(length, height) / 2):
        raise InvalidCase(f"corner_radius {radius:g} is more than half the hole's shorter side")
    position = table.hole_position or 0.0
    hole = Hole(position, length, height, radius, table.hole_offset, _rods(table), _panels(table))
    if below(min(chords(section, hole)), 1e-3 * section.depth):
        raise InvalidCase(
            f"the hole does not fit: it reaches {abs(hole.offset) + height / 2:g} mm from mid-depth, "
            f"and the beam ends at {section.depth / 2:g} mm"
        )
    return hole


def _rods(table: HoleTable) -> tuple[Rods, ...]:
    if not (table.rod_diameter and table.rod_count and table.rod_length):
        return ()
    rods = Rods(
        diameter=table.rod_diameter,
        count=table.rod_count,
        length=table.rod_length,
        distance=table.rod_distance or 0.0,
        angle=table.rod_angle or 90.0,
        glued=table.rod_bond == "glued",
    )
    return (rods,)


def _panels(table: HoleTable) -> Panels | None:
    if not (table.panel_thickness and table.panel_length and table.panel_height):
        return None
    return Panels(table.panel_thickness, table.panel_length, table.panel_height)


def _given_distances(table: HoleTable, hole: Hole) -> dict[str, float]:
    half = hole.length / 2
    if table.end_distance and table.end_distance <= half:
        raise InvalidCase("the hole reaches past the beam's end; end_distance is from the hole's centre")
    given = {"l_A": table.support_distance, "l_v": table.end_distance}
    return {symbol: value - half for symbol, value in given.items() if value is not None}


def _distances(member: Member, table: HoleTable, hole: Hole) -> dict[str, float]:
    if twice := table.given("support_distance", "end_distance"):
        raise InvalidCase(f"{twice[0]} and span are both given; the supports already fix that distance")
    extent = f"it runs from {hole.left:g} to {hole.right:g} mm"
    for support in member.supports:
        if hole.left <= support.position <= hole.right:
            raise InvalidCase(
                f"the hole does not fit between the supports: {extent}, "
                f"over the support at {support.position:g} mm"
            )
    if hole.left <= member.left or hole.right >= member.right:
        raise InvalidCase(
            f"the hole does not fit between the supports or in an overhang: {extent}, "
            f"and the beam from {member.left:g} to {member.right:g} mm"
        )
    to_bearing = min(abs(hole.position - each.position) - each.bearing_length / 2 for each in member.supports)
    to_end = min(hole.position - member.left, member.right - hole.position)
    return {"l_A": to_bearing - hole.length / 2, "l_v": to_end - hole.length / 2}
