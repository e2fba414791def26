"""What `holebeam run` prints at its end."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from textwrap import shorten

import pandas as pd

from orchestrator.base.causes import cause_lines, group_causes
from orchestrator.batch.batch import RESULTS
from orchestrator.batch.status import duration
from orchestrator.pipeline.runner import Run
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.find import Finder
from orchestrator.study.find_plan import found_plan
from orchestrator.study.read import read_study
from orchestrator.study.study import Study

_LONGEST_NOTE = 250  # characters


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
    lines += _unread(study)
    if study.file.adaptive:
        lines.append(f"Adaptive sampling goes on to at most {study.file.adaptive.budget} samples.")
    return lines, not plan.invalid and not faults


def _dry_run_of_find(finder: Finder) -> tuple[list[str], bool]:
    """Only the first probes are known beforehand. An invalid one is no error."""
    probes, rows = finder.next_round(), found_plan(finder)
    lines = [f"{len(rows.cases)} cases, {len(rows.invalid)} invalid", *_grouped("invalid", rows.invalid)]
    lines += [*_grouped("with a note", rows.doubts), *_unread(finder.study)]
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


def summary_lines(run: Run) -> list[str]:
    snapshot, results, products = run.snapshot, run.results, run.products
    lines = [
        f"{snapshot.tally()}. {snapshot.solved:,} new solves on {snapshot.solver}, "
        f"in {duration(snapshot.seconds)}."
    ]
    lines += cause_lines(snapshot.causes)
    lines += note_lines(run.row_notes)
    main = [name for name, column in run.study.outputs.items() if column.main]
    for name in [*run.study.sought, *main]:
        if results[name].notna().any():
            lines.append(_range_line(results, name))
    lines += [*_unread(run.study), *run.notes]
    for summary in products.fit_summaries:
        lines += ["", summary]
    if products.problems:
        lines += ["", *products.problems]
    return [*lines, "", f"In {run.out}:", *_file_lines(run)]


def note_lines(row_notes: Mapping[int, list[str]]) -> list[str]:
    """Return a line for each kind of note, however the notes are combined in the rows."""
    notes = ((index, note, "") for index, of_row in row_notes.items() for note in of_row)
    causes = group_causes("with a note", notes)
    shortened = [
        replace(cause, message=shorten(cause.message, _LONGEST_NOTE, placeholder=" ...")) for cause in causes
    ]
    lines = cause_lines(shortened)
    if any(len(cause.message) > _LONGEST_NOTE for cause in causes):
        lines.append("  The column 'message' of the results has each note in full.")
    return lines


def _grouped(status: str, messages: Mapping[int, str]) -> list[str]:
    return cause_lines(group_causes(status, ((index, message, "") for index, message in messages.items())))


def _unread(study: Study) -> list[str]:
    """Name the table's columns that are only carried along, so that none is taken for an input."""
    names = [name for name in study.given.table if name not in study.given.feeding]
    if not names:
        return []
    return [f"Columns of {study.given.table_name} that the model does not read: {', '.join(names)}."]


def _range_line(results: pd.DataFrame, name: str) -> str:
    values = results[name].dropna()
    low, high = f"{values.min():.4g}", f"{values.max():.4g}"
    if low == high:
        return f"  {name}: {low}"
    return f"  {name}: {low} to {high} (lowest in case {results['case'][values.idxmin()]})"


def _file_lines(run: Run) -> list[str]:
    by_stem: dict[str, list[str]] = {}
    for file in run.products.files:
        by_stem.setdefault(file.relative_to(run.out).with_suffix("").as_posix(), []).append(file.suffix)
    lines = [f"  {stem}{', '.join(suffixes)}" for stem, suffixes in by_stem.items()]
    return lines if RESULTS in run.unwritten else [f"  {RESULTS}", *lines]
