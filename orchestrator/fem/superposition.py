"""Which loads to solve for, so that every wanted load is a sum of multiples of the solved ones."""

import numpy as np

from orchestrator.beams.loading import LoadVector
from orchestrator.beams.rounding import ratio
from orchestrator.fem.shape import Segment, Shape, WholeBeam

UNIT_LOADS: tuple[LoadVector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def loads_to_solve(shape: Shape, loads: set[LoadVector], loads_are_free: bool) -> tuple[LoadVector, ...]:
    """Return the loads of the one solve that serves all of `loads`.

    Unless `loads_are_free`, a segment with one mix of forces is solved for that mix alone, and one with
    several for the forces that occur. A whole beam is solved for each of its loads, so that their sizes can
    change freely.
    """
    if isinstance(shape, WholeBeam):
        return tuple(map(tuple, np.eye(len(shape.load_names)).tolist()))
    if isinstance(shape, Segment) and loads_are_free:
        return UNIT_LOADS
    directions = set()
    for load in loads:
        largest = max(load, key=abs)
        directions.add(tuple(ratio(force, largest) for force in load))
        if isinstance(shape, Segment) and len(directions) > 1:
            return tuple(unit for index, unit in enumerate(UNIT_LOADS) if any(each[index] for each in loads))
    return tuple(directions)


def covers(solved: tuple[LoadVector, ...], loads: set[LoadVector]) -> bool:
    """Tell whether every one of `loads` is a sum of multiples of the solved ones."""
    if solved == UNIT_LOADS:
        return True
    wanted = np.array(list(loads))
    miss = wanted @ np.linalg.pinv(solved) @ np.array(solved) - wanted
    return bool((np.abs(miss).max(axis=1) <= 1e-9 * np.abs(wanted).max(axis=1)).all())
