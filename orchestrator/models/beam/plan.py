"""The plan of a study of beams, and the count of its solves before any is made."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

from orchestrator.beams.member import ratio
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.criteria.method import Criterion
from orchestrator.fem.beam import ModelledBeam, beam_with_holes, shapes_without_neighbours
from orchestrator.fem.shape.geometry import Shape
from orchestrator.models.beam.computation import BeamComputation
from orchestrator.models.beam.export import beam_deck, beam_fields
from orchestrator.models.beam.input.cases import BeamCases
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.jobs import known_variants
from orchestrator.models.computation import Cache, Computation, SolverChoice
from orchestrator.models.interface import Export, Plan
from orchestrator.models.keys import RunOptions


@dataclass
class BeamPlan(Plan):
    setup: BeamSetup
    checked: BeamCases
    names: list[str]  # of all that the user gives

    def dry_run(self) -> tuple[int, dict[int, str]]:
        return self._solves(self._solved_beams()), {}

    def uncertain_solves(self) -> int:
        return _most_other_solves(self._solved_beams(), self.setup.evaluated(self.names))

    def most_solves_per_case(self) -> int:
        return max((self._solves([beam]) for beam in self._solved_beams()), default=0)

    def _solved_beams(self) -> list[ModelledBeam]:
        return list(self.checked.beams.values()) if self.setup.criteria else []

    def _solves(self, beams: list[ModelledBeam]) -> int:
        criteria = self.setup.evaluated(self.names)
        return _known_solves(beams, criteria) + _most_other_solves(beams, criteria)

    def start(self, solver: SolverChoice, cache: Cache, options: RunOptions, may_solve: bool) -> Computation:
        return BeamComputation(self, self.setup, self.checked, self.names, solver, cache, may_solve)

    def only(self, criteria: list[Criterion]) -> "BeamPlan":
        """Return the plan of the same cases for these criteria alone. Other columns stay empty."""
        setup = replace(self.setup, methods=[*criteria], analyses=[], probability=None)
        return replace(self, setup=setup, checked=replace(self.checked, by_rule={}))

    def template_changed(self, solver: SolverChoice, cache: Cache) -> bool:
        return self.setup.source is not None and solver.templates != self.setup.templates()

    def deck(self, export: Export, dialect: str) -> tuple[Deck, list[str]]:
        return beam_deck(self.setup, self.checked.beams[0], export, dialect)

    def fields(self, export: Export, solver: SolverChoice, cache: Cache) -> tuple[Results, list[str]]:
        return beam_fields(self.setup, self.checked.beams[0], self.checked.parameters.get(0), export)


def _known_solves(beams: Iterable[ModelledBeam], criteria: Sequence[Criterion]) -> int:
    shapes: set[Shape] = set()
    for beam in beams:
        shapes.add(beam.shape)
        shapes.update(shapes_without_neighbours(beam.shape).values(), known_variants(beam, criteria))
    return len(shapes)


def _most_other_solves(beams: Iterable[ModelledBeam], criteria: Sequence[Criterion]) -> int:
    """Return the most solves whose shapes follow from the stresses, as those of the initial crack do."""
    counters = [each.most_other_variants for each in criteria if each.most_other_variants]
    if not counters:
        return 0
    distinct = {_stress_pattern(each): each for beam in beams for each in beam.under_each()}
    judged = list(distinct.values())
    for beam in distinct.values():
        apart = shapes_without_neighbours(beam.shape)
        judged += [beam_with_holes(beam, kept, shape) for kept, shape in apart.items()]
    return sum(count(beam) for count in counters for beam in judged)


def _stress_pattern(beam: ModelledBeam) -> Hashable:
    """Beams that differ only in their width or in the size of their loads crack alike."""
    largest = max(map(abs, beam.loading.load)) or 1.0
    mix = tuple(ratio(force, largest) for force in beam.loading.load)
    return beam.shape, beam.depth, mix, tuple(beam.material.values()), beam.options
