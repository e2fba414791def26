"""Where two cracks run from a hole, and where the rods cross them. Lengths are in depths."""

import math
from dataclasses import replace
from typing import NamedTuple

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.member import Hole, ratio
from orchestrator.fem.shape.geometry import Crack, Segment, Shape

FIRST_LENGTH = 0.25  # of the hole's height
LONGEST = 1.0
STEP = 1 / 50  # the length of an element along a path
END_ROOM = 0.1  # the timber that stays whole between a path and the end of the beam

_ROD_PARTS = 12
_FEWEST_STEPS = 3  # in the first length
_STEP_GROWTH = 1.05  # from one element to the next, where a small hole makes the first ones short


def with_crack_paths(shape: Shape, index: int, sense: int, angle: float) -> Shape:
    """Return the shape with the paths from the upper and the lower corner in tension of one hole.

    `sense` is the sign of V. Each path starts where the normal of the corner's arc makes `angle`, in
    degrees, with the grain. A segment gets longer, so that its loaded ends stay as far from the cracks as
    they were from the hole.
    """
    if isinstance(shape, Segment):
        shape = replace(shape, left=ratio(shape.left - LONGEST), right=ratio(shape.right + LONGEST))
    return replace(
        shape, cracks=tuple(_path(shape, shape.holes[index], up * sense, up, angle) for up in (1, -1))
    )


def _path(shape: Shape, hole: Hole, right: int, up: int, angle: float) -> Crack:
    x = hole.position + right * (hole.half_flat_x + hole.radius * math.cos(math.radians(angle)))
    y = hole.offset + up * (hole.half_flat_y + hole.radius * math.sin(math.radians(angle)))
    to_end = shape.right - x if right > 0 else x - shape.left
    stations = _stations(FIRST_LENGTH * hole.height, min(LONGEST, to_end - END_ROOM), shape.refinement)
    if len(stations) < 2 * _FEWEST_STEPS:
        raise InvalidCase("the hole is so near the end of the beam that a crack has no room to grow")
    path = Crack.along((x, y), (right, 0), stations[-1], 1)
    return replace(path, tip_size=round(stations[-1] - stations[-2], 9), stations=stations)


def _stations(first: float, longest: float, refinement: float) -> tuple[float, ...]:
    """Return the lengths that a crack takes, with one more on either side."""
    largest = STEP / refinement
    step = first / max(math.ceil(first / largest - 1e-6), round(_FEWEST_STEPS * refinement))
    stations = [first - step, first]
    while stations[-1] <= longest:
        stations.append(stations[-1] + step)
        if step < 0.8 * largest:
            step *= _STEP_GROWTH ** (1 / refinement)
    return tuple(round(each, 9) for each in stations)


class RodGauge(NamedTuple):
    """A place at which the force in a rod is followed. `rod` is an index into the shape's rods."""

    rod: int
    share: float  # of the rod's length, from its start
    anchorage: float = 0.0  # where a path crosses the rod: the shorter of its two parts


def gauges(shape: Shape) -> list[RodGauge]:
    """Return places along every rod, and each at which a path crosses it."""
    found = []
    for index, rod in enumerate(shape.rods):
        (x0, y0), (x1, y1) = rod.start, rod.end
        found += [RodGauge(index, step / _ROD_PARTS) for step in range(1, _ROD_PARTS)]
        for path in shape.cracks:
            share = (path.mouth[1] - y0) / (y1 - y0)
            x = x0 + share * (x1 - x0)
            if 0 < share < 1 and (x - path.mouth[0]) * (x - path.tip[0]) < 0:
                found.append(RodGauge(index, share, min(share, 1 - share) * math.dist(rod.start, rod.end)))
    return found
