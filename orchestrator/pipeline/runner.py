"""A run, from a study to its results, fits, charts and report. `open_run` is the whole of it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.processes import can_fork
from orchestrator.base.toml import validated
from orchestrator.batch import signals
from orchestrator.batch.executors import Executor, InProcessExecutor, LocalExecutor
from orchestrator.batch.status import Snapshot, display
from orchestrator.batch.store import has_store
from orchestrator.batch.workspace import Workspace
from orchestrator.models.computation import Computation, SolverChoice
from orchestrator.models.keys import RunOptions
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.folder_owner import take_over
from orchestrator.pipeline.foresight import warn_before_solving
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.pipeline.products import product_modules, write_products
from orchestrator.pipeline.strategies import choose_strategy
from orchestrator.study.study import Study


@dataclass
class Run:
    """A study that was run. `computation` and `products` can use the store only inside `open_run`."""

    study: Study
    out: Path | None
    results: pd.DataFrame
    doubts: list[str]  # about the units of finished cases
    row_notes: dict[int, list[str]]  # of finished cases, by row
    computation: Computation
    solver: SolverChoice
    snapshot: Snapshot
    further_solves: int  # new solves of cases that are no results, such as those that verify a fit
    products: ProductFiles


@contextmanager
def open_run(
    study: Study,
    out: Path | None,
    *,
    scheduler: str | None = None,
    progress: bool = False,
    may_solve: bool = True,
    in_process: bool = False,
    **overrides: Any,
) -> Iterator[Run]:
    """Run a study, and keep its store open. `overrides` that are not None replace keys of its [run] table.

    Without `out`, only the results are computed, and no file is left behind. Without `may_solve`, only stored
    solves are used, on this machine and by the solver of the last run.
    """
    given = {key: value for key, value in overrides.items() if value is not None}
    options = validated(RunOptions, study.file.run.model_dump(exclude_unset=True) | given)
    cluster = (scheduler or study.file.cluster) if may_solve else None
    is_fresh = not cluster and not has_store(out)
    with signals.stoppable(), _local_executor(study, options, in_process, is_fresh) as local:
        strategy = choose_strategy(study)  # Grid, Adaptive or Find
        strategy.check()  # A study that is refused leaves no folder behind.
        if is_fresh:
            _fork_workers(local, study)
        with Workspace(out, options, local, cluster, display(progress), may_solve) as workspace:
            evaluate = Evaluator(study, workspace)  # cases in, rows out
            products = ProductFiles(workspace)
            take_over(products, study)  # The folder is now this study's.
            warn_before_solving(strategy, evaluate)
            with products.replacing():
                results = strategy.run(evaluate, products)
                solved = workspace.solved
                write_products(study, results, evaluate, products)
            snapshot = evaluate.finish(solved)
            products.finish(evaluate.unwritten)
            yield Run(study, out, *results, evaluate.solver, snapshot, workspace.solved - solved, products)


def run_study(study: Study, out: str | PathLike[str] | None = None, **options: Any) -> Run:
    """Run a study in `out`, by default out/ beside it, with the options of `open_run`."""
    with open_run(study, output_folder(study, out), **options) as run:
        return run


def output_folder(study: Study, out: str | PathLike[str] | None) -> Path:
    return study.origin.folder / "out" if out is None else Path(out)


def _fork_workers(executor: Executor, study: Study) -> None:
    """This must come before the lock and the store are opened, or the copies would hold them too."""
    if can_fork() and isinstance(executor, LocalExecutor):
        executor.fork_workers(study.model.preload + product_modules(study))


@contextmanager
def _local_executor(study: Study, options: RunOptions, in_process: bool, warm_up: bool) -> Iterator[Executor]:
    """Only a child can be stopped after a time, so a `timeout` that the user gives overrules `in_process`."""
    if in_process and "timeout" not in options.model_fields_set:
        with study.model.in_calling_process() as is_safe:
            if is_safe:
                yield InProcessExecutor()
                return
    with closing(LocalExecutor(options.jobs)) as executor:
        if warm_up and not can_fork():
            executor.warm_up(study.model.preload)
        yield executor
