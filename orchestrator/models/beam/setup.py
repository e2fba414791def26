"""What a study of beams asks for: the type of beam, the methods, and the user's own template."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from orchestrator.beams.description import BeamType
from orchestrator.beams.inputs import Parameter
from orchestrator.ccx.deck.render import Templates, shipped_templates
from orchestrator.ccx.deck.source import Source
from orchestrator.criteria.method import Analysis, Criterion, Method, Rule
from orchestrator.criteria.user_function import UserCriterion
from orchestrator.models.beam.columns import ProbabilityColumn, probability_columns
from orchestrator.models.keys import Probability


@dataclass(frozen=True)
class BeamSetup:
    beam_type: BeamType
    parameters: dict[str, Parameter]  # all that the beam or any of its methods can read
    methods: list[Method]  # in the order of the study file
    analyses: list[Analysis]  # all that this type of beam has
    probability: Probability | None
    source: Source | None

    @cached_property
    def rules(self) -> list[Rule]:
        return [method for method in self.methods if isinstance(method, Rule)]

    @cached_property
    def criteria(self) -> list[Criterion]:
        return [method for method in self.methods if isinstance(method, Criterion)]

    @cached_property
    def user_criteria(self) -> list[UserCriterion]:
        return [method for method in self.methods if isinstance(method, UserCriterion)]

    def evaluated(self, given: Collection[str]) -> list[Criterion]:
        """Return the criteria, and the analyses that go with them where these parameters are given."""
        if not self.criteria:
            return []
        return [*self.criteria, *(each for each in self.analyses if each.name in given)]

    def probabilities(self, given: Collection[str]) -> list[ProbabilityColumn]:
        if self.probability is None:
            return []
        names = [each.name for each in self.criteria if each.weibull]
        return probability_columns(names, self.probability, given)

    def templates(self) -> Templates:
        return self.source.templates() if self.source else shipped_templates(self.beam_type.template)
