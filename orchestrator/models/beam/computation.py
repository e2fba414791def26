"""Finds or asks for the solves and the outcomes that a study of beams lacks, and keeps what comes back."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial

import numpy as np
import pandas as pd

from orchestrator.base.digests import code_identity, digest
from orchestrator.beams.loading import LoadVector
from orchestrator.ccx.run import DECK, LOG
from orchestrator.criteria.judging import as_governed
from orchestrator.criteria.method import Outcome, is_after_cracking
from orchestrator.criteria.rod_forces import ROD_FORCES
from orchestrator.fem.beam import ModelledBeam, shapes_without_neighbours
from orchestrator.fem.results.field import StressField, covers, loads_to_solve
from orchestrator.fem.shape.geometry import Shape
from orchestrator.fem.shape.key import shape_key
from orchestrator.fem.solvers.solver import BUILTIN, SOLVERS, Solver
from orchestrator.models.beam import results
from orchestrator.models.beam.columns import FIRST_CRACK_ONLY
from orchestrator.models.beam.input.cases import BeamCases
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.jobs import (
    Evaluated,
    EvaluateJob,
    SolvedShape,
    SolveJob,
    ToEvaluate,
    known_variants,
)
from orchestrator.models.beam.methods import every_method
from orchestrator.models.computation import (
    Cache,
    Computation,
    Failure,
    Solve,
    SolvedBeam,
    SolverChoice,
    StoredSolve,
    Task,
)
from orchestrator.models.interface import Plan
from surrogates.support.messages import counted

BATCH = 200  # cases in one task
_BUILT_IN = Solver(BUILTIN)


@dataclass
class _Group:
    """Cases of one shape, with the solves that their criteria read and the number that they wait for."""

    shape: Shape
    indices: list[int]
    solves: dict[Shape, StoredSolve] = field(default_factory=dict)
    awaited: int = 0


class BeamComputation(Computation):
    """A solve is kept under the key of its shape, and an outcome under that, its criterion and its beam."""

    def __init__(
        self,
        plan: Plan,
        setup: BeamSetup,
        cases: BeamCases,
        names: list[str],
        solver: SolverChoice,
        cache: Cache,
        may_solve: bool,
    ) -> None:
        self._criteria = {each.name: each for each in setup.evaluated(names)}
        super().__init__(len(plan.cases), plan.invalid, [*self._criteria])
        self.outcomes |= cases.by_rule
        self._inputs, self._setup, self._cases, self._names = plan.cases, setup, cases, names
        # A study of rules alone names no solver.
        self._solver = Solver(*solver) if solver.name in SOLVERS else _BUILT_IN
        self._cache, self._may_solve = cache, may_solve
        self._warnings: dict[Shape, tuple[str, ...]] = {}
        self._waiting: dict[str, list[_Group]] = {}  # by the name of the solve
        self._field = lru_cache(maxsize=None)(lambda solve: StressField.from_bytes(cache.content(solve)))
        for shape, indices in cases.by_shape.items():
            self._recall(shape, indices)
            self.pending.update(index for index in indices if self.lacking(index))

    def _solver_for(self, shape: Shape) -> Solver:
        """Crack growth needs hundreds of loads on one factorisation, which no other solver offers."""
        return _BUILT_IN if shape.has_crack_paths else self._solver

    def _key(self, shape: Shape) -> str:
        return shape_key(self._solver_for(shape).identity, shape)

    def _recall(self, shape: Shape, indices: list[int]) -> None:
        key = self._key(shape)
        if warnings := [warning for solve in self._cache.solves(key) for warning in solve.warnings]:
            self._warnings[shape] = tuple(dict.fromkeys(warnings))
        stored = {name: self._cache.outcomes(key, _criterion_key(name)) for name in self.wanted}
        if not any(stored.values()):
            return
        for index in indices:
            for name, case_key in self._case_keys(index).items():
                if outcome := stored[name].get(case_key):
                    self.outcomes[name][index] = Outcome(*outcome)

    def _case_keys(self, index: int) -> dict[str, str]:
        """Return, for each criterion, a digest of what its outcome depends on besides the shape."""
        of_beam, keys = self._cases.beams[index].key(), {}
        for name, criterion in self._criteria.items():
            more = criterion.reads_of(self._cases.parameters.get(index, {}))
            keys[name] = digest(of_beam, *more) if more else of_beam
        return keys

    def begin_groups(self) -> Iterator[None]:
        for shape, users in self._cases.by_shape.items():
            if indices := [index for index in users if index in self.pending]:
                self._obtain(
                    _Group(shape, indices), [shape, *shapes_without_neighbours(shape).values()], users
                )
                yield

    def _obtain(self, group: _Group, shapes: Iterable[Shape], users: list[int]) -> None:
        """Find or ask for a solve of each shape for the group. A new one serves the loads of all `users`."""
        for shape in shapes:
            if stored := self._stored_solve(shape, group.indices):
                group.solves[shape] = stored
                continue
            if not self._may_solve:
                return
            wanted = self._loads_of_variants.get(shape) or self._loads(users)
            solver = self._solver_for(shape)
            loads = loads_to_solve(shape, wanted, solver.kind.loads_are_free)
            name = digest(self._key(shape), loads)[:16]
            if name not in self._waiting:
                self.ready.append(partial(self._solve_task, SolveJob(shape, loads, solver), name))
            self._waiting.setdefault(name, []).append(group)
            group.awaited += 1
        self._evaluate_when_solved(group)

    @cached_property
    def _loads_of_variants(self) -> dict[Shape, set[LoadVector]]:
        """The loads of all cases that will ask for a further shape, so that one solve serves them."""
        loads: dict[Shape, set[LoadVector]] = {}
        criteria = list(self._criteria.values())
        for index, beam in self._cases.beams.items():
            for shape in known_variants(beam, criteria):
                loads.setdefault(shape, set()).update(self._loads([index]))
        return loads

    def _loads(self, indices: list[int]) -> set[LoadVector]:
        return {self._cases.beams[index].loading.load for index in indices}

    def _stored_solve(self, shape: Shape, indices: list[int]) -> StoredSolve | None:
        for solve in self._cache.solves(self._key(shape)):
            if covers(solve.loads, self._loads(indices)):
                return solve
        return None

    def _solve_task(self, job: SolveJob, name: str) -> Task:
        solve = Solve(name, DECK, LOG, job.solver.kind.program, job.solver.version)
        return Task(job, partial(self._solved, job, name), partial(self._solve_failed, name), solve)

    def _solve_failed(self, name: str, failure: Failure) -> None:
        for group in self._waiting.pop(name):
            self.fail(group.indices, failure)

    def _solved(self, job: SolveJob, name: str, solved: SolvedShape) -> None:
        stored = self._cache.add_solve(self._key(job.shape), job.loads, solved.warnings, solved.field)
        if solved.warnings:
            self._warnings[job.shape] = solved.warnings
        for group in self._waiting.pop(name):
            group.solves[job.shape] = stored
            group.awaited -= 1
            self._evaluate_when_solved(group)

    def _evaluate_when_solved(self, group: _Group) -> None:
        if group.awaited:
            return
        for at in range(0, len(group.indices), BATCH):
            batch = _Group(group.shape, group.indices[at : at + BATCH], group.solves)
            self.ready.append(partial(self._evaluation_task, batch))

    def _evaluation_task(self, group: _Group) -> Task:
        fields = {shape: self._cache.content(solve) for shape, solve in group.solves.items()}
        cases = []
        for index in group.indices:
            criteria = tuple(self._criteria[name] for name in self.lacking(index))
            cases.append(ToEvaluate(self._cases.beams[index], criteria, self._cases.parameters.get(index)))
        return Task(
            EvaluateJob(fields, cases), partial(self._evaluated, group), partial(self.fail, group.indices)
        )

    def _evaluated(self, group: _Group, answers: list[Evaluated]) -> None:
        rows = []
        for index, answer in zip(group.indices, answers, strict=True):
            case_keys = self._case_keys(index)
            for name, outcome in answer.outcomes.items():
                self.outcomes[name][index] = outcome
                rows.append((_criterion_key(name), case_keys[name], outcome))
            if answer.failure:
                self.fail([index], Failure(answer.failure))
            elif answer.needs:
                self._obtain(_Group(group.shape, [index], dict(group.solves)), answer.needs, [index])
            else:
                self.pending.discard(index)
        self._cache.add_outcomes(self._key(group.shape), rows)

    def columns(self) -> dict[str, np.ndarray]:
        finished = {index: self._cases.beams[index] for index in self.finished()}
        found: dict[str, np.ndarray] = {}
        for method in self._setup.methods:
            found |= results.capacity_columns(method.name, self.count, finished, self.outcomes[method.name])
        for name, criterion in self._criteria.items():
            found |= results.extra_columns(criterion, self.count, [*finished], self.outcomes[name])
        for asked in self._setup.probabilities(self._names):
            found[asked.name] = results.probability_column(
                asked, found[asked.mean], self._inputs["weibull_m"]
            )
        return found | results.table_column_values(
            [*self._setup.table_columns(self._names)], self.count, finished, self.outcomes
        )

    def notes(self, index: int) -> list[str]:
        beam = self._cases.beams[index]
        # Looking up a shape takes time, and most studies have no warning at all.
        warnings = self._warnings.get(beam.shape, ()) if self._warnings else ()
        has_rods = bool(beam.alternatives and beam.shape.rods)
        return [
            beam.loading.note,
            "the rods lie, and their forces are given, for the alternative with the largest V"
            if has_rods
            else "",
            self._setup.tables.note(),
            *self.named_notes(index, self.outcomes),
            *self._notes_of_kind(index),
            *self._notes_of_material(index),
            *warnings,
        ]

    def _notes_of_kind(self, index: int) -> Iterator[str]:
        """Say what kind of value a criterion gives, where the row could be misread."""
        with_value = [each for each in self._setup.criteria if self.outcomes[each.name][index].factor]
        grown = [each.name for each in with_value if is_after_cracking(each)]
        first = [each.name for each in with_value if each.name in every_method() and each.name not in grown]
        if first and self._cases.beams[index].is_reinforced:
            yield f"{', '.join(first)}: {FIRST_CRACK_ONLY}"
        if grown and self._solver.name != BUILTIN:
            yield f"{', '.join(grown)}: the cracks were grown by the built-in solver"

    def _notes_of_material(self, index: int) -> Iterator[str]:
        if "failure" in self._criteria and "material" in self._inputs:
            material = self._setup.materials[self._inputs["material"].iat[index]]
            lacking = sorted({"f_m_mean", "f_v_beam"}.difference(material.constants, self._names))
            if material.kind == "lvl" and lacking:
                yield f"failure: the values of glulam stand in for this LVL's {' and '.join(lacking)}"

    def extra_tables(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if ROD_FORCES.name in self.outcomes:
            tables[results.ROD_FILE] = results.rod_forces_table(
                self.finished(), self.outcomes[ROD_FORCES.name]
            )
        if grown := [each.name for each in self._setup.criteria if is_after_cracking(each)]:
            outcomes = {at: self.outcomes[grown[0]][at] for at in self.finished()[: results.MOST_CURVE_CASES]}
            tables[results.CURVES_FILE] = results.crack_curves_table(self._cases.beams, outcomes)
        return {name: table for name, table in tables.items() if len(table)}

    def remarks(self) -> list[str]:
        found = []
        if ROD_FORCES.name in self.outcomes and self.count > results.MOST_ROD_CASES:
            found.append(f"{results.ROD_FILE} holds at most {results.MOST_ROD_CASES:,} cases.")
        if any(map(is_after_cracking, self._setup.criteria)) and self.count > results.MOST_CURVE_CASES:
            found.append(f"{results.CURVES_FILE} holds at most {results.MOST_CURVE_CASES:,} cases.")
        extras = [each.extras or {} for each in self.outcomes.get("failure", {}).values()]
        if modes := Counter(each["failure_mode"] for each in extras if "failure_mode" in each):
            counts = ", ".join(f"{mode} in {counted(count, 'case')}" for mode, count in sorted(modes.items()))
            found.append(f"failure_mode is {counts}.")
        return found

    def beam(self, index: int) -> ModelledBeam | None:
        return self._cases.beams.get(index)

    def solved_beam(self, index: int) -> SolvedBeam:
        beam, criteria = self._cases.beams[index], tuple(self._setup.criteria)
        if self.status(index) != "ok":
            return SolvedBeam(beam, criteria, {}, None)
        outcomes = {each.name: self.outcomes[each.name][index] for each in (*criteria, *self._setup.rules)}
        if first := next((outcome for outcome in outcomes.values() if outcome.factor), None):
            beam = as_governed(beam, first)
        stored = self._stored_solve(beam.shape, [index]) if criteria else None
        return SolvedBeam(beam, criteria, outcomes, self._field(stored) if stored else None)


def _criterion_key(name: str) -> str:
    return f"{name} {code_identity()[:12]}"
