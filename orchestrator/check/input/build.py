"""Builds the beam that a beam file describes, or raises InvalidCase with the key and the reason."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.materials import EN_14080
from orchestrator.beams.member import (
    Axis,
    Hole,
    Member,
    Panels,
    Rods,
    Section,
    SupportScrews,
    clearance,
    rod_axes,
    through_length,
)
from orchestrator.beams.statics import SectionForces, SegmentLoad, Support, check_supports
from orchestrator.check import governing
from orchestrator.check.input.design_beam import DesignBeam, DesignHole, forces_at
from orchestrator.check.input.loads import combine, given_loads, need_combining
from orchestrator.check.input.schema import BeamFile, HoleTable
from orchestrator.codes.glulam import shear, standards
from orchestrator.codes.glulam.limits import chords
from orchestrator.codes.glulam.standards import GAMMA_REINFORCEMENT, k_mod
from surrogates.support.limits import above, below

_OVERHANGS = ("overhang", "overhang_left", "overhang_right")


def bare_member(file: BeamFile) -> Member:
    """Return the beam without holes and loads. Its supports are sorted from the left."""
    section = Section(file.depth, file.width, cross_layers=file.clt.across if file.clt else 0.0)
    if file.span is None and not file.support:
        needy = file.given("bearing_length", *_OVERHANGS)
        if file.load:
            needy.append("[[load]]")
        if file.self_weight:
            needy.append("self_weight")
        if needy:
            raise InvalidCase(f"{needy[0]} is given, so add span or [[support]]")
        return Member(section, 0.0, 0.0)
    supports = _supports(file)
    for left, right in pairwise(supports):
        _check_span(left, right, file.depth)
    first, last = supports[0], supports[-1]
    left_end = first.position - _overhang(file, "overhang_left", first)
    right_end = last.position + _overhang(file, "overhang_right", last)
    return Member(section, left_end, right_end, supports, support_screws=_support_screws(file))


def _supports(file: BeamFile) -> tuple[Support, ...]:
    if file.span is not None:
        if file.support:
            raise InvalidCase("span and [[support]] are both given; give one or the other")
        if file.bearing_length is None:
            raise InvalidCase("span is given, so add bearing_length")
        return Support(0.0, file.bearing_length), Support(file.span, file.bearing_length)
    supports = []
    for number, table in enumerate(file.support, 1):
        bearing_length = table.bearing_length or file.bearing_length
        if bearing_length is None:
            raise InvalidCase(f"'support.{number}': add bearing_length, here or for the whole beam")
        supports.append(Support(table.position, bearing_length))
    check_supports(tuple(supports))
    return tuple(sorted(supports, key=lambda support: support.position))


def _check_span(left: Support, right: Support, depth: float) -> None:
    span = right.position - left.position
    if below(span, 2 * depth):
        raise InvalidCase(f"span {span:g} is less than two depths; lengths are in mm")
    longer = max(left.bearing_length, right.bearing_length)
    if longer >= span:
        raise InvalidCase(f"bearing_length {longer:g} is not less than the span")


def _overhang(file: BeamFile, own_key: str, support: Support) -> float:
    least = support.bearing_length / 2
    keys = file.given(own_key, "overhang")
    if not keys:
        return least
    overhang = float(getattr(file, keys[0]))
    if below(overhang, least):
        raise InvalidCase(f"{keys[0]} {overhang:g} is less than half the bearing_length, {least:g}")
    return overhang


def _support_screws(file: BeamFile) -> SupportScrews | None:
    screws = file.bearing_screws
    if screws is None:
        return None
    return SupportScrews(screws.length, screws.count_along, screws.spacing or 0.0)


def refuse_misfits(beam: DesignBeam) -> None:
    for first, second in combinations(beam.holes, 2):
        if first.opening.gap(second.opening) <= 0:
            raise InvalidCase(f"holes {first.number} and {second.number} overlap or touch along the beam")
    for hole in beam.holes:
        if reason := _reinforcement_misfit(beam, hole):
            raise InvalidCase(f"'hole.{hole.number}': {reason}")
    if reason := _bearing_misfit(beam):
        raise InvalidCase(f"'bearing_screws': {reason}")


def _reinforcement_misfit(beam: DesignBeam, hole: DesignHole) -> str:
    if hole.rods:
        return _rod_misfit(beam, hole, hole.rods)
    if hole.panels:
        return _panel_misfit(beam, hole, hole.panels)
    return ""


def _beyond_the_ends(hole: DesignHole, reach: float) -> bool:
    """Say whether the beam ends within `reach` of the hole's centre."""
    return above(reach, hole.distances.get("l_v", math.inf) + hole.opening.length / 2)


def _rod_misfit(beam: DesignBeam, hole: DesignHole, rods: Rods) -> str:
    depth, width = beam.file.depth, beam.file.width
    if rods.distance <= rods.diameter / 2:
        return (
            f"the rod runs through the hole: rod_distance {rods.distance:g}, from the hole's edge to the "
            f"rod's axis, must be more than the rod's radius, {rods.diameter / 2:g}"
        )
    if not below(rods.count * rods.diameter, width):
        return f"the rods lie outside the beam: {rods.count} of {rods.diameter:g} mm in a width of {width:g}"
    longest = through_length(rods, depth)
    if rods.length and above(rods.length, longest):
        return f"the rod ends outside the beam: rod_length {rods.length:g} is more than {longest:.0f} mm"
    for axis in rod_axes(hole.opening, rods, depth, hole.sense):
        if _beyond_the_ends(hole, max(abs(x - hole.position) for x, _ in axis) + rods.diameter / 2):
            return "the rod lies outside the beam: it reaches past the beam's end"
        for other in beam.holes:
            if other is not hole and _runs_through(axis, rods.diameter / 2, other.opening):
                return f"the rod runs through hole {other.number}"
    return ""


def _runs_through(axis: Axis, radius: float, hole: Hole) -> bool:
    left, right = sorted(x for x, _ in axis)
    is_near = left - radius <= hole.right and hole.left <= right + radius
    return is_near and clearance(axis, hole) <= radius


def _panel_misfit(beam: DesignBeam, hole: DesignHole, panels: Panels) -> str:
    opening = hole.opening
    if panels.length <= opening.length or panels.height <= opening.height:
        return "the panel is no larger than the hole; panel_length and panel_height are its outer sizes"
    tallest = hole.section.depth - 2 * abs(opening.offset)
    if above(panels.height, tallest):
        return f"the panel, centred on the hole, ends outside the beam: panel_height is more than {tallest:g}"
    if _beyond_the_ends(hole, panels.length / 2):
        return "the panel reaches past the beam's end"
    for other in beam.holes:
        taken = other.panels.length if other.panels else other.opening.length
        if other is not hole and below(abs(other.position - hole.position), (panels.length + taken) / 2):
            return f"the panel overlaps hole {other.number} or its panel"
    return ""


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
    refuse_misfits(beam)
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
