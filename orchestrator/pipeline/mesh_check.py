"""Computes a few cases again on a mesh of half the element size, to show how far they have converged."""

from collections.abc import Sequence
from dataclasses import replace

from orchestrator.base.digests import code_identity, digest
from orchestrator.base.errors import HolebeamError
from orchestrator.criteria.method import Criterion
from orchestrator.criteria.user_function import UserCriterion
from orchestrator.fem.mesh.sizing import estimated_nodes
from orchestrator.fem.shape.key import shape_key
from orchestrator.fem.solvers.solver import BUILTIN, Solver
from orchestrator.models.beam.plan import BeamPlan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.report.cases import FinerMesh, ShownCase
from orchestrator.study.cases import plan_cases
from orchestrator.study.results import StudyResults

MOST_NODES = 60_000

_NOTE = "spot check"
_LONGEST_SOLVE = 120.0  # seconds
_LONGEST_QUEUE = 60.0  # seconds; the workers of a cluster may have gone


def check_mesh(
    cases: Sequence[ShownCase], results: StudyResults, evaluate: Evaluator
) -> tuple[dict[int, FinerMesh], bool]:
    """Return the checks by case number, and whether one is missing that another run may make.

    The store keeps what a check found, but not its solve.
    """
    study, workspace = evaluate.study, evaluate.workspace
    # A quick study is kept quick; one that ends in a formula or a chart can afford a second check.
    chosen = _one_of_each_shape(cases)[: 2 if study.file.fit or study.file.chart else 1]
    stored, found, keys = workspace.store.note(_NOTE) or {}, {}, {}
    for case in chosen:
        if obstacle := _obstacle(case, study.model.template_name):
            found[case.number] = FinerMesh(missing=obstacle)
            continue
        beam, names = case.solved.beam, [criterion.name for criterion in case.solved.criteria]
        keys[case.number] = key = digest(
            code_identity(), shape_key(Solver(BUILTIN).identity, beam.shape), beam.key(), names
        )
        if key in stored:
            found[case.number] = FinerMesh(*stored[key])
        elif not workspace.may_solve:
            found[case.number] = FinerMesh(
                missing="none is stored for these inputs; 'holebeam run' makes one"
            )
    if lacking := [case for case in chosen if case.number not in found]:
        found |= _on_finer_mesh(lacking, results, evaluate)
        done = {key: found[number] for number, key in keys.items() if not found[number].missing}
        workspace.store.set_note(_NOTE, done)
    return found, any(found[number].missing for number in keys)


def _one_of_each_shape(cases: Sequence[ShownCase]) -> list[ShownCase]:
    by_shape: dict[object, ShownCase] = {}
    for case in cases:
        if case.solved.field:
            by_shape.setdefault(case.solved.beam.shape, case)
    return list(by_shape.values())


def _obstacle(case: ShownCase, template: str | None) -> str:
    """Say why a case is never checked, if that is so."""
    if template:
        return "the built-in solver cannot repeat what the study's own template does"
    shape = case.solved.beam.shape
    nodes = estimated_nodes(replace(shape, refinement=2 * shape.refinement))
    if nodes > MOST_NODES:
        return f"the finer mesh would have about {round(nodes, -3):,} nodes"
    return ""


def _left_out(criterion: Criterion) -> str:
    if isinstance(criterion, UserCriterion):
        return f"{criterion.name} is not checked, because it is the study's own function"
    if criterion.further_solves:
        return f"{criterion.name} is not checked, because it needs further solves"
    return ""


def _on_finer_mesh(
    cases: Sequence[ShownCase], results: StudyResults, evaluate: Evaluator
) -> dict[int, FinerMesh]:
    study = replace(evaluate.study, file=evaluate.study.file.model_copy(update={"baseline": {}}))
    criteria = cases[0].solved.criteria
    checked = [criterion for criterion in criteria if not _left_out(criterion)]
    left_out = [reason for reason in map(_left_out, criteria) if reason]
    if not checked:
        return {case.number: FinerMesh(left_out=left_out) for case in cases}
    inputs = results.table.loc[[case.number - 1 for case in cases], study.inputs]
    plan = plan_cases(study, inputs.assign(mesh_refinement=2 * inputs["mesh_refinement"].astype(float)))
    assert isinstance(plan, BeamPlan)

    timeout = min(evaluate.workspace.options.timeout, _LONGEST_SOLVE)
    options = evaluate.workspace.options.model_copy(
        update={"solver": BUILTIN, "timeout": timeout, "retries": 0}
    )
    found = {}
    with evaluate.workspace.scratch(options) as scratch:
        try:
            finer = Evaluator(study, scratch)(plan.only(checked), len(cases) * timeout + _LONGEST_QUEUE)
        except HolebeamError as error:
            return {case.number: FinerMesh(missing=str(error)) for case in cases}
        for index, case in enumerate(cases):
            solved = finer.computation.solved_beam(index) if finer.table["status"][index] == "ok" else None
            if solved and solved.field:
                factors = {name: outcome.factor for name, outcome in solved.outcomes.items()}
                found[case.number] = FinerMesh(factors, len(solved.field.nodes), left_out)
            else:
                found[case.number] = FinerMesh(missing=finer.table["message"][index])
    return found
