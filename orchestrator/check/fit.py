"""Where the rods lie, and the refusal of anything that cannot be built."""

import math
from itertools import combinations

import numpy as np

from orchestrator.base.errors import InvalidCase
from orchestrator.check.member import Hole, Member, Panels, Rods

Point = tuple[float, float]


def rod_axes(hole: Hole, rods: Rods) -> list[tuple[Point, Point]]:
    """Return (head, tip) of the row driven from the top and of that from the soffit; y is from mid-depth.

    Under a positive shear force the cracks start at the upper right and the lower left of the hole.
    """
    opening, sign = hole.opening, math.copysign(1, hole.shear)
    sin, cos = math.sin(math.radians(rods.angle)), math.cos(math.radians(rods.angle))
    flat_x, flat_y = opening.length / 2 - opening.radius, opening.height / 2 - opening.radius
    from_centre = flat_x * sin + flat_y * cos + opening.radius + rods.distance
    axes = []
    for side in (1, -1):
        head = (from_centre - (opening.depth / 2 - side * opening.offset) * cos) / sin
        x, y = hole.position + side * sign * head, side * opening.depth / 2
        axes.append(((x, y), (x + side * sign * rods.length * cos, y - side * rods.length * sin)))
    return axes


def refuse_misfits(member: Member) -> None:
    for first, second in combinations(member.holes, 2):
        if first.gap(second) <= 0:
            raise InvalidCase(f"holes {first.number} and {second.number} overlap or touch along the beam")
    for hole in member.holes:
        reason = hole.rods and _rod_misfit(member, hole, hole.rods)
        reason = reason or (hole.panels and _panel_misfit(member, hole, hole.panels))
        if reason:
            raise InvalidCase(f"'hole.{hole.number}': {reason}")
    if reason := _bearing_misfit(member):
        raise InvalidCase(f"'bearing_screws': {reason}")


def _beyond_the_ends(hole: Hole, reach: float) -> bool:
    """Say whether the beam ends within `reach` of the hole's centre."""
    return reach > hole.distances.get("l_v", math.inf) + hole.opening.length / 2


def _rod_misfit(member: Member, hole: Hole, rods: Rods) -> str:
    depth, width = member.file.depth, member.file.width
    if rods.distance <= rods.diameter / 2:
        return (
            f"the rod runs through the hole: rod_distance {rods.distance:g}, from the hole's edge to the "
            f"rod's axis, must be more than the rod's radius, {rods.diameter / 2:g}"
        )
    if rods.number * rods.diameter >= width:
        return f"the rods lie outside the beam: {rods.number} of {rods.diameter:g} mm in a width of {width:g}"
    longest = depth / math.sin(math.radians(rods.angle))
    if rods.length > longest * (1 + 1e-9):
        return f"the rod ends outside the beam: rod_length {rods.length:g} is more than {longest:.0f} mm"
    for head, tip in rod_axes(hole, rods):
        if _beyond_the_ends(hole, max(abs(x - hole.position) for x, _ in (head, tip)) + rods.diameter / 2):
            return "the rod lies outside the beam: it reaches past the beam's end"
        for other in member.holes:
            if other is not hole and _clearance(head, tip, other) <= rods.diameter / 2:
                return f"the rod runs through hole {other.number}"
    return ""


def _clearance(head: Point, tip: Point, hole: Hole) -> float:
    """Return the least distance from an axis to a hole, sampled at a thousandth of the rod's length."""
    opening = hole.opening
    points = np.abs(np.linspace(head, tip, 1001) - (hole.position, opening.offset))
    outside = np.maximum(points - (opening.length / 2, opening.height / 2) + opening.radius, 0)
    return float(np.hypot(*outside.T).min()) - opening.radius


def _panel_misfit(member: Member, hole: Hole, panels: Panels) -> str:
    opening = hole.opening
    if panels.length <= opening.length or panels.height <= opening.height:
        return "the panel is no larger than the hole; panel_length and panel_height are its outer sizes"
    tallest = opening.depth - 2 * abs(opening.offset)
    if panels.height > tallest * (1 + 1e-9):
        return f"the panel, centred on the hole, ends outside the beam: panel_height is more than {tallest:g}"
    if _beyond_the_ends(hole, panels.length / 2):
        return "the panel reaches past the beam's end"
    for other in member.holes:
        taken = other.panels.length if other.panels else other.opening.length
        if other is not hole and abs(other.position - hole.position) < (panels.length + taken) / 2:
            return f"the panel overlaps hole {other.number} or its panel"
    return ""


def _bearing_misfit(member: Member) -> str:
    file, screws = member.file, member.file.bearing_screws
    if screws is None:
        return ""
    if not (member.statics and file.bearing_length):
        return "the reactions are unknown without span and [[load]]"
    if screws.core_diameter >= screws.diameter:
        return "core_diameter must be less than diameter"
    if screws.length > file.depth:
        return f"the screw ends outside the beam: length {screws.length:g} is more than the depth"
    if screws.count_across * screws.diameter >= file.width:
        return f"{screws.count_across} screws across lie outside the beam"
    if screws.count_along > 1 and (screws.spacing or 0) <= screws.diameter:
        return "with more than one screw along the beam, give a spacing larger than the diameter"
    if (screws.count_along - 1) * (screws.spacing or 0) + screws.diameter > file.bearing_length:
        return "the screws do not all stand on the bearing_length"
    return ""
