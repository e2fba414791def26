"""Runs a study from Python."""

import contextlib
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.threads import one_thread
from orchestrator.pipeline.runner import Run, open_run
from orchestrator.study.read import build_study, read_study
from orchestrator.study.study import Study

FileOrDict = str | PathLike[str] | Mapping[str, Any]
Folder = str | PathLike[str] | None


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
    """Run a study and keep its store open. One from a dict, without `out`, runs in a temporary folder."""
    if study.origin.path or out is not None:
        with one_thread(), open_run(study, out, **options) as finished:
            yield finished
        return
    if study.file.cluster:
        raise InputError("A study with [cluster] needs out=, a folder that the queue's jobs can write to.")
    options |= {"report": False, "keep": "none"}
    with (
        one_thread(),
        tempfile.TemporaryDirectory(prefix="holebeam-") as folder,
        open_run(study, folder, **options) as finished,
    ):
        if study.file.fit or study.file.chart:
            finished.products.problems.append("The fits and charts are not kept. Give a folder as out=.")
        if study.file.table:
            finished.products.problems.append("The tables are not kept. Give a folder as out=.")
        for index, failure in finished.computation.failures.items():
            if failure.evidence:
                finished.results.loc[index, "message"] = f"{failure.cause}; give out= to keep deck and log"
        yield finished
