"""How large the elements are, in depths: small at the holes, growing with the distance from them.

A size is an element's height across the grain. Along the grain it is `stretch` times as long.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from orchestrator.beams.member import Hole, Point, ratio
from orchestrator.fem.shape.geometry import Bearing, Crack, Shape, clear_distance

MOST_NODES = 300_000

ARC_STEP = math.radians(5)
COARSE_ARC_STEP = math.radians(15)
CROWN, SIDE = 0.5, 1.8  # factors on that step at the top and at the side of a hole in glulam
GROWTH = 0.35  # of the element size, per distance from the hole
LARGEST = 0.14
LARGEST_FAR = 0.3  # in a whole beam, away from the holes
# A mean stress from a sharp corner converges only as the square root of this size.
SHARP_CORNER = 2e-6
SLOW_GROWTH = 0.27
SMALL_HOLE = 0.12
LARGEST_ON_WEB_ARC = 0.025
ALONG_REINFORCEMENT = 0.04
MOST_STRETCH = 2.5
# Of E_x / E_y. With less, the stress can peak at the side of a hole, where long elements are coarse.
LEAST_ORTHOTROPY = 12


@dataclass(frozen=True)
class Sizes:
    """Element sizes at the default mesh: on the corner arcs, on the straight edges, and in thin walls."""

    corner: float
    edge: float
    per_wall: float  # element size per thickness of the wall between a hole and the edge of its layer
    growth: float  # away from the arcs


def sizes(shape: Shape, hole: Hole) -> Sizes:
    edge = min(hole.height / 8, hole.length / 8, 0.04) if hole.height else 0.04
    corner = min(hole.radius * ARC_STEP, edge) if hole.radius else SHARP_CORNER
    if shape.has_crack_paths:  # Only the cracks' tips matter, so the edge needs no more than its outline.
        corner = min(hole.radius * COARSE_ARC_STEP, edge) if hole.radius else edge
    if len(shape.layers) > 1:
        # A thin piece of web only follows its flange, while a thin wall of glulam carries the beam.
        return Sizes(min(corner, LARGEST_ON_WEB_ARC), edge, 4.0, GROWTH)
    # Beside a small hole, the shear that is averaged lies in a thin band along the grain.
    banded = hole.height < SMALL_HOLE and not hole.half_flat_x
    return Sizes(corner, edge, 0.3, SLOW_GROWTH if banded else GROWTH)


def element_stretch(shape: Shape) -> float:
    """Return how many times as long as high the elements are.

    With x divided by (E_x / E_y)^(1/4), the equation of an orthotropic plate is the same in x and in y.
    So elements of that shape need few nodes. Joints, reinforcement and singular points have sizes of their
    own, and such beams keep elements of equal sides.
    """
    if len(shape.layers) > 1 or shape.overlays or shape.rods or shape.cracks or shape.has_sharp_corner:
        return 1.0
    if shape.refinement < 1:  # So coarse a mesh of long elements cannot follow an arc.
        return 1.0
    orthotropy = shape.web.stiffness.E_x / shape.web.stiffness.E_y
    if orthotropy < LEAST_ORTHOTROPY:
        return 1.0
    return min(orthotropy**0.25, MOST_STRETCH)


def size_formulas(shape: Shape, stretch: float) -> list[str]:
    """Return formulas in x and y for gmsh; the least of them is the element size."""
    formulas = [*_beam_formulas(shape, stretch), *_reinforcement_formulas(shape)]
    for crack in shape.cracks:
        formulas += _crack_formulas(crack, shape.refinement)
    for hole in shape.holes:
        formulas += _hole_formulas(shape, hole, stretch)
    for left, right in pairwise(shape.holes):
        formulas += _post_formulas(shape, left, right, stretch)
    return [f"({formula}) / {shape.refinement:.9f}" for formula in formulas]


def _crack_formulas(crack: Crack, refinement: float) -> list[str]:
    if not crack.stations:
        at_tip = _near_point(crack.tip, crack.tip_size, SLOW_GROWTH)
        return [at_tip, _near_line(crack.mouth, crack.tip, crack.length / 8)]
    # The stations are as close as the refinement asks already.
    first, start = crack.stations[:2]
    at_start = _near_line(crack.mouth, crack.at(start), (start - first) * refinement)
    return [at_start, _near_line(crack.mouth, crack.tip, crack.tip_size * refinement)]


def _above_flat(hole: Hole) -> str:
    return f"(Abs(y - ({hole.offset:.12f})) - {hole.half_flat_y:.12f})"


def _hole_formulas(shape: Shape, hole: Hole, stretch: float) -> list[str]:
    size, qy, formulas = sizes(shape, hole), _above_flat(hole), []
    wall = min(shape.ligament(hole, 1), shape.ligament(hole, -1))
    qx = f"(Abs(x - ({hole.position:.12f})) - {hole.half_flat_x:.12f})"
    to_corner = f"Abs(Sqrt({qx}^2 + {qy}^2) - {hole.radius:.12f})"
    to_hole = f"Abs(Sqrt(Max({qx}, 0)^2 + Max({qy}, 0)^2) - {hole.radius:.12f})"
    # Across the grain of timber the stresses change fastest where an arc turns along the grain.
    steepness = f"{qx}^2 / ({qx}^2 + {qy}^2 + 0.000000000001)"
    # Long elements stay small over more of the arc, and grow more slowly along the grain. Studies of
    # convergence gave these factors.
    side, power = SIDE * math.sqrt(stretch), 1.5 * stretch - 0.5
    taper = f"({CROWN} + {side - CROWN:.9f} * ({steepness})^{power:.9f})" if len(shape.layers) == 1 else "1"
    growth = f"{size.growth} * (1 - {1 - 1 / math.sqrt(stretch):.9f} * {steepness})"
    formulas.append(f"{size.corner:.12f} * {taper} + {growth} * {to_corner}")
    if hole.half_flat_x or hole.half_flat_y:
        formulas.append(f"{size.edge:.12f} + {GROWTH} * {to_hole}")
    if size.per_wall * wall < size.edge:
        to_edge = f"Abs({shape.web.top:.12f} - Abs(y))"
        if len(shape.layers) == 1:
            formulas.append(f"{size.per_wall} * ({to_hole} + {to_edge})")
        elif not hole.sharp:
            across = f"Abs({to_corner} + {shape.web.top:.12f} - Abs(y))"
            formulas.append(f"{size.per_wall} * Max({across}, {wall:.12f}) + {GROWTH} * {to_edge}")
    return formulas


def _post_formulas(shape: Shape, left: Hole, right: Hole, stretch: float) -> list[str]:
    """Refine the material between two neighbouring holes, where it is thin."""
    gap, formulas = clear_distance(left, right), []
    middle = right.position - (right.length + gap) / 2
    for hole in (left, right):
        if 0.3 * gap < sizes(shape, hole).edge:
            rise = f"Max({_above_flat(hole)}, 0)"
            widening = f"{rise}^2 / ({hole.radius + 1e-9:.12f} + {rise})"
            formulas.append(f"{0.3 / stretch:.9f} * ({gap:.12f} + Abs(x - ({middle:.12f})) + {widening})")
    return list(dict.fromkeys(formulas))


def _near_point(point: Point, size: float, growth: float = GROWTH) -> str:
    return f"{size:.12f} + {growth} * Sqrt((x - ({point[0]:.12f}))^2 + (y - ({point[1]:.12f}))^2)"


def _near_line(start: Point, end: Point, size: float) -> str:
    length = math.dist(start, end)
    c, s = ((b - a) / length for a, b in zip(start, end, strict=True))
    dx, dy = (f"({name} - ({(a + b) / 2:.12f}))" for name, a, b in zip("xy", start, end, strict=True))
    beyond = f"Max(0, Abs(({c:.12f}) * {dx} + ({s:.12f}) * {dy}) - {length / 2:.12f})"
    return f"{size:.12f} + {GROWTH} * Sqrt({beyond}^2 + (({c:.12f}) * {dy} - ({s:.12f}) * {dx})^2)"


def _beam_formulas(shape: Shape, stretch: float) -> Iterator[str]:
    for window in shape.judged:
        half = (window.end - window.start) / 2
        from_middle = f"Abs(x - ({window.start + half:.9f}))" if shape.windows else "Abs(x)"
        yield f"Min({LARGEST_FAR}, {LARGEST} + {GROWTH} * Max(0, {from_middle} - {half + 0.75:.9f}))"
        if len(shape.layers) > 1:
            flange = shape.layers[1].top - shape.layers[1].bottom
            yield f"{2.5 * flange:.9f} + {GROWTH} * Max(0, {from_middle} - {half:.9f})"
    # A short line load presses like a bearing. Near a support, its local stresses are all that it causes.
    short = [
        Bearing((start + end) / 2, 0.5, end - start) for start, end in shape.line_loads if end - start < 1
    ]
    for x, y, length in (*shape.bearings, *short):
        to_window = min(window.distance(x) for window in shape.judged) - length / 2
        criteria_look_here = len(shape.layers) == 1 and to_window < 0.25
        size = min(length / (8 if criteria_look_here else 2), LARGEST / 2) / stretch
        growth = 0.4 / stretch if criteria_look_here else 0.4
        yield from (_near_point((x + side * length / 2, y), size, growth) for side in (-1, 1))
    if notch := shape.notch:
        yield _near_point((0, notch.y), SHARP_CORNER, SLOW_GROWTH)
        yield _near_line((shape.left, notch.y), (0, notch.y), (0.5 - notch.y) / 5)


def _reinforcement_formulas(shape: Shape) -> Iterator[str]:
    for rod in shape.rods:
        yield _near_line(rod.start, rod.end, ALONG_REINFORCEMENT)
        yield from (_near_point(end, ALONG_REINFORCEMENT / 4) for end in (rod.start, rod.end))
    for panel in shape.panels:
        left, right, bottom, top = panel.left, panel.right, panel.layer.bottom, panel.layer.top
        for start, end in (((left, bottom), (left, top)), ((right, bottom), (right, top))):
            yield _near_line(start, end, ALONG_REINFORCEMENT)
            yield from (_near_point(corner, ALONG_REINFORCEMENT / 6) for corner in (start, end))
        yield from (
            _near_line((left, y), (right, y), ALONG_REINFORCEMENT / 2) for y in (bottom, top) if abs(y) < 0.5
        )


def _cells_at_hole(shape: Shape, hole: Hole) -> float:
    """Return about how many squares of the element size the refinement at one hole adds."""
    size, is_round = sizes(shape, hole), not (hole.half_flat_x or hole.half_flat_y)
    along_edge = 2 * math.pi * hole.radius / size.corner
    along_edge += 4 * (hole.half_flat_x + hole.half_flat_y) / size.edge
    if len(shape.layers) == 1:
        for wall in (shape.ligament(hole, 1), shape.ligament(hole, -1)):
            along_edge += (2 * hole.half_flat_x + math.sqrt(2 * hole.radius * wall)) / (size.per_wall * wall)
    if len(shape.holes) > 1:
        gap = ratio(min(hole.gap(other) for other in shape.holes if other is not hole))
        along_edge += hole.height / (0.3 * gap) * (0.1 if is_round else 1)
    fans = 0 if is_round else 6 * math.pi * math.log(size.edge / size.corner)
    fans += math.pi * math.log(LARGEST / size.edge)
    return along_edge / size.growth + fans / size.growth**2


def estimated_nodes(shape: Shape) -> int:
    """Return the node count to within a factor of about two, without meshing."""
    length = shape.right - shape.left
    near = min(length, sum(end - start + 1.5 for start, end in shape.judged))
    cells = near / LARGEST**2 + (length - near) / LARGEST_FAR**2
    cells += sum(_cells_at_hole(shape, hole) for hole in shape.holes)
    cells += sum(math.dist(rod.start, rod.end) for rod in shape.rods) / (GROWTH * ALONG_REINFORCEMENT)
    if shape.notch:
        cells += 1.5 * math.pi * math.log(LARGEST / SHARP_CORNER) / SLOW_GROWTH**2
    if shape.overlays:
        cells *= 2
    cells /= math.sqrt(element_stretch(shape))
    triangle = math.sqrt(3) / 4
    return round(2 * cells / triangle * shape.refinement**2)


# In depths. Further from its hole, window or bearing, every formula gives more than the largest size.
_REACH = 2.0
_FUNCTIONS = {"Abs": abs, "Sqrt": math.sqrt, "Min": min, "Max": max}

SizeAt = Callable[[float, float], float]


def is_long(shape: Shape) -> bool:
    """Tell whether a shape has so many windows that `local_sizes` is the faster way."""
    return len(shape.windows) > 8


def local_sizes(shape: Shape, stretch: float) -> SizeAt:
    """Return the size at x and y that `size_formulas` gives, from the nearby holes and bearings alone.

    gmsh works out every formula at every point, so its time grows with the square of their number.
    """
    starts = range(math.floor(shape.left) - 1, math.ceil(shape.right) + 1)
    by_depth = {start: _size_near(shape, stretch, start) for start in starts}
    return lambda x, y: by_depth[math.floor(x)](x, y)


def _size_near(shape: Shape, stretch: float, start: int) -> SizeAt:
    """Return the size function for the one depth of the beam that begins at `start`."""

    def is_near(left: float, right: float) -> bool:
        return left < start + 1 + _REACH and start - _REACH < right

    nearest = min(shape.windows, key=lambda window: window.distance(start))
    nearby = replace(
        shape,
        holes=tuple(hole for hole in shape.holes if is_near(hole.left, hole.right)),
        line_loads=tuple(each for each in shape.line_loads if is_near(*each)),
        bearings=tuple(
            each for each in shape.bearings if is_near(each.x - each.length, each.x + each.length)
        ),
        rods=tuple(rod for rod in shape.rods if is_near(*sorted((rod.start[0], rod.end[0])))),
        overlays=tuple(each for each in shape.overlays if is_near(each.left, each.right)),
        windows=tuple(each for each in shape.windows if is_near(*each)) or (nearest,),
    )
    # The formulas are holebeam's own, made of numbers alone. gmsh writes a power as ^.
    listed = ", ".join(size_formulas(nearby, stretch)).replace("^", "**")
    size_at: SizeAt = eval(f"lambda x, y: min([{listed}])", dict(_FUNCTIONS))
    return size_at
