"""Reads the holes of a case and checks that they fit."""

from dataclasses import replace
from typing import NamedTuple

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.member import Hole, Section, ratio, row_positions
from surrogates.support.limits import above, below

HOLE_PARAMETERS = {
    "hole_diameter": Parameter("mm"),
    "hole_length": Parameter("mm"),
    "hole_height": Parameter("mm"),
    "corner_radius": Parameter("mm"),
    "hole_offset": Parameter("mm", 0.0),
    "holes": Parameter("-", 1),
    "hole_spacing": Parameter("mm"),
}

MOST_HOLES = 50
# In depths: the least hole, corner radius and wall of timber that is accepted.
SMALLEST = 1e-3
# In depths: the web left between a flange and a hole that touches it, so that the web has no cusp.
FILM = 2e-4


class HoleRow(NamedTuple):
    """Equal holes, with the clear distance `spacing` between them."""

    hole: Hole
    number: int
    spacing: float

    def centred(self) -> tuple[Hole, ...]:
        """Return the holes, with the middle of the row at x = 0."""
        positions = row_positions(self.number, self.hole.length + self.spacing)
        return tuple(self._hole(x) for x in positions)

    def starting_at(self, first: float) -> tuple[Hole, ...]:
        """Return the holes, with the centre of the first at this x."""
        return tuple(
            self._hole(first + index * (self.hole.length + self.spacing)) for index in range(self.number)
        )

    def _hole(self, position: float) -> Hole:
        return self.hole if position == self.hole.position else replace(self.hole, position=position)


def web_top(section: Section) -> float:
    """Return the upper edge of the part with the holes, in depths above mid-depth."""
    return ratio(section.depth / 2 - section.flanges.depth, section.depth) if section.flanges else 0.5


def read_row(inputs: Inputs, section: Section) -> HoleRow:
    """Return the row of holes. They may touch a flange, but not a face of the beam."""
    depth = section.depth
    length, height, radius = _outline(inputs)
    if below(min(length, height), SMALLEST * depth):
        raise InvalidCase(
            f"a hole of {min(length, height):g} mm is under 1/1000 of the depth; lengths are in mm"
        )
    if radius > 0 and below(radius, SMALLEST * depth / 10):
        raise InvalidCase(
            f"corner_radius {radius:g} is under 1/10000 of the depth; give 0 for a sharp corner"
        )
    count, spacing = _row(inputs, depth)
    offset = inputs.number("hole_offset")

    flanged = section.flanges is not None
    room = web_top(section) * depth
    wall = room - abs(offset) - height / 2
    if below(wall, (-1e-7 if flanged else SMALLEST) * depth):
        raise InvalidCase(
            f"the hole does not fit: it reaches {abs(offset) + height / 2:g} mm from mid-depth, "
            f"and the {'web' if flanged else 'beam'} ends at {room:g} mm"
        )
    hole = Hole(0.0, length, height, radius, offset)
    if wall < FILM * depth:
        hole = _trimmed(hole, room - FILM * depth)
    return HoleRow(hole, count, spacing)


def _trimmed(hole: Hole, limit: float) -> Hole:
    """Return the hole cut back to `limit` above and below mid-depth. A circle stays a circle."""
    top = min(hole.offset + hole.height / 2, limit)
    bottom = max(hole.offset - hole.height / 2, -limit)
    height = top - bottom
    length = height if hole.length == hole.height == 2 * hole.radius else hole.length
    return Hole(
        hole.position, length, height, min(hole.radius, height / 2), (top + bottom) / 2, untrimmed=hole
    )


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
    if above(radius, half):
        raise InvalidCase(f"corner_radius {radius:g} is more than half the hole's shorter side, {half:g}")
    return length, height, min(radius, half)


def _row(inputs: Inputs, depth: float) -> tuple[int, float]:
    count = inputs.number("holes")
    if count != int(count) or not 1 <= count <= MOST_HOLES:
        raise InvalidCase(f"holes must be a whole number from 1 to {MOST_HOLES}, not {count:g}")
    if count == 1:
        return 1, 0.0
    spacing = inputs.number("hole_spacing")
    if below(spacing, SMALLEST * depth):
        raise InvalidCase(
            f"the holes overlap or touch: hole_spacing, the clear distance between them, is {spacing:g} mm"
        )
    return int(count), spacing
