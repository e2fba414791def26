"""What `holebeam run --dry-run` prints: all that the files decide without a solve."""

from collections.abc import Mapping
from pathlib import Path

from orchestrator.base.causes import cause_lines, group_causes
from orchestrator.criteria.method import Criterion
from orchestrator.models.interface import Plan
from orchestrator.pipeline.foresight import foreseen_problems
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.find import Finder, found_plan
from orchestrator.study.read import read_study
from orchestrator.study.study import Study
from surrogates.support.messages import counted


def dry_run_lines(path: Path) -> tuple[list[str], bool]:
    """Return what a run would do, and whether every case is valid and every product can be made."""
    study = read_study(path)
    plan, lines, faults = _with_find(study) if study.file.find else _with_known_cases(study)
    lines += _grouped("invalid", plan.invalid)
    lines += _grouped("would fail", faults)
    lines += _grouped("with a note", plan.doubts)
    problems = foreseen_problems(study, plan)
    lines += [*unread_columns(study), *_not_counted(study), *problems]
    return lines, not (plan.invalid or faults or problems)


def _with_known_cases(study: Study) -> tuple[Plan, list[str], dict[int, str]]:
    plan = make_plan(study, design_points(study))
    solves, faults = plan.dry_run()
    cases, invalid = counted(len(plan.cases), "case"), len(plan.invalid)
    lines = [f"{cases}, {counted(solves, 'distinct solve')}, {invalid:,} invalid"]
    if uncertain := plan.uncertain_solves():
        lines.append(
            f"That is the most: {uncertain:,} of the solves are for cracks whose places follow from the "
            "stresses. Some may be needless, or shared."
        )
    return plan, lines, faults


def _with_find(study: Study) -> tuple[Plan, list[str], dict[int, str]]:
    """Only the first probes are known beforehand. An invalid one is no error, unless all of its row are."""
    finder = Finder(study, design_points(study))
    probes = finder.next_round()
    finder.skip_invalid_values()
    rows = found_plan(finder)
    lines = [f"{counted(len(rows.cases), 'case')}, {len(rows.invalid):,} invalid"]
    if probes is None:
        return rows, [*lines, "[find] has no value to try."], {}

    def by_row(reasons: Mapping[int, str]) -> dict[int, str]:
        return {probes.places[index][0]: why for index, why in reasons.items()}

    solves, faults = probes.plan.dry_run()
    first = counted(len(probes.places), "value")
    lines.append(f"[find] first tries {first}, in {counted(solves, 'distinct solve')}.")
    lines += _grouped("with an invalid value", by_row(probes.plan.invalid))
    counts = [search.most_probes() for search in finder.searches.values()]
    usual, most = (sum(column) for column in zip(*counts, strict=True))
    lines.append(
        f"In all it tries at most {counted(most, 'value')}, or {usual:,} if a first one passes in every case."
    )
    if solves:
        most_solves = most * probes.plan.most_solves_per_case()
        lines.append(f"That makes at most {counted(most_solves, 'distinct solve')}.")
    return rows, lines, by_row(faults)


def _not_counted(study: Study) -> list[str]:
    """Name the further solves, which depend on the results."""
    file, lines = study.file, []
    if file.adaptive:
        lines.append(f"Adaptive sampling goes on to at most {counted(file.adaptive.budget, 'sample')}.")
    for fit in file.fit:
        if fit.further_cases and not file.find:
            cases = counted(fit.further_cases, "further case")
            lines.append(f"To find the worst error of the fit '{fit.name}', a run adds at most {cases}.")
    if file.run.report and any(isinstance(method, Criterion) for method in study.model.methods):
        lines.append("Not counted: the report checks the mesh by solving one or two cases again.")
    return lines


def _grouped(status: str, messages: Mapping[int, str]) -> list[str]:
    return cause_lines(group_causes(status, ((index, message, "") for index, message in messages.items())))


def unread_columns(study: Study) -> list[str]:
    """Name the table's columns that are only carried along, so that none is taken for an input."""
    names = [name for name in study.given.table if name not in study.given.feeding]
    if not names:
        return []
    return [f"Columns of {study.given.table_name} that the model does not read: {', '.join(names)}."]
