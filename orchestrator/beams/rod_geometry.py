"""Where a rod lies beside its hole. All lengths are in one unit: mm, or depths with `depth` = 1."""

import math

from orchestrator.beams.member import Hole, Point, Rods

Axis = tuple[Point, Point]


def through_length(rods: Rods, depth: float) -> float:
    """Return the length of a rod from one face of the beam to the other."""
    return depth / math.sin(math.radians(rods.angle))


def rod_axis(hole: Hole, rods: Rods, depth: float, right: int, up: int) -> Axis:
    """Return the ends of the rod that passes the right (1) or left (-1), upper (1) or lower (-1) corner.

    The rod starts on the face that is nearer to that corner, and ends on the other face at the latest.
    """
    angle = math.radians(rods.angle)
    sin, cos = math.sin(angle), math.cos(angle)
    away = hole.radius + rods.distance
    nearest_x = hole.position + right * (hole.half_flat_x + away * sin)
    nearest_y = hole.offset + up * (hole.half_flat_y + away * cos)
    start_x = nearest_x - right * (depth / 2 - up * nearest_y) * cos / sin
    length = through_length(rods, depth)
    if rods.length is not None:
        length = min(rods.length, length)
    return (start_x, up * depth / 2), (start_x + right * length * cos, up * (depth / 2 - length * sin))


def rod_axes(hole: Hole, rods: Rods, depth: float, sense: int) -> list[Axis]:
    """Return the axes at the upper and at the lower corner. `sense` is the sign of the shear force."""
    # Under a positive shear force the timber cracks at the upper right and the lower left of a hole.
    lean = sense if rods.diagonal == "tension" else -sense
    return [rod_axis(hole, rods, depth, lean * up, up) for up in (1, -1)]


def clearance(axis: Axis, hole: Hole) -> float:
    """Return the least distance between a rod's axis and the edge of a hole."""
    (x0, y0), (x1, y1) = axis
    shares = (step / 400 for step in range(401))
    return min(hole.distance(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) for share in shares)
