"""The combinations that can govern a check. docs/methods/load-combinations.md shows why none is missed."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orchestrator.beams.member import Hole
from orchestrator.check.combinations import Combination, Combinations

# Between two loads or supports M is a parabola. With 16 steps its peak is missed by less than 1 %.
_STEPS, _NEAR_THE_PEAK = 16, 0.98
_ROUNDING = 1e-9


class _OuterCorner(NamedTuple):
    """A combination with the sizes of its V and M."""

    combination: Combination
    V: float
    M: float


def for_hole(combinations: Combinations, hole: Hole, with_centre: bool = False) -> list[Combination]:
    """Return the combinations in which a |V| + b |M| at the hole is largest, for any a and b."""
    left, right = combinations.forces(hole.left), combinations.forces(hole.right)
    pairs = [(left, left), (right, right)]
    if hole.rods or with_centre:  # Rods also take V and M from different edges, and from the centre.
        centre = combinations.forces(hole.position)
        pairs += [(left, right), (right, left), (centre, centre)]
    found = []
    for for_V, for_M in pairs:
        has_jump = not np.array_equal(for_V.V_left, for_V.V_right)
        for V in (for_V.V_left, for_V.V_right) if has_jump else (for_V.V_left,):
            found += _corners(combinations, V, for_M.M, over_k_mod=True)
            if hole.rods:  # Steel has no k_mod.
                found += _corners(combinations, V, for_M.M, over_k_mod=False)
    return list(dict.fromkeys(found))


def at_edges_without_k_mod(combinations: Combinations, hole: Hole) -> list[Combination]:
    """Return the combinations in which a |V| + b |M| at an edge of the hole is largest, whatever k_mod."""
    edges = [combinations.forces(x) for x in (hole.left, hole.right)]
    pairs = [(V, edge.M) for edge in edges for V in (edge.V_left, edge.V_right)]
    return [each for V, M in pairs for each in _corners(combinations, V, M, over_k_mod=False)]


def _corners(combinations: Combinations, V: NDArray, M: NDArray, over_k_mod: bool) -> list[Combination]:
    """Return the outer corners of all combinations, drawn as points (|V|, |M|).

    The first two have the largest |V| and the largest |M|. Between two corners there is another if a point
    lies beyond the line that joins them.
    """

    def farthest(a: float, b: float) -> _OuterCorner:
        effects = np.array([a * V + b * M, a * V - b * M, b * M - a * V, -a * V - b * M])
        worst = combinations.worst(effects, over_k_mod)
        factors = np.array(worst.factors) / (worst.k_mod if over_k_mod else 1.0)
        return _OuterCorner(worst, abs(factors @ V), abs(factors @ M))

    def between(first: _OuterCorner, last: _OuterCorner) -> list[_OuterCorner]:
        a, b = last.M - first.M, first.V - last.V
        if a <= _ROUNDING * last.M or b <= _ROUNDING * first.V:
            return []
        new = farthest(a, b)
        if a * new.V + b * new.M <= (a * first.V + b * first.M) * (1 + _ROUNDING):
            return []
        return [*between(first, new), new, *between(new, last)]

    first, last = farthest(1, 0), farthest(0, 1)
    return [corner.combination for corner in (first, *between(first, last), last)]


def largest_shear(combinations: Combinations, hole: Hole) -> tuple[Combination, bool]:
    """Return the combination with the largest |V| at a hole, and whether V takes both signs there."""
    left, right = combinations.forces(hole.left), combinations.forces(hole.right)
    shears = np.array([left.V_left, left.V_right, right.V_left, right.V_right])
    lower, upper = combinations.bounds(shears)
    least, most = float(lower.min()), float(upper.max())
    reverses = min(-least, most) > _ROUNDING * (most - least)
    return combinations.worst(np.vstack([shears, -shears]), over_k_mod=False), reverses


def for_beam(combinations: Combinations) -> list[Combination]:
    """Return those for uplift, which comes first, and for bending, shear and the bearing of each support."""
    forces = [combinations.forces(x) for x in places(combinations)]
    moments = np.array([each.M for each in forces])
    shears = np.array([V for each in forces for V in (each.V_left, each.V_right)])
    found = [
        combinations.worst(-combinations.reactions, over_k_mod=False),
        *combinations.nearly_worst(np.vstack([moments, -moments]), _NEAR_THE_PEAK),
        combinations.worst(np.vstack([shears, -shears]), over_k_mod=True),
        *(combinations.worst(np.array([reaction]), over_k_mod=True) for reaction in combinations.reactions),
    ]
    return list(dict.fromkeys(found))


def places(combinations: Combinations) -> list[float]:
    """Return every support, load and end of a load, with equal steps between them."""
    marks = set(combinations.cases[0].statics.positions)
    for case in combinations.cases:
        for load in case.loads:
            marks |= {load.start, load.end}
    steps = (np.linspace(start, end, _STEPS + 1).tolist() for start, end in pairwise(sorted(marks)))
    return sorted({x for each in steps for x in each})
