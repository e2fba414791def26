"""A method is one way to find a capacity: a criterion of the stresses, or a rule in closed form.

A `Method` holds every fact about itself. Each file under criteria/ and codes/ that has a list named
`METHODS` is found when holebeam starts, so a new method needs no line anywhere else.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Shape, within


@dataclass(frozen=True, eq=False)
class Stressed:
    """A beam under its reference load."""

    beam: ModelledBeam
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


SECONDARY_SOURCE = "as reported in a secondary source; check it against the standard in force"


@dataclass(frozen=True, kw_only=True)
class Method:
    """The facts that could mislabel a result have no default."""

    name: str  # as a study file gives it
    beam_types: tuple[str, ...]  # of "glulam", "notch" and "ijoist"
    meaning: str  # one sentence for the report
    statistic: Literal["mean", "characteristic"]  # a characteristic value aims at the 5 % fractile
    constants: tuple[str, ...]  # of the material; of a criterion, those that `calibrate` may fit
    parameters: Mapping[str, Parameter] = field(default_factory=dict)  # read beyond those of the beam
    needs: tuple[str, ...] = ()  # parameters without which it has no value at all
    rank: int = 100  # its place in lists of methods


@dataclass(frozen=True, kw_only=True)
class Rule(Method):
    """A closed form. It needs no solve, so it is computed again in every run and never stored.

    `evaluate` takes geometry and loads from the beam, and every material constant from the inputs. It may
    raise InvalidCase.
    """

    evaluate: Callable[[ModelledBeam, Inputs], Outcome]
    plain_only: bool = True  # whether a reinforced hole gets no value


@dataclass(frozen=True, kw_only=True)
class Criterion(Method):
    """Judges the stresses of a solve. It finds its own `parameters`, all positive, in `beam.material`."""

    evaluate: Callable[[Stressed], Outcome]
    nodal_measure: Callable[[Stressed], Floats] | None  # its measure of stress at each node, in any scale
    columns: Mapping[str, str] = field(default_factory=dict)  # the units of `Outcome.extras`, by name
    word_columns: tuple[str, ...] = ()  # those of `Outcome.extras` that hold a word
    stage: Literal["first crack", "crack growth", "failure"] = "first crack"  # what happens at its load
    # It takes the place of the plain reading of `parameters`, and may refuse the case with InvalidCase.
    prepare: Callable[[ModelledBeam, Inputs], ModelledBeam] | None = None
    further_solves: bool = False  # whether it always calls `Stressed.variants`
    # For the dry run: the variants that follow from the beam alone, and how many follow from its stresses.
    known_variants: Callable[[ModelledBeam], list[Shape]] | None = None
    most_other_variants: Callable[[ModelledBeam], int] | None = None
    weibull: bool = False  # whether its capacity is the mean of a Weibull distribution with weibull_m

    def reads_of(self, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
        """Return what its outcome depends on besides the beam and holebeam's own code."""
        return ()

    def utilisation(self, state: Stressed, factor: float, capacity: float) -> Floats | None:
        """Return a value at each node under the load `factor`, with a peak of `factor` over `capacity`.

        It is 0 where the criterion does not look.
        """
        if self.nodal_measure is None:
            return None
        within_reach = within(state.beam.windows, state.field.nodes[:, 0])
        measure = np.where(within_reach, self.nodal_measure(state), 0)
        return measure / measure.max() * factor / capacity


@dataclass(frozen=True, kw_only=True)
class Analysis(Criterion):
    """Gives columns but no capacity. It is evaluated in every study that gives the parameter of its name."""


def is_after_cracking(method: Method) -> bool:
    return isinstance(method, Criterion) and method.stage != "first crack"


def shear_capacity_kN(beam: ModelledBeam, outcome: Outcome) -> float:
    """Return the size of the shear force at the centre of the hole that cracks, when it cracks.

    An outcome that names no place gets the least shear force of all holes. The result is NaN if the outcome
    has no factor, or if that hole has no shear force.
    """
    shear = beam.shear_at(outcome.x)
    if not outcome.factor or not shear:
        return math.nan
    return outcome.factor * shear / 1000
