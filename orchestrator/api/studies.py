"""Runs a study from Python."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.processes import one_thread
from orchestrator.fem.solvers.solver import BUILTIN
from orchestrator.pipeline.runner import Run, open_run, output_folder
from orchestrator.study.cases import build_cases, design_points
from orchestrator.study.comparison import kind_warnings
from orchestrator.study.read import build_study, read_study
from orchestrator.study.study import Study

FileOrDict = str | PathLike[str] | Mapping[str, Any]
Folder = str | PathLike[str] | None

_FEW_CASES = 16  # They are computed here in less time than a worker needs to start.


def run(
    study: FileOrDict,
    out: Folder = None,
    *,
    solver: str | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    keep: str | None = None,
    report: bool | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Do what `holebeam run` does, and return the table of results.csv.

    `study` is a study file, or a dict with its keys. A dict without `out` leaves no file behind.

    Bad input raises InputError, and a full disk or a lost cluster HolebeamError. A case that is invalid or
    fails does not raise: check the `status` column. Such cases, a doubt about units, and a fit or chart that
    could not be made each give a warning.
    """
    options = {"solver": solver, "jobs": jobs, "timeout": timeout, "keep": keep, "report": report}
    with running(as_study(study), out, scheduler=scheduler, progress=progress, **options) as finished:
        problems = [*finished.doubts[:1], *finished.products.problems]
        problems += kind_warnings(finished.study)
        if finished.snapshot.counts["ok"] < len(finished.results):
            problems.insert(0, finished.snapshot.tally())
    for problem in problems:
        warnings.warn(problem, stacklevel=2)
    return finished.results


def as_study(study: FileOrDict) -> Study:
    if isinstance(study, Mapping):
        return build_study(study)
    if isinstance(study, str | PathLike):
        return read_study(study)
    raise InputError(f"A study is the path of a file or a dict, not {type(study).__name__}.")


@contextlib.contextmanager
def running(study: Study, out: Folder, **options: Any) -> Iterator[Run]:
    """Run a study and keep its store open. One from a dict, without `out`, leaves no file behind."""
    folder = output_folder(study, out) if study.origin.path or out is not None else None
    if folder is None and not (options.get("jobs") or study.file.run.jobs or study.file.adaptive):
        options["in_process"] = len(build_cases(study, design_points(study))) <= _FEW_CASES
    with one_thread(), open_run(study, folder, **options) as finished:
        if folder is None:
            _say_what_is_not_kept(finished)
        yield finished


def _say_what_is_not_kept(finished: Run) -> None:
    file = finished.study.file
    if file.fit or file.chart:
        finished.products.problems.append("The fits and charts are not kept. Give a folder as out=.")
    if file.table or file.compare:
        finished.products.problems.append("The tables are not kept. Give a folder as out=.")
    for index, failure in finished.computation.failures.items():
        if finished.results.loc[index, "solver"] != BUILTIN:
            finished.results.loc[index, "message"] = f"{failure.cause}; give out= to keep deck and log"
