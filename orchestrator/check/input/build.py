"""Builds the beam that a beam file describes, or raises InvalidCase with the key and the reason."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import reader
from orchestrator.beams.inputs import Misfit, in_table
from orchestrator.beams.member import Hole, Member, Section, SupportScrews, clearance, rod_axes
from orchestrator.beams.statics import SectionForces, SegmentLoad
from orchestrator.check import governing
from orchestrator.check.input.design_beam import DesignBeam, DesignHole, forces_at
from orchestrator.check.input.loads import combine, given_loads, need_combining
from orchestrator.check.input.schema import BeamFile, HoleTable
from orchestrator.codes.glulam import shear
from orchestrator.codes.glulam.standards import CODES, GAMMA_REINFORCEMENT, LVL_SIZE_EXPONENT, k_mod
from surrogates.support.limits import above, below


def design_beam(file: BeamFile) -> DesignBeam:
    member = _bare_member(file)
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


def _bare_member(file: BeamFile) -> Member:
    """Return the beam without holes and loads. Its supports are sorted from the left."""
    section = Section(file.depth, file.width, cross_layers=file.clt.across if file.clt else 0.0)
    _refuse_incomplete_supports(file)
    if file.span is None and not file.support:
        return Member(section, 0.0, 0.0)
    as_written = reader.read_supports(file.inputs(), [table.inputs() for table in file.support])
    supports = tuple(sorted(as_written, key=lambda support: support.position))
    for before, after in pairwise(supports):
        span, longer = after.position - before.position, max(before.bearing_length, after.bearing_length)
        if below(span, 2 * file.depth):
            raise InvalidCase(f"span {span:g} is less than two depths; lengths are in mm")
        if longer >= span:
            raise InvalidCase(f"bearing_length {longer:g} is not less than the span")
    left, right = reader.read_ends(file.inputs(), supports, default=0.0)
    screws = None
    if table := file.bearing_screws:
        screws = SupportScrews(table.length, table.count_along, table.spacing or 0.0)
    return Member(section, left, right, supports, support_screws=screws)


def _refuse_incomplete_supports(file: BeamFile) -> None:
    """A beam file has no default for bearing_length."""
    if file.span is not None and file.support:
        raise InvalidCase("span and [[support]] are both given; give one or the other")
    if file.span is not None and file.bearing_length is None:
        raise InvalidCase("span is given, so add bearing_length")
    for number, table in enumerate(file.support, 1):
        if not (table.bearing_length or file.bearing_length):
            raise InvalidCase(f"'support.{number}': add bearing_length, here or for the whole beam")
    if file.span is None and not file.support:
        needy = file.given("bearing_length", "overhang", "overhang_left", "overhang_right")
        if file.load:
            needy.append("[[load]]")
        if file.self_weight:
            needy.append("self_weight")
        if needy:
            raise InvalidCase(f"{needy[0]} is given, so add span or [[support]]")


def _constants(file: BeamFile) -> dict[str, float]:
    of_class = {name: value for name, value in file.of_class.items() if name.endswith("k")}
    constants = of_class | file.strengths.model_dump(exclude_none=True)
    if file.load_duration and not file.is_characteristic:
        constants["k_mod"] = file.k_mod or k_mod(file.service_class, file.load_duration)
    code = CODES[file.code]
    if file.is_lvl:
        constants["s"] = file.of_class.get("size_exponent", LVL_SIZE_EXPONENT)
    factors = {
        "gamma_M": file.gamma_M or (code.gamma_M_lvl if file.is_lvl else code.gamma_M),
        "gamma_R": file.gamma_M or GAMMA_REINFORCEMENT,
        "k_cr": _crack_factor(file, constants["f_vk"]),
        "k_c90": file.k_c90,
    }
    return constants | factors


def _crack_factor(file: BeamFile, f_vk: float) -> float:
    """Return k_cr in shear. The German rule is the safe side for the codes whose own is unconfirmed."""
    if file.k_cr is not None:
        return file.k_cr
    if not CODES[file.code].k_cr_confirmed and file.strengths.f_vk is not None:
        return 1.0
    return shear.CRACK_FACTOR(f_vk=f_vk)


def with_holes_of_file(beam: DesignBeam) -> DesignBeam:
    """Build the holes that are new in `beam.file`. The supports and the loads stay as they are."""
    holes, built = [], {hole.number: hole for hole in beam.holes}
    for number, table in enumerate(beam.file.hole, 1):
        if number in built and built[number].table is table:
            holes.append(built[number])
            continue
        with in_table("hole", number):
            holes.append(_design_hole(beam, number, table))
    member = replace(beam.member, holes=tuple(hole.opening for hole in holes))
    if not member.supports:  # It is a segment, which ends one depth beyond its holes.
        left, right = min(hole.left for hole in member.holes), max(hole.right for hole in member.holes)
        member = replace(member, left=left - member.section.depth, right=right + member.section.depth)
    beam = replace(beam, member=member, holes=tuple(_with_spacing(hole, holes) for hole in holes))
    _refuse_misfits(beam)
    return beam


def _with_spacing(hole: DesignHole, holes: list[DesignHole]) -> DesignHole:
    gaps = [hole.opening.gap(other.opening) for other in holes if other is not hole]
    return replace(hole, distances=hole.distances | {"l_z": min(gaps)}) if gaps else hole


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


def _hole(section: Section, table: HoleTable) -> Hole:
    own = table.inputs()
    hole = replace(reader.read_hole(own, section), position=table.hole_position or 0.0)
    try:
        if table.rod_diameter and (rods := reader.read_rods(own, section)):
            return replace(hole, rods=(rods,))
        if table.panel_thickness:
            return replace(hole, panels=reader.read_panels(own, hole.position, hole.offset, section.depth))
    except Misfit as error:
        raise InvalidCase(f"{error}. Change {error.key}") from None
    return hole


def _given_forces(table: HoleTable, hole: Hole) -> list[SectionForces]:
    """Return the section forces at the hole's left edge, its centre and its right edge."""
    if table.V is None or table.M is None:
        raise InvalidCase("the hole has no load: give its V and M, or add a [[load]]")
    if not (table.N or table.V or table.M):
        raise InvalidCase("N, V and M are all zero")
    given = SegmentLoad(SectionForces(table.N or 0.0, table.V, table.M))
    return [given.at(x) for x in (-hole.length / 2, 0.0, hole.length / 2)]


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


