"""What a criterion is given and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.fem.beam import Beam
from orchestrator.fem.field import StressField
from orchestrator.fem.shape import Shape


@dataclass(frozen=True, eq=False)
class Stressed:
    """A beam under its reference load."""

    beam: Beam
    field: StressField
    further: Mapping[Shape, StressField] | None = None
    parameters: Mapping[str, Any] | None = None  # all inputs of the case, where a user's function reads them

    @cached_property
    def shares(self) -> Floats:
        """The factors on the field's loads that give this beam's stresses in MPa."""
        return self.field.shares(self.beam.loading.load) / (self.beam.depth * self.beam.width)

    @property
    def nodal_stress(self) -> Floats:
        """sigma_x, sigma_y and tau in MPa at the field's nodes, as (nodes, 3)."""
        return np.tensordot(self.shares, self.field.stress, axes=1)

    def at_hole(self, index: int) -> "Stressed":
        """Return the same state, of which only this hole is to be judged."""
        return replace(self, beam=self.beam.at_hole(index))

    def variants(self, shapes: Sequence[Shape]) -> "list[Stressed]":
        """Return the same beam and load in other shapes, such as cracked ones.

        If one is not solved yet this raises NeedsSolves, and the criterion is called again once it is.
        """
        solved = self.further or {}
        if missing := [shape for shape in shapes if shape not in solved]:
            raise NeedsSolves(missing)
        return [Stressed(replace(self.beam, shape=shape), solved[shape]) for shape in shapes]


class NeedsSolves(Exception):
    def __init__(self, shapes: Sequence[Shape]) -> None:
        super().__init__()
        self.shapes = shapes


class Outcome(NamedTuple):
    """The factor on the reference load at which the beam cracks, and where, in the shape's coordinates.

    Without a factor, `note` gives the reason. With one, it flags what the user should know.
    """

    factor: float | None
    x: float | None = None
    y: float | None = None
    note: str = ""
    extras: dict[str, Any] | None = None  # further results, by the name of their column
    outside_limits: bool = False  # whether a rule is used outside its own limits; `note` then names them


NO_VALUE_AT_SHARP_CORNER = Outcome(None, note="no value, because the stress at a sharp corner is infinite")
