"""What `holebeam run --dry-run` prints: all that the files decide without a solve."""

from collections.abc import Mapping
from pathlib import Path

from orchestrator.base.causes import cause_lines, group_causes
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.find import Finder
from orchestrator.study.find_plan import found_plan
from orchestrator.study.read import read_study
from orchestrator.study.study import Study


def dry_run_lines(path: Path) -> tuple[list[str], bool]:
    """Return what a run would do, and whether every case is valid."""
    study = read_study(path)
    if study.file.find:
        return _dry_run_of_find(Finder(study, design_points(study)))
    plan = make_plan(study, design_points(study))
    solves, faults = plan.dry_run()
    lines = [f"{len(plan.cases)} cases, {solves} distinct solves, {len(plan.invalid)} invalid"]
    lines += _grouped("invalid", plan.invalid)
    lines += _grouped("would fail", faults)
    lines += _grouped("with a note", plan.doubts)
    lines += unread_columns(study)
    if study.file.adaptive:
        lines.append(f"Adaptive sampling goes on to at most {study.file.adaptive.budget} samples.")
    return lines, not plan.invalid and not faults


def _dry_run_of_find(finder: Finder) -> tuple[list[str], bool]:
    """Only the first probes are known beforehand. An invalid one is no error."""
    probes, rows = finder.next_round(), found_plan(finder)
    lines = [f"{len(rows.cases)} cases, {len(rows.invalid)} invalid", *_grouped("invalid", rows.invalid)]
    lines += [*_grouped("with a note", rows.doubts), *unread_columns(finder.study)]
    if probes is None:
        return [*lines, "[find] has no value to try."], not rows.invalid
    solves, faults = probes.plan.dry_run()
    lines.append(f"[find] first tries {len(probes.places)} values, in {solves} distinct solves.")
    for status, reasons in (("with an invalid value", probes.plan.invalid), ("would fail", faults)):
        lines += _grouped(status, {probes.places[index][0]: why for index, why in reasons.items()})
    counts = [search.most_probes() for search in finder.searches.values()]
    usual, most = (sum(column) for column in zip(*counts, strict=True))
    lines.append(f"In all it tries at most {most} values, or {usual} if a first one passes in every case.")
    if solves or not probes.plan.valid:
        lines.append(f"That makes at most {most} distinct solves.")
    return lines, not rows.invalid and not faults


def _grouped(status: str, messages: Mapping[int, str]) -> list[str]:
    return cause_lines(group_causes(status, ((index, message, "") for index, message in messages.items())))


def unread_columns(study: Study) -> list[str]:
    """Name the table's columns that are only carried along, so that none is taken for an input."""
    names = [name for name in study.given.table if name not in study.given.feeding]
    if not names:
        return []
    return [f"Columns of {study.given.table_name} that the model does not read: {', '.join(names)}."]
