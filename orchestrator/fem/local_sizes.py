"""The element sizes of a long beam, from the nearby holes and bearings alone.

gmsh works out every formula at every point, so its time grows with the square of their number.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from orchestrator.fem.shape import Interval, Shape
from orchestrator.fem.sizing import size_formulas

# In depths. Further from its hole, window or bearing, every formula gives more than the largest size.
_REACH = 2.0
_FUNCTIONS = {"Abs": abs, "Sqrt": math.sqrt, "Min": min, "Max": max}

SizeAt = Callable[[float, float], float]


def is_long(shape: Shape) -> bool:
    """Tell whether a shape has so many windows that `local_sizes` is the faster way."""
    return len(shape.windows) > 8


def local_sizes(shape: Shape, stretch: float) -> SizeAt:
    """Return the size at x and y that `size_formulas` gives."""
    starts = range(math.floor(shape.left) - 1, math.ceil(shape.right) + 1)
    by_depth = {start: _size_near(shape, stretch, start) for start in starts}
    return lambda x, y: by_depth[math.floor(x)](x, y)


def _size_near(shape: Shape, stretch: float, start: int) -> SizeAt:
    """Return the size function for the one depth of the beam that begins at `start`."""

    def is_near(left: float, right: float) -> bool:
        return left < start + 1 + _REACH and start - _REACH < right

    nearby = replace(
        shape,
        holes=tuple(hole for hole in shape.holes if is_near(hole.left, hole.right)),
        line_loads=tuple(each for each in shape.line_loads if is_near(*each)),
        bearings=tuple(
            each for each in shape.bearings if is_near(each.x - each.length, each.x + each.length)
        ),
        rods=tuple(rod for rod in shape.rods if is_near(*sorted((rod.start[0], rod.end[0])))),
        overlays=tuple(each for each in shape.overlays if is_near(each.left, each.right)),
        windows=tuple(each for each in shape.windows if is_near(*each)) or (_nearest_window(shape, start),),
    )
    # The formulas are holebeam's own, made of numbers alone. gmsh writes a power as ^.
    listed = ", ".join(size_formulas(nearby, stretch)).replace("^", "**")
    size_at: SizeAt = eval(f"lambda x, y: min([{listed}])", dict(_FUNCTIONS))
    return size_at


def _nearest_window(shape: Shape, x: float) -> Interval:
    return min(shape.windows, key=lambda window: window.distance(x))
