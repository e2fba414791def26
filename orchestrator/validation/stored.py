"""Reads back what a bench has solved, for questions that the table of results does not answer."""

from orchestrator.batch.plan import covers, make_plan
from orchestrator.batch.store import open_store
from orchestrator.criteria.base import Stressed
from orchestrator.fem.field import StressField
from orchestrator.fem.solve import Solver
from orchestrator.study.cases import build_cases, design_points
from orchestrator.study.study import read_study
from orchestrator.validation.bench import Bench


def last_solver(bench: Bench) -> Solver:
    """Return the solver of the study that the bench ran last."""
    with open_store(bench.solves) as store:
        note = store.note("solver")
    return Solver(note["name"], note["version"], tuple((name, text) for name, text in note["templates"]))


def stored_states(bench: Bench, name: str) -> dict[int, Stressed]:
    """Return the solved cases of the study that the bench ran last, by their position in its table."""
    study, solver = read_study(bench.study(name)), last_solver(bench)
    plan = make_plan(study, build_cases(study, design_points(study)))
    states = {}
    with open_store(bench.solves) as store:
        for shape, users in plan.by_shape.items():
            for solve in store.solves(solver.key(shape)):
                field = StressField.from_bytes(store.field(solve))
                for index in users:
                    if index not in states and covers(solve.loads, {plan.beams[index].loading.load}):
                        states[index] = Stressed(plan.beams[index], field)
    return states