def _refuse_misfits(beam: DesignBeam) -> None:
    for first, second in combinations(beam.holes, 2):
        if first.opening.gap(second.opening) <= 0:
            raise InvalidCase(f"holes {first.number} and {second.number} overlap or touch along the beam")
    for hole in beam.holes:
        if reason := _rod_misfit(beam, hole) or _panel_misfit(beam, hole):
            raise InvalidCase(f"'hole.{hole.number}': {reason}")
    if reason := _bearing_misfit(beam):
        raise InvalidCase(f"'bearing_screws': {reason}")


def _rod_misfit(beam: DesignBeam, hole: DesignHole) -> str:
    rods = hole.rods
    if rods is None:
        return ""
    for axis in rod_axes(hole.opening, rods, beam.file.depth, hole.sense):
        if _beyond_the_ends(hole, max(abs(x - hole.position) for x, _ in axis) + rods.diameter / 2):
            return "the rod lies outside the beam: it reaches past the beam's end"
        (left, right), radius = sorted(x for x, _ in axis), rods.diameter / 2
        for other in beam.holes:
            is_near = left - radius <= other.opening.right and other.opening.left <= right + radius
            if other is not hole and is_near and clearance(axis, other.opening) <= radius:
                return f"the rod runs through hole {other.number}"
    return ""


def _panel_misfit(beam: DesignBeam, hole: DesignHole) -> str:
    opening, panels = hole.opening, hole.panels
    if panels is None:
        return ""
    if panels.length <= opening.length or panels.height <= opening.height:
        return "the panel is no larger than the hole; panel_length and panel_height are its outer sizes"
    if _beyond_the_ends(hole, panels.length / 2):
        return "the panel reaches past the beam's end"
    for other in beam.holes:
        taken = other.panels.length if other.panels else other.opening.length
        if other is not hole and below(abs(other.position - hole.position), (panels.length + taken) / 2):
            return f"the panel overlaps hole {other.number} or its panel"
    return ""


def _beyond_the_ends(hole: DesignHole, reach: float) -> bool:
    """Say whether the beam ends within `reach` of the hole's centre."""
    return above(reach, hole.distances.get("l_v", math.inf) + hole.opening.length / 2)


def _bearing_misfit(beam: DesignBeam) -> str:
    file, screws = beam.file, beam.file.bearing_screws
    if screws is None:
        return ""
    if not beam.loads:
        return "the reactions are unknown without span and [[load]]"
    if screws.core_diameter >= screws.diameter:
        return "core_diameter must be less than diameter"
    if screws.length > file.depth:
        return f"the screw ends outside the beam: length {screws.length:g} is more than the depth"
    if not below(screws.count_across * screws.diameter, file.width):
        return f"{screws.count_across} screws across lie outside the beam"
    if screws.count_along > 1 and (screws.spacing or 0) <= screws.diameter:
        return "with more than one screw along the beam, give a spacing larger than the diameter"
    shortest = min(support.bearing_length for support in beam.member.supports)
    if above((screws.count_along - 1) * (screws.spacing or 0) + screws.diameter, shortest):
        return "the screws do not all stand on the bearing_length"
    return ""
