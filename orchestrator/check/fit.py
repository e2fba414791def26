"""The refusal of anything that cannot be built."""

import math
from itertools import combinations

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.member import Hole, Panels, Rods
from orchestrator.beams.rod_geometry import Axis, clearance, rod_axes, through_length
from orchestrator.check.design_beam import DesignBeam, DesignHole
from surrogates.support.limits import above, below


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
