"""What a solver returns."""

from dataclasses import dataclass

from orchestrator.base.arrays import Floats


@dataclass(frozen=True)
class Solution:
    """Nodal results of each load, at unit depth and width."""

    displacement: Floats  # (loads, nodes, 2)
    stress: Floats  # (loads, nodes, 3): sigma_x, sigma_y, tau
    rods: tuple[Floats, ...] = ()  # per rod (loads, points): its displacement along itself
    warnings: tuple[str, ...] = ()
