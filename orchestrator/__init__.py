"""holebeam: the strength of timber beams with holes.

    >>> import orchestrator
    >>> results = orchestrator.run("study.toml")  # doctest: +SKIP

The names in `__all__` are the public interface; everything else may change.
"""

import warnings
from os import PathLike
from typing import TYPE_CHECKING

from orchestrator.base.errors import HolebeamError, InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["HolebeamError", "InputError", "run"]


def run(
    study: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    solver: str | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    keep: str | None = None,
    report: bool | None = None,
    progress: bool = False,
) -> "pd.DataFrame":
    """Do what `holebeam run` does, and return the table of results.csv.

    Bad input raises InputError, and a full disk or a lost cluster HolebeamError. A case that is invalid or
    fails does not raise: check the `status` column. Such cases, and a fit or chart that could not be made,
    each give a warning.
    """
    from orchestrator.pipeline.runner import run_study
    from orchestrator.study.read import read_study

    options = {"solver": solver, "jobs": jobs, "timeout": timeout, "keep": keep, "report": report}
    finished = run_study(read_study(study), out, scheduler=scheduler, progress=progress, **options)
    if finished.snapshot.counts["ok"] < len(finished.results):
        warnings.warn(finished.snapshot.tally(), stacklevel=2)
    for problem in finished.products.problems:
        warnings.warn(problem, stacklevel=2)
    return finished.results
