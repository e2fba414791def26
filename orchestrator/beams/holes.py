"""Reads the holes of a case and checks that they fit."""

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.shape import Holes, Layer, ratio

PARAMETERS = {
    "hole_diameter": Parameter("mm"),
    "hole_length": Parameter("mm"),
    "hole_height": Parameter("mm"),
    "corner_radius": Parameter("mm"),
    "hole_offset": Parameter("mm", 0.0),
    "holes": Parameter("-", 1),
    "hole_spacing": Parameter("mm"),
}

MOST_HOLES = 50
# In depths: the least hole, corner radius and wall of timber that is meshed.
SMALLEST = 1e-3
# In depths: the web left between a flange and a hole that touches it. A cusp cannot be meshed.
FILM = 2e-4


def read_holes(inputs: Inputs, depth: float, web: Layer) -> Holes:
    """Return the row of holes in depths. They may touch the edge of `web` where a flange lies beyond it."""
    length, height, radius = _outline(inputs)
    if min(length, height) < SMALLEST * depth:
        raise InvalidCase(
            f"a hole of {min(length, height):g} mm is under 1/1000 of the depth; lengths are in mm"
        )
    if 0 < radius < SMALLEST * depth / 10:
        raise InvalidCase(
            f"corner_radius {radius:g} is under 1/10000 of the depth; give 0 for a sharp corner"
        )
    count, spacing = _row(inputs, depth)
    offset = inputs.number("hole_offset")

    flanged = web.top < 0.5
    room = web.top * depth
    wall = room - abs(offset) - height / 2
    if wall < (-1e-7 if flanged else SMALLEST) * depth:
        raise InvalidCase(
            f"the hole does not fit: it reaches {abs(offset) + height / 2:g} mm from mid-depth, "
            f"and the {'web' if flanged else 'beam'} ends at {room:g} mm"
        )
    if wall < FILM * depth:
        top = min(offset + height / 2, room - FILM * depth)
        bottom = max(offset - height / 2, FILM * depth - room)
        if length == height == 2 * radius:
            length = top - bottom
        height, offset = top - bottom, (top + bottom) / 2
        radius = min(radius, height / 2)
    length, height, radius, offset = (ratio(each, depth) for each in (length, height, radius, offset))
    return Holes(length, height, radius, offset, count, ratio(spacing, depth))


def _outline(inputs: Inputs) -> tuple[float, float, float]:
    if inputs.given("hole_diameter"):
        if others := inputs.given("hole_length", "hole_height", "corner_radius"):
            raise IncompleteCase(f"hole_diameter and {others[0]} are both given; a hole takes one of them")
        diameter = inputs.positive("hole_diameter")
        return diameter, diameter, diameter / 2
    if not inputs.given("hole_length", "hole_height"):
        raise IncompleteCase("the hole has no size: give hole_diameter, or hole_length and hole_height")
    length, height = inputs.positive("hole_length"), inputs.positive("hole_height")
    radius = inputs.not_negative("corner_radius", 0.0)
    half = min(length, height) / 2
    if radius > half * (1 + 1e-9):
        raise InvalidCase(f"corner_radius {radius:g} is more than half the hole's shorter side, {half:g}")
    return length, height, min(radius, half)


def _row(inputs: Inputs, depth: float) -> tuple[int, float]:
    count = inputs.number("holes")
    if count != int(count) or not 1 <= count <= MOST_HOLES:
        raise InvalidCase(f"holes must be a whole number from 1 to {MOST_HOLES}, not {count:g}")
    if count == 1:
        return 1, 0.0
    spacing = inputs.number("hole_spacing")
    if spacing < SMALLEST * depth:
        raise InvalidCase(
            f"the holes overlap or touch: hole_spacing, the clear distance between them, is {spacing:g} mm"
        )
    return int(count), spacing
