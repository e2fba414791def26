"""The whole chain, from a study file to results, fits, charts and the report."""

import contextlib
import errno
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.batch import signals
from orchestrator.batch.batch import Batch
from orchestrator.batch.local import PRELOAD, PRELOAD_FOR_DECKS, Executor, LocalExecutor
from orchestrator.batch.plan import make_plan
from orchestrator.batch.progress import Silence, display
from orchestrator.batch.results import MOST_ROD_CASES, rod_forces_table
from orchestrator.batch.solver_files import AUTO_LIMIT
from orchestrator.batch.status import Snapshot, locked, write_snapshot
from orchestrator.batch.store import FILE, Store, open_store
from orchestrator.ccx.deck.render import shipped_templates
from orchestrator.ccx.run import INSTALL
from orchestrator.fem.solve import Solver
from orchestrator.pipeline.adaptive import AdaptiveSampler
from orchestrator.pipeline.earlier import set_aside
from orchestrator.pipeline.products import Products
from orchestrator.study.cases import build_cases, design_points
from orchestrator.study.schema import RunOptions, validated
from orchestrator.study.study import Study, read_study


@dataclass
class Finished:
    study: Study
    out: Path
    results: pd.DataFrame
    snapshot: Snapshot
    products: Products
    notes: list[str]


def run_study(
    path: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    scheduler: str | None = None,
    progress: bool = False,
    may_solve: bool = True,
    **overrides: Any,
) -> Finished:
    """Run a study. `overrides` that are not None replace the keys of its [run] table.

    Without `may_solve`, only stored solves are used, on this machine and by the solver of the last run.
    """
    with signals.stoppable(), contextlib.ExitStack() as stack:
        study = read_study(path)
        given = {key: value for key, value in overrides.items() if value is not None}
        options = validated(RunOptions, study.file.run.model_dump() | given)
        folder = Path(out) if out is not None else study.path.parent / "out"
        if not may_solve and not (folder / FILE).is_file():
            raise InputError(f"{folder} holds no run. Use 'holebeam run' first.")
        local = LocalExecutor(options.jobs, PRELOAD_FOR_DECKS if study.is_template else PRELOAD)
        stack.callback(local.close)
        on_cluster = may_solve and (scheduler or study.file.cluster)
        if not on_cluster and not (folder / FILE).exists():
            local.warm_up()
        points = design_points(study)
        plan = make_plan(study, build_cases(study, points))
        shown = display(progress)
        with (
            _writing(folder),
            locked(folder),
            open_store(folder) as store,
            contextlib.closing(_cluster(study, folder, scheduler) if on_cluster else local) as executor,
        ):
            solver = (
                _choose_solver(study, options, executor, store, shown)
                if may_solve
                else _last_solver(study, store)
            )
            batch = Batch(study, folder, options, store, executor, solver, shown, may_solve)
            products, notes = Products(folder, store), []
            if moved := set_aside(products, study.path):
                notes.append(moved)
            products.remove_earlier()
            sampler = AdaptiveSampler(batch, points) if study.file.adaptive else None
            if sampler and len(sampler.points) > len(points):
                plan = make_plan(study, build_cases(study, sampler.points))
            results = batch.compute(plan)
            if sampler and may_solve:
                try:
                    while sampler.extend(results):
                        results = batch.compute(make_plan(study, build_cases(study, sampler.points)))
                    notes.append(sampler.verdict)
                except InputError as error:
                    products.problems.append(str(error))
            if batch.files.full:
                notes.append(
                    f"Only the first {AUTO_LIMIT / 1e6:.0f} MB of decks are kept; --keep decks keeps all."
                )
            if batch.ledger.unstored:
                notes.append(
                    f"The result files of {batch.ledger.unstored:,} solves did not fit in run.store_mb = "
                    f"{options.store_mb:g}, so a new output would solve those again."
                )
            if options.xlsx:
                products.make_table("results.xlsx", results)
            if len(rod_forces := rod_forces_table(batch.ledger)):
                products.make_table("rod_forces.csv", rod_forces)
                if len(results) > MOST_ROD_CASES:
                    notes.append(f"rod_forces.csv holds at most {MOST_ROD_CASES:,} cases.")
            products.make_fits(study, results)
            products.make_charts(study, results)
            if options.report:
                from orchestrator.pipeline.reporting import make_report

                make_report(batch, results, products, notes)
            snapshot = batch.snapshot("finished")
            write_snapshot(folder, snapshot)
            return Finished(study, folder, results, snapshot, products, notes)


@contextlib.contextmanager
def _writing(folder: Path) -> Iterator[None]:
    """Make the folder, and explain what goes wrong with writing there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except (OSError, sqlite3.OperationalError) as error:
        full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if full or getattr(error, "sqlite_errorcode", 0) & 0xFF in (
            sqlite3.SQLITE_FULL,
            sqlite3.SQLITE_IOERR,
        ):
            raise HolebeamError(
                f"The disk of {folder} is full or failing ({error}). "
                "Finished work is stored: free some space and run again."
            ) from None
        raise InputError(
            f"Cannot write in {folder}: {error}. Correct that, or choose another --out."
        ) from None


def _cluster(study: Study, folder: Path, scheduler: str | None) -> Executor:
    from orchestrator.batch.cluster import DaskExecutor

    return DaskExecutor(scheduler, study.file.cluster, folder / "cluster-logs")


def _choose_solver(
    study: Study, options: RunOptions, executor: Executor, store: Store, shown: Silence
) -> Solver:
    solver = Solver("builtin" if study.solved_criteria else "none")
    if source := study.own.source:
        if options.solver == "builtin":
            raise InputError(f"The built-in solver cannot run the template {source.name}. Use calculix.")
        if not (version := executor.ccx_version(store, shown.say)):
            raise InputError(f"The template {source.name} needs ccx, which was not found. {INSTALL}")
        solver = Solver("calculix", version, () if study.is_template else source.templates())
    elif study.solved_criteria and options.solver != "builtin":
        if version := executor.ccx_version(store, shown.say):
            solver = Solver("calculix", version, shipped_templates(study.model.template))
        elif options.solver == "calculix":
            raise InputError(f"The solver 'calculix' was asked for, but ccx was not found. {INSTALL}")
        else:
            shown.say("ccx was not found, so the built-in solver runs.")
    store.set_note("solver", asdict(solver))
    return solver


def _last_solver(study: Study, store: Store) -> Solver:
    last = store.note("solver") or asdict(Solver("builtin"))
    templates = tuple((name, text) for name, text in last["templates"])
    if not study.is_template and study.own.source:
        return Solver("calculix", last["version"], study.own.source.templates())
    if templates and not study.is_template:
        templates = shipped_templates(study.model.template)
    return Solver(last["name"], last["version"], templates)
