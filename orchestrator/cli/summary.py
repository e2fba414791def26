"""What `holebeam run` prints: with --dry-run all that the files decide without a solve, and else a summary.

The summary fits one screen, and summary.txt has whatever does not.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from textwrap import shorten

import pandas as pd

from orchestrator.base.causes import cause_lines, group_causes
from orchestrator.batch.status import duration
from orchestrator.criteria.method import Criterion
from orchestrator.pipeline.evaluate import RESULTS
from orchestrator.pipeline.foresight import foreseen_problems
from orchestrator.pipeline.runner import Run
from orchestrator.pipeline.strategies import choose_strategy
from orchestrator.pipeline.strategies.grid import grouped_lines
from orchestrator.study.comparison import kind_warnings
from orchestrator.study.read import read_study
from orchestrator.study.study import Study
from surrogates.support.messages import counted

SUMMARY = "summary.txt"
ROWS, COLUMNS = 30, 120  # of the screen


def dry_run_lines(path: Path) -> tuple[list[str], bool]:
    """Return what a run would do, and whether every case is valid and every product can be made."""
    study = read_study(path)
    strategy = choose_strategy(study)
    lines, faults = strategy.dry_run()
    lines += grouped_lines("invalid", strategy.plan.invalid)
    lines += grouped_lines("would fail", faults)
    lines += grouped_lines("with a note", strategy.plan.doubts)
    lines += [*_unread_columns(study), *strategy.later_cases(), *kind_warnings(study)]
    if study.file.run.report and any(isinstance(method, Criterion) for method in study.model.methods):
        lines.append("Not counted: the report checks the mesh by solving one or two cases again.")
    problems = foreseen_problems(strategy)
    return [*lines, *problems], not (strategy.plan.invalid or faults or problems)


def summary_lines(run: Run) -> list[str]:
    """Return the lines for the screen. If they leave something out, write it all to summary.txt."""
    products = run.products
    results, notes = _result_lines(run), [*_unread_columns(run.study), *products.notes]
    warnings = [*(f"  {each}" for each in products.problems), *cause_lines(run.snapshot.causes)]
    every_warning = warnings + note_lines(run.row_notes, run.doubts, by_kind=False)
    warnings += note_lines(run.row_notes, run.doubts)

    whole = _joined(results, [fit.full for fit in products.fit_summaries], notes, every_warning)
    lines = [_headline(run), *whole, *_file_lines(run)]
    if _rows(lines) <= ROWS:
        return lines

    products.write(SUMMARY, "\n".join([run.snapshot.tally(), *whole, ""]).encode(errors="replace"))
    rest = f"{SUMMARY} has the rest." if products.out / SUMMARY in products.files else products.problems[-1]
    first, last = [_headline(run)], [*_file_lines(run), rest]
    fits = [fit.brief for fit in products.fit_summaries]
    room = ROWS - _rows(first + last)
    if _rows(_joined(results, fits, notes, warnings)) > room:
        results, notes, warnings = _cut(results, 6), _cut(notes, 3), _cut(warnings, 8)
    if _rows(_joined(results, fits, notes, warnings)) > room:
        fits = ["\n".join(_cut([fit.headline for fit in products.fit_summaries], 4))]
    return first + _joined(results, fits, notes, warnings) + last


def note_lines(
    row_notes: Mapping[int, list[str]], doubts: Collection[str], by_kind: bool = True
) -> list[str]:
    """Return a line for each kind of note, however the rows combine them. Doubts about units come first."""
    notes = ((index, note, "") for index, of_row in row_notes.items() for note in of_row)
    causes = group_causes("with a note", notes, by_kind)
    return cause_lines(sorted(causes, key=lambda cause: cause.message not in doubts))


def _unread_columns(study: Study) -> list[str]:
    """Name the table's columns that are only carried along, so that none is taken for an input."""
    names = [name for name in study.given.table if name not in study.given.feeding]
    if not names:
        return []
    return [f"Columns of {study.given.table_name} that the model does not read: {', '.join(names)}."]


def _headline(run: Run) -> str:
    snapshot = run.snapshot
    if run.solver.name == "none":
        return f"{snapshot.tally()}. No solve is needed."
    solves = f"{counted(snapshot.solved, 'new solve')} on {snapshot.solver}"
    if run.further_solves:
        solves += f", and {run.further_solves:,} to verify fits"
    return f"{snapshot.tally()}. {solves}, in {duration(snapshot.seconds)}."


def _result_lines(run: Run) -> list[str]:
    main = [name for name, column in run.study.outputs.items() if column.main]
    names = [name for name in [*run.study.sought, *main] if run.results[name].notna().any()]
    return [_range_line(run.results, name) for name in names]


def _range_line(results: pd.DataFrame, name: str) -> str:
    values = results[name].dropna()
    low, high = f"{values.min():.4g}", f"{values.max():.4g}"
    if low == high:
        return f"  {name}: {low}"
    return f"  {name}: {low} to {high} (lowest in case {results['case'][values.idxmin()]})"


def _file_lines(run: Run) -> list[str]:
    products = run.products
    names = [] if RESULTS in products.unwritten else [RESULTS]
    for file in products.files:
        name, slash, _ = file.relative_to(products.out).as_posix().partition("/")
        if name + slash not in names:
            names.append(name + slash)
    return ["", f"In {run.out}: {', '.join(names)}"]


def _joined(results: list[str], fits: list[str], notes: list[str], warnings: list[str]) -> list[str]:
    lines = [*results, *notes]
    for fit in fits:
        lines += ["", *fit.splitlines()]
    if warnings:
        lines += ["", "Warnings:", *warnings]
    return lines


def _rows(lines: Sequence[str]) -> int:
    """Return how many rows of the screen these lines fill."""
    return sum(max(math.ceil(len(row) / COLUMNS), 1) for line in lines for row in line.split("\n"))


def _cut(lines: list[str], most: int) -> list[str]:
    """Return at most this many lines, each of one row."""
    if len(lines) > most:
        lines = [*lines[: most - 1], f"  and {len(lines) - most + 1} more"]
    rows = []
    for line in lines:
        indent = line[: len(line) - len(line.lstrip())]
        rows.append(indent + shorten(line, COLUMNS - len(indent), placeholder=" ..."))
    return rows
