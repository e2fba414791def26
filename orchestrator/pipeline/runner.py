"""The whole chain, from a study to results, fits, charts and the report."""

import errno
from collections.abc import Iterator
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.toml import validated
from orchestrator.batch import signals
from orchestrator.batch.batch import Batch
from orchestrator.batch.executor import Executor
from orchestrator.batch.folder_lock import locked
from orchestrator.batch.local import LocalExecutor
from orchestrator.batch.progress import Display, display
from orchestrator.batch.store import FILE, Store, open_store
from orchestrator.models.computation import SolverChoice
from orchestrator.models.keys import RunOptions
from orchestrator.pipeline.complete import Run, complete
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.find_plan import first_plan
from orchestrator.study.study import Study


def run_study(study: Study, out: str | PathLike[str] | None = None, **options: Any) -> Run:
    """Run a study, with the options of `open_run`."""
    with open_run(study, out, **options) as run:
        return run


@contextmanager
def open_run(
    study: Study,
    out: str | PathLike[str] | None = None,
    *,
    scheduler: str | None = None,
    progress: bool = False,
    may_solve: bool = True,
    **overrides: Any,
) -> Iterator[Run]:
    """Run a study, and keep its store open. `overrides` that are not None replace keys of its [run] table.

    Without `may_solve`, only stored solves are used, on this machine and by the solver of the last run.
    """
    given = {key: value for key, value in overrides.items() if value is not None}
    options = validated(RunOptions, study.file.run.model_dump() | given)
    folder = study.origin.folder / "out" if out is None else Path(out)
    if not may_solve and not (folder / FILE).is_file():
        raise InputError(f"{folder} holds no run. Use 'holebeam run' first.")
    shown = display(progress)
    on_cluster = may_solve and (scheduler or study.file.cluster)
    with signals.stoppable(), closing(LocalExecutor(options.jobs)) as local:
        if not on_cluster and not (folder / FILE).exists():
            local.warm_up(study.model.preload)
        points = design_points(study)
        plan = first_plan(study, points) if study.file.find else make_plan(study, points)
        with (
            _writing(folder),
            locked(folder),
            open_store(folder) as store,
            closing(_cluster(study, folder, scheduler, shown) if on_cluster else local) as executor,
        ):
            if may_solve:
                solver = _choose_solver(study, options, executor, store, shown)
            else:
                solver = study.model.solver_as_before(store.last_solver() or SolverChoice("builtin"))
            yield complete(
                Batch(study, folder, options, store, executor, solver, shown, may_solve), plan, points
            )


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    """Make the folder, and explain what goes wrong with writing there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise HolebeamError(
                f"The disk of {folder} is full ({error}). "
                "Finished work is stored: free some space and run again."
            ) from None
        raise InputError(
            f"Cannot write in {folder}: {error}. Correct that, or choose another --out."
        ) from None


def _cluster(study: Study, folder: Path, scheduler: str | None, shown: Display) -> Executor:
    from orchestrator.batch.cluster import DaskExecutor, QueueExecutor

    if study.file.cluster and not scheduler:
        return QueueExecutor(study.file.cluster, folder / "cluster-logs", shown.say)
    return DaskExecutor(scheduler)


def _choose_solver(
    study: Study, options: RunOptions, executor: Executor, store: Store, shown: Display
) -> SolverChoice:
    solver, remark = study.model.choose_solver(
        options.solver, lambda program: executor.version_of(program, store, shown.say)
    )
    if remark:
        shown.say(remark)
    store.set_last_solver(solver)
    return solver
