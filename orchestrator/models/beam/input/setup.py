"""What a study of beams asks for: the type of beam, the methods, and the user's own template."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from orchestrator.beams.case_input import BeamType
from orchestrator.beams.inputs import Parameter
from orchestrator.beams.material_file import Material
from orchestrator.ccx.deck.render import Templates, shipped_templates
from orchestrator.ccx.deck.source import Source
from orchestrator.criteria.method import Analysis, Criterion, Method, Rule
from orchestrator.criteria.user_function import UserCriterion
from orchestrator.models.beam.columns import ProbabilityColumn, probability_columns, quantities
from orchestrator.models.beam.input.tables import StudyTables
from orchestrator.models.beam.results import ALTERNATIVE, REACTION, hole_columns
from orchestrator.models.interface import Column
from orchestrator.models.keys import Probability


@dataclass(frozen=True)
class BeamSetup:
    beam_type: BeamType
    parameters: dict[str, Parameter]  # all that the beam or any of its methods can read
    methods: list[Method]  # in the order of the study file
    analyses: list[Analysis]  # all that this type of beam has
    probability: Probability | None
    source: Source | None
    tables: StudyTables
    materials: Mapping[str, Material]  # all that `material` can name

    @cached_property
    def rules(self) -> list[Rule]:
        return [method for method in self.methods if isinstance(method, Rule)]

    @cached_property
    def criteria(self) -> list[Criterion]:
        return [method for method in self.methods if isinstance(method, Criterion)]

    @cached_property
    def user_criteria(self) -> list[UserCriterion]:
        return [method for method in self.methods if isinstance(method, UserCriterion)]

    def own_parameters(self, given: Collection[str]) -> list[str]:
        """Return the names without those whose place a table takes. Such a name is the user's own."""
        replaced = self.tables.replaced()
        return [name for name in given if name not in replaced]

    def described_by(self, given: Collection[str]) -> set[str]:
        """Return the parameters that the study gives, and those that its tables stand for."""
        names, tables = set(self.own_parameters(given)), self.tables
        names.discard("load")  # a parameter of the user's own
        names |= tables.hole_keys
        if tables.holes:
            names.add("holes")
        if tables.supports:
            names.add("span")
        if tables.loads:
            names.add("load")
        return names

    def evaluated(self, given: Collection[str]) -> list[Criterion]:
        """Return the criteria, and the analyses that go with them where these parameters are given."""
        if not self.criteria:
            return []
        return [*self.criteria, *(each for each in self.analyses if each.name in self.described_by(given))]

    def probabilities(self, given: Collection[str]) -> list[ProbabilityColumn]:
        if self.probability is None:
            return []
        names = [each.name for each in self.criteria if each.weibull]
        return probability_columns(names, self.probability, self.described_by(given))

    def templates(self) -> Templates:
        if self.source:
            return self.source.templates()
        templates = shipped_templates(self.beam_type.template)
        # The text of the templates is in the key of every stored solve, so this part is a file of its own.
        if sum("panel_thickness" in table.values for table in self.tables.holes) > 1:
            return (shipped_templates("glulam_panels.inp.j2")[0], *templates)
        return templates

    def table_columns(self, given: Collection[str]) -> dict[str, Column]:
        """Return the columns that only a study with tables has."""
        with_factors = "load_factor" in quantities(self.described_by(given))
        found = hole_columns(self.methods, len(self.tables.holes), with_factors)
        if self.tables.loads:
            numbers = range(1, (len(self.tables.supports) or 2) + 1)
            found |= {REACTION.format(number=number): Column("kN", main=False) for number in numbers}
        if any("kind" in table.values or "case" in table.values for table in self.tables.loads):
            found |= {ALTERNATIVE.format(method=each.name): Column("-", main=False) for each in self.methods}
        return found
