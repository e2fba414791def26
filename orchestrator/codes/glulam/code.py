"""What sets one design code's rules for holes apart from another's."""

from dataclasses import dataclass

from orchestrator.codes.equation import Equation
from orchestrator.codes.glulam.limits import Limit


@dataclass(frozen=True)
class Code:
    """`plain`, `internal` and `external` are the limits without reinforcement, with rods and with panels.

    `small` is the condition under which a hole of size `d` needs only the checks on the net section.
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
