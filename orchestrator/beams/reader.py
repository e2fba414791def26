"""The one reader of a beam's parts, for studies and beam files: supports, loads, holes, rods and panels.

It refuses what cannot be built. The limits of a method stay with its user: the least sizes of a mesh with
studies, and the least span of the codes with the design check. `inputs` are the values of the whole beam,
and `own` those of one table.
"""

from collections.abc import Sequence

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.alternatives import KINDS
from orchestrator.beams.inputs import IncompleteCase, Inputs, Misfit, Parameter, in_table
from orchestrator.beams.member import Hole, Member, Panels, Rods, Section, ratio, through_length
from orchestrator.beams.statics import LineLoad, PointLoad, Support, check_supports
from surrogates.support.limits import above, below

SUPPORT_KEYS = {"position": Parameter("mm"), "bearing_length": Parameter("mm")}
LOAD_KEYS = {
    "kind": Parameter("", choices=KINDS),
    "case": Parameter(""),
    "uniform": Parameter("N/mm"),
    "start": Parameter("mm"),
    "end": Parameter("mm"),
    "force": Parameter("N"),
    "position": Parameter("mm"),
    "bearing_length": Parameter("mm"),
}
HOLE_PARAMETERS = {
    "hole_diameter": Parameter("mm"),
    "hole_length": Parameter("mm"),
    "hole_height": Parameter("mm"),
    "corner_radius": Parameter("mm"),
    "hole_offset": Parameter("mm", 0.0),
    "holes": Parameter("-", 1),
    "hole_spacing": Parameter("mm"),
}
ROD_PARAMETERS = {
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

UPRIGHT = 90.0  # degrees to the grain: the default of rod_angle
ROUND_OFF = 1e-9  # relative to the depth, or to the largest reaction
# In depths: the least hole, corner radius and wall of timber that is accepted.
SMALLEST = 1e-3
# In depths: the web left between a flange and a hole that touches it, so that the web has no cusp.
FILM = 2e-4


def read_supports(inputs: Inputs, tables: Sequence[Inputs]) -> tuple[Support, ...]:
    """Return the supports in the order of their tables, or without tables those at 0 and at `span`."""
    if not tables:
        tables = [Inputs({"position": x}, SUPPORT_KEYS) for x in (0.0, inputs.positive("span"))]
    supports = []
    for number, own in enumerate(tables, 1):
        with in_table("support", number):
            supports.append(Support(own.number("position"), read_bearing_length(own, inputs)))
    check_supports(tuple(supports))
    return tuple(supports)


def read_bearing_length(own: Inputs, inputs: Inputs) -> float:
    return (own if own.stated("bearing_length") else inputs).positive("bearing_length")


def read_ends(inputs: Inputs, supports: Sequence[Support], default: float) -> tuple[float, float]:
    """Return the x of the beam's two ends. `default` is the overhang where none is given."""
    first, *_, last = sorted(supports, key=lambda support: support.position)
    keys = [key if inputs.stated(key) else "overhang" for key in ("overhang_left", "overhang_right")]
    left = first.position - read_overhang(inputs, keys[0], first.bearing_length, default)
    right = last.position + read_overhang(inputs, keys[1], last.bearing_length, default)
    return left, right


def read_overhang(inputs: Inputs, key: str, bearing_length: float, default: float) -> float:
    """The beam covers the whole bearing, also where `default` is shorter."""
    least = bearing_length / 2
    overhang = inputs.number(key, max(default, least))
    if below(overhang, least):
        raise InvalidCase(f"{key} {overhang:g} is less than half the bearing_length, {least:g}")
    return overhang


def read_load(own: Inputs, member: Member) -> PointLoad | LineLoad:
    """A line load runs between the outer supports, unless it has its own start or end."""
    if not own.stated("uniform"):
        position = read_place(member, own, "position")
        return PointLoad(own.number("force"), position)
    positions = [support.position for support in member.supports]
    start = read_place(member, own, "start", min(positions))
    end = read_place(member, own, "end", max(positions))
    if start >= end:
        raise InvalidCase(f"start {start:g} is not left of end {end:g}")
    return LineLoad(own.number("uniform"), start, end)


def read_place(member: Member, inputs: Inputs, key: str, default: float | None = None) -> float:
    place, slack = inputs.number(key, default), ROUND_OFF * member.section.depth
    if not member.left - slack <= place <= member.right + slack:
        raise InvalidCase(
            f"{key} {place:g} is off the beam, which runs from {member.left:g} to {member.right:g} mm"
        )
    return place


def read_hole(own: Inputs, section: Section) -> Hole:
    """Return a hole at x = 0, without reinforcement. It may touch a flange, but not a face of the beam."""
    length, height, radius = _outline(own)
    depth, offset = section.depth, own.number("hole_offset")
    room = web_top(section) * depth
    wall = room - abs(offset) - height / 2
    if below(wall, (-1e-7 if section.flanges else SMALLEST) * depth):
        raise InvalidCase(
            f"the hole does not fit: it reaches {abs(offset) + height / 2:g} mm from mid-depth, "
            f"and the {'web' if section.flanges else 'beam'} ends at {room:g} mm"
        )
    hole = Hole(0.0, length, height, radius, offset)
    return _trimmed(hole, room - FILM * depth) if wall < FILM * depth else hole


def _outline(own: Inputs) -> tuple[float, float, float]:
    if own.given("hole_diameter"):
        if others := own.given("hole_length", "hole_height", "corner_radius"):
            raise IncompleteCase(f"hole_diameter and {others[0]} are both given; a hole takes one of them")
        diameter = own.positive("hole_diameter")
        return diameter, diameter, diameter / 2
    if not own.given("hole_length", "hole_height"):
        raise IncompleteCase("the hole has no size: give hole_diameter, or hole_length and hole_height")
    length, height = own.positive("hole_length"), own.positive("hole_height")
    radius = own.not_negative("corner_radius", 0.0)
    half = min(length, height) / 2
    if above(radius, half):
        raise InvalidCase(f"corner_radius {radius:g} is more than half the hole's shorter side, {half:g}")
    return length, height, min(radius, half)


def web_top(section: Section) -> float:
    """Return the upper edge of the part with the holes, in depths above mid-depth."""
    return ratio(section.depth / 2 - section.flanges.depth, section.depth) if section.flanges else 0.5


def _trimmed(hole: Hole, limit: float) -> Hole:
    """Return the hole cut back to `limit` above and below mid-depth. A circle stays a circle."""
    top = min(hole.offset + hole.height / 2, limit)
    bottom = max(hole.offset - hole.height / 2, -limit)
    height = top - bottom
    length = height if hole.length == hole.height == 2 * hole.radius else hole.length
    return Hole(
        hole.position, length, height, min(hole.radius, height / 2), (top + bottom) / 2, untrimmed=hole
    )


def read_rods(own: Inputs, section: Section, diagonal: str = "tension") -> Rods | None:
    """Return the row of rods on one diagonal of a hole, or None if their diameter or their count is 0."""

    def key(name: str) -> str:
        other = f"compression_{name}"
        return other if diagonal == "compression" and own.stated(other) else name

    glued = own.choice("rod_bond") == "glued"
    diameter, count = own.not_negative(key("rod_diameter")), own.not_negative(key("rod_count"), 1.0)
    if not (diameter and count):
        return None
    if count != int(count):
        raise InvalidCase(f"{key('rod_count')} must be a whole number, not {count:g}")
    if not below(count * diameter, section.width):
        reason = f"the rods lie outside the beam: {count:g} of {diameter:g} mm do not fit across it"
        raise Misfit(reason, key("rod_count"))
    distance = own.number("rod_distance", 2.5 * own.positive("rod_diameter"))
    if not above(distance, diameter / 2):
        raise Misfit(
            f"the rod runs through the hole: its axis is {distance:g} mm from the edge, "
            f"and its radius is {diameter / 2:g} mm",
            "rod_distance",
        )
    length = own.positive(key("rod_length")) if own.stated(key("rod_length")) else None
    rods = Rods(diameter, int(count), length, distance, own.number("rod_angle", UPRIGHT), glued, diagonal)
    through = through_length(rods, section.depth)
    if length and above(length, through):
        reason = f"the rod lies outside the beam: it is {length:g} mm long; {through:.0f} mm fit"
        raise Misfit(reason, key("rod_length"))
    return rods


def read_panels(own: Inputs, position: float, offset: float, depth: float) -> Panels:
    """Return the panels with their centre at this x and y. Without a height they cover the whole depth."""
    length, height, level = own.positive("panel_length"), depth, 0.0
    if own.stated("panel_height"):
        height, level = own.positive("panel_height"), offset
        if above(abs(level) + height / 2, depth / 2):
            reason = "the panel lies outside the beam: centred on the hole, it is too high"
            raise Misfit(reason, "panel_height")
    return Panels(own.positive("panel_thickness"), length, height, (position, level))
