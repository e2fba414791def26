"""A criterion in closed form. It needs no solve, so it is computed afresh in every run and never stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from orchestrator.beams.beam import Beam
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.criteria.base import Outcome


@dataclass(frozen=True)
class Rule:
    """`evaluate` takes geometry and loads from the beam, and every material constant from the inputs.

    `parameters` are the names that it reads beyond those of the beam model. It may raise InvalidCase.
    The rules of codes and makers give `characteristic` values, and the others means.
    `constants` are the material constants without which it cannot be evaluated.
    """

    evaluate: Callable[[Beam, Inputs], Outcome]
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    characteristic: bool = False
    constants: tuple[str, ...] = ()
