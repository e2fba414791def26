"""An end notch on the side of the support, in mm and N."""

import math
from dataclasses import dataclass

from orchestrator.base.errors import InvalidCase


@dataclass(frozen=True, slots=True)
class NotchedSection:
    """`remaining` is the depth left at the support, and `distance` runs from the reaction to the corner."""

    depth: float
    width: float
    remaining: float
    distance: float

    def __post_init__(self) -> None:
        require_positive(depth=self.depth, width=self.width)
        if not 0 < self.remaining < self.depth:
            raise InvalidCase(
                f"the depth left at the notch, {self.remaining:g}, must lie between 0 and {self.depth:g} mm"
            )
        if not 0 <= self.distance < math.inf:
            raise InvalidCase(f"the notch's corner must lie in the span, not at {self.distance:g} mm")

    @property
    def alpha(self) -> float:
        return self.remaining / self.depth

    @property
    def beta(self) -> float:
        return self.distance / self.depth


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InvalidCase(f"{name} must be positive, not {value:g}")
