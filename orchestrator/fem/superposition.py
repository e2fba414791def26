"""Which loads to solve for, so that every wanted load is a sum of multiples of the solved ones."""

import numpy as np

from orchestrator.beams.loading import Load
from orchestrator.beams.shape import ratio

UNIT_LOADS: tuple[Load, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def loads_to_solve(loads: set[Load], loads_are_free: bool) -> tuple[Load, ...]:
    """Return the loads of the one solve that serves all of `loads`.

    Unless `loads_are_free`, a shape with one mix of forces is solved for that mix alone.
    """
    directions = set()
    for load in loads:
        largest = max(load, key=abs)
        directions.add(tuple(ratio(force, largest) for force in load))
        if len(load) == len(UNIT_LOADS) and (loads_are_free or len(directions) > 1):
            return UNIT_LOADS
    return tuple(directions)


def covers(solved: tuple[Load, ...], loads: set[Load]) -> bool:
    """Tell whether every one of `loads` is a sum of multiples of the solved ones."""
    if solved == UNIT_LOADS:
        return True
    wanted = np.array(list(loads))
    miss = wanted @ np.linalg.pinv(solved) @ np.array(solved) - wanted
    return bool((np.abs(miss).max(axis=1) <= 1e-9 * np.abs(wanted).max(axis=1)).all())
