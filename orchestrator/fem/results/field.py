"""The stored result of a solve, and the stresses that it gives at any point and for any sum of its loads."""

import io
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.beams.loading import LoadVector
from orchestrator.beams.member import ratio
from orchestrator.fem.mesh.elements import Locator
from orchestrator.fem.shape.geometry import Segment, Shape, WholeBeam


@dataclass(frozen=True, eq=False)
class StressField:
    """Nodal stresses of the layer that holds the holes, per load, at unit depth and width.

    Of a cracked shape only `extras` are kept.
    """

    nodes: Floats  # (nodes, 2)
    elements: Integers  # (elements, 6)
    loads: Floats  # (loads, 3) or (loads, 1)
    stress: Floats  # (loads, nodes, 3): sigma_x, sigma_y, tau
    extras: dict[str, Floats] = field(default_factory=dict)  # further results, each per load

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(
            buffer,
            nodes=self.nodes,
            elements=self.elements.astype(np.min_scalar_type(len(self.nodes))),
            loads=self.loads,
            stress=self.stress.astype(np.float32),
            **self.extras,  # type: ignore[arg-type]
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "StressField":
        with np.load(io.BytesIO(data), allow_pickle=False) as stored:
            elements, stress = stored["elements"].astype(np.int64), stored["stress"].astype(float)
            extras = {name: stored[name] for name in stored.keys() - {"nodes", "elements", "loads", "stress"}}
            return cls(stored["nodes"], elements, stored["loads"], stress, extras)

    def shares(self, load: LoadVector) -> Floats:
        """Return how much of each solved load adds up to `load`."""
        shares = np.array(load) @ self._inverse_loads
        if np.abs(shares @ self.loads - load).max() > 1e-8 * np.abs(load).max():
            raise SolveError(f"the stored solve does not cover the load {load}")
        return shares

    def at(self, points: Floats, stress: Floats | None = None) -> Floats:
        """Interpolate nodal stresses (..., nodes, 3), by default those of every load, at points (n, 2)."""
        nodes, weights = self._locate(points)
        values = self.stress if stress is None else stress
        return np.einsum("pn,...pnc->...pc", weights, values.take(nodes, axis=-2))

    @cached_property
    def _inverse_loads(self) -> Floats:
        return np.linalg.pinv(self.loads).astype(float)

    @cached_property
    def _locate(self) -> Locator:
        return Locator(self.nodes, self.elements)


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
