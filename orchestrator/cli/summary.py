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
from orchestrator.study.read import read_study
from orchestrator.study.study import Study

_LONGEST_NOTE = 250  # characters


def dry_run_lines(path: Path) -> tuple[list[str], bool]:
    """Return what a run would do, and whether every case is valid."""
    study = read_study(path)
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


def summary_lines(run: Run) -> list[str]:
    snapshot, results, products = run.snapshot, run.results, run.products
    lines = [
        f"{snapshot.tally()}. {snapshot.solved:,} new solves on {snapshot.solver}, "
        f"in {duration(snapshot.seconds)}."
    ]
    lines += cause_lines(snapshot.causes)
    lines += note_lines(run.row_notes)
    for name, column in run.study.outputs.items():
        if column.main and results[name].notna().any():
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
    low, high = values.min(), values.max()
    if low == high:
        return f"  {name}: {low:.4g}"
    return f"  {name}: {low:.4g} to {high:.4g} (lowest in case {results['case'][values.idxmin()]})"


def _file_lines(run: Run) -> list[str]:
    by_stem: dict[str, list[str]] = {}
    for file in run.products.files:
        by_stem.setdefault(file.relative_to(run.out).with_suffix("").as_posix(), []).append(file.suffix)
    lines = [f"  {stem}{', '.join(suffixes)}" for stem, suffixes in by_stem.items()]
    return lines if RESULTS in run.unwritten else [f"  {RESULTS}", *lines]
