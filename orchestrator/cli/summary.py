"""What `holebeam run` prints at its end."""

from collections.abc import Mapping
from dataclasses import replace
from textwrap import shorten

import pandas as pd

from orchestrator.base.causes import cause_lines, group_causes
from orchestrator.batch.status import duration
from orchestrator.cli.dry_run import unread_columns
from orchestrator.pipeline.evaluate import RESULTS
from orchestrator.pipeline.runner import Run

_LONGEST_NOTE = 250  # characters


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
    lines += [*unread_columns(run.study), *products.notes]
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


def _range_line(results: pd.DataFrame, name: str) -> str:
    values = results[name].dropna()
    low, high = f"{values.min():.4g}", f"{values.max():.4g}"
    if low == high:
        return f"  {name}: {low}"
    return f"  {name}: {low} to {high} (lowest in case {results['case'][values.idxmin()]})"


def _file_lines(run: Run) -> list[str]:
    by_stem: dict[str, list[str]] = {}
    for file in run.products.files:
        by_stem.setdefault(file.relative_to(run.products.out).with_suffix("").as_posix(), []).append(
            file.suffix
        )
    lines = [f"  {stem}{', '.join(suffixes)}" for stem, suffixes in by_stem.items()]
    return lines if RESULTS in run.products.unwritten else [f"  {RESULTS}", *lines]
