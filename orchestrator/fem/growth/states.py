"""The states of growing cracks, each a small dense system. All is at unit depth, width and E_x.

The gaps ahead of the tips are held shut. Behind them the faces press on each other without friction.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import SolveError
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Shape

Flags = NDArray[np.bool_]

_TRIES_AT_ONCE = 10  # After these, contact changes at one node at a time, which is slow but cannot circle.
_MOST_TRIES = 5000


class CrackState(NamedTuple):
    gaps: Floats  # as in condense.py
    forces: Floats  # that hold each gap shut; tension is positive
    pressed: Flags  # the openings behind the tips that contact holds at 0


class SplitBeam:
    """A beam with crack paths under one load. A tip is given as an index into the stations of its path."""

    def __init__(self, shape: Shape, field: StressField, shares: Floats) -> None:
        arrays, self.paths = field.extras, shape.cracks
        self.closing = shares @ arrays["closing"]  # the forces across the paths in whole timber
        root = np.zeros((len(self.closing),) * 2)
        root[np.tril_indices(len(root))] = arrays["stiffness root"]
        self._stiffness = root @ root.T
        self._rods_closed, self._rods_per_gap = shares @ arrays["rods closed"], arrays["rods per gap"]
        self._ends = np.cumsum([0, *arrays["pairs"]])

    def _pair_at(self, path: int, tip: int) -> int:
        """From the first station on, each element has two pairs. The end of the path has none."""
        return int(self._ends[path + 1]) - 2 * (len(self.paths[path].stations) - 1 - tip)

    def state(self, tips: list[int], before: CrackState | None = None) -> CrackState:
        """Return the state with these tips. The search for contact starts from that of `before`."""
        from scipy.linalg import cho_factor, cho_solve

        cracked = np.zeros(len(self.closing), dtype=bool)
        for path, tip in enumerate(tips):
            cracked[2 * self._ends[path] : 2 * self._pair_at(path, tip)] = True
        may_touch = cracked & (np.arange(len(cracked)) % 2 == 0)
        pressed = may_touch & (before.forces < 0) & (before.gaps == 0) if before else np.zeros_like(cracked)
        slack = 1e-9 * np.abs(self.closing).max()
        for attempt in range(_MOST_TRIES):
            free, gaps = np.flatnonzero(cracked & ~pressed), np.zeros(len(cracked))
            factors = cho_factor(self._stiffness[free][:, free], check_finite=False)
            gaps[free] = cho_solve(factors, self.closing[free], check_finite=False)
            forces = self.closing - self._stiffness @ gaps
            wrong = np.flatnonzero(may_touch & np.where(pressed, forces > slack, gaps < 0))
            if not len(wrong):
                return CrackState(gaps, forces, pressed)
            pressed[wrong if attempt < _TRIES_AT_ONCE else wrong[-1]] ^= True
        raise SolveError("the contact between the faces of the cracks was not found")

    def release_rates(self, state: CrackState, path: int, tip: int) -> tuple[float, float]:
        """Return G_I and G_II by virtual crack closure (Rybicki and Kanninen 1977; Krueger 2004).

        The forces at the two pairs ahead of the tip do work on the gaps at the two pairs behind it.
        """
        pair, (behind, here, ahead) = self._pair_at(path, tip), self.paths[path].stations[tip - 1 : tip + 2]
        forces, gaps = state.forces.reshape(-1, 2), state.gaps.reshape(-1, 2)
        work = (forces[pair : pair + 2] * gaps[pair - 2 : pair]).sum(axis=0) / 2
        G_I, G_II = np.maximum(work, 0) / np.sqrt((here - behind) * (ahead - here))
        return float(G_I), float(G_II)

    def released_energy(self, state: CrackState) -> float:
        """Return how much more energy the beam stores with these cracks than without, at the same load."""
        return float(self.closing @ state.gaps / 2)

    def rod_forces(self, state: CrackState) -> Floats:
        """Return the tension in a row of rods at each of `gauges`."""
        return self._rods_closed + state.gaps @ self._rods_per_gap
