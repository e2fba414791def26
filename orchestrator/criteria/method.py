"""A method is one way to find a capacity: a criterion of the stresses, or a rule in closed form.

A `Method` holds every fact about itself. Each file under criteria/ and codes/ that has a list named
`METHODS` is found when holebeam starts, so a new method needs no line anywhere else.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.criteria.base import Outcome, Stressed
from orchestrator.fem.beam import Beam
from orchestrator.fem.shape import Shape, within

Level = Literal["mean", "characteristic"]
SECONDARY_SOURCE = "as reported in a secondary source; check it against the standard in force"


@dataclass(frozen=True, kw_only=True)
class Method:
    """The facts that could mislabel a result have no default."""

    name: str  # as a study file gives it
    beam_types: tuple[str, ...]  # of "glulam", "notch" and "ijoist"
    meaning: str  # one sentence for the report
    level: Level  # a characteristic value aims at the 5 % fractile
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

    evaluate: Callable[[Beam, Inputs], Outcome]


@dataclass(frozen=True, kw_only=True)
class Criterion(Method):
    """Judges the stresses of a solve. It finds its own `parameters`, all positive, in `beam.material`."""

    evaluate: Callable[[Stressed], Outcome]
    nodal_measure: Callable[[Stressed], Floats] | None  # its measure of stress at each node, in any scale
    columns: Mapping[str, str] = field(default_factory=dict)  # the units of `Outcome.extras`, by name
    further_solves: bool = False  # whether it always calls `Stressed.variants`
    # For the dry run: the variants that follow from the beam alone, and how many follow from its stresses.
    known_variants: Callable[[Beam], list[Shape]] | None = None
    most_other_variants: Callable[[Beam], int] | None = None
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
