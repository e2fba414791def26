"""What sets one design code's rules for holes apart from another's."""

import math
from dataclasses import dataclass

from orchestrator.beams.member import Hole
from orchestrator.codes.equation import Equation
from orchestrator.codes.glulam.limits import Limit
from surrogates.support.limits import above


@dataclass(frozen=True)
class Code:
    """`plain`, `internal` and `external` are the limits without reinforcement, with rods and with panels.

    `small` is the condition under which a hole of size `d` needs only the checks on the net section.
    An opening counts as a hole only if its size is over `hole_above`, in mm.
    The two clauses say where the code has its rules for holes, if we know that.
    """

    title: str
    stress: Equation
    gamma_M: float
    small: Equation
    plain: tuple[Limit, ...]
    internal: tuple[Limit, ...]
    external: tuple[Limit, ...]
    plain_clause: str = ""
    reinforced_clause: str = ""
    hole_above: float = 0.0

    def limits_are_advice(self, hole: Hole) -> bool:
        """Say whether an opening is too small to count as a hole. A reinforced one always counts."""
        return not (hole.rods or hole.panels) and not above(size_of(hole), self.hole_above)


def size_of(hole: Hole) -> float:
    """A rectangle is measured over its diagonal."""
    return hole.height if hole.is_round else math.hypot(hole.length, hole.height)
