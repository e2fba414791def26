"""holebeam run and status, and the two commands that redraw what a run made."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orchestrator.fem.solvers.solver import SOLVER_HELP
from surrogates.support.messages import counted

if TYPE_CHECKING:
    from orchestrator.study.study import Study

StudyPath = Annotated[Path, typer.Argument(help="The study file, or the folder of a study.toml.")]
Redrawn = Annotated[Path, typer.Argument(help="The study file, or its output folder.")]
Out = Annotated[Path | None, typer.Option(help="The output folder; by default out/ beside the study.")]


def run(
    study: StudyPath,
    out: Out = None,
    solver: Annotated[str | None, typer.Option(help=SOLVER_HELP)] = None,
    jobs: Annotated[int | None, typer.Option(help="Solves at a time; by default one per core.")] = None,
    timeout: Annotated[
        float | None, typer.Option(help="Seconds allowed for one solve; by default 600.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="The address of a running Dask scheduler.")] = None,
    keep: Annotated[str | None, typer.Option(help="Solver files to keep: auto, none, decks or all.")] = None,
    report: Annotated[bool | None, typer.Option(help="Write report.html and explorer.html.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only count cases and solves, and name problems.")
    ] = False,
) -> None:
    """Solve a study, then fit and draw it. Run again, it resumes."""
    if dry_run:
        from orchestrator.cli.summary import dry_run_lines

        lines, all_valid = dry_run_lines(study)
        print("\n".join(lines))
        raise typer.Exit(0 if all_valid else 1)
    from orchestrator.study.read import read_study

    options = {"solver": solver, "jobs": jobs, "timeout": timeout, "keep": keep, "report": report}
    _run(read_study(study), out, scheduler=scheduler, **options)


def status(
    folder: Annotated[Path, typer.Argument(help="The output folder, or the study that it lies beside.")],
) -> None:
    """Show progress and failures, also during a run."""
    from orchestrator.base.causes import cause_lines
    from orchestrator.batch.folder_lock import HEARTBEAT, is_running
    from orchestrator.batch.status import FILE, duration, read_snapshot

    folder = _output_folder(folder)
    is_going = (folder / HEARTBEAT).is_file() and is_running(folder)
    if is_going and (not (folder / FILE).is_file() or read_snapshot(folder).state != "running"):
        print("State:  starting, or waiting for the first worker of a cluster")
        return
    snapshot = read_snapshot(folder)
    state = snapshot.state
    if state == "running" and not is_running(folder):
        # The run may have finished between the two looks.
        snapshot = read_snapshot(folder)
        state = snapshot.state.replace("running", "ended without warning, as by a kill or a power cut")
    print(f"Study:  {snapshot.study or 'a dict in Python'}")
    print(f"State:  {state} (as of {duration(time.time() - snapshot.written)} ago)")
    print(f"Solver: {snapshot.solver}; {counted(snapshot.solved, 'solve')} in {duration(snapshot.seconds)}")
    if snapshot.rate:
        print(f"Rate:   {snapshot.pace()}")
    print("\n".join([snapshot.tally(), *cause_lines(snapshot.causes)]))
    if state != "running" and (snapshot.counts["pending"] or snapshot.counts["failed"]):
        print("Run the study again to complete the pending and failed cases.")


def _output_folder(given: Path) -> Path:
    from orchestrator.batch.folder_lock import HEARTBEAT
    from orchestrator.batch.status import FILE

    beside = (given.parent if given.is_file() else given) / "out"
    if not (given / FILE).is_file() and any((beside / name).is_file() for name in (FILE, HEARTBEAT)):
        return beside
    return given


def chart(study: Redrawn, out: Out = None) -> None:
    """Redraw the charts of a study without solving."""
    _run(*_study_and_folder(study, out), may_solve=False)


def report(study: Redrawn, out: Out = None) -> None:
    """Rewrite report.html and explorer.html, with the fits and charts, without solving."""
    _run(*_study_and_folder(study, out), may_solve=False, report=True)


def _study_and_folder(path: Path, out: Path | None) -> "tuple[Study, Path | None]":
    from orchestrator.batch.status import FILE
    from orchestrator.pipeline.folder_owner import study_of
    from orchestrator.study.read import read_study

    return (study_of(path), path) if (path / FILE).is_file() else (read_study(path), out)


def _run(study: "Study", out: Path | None, **options: Any) -> None:
    from orchestrator.batch.signals import Stopped
    from orchestrator.cli.summary import summary_lines
    from orchestrator.pipeline.runner import open_run, output_folder

    try:
        with open_run(study, output_folder(study, out), progress=True, **options) as finished:
            lines = summary_lines(finished)
    except Stopped as stop:
        print(f"holebeam: {stop}. Finished work is stored; run again to go on.", file=sys.stderr)
        raise typer.Exit(128 + stop.number) from None
    print("\n".join(lines))
    all_well = finished.snapshot.counts["ok"] == len(finished.results) and not finished.products.problems
    raise typer.Exit(0 if all_well else 1)
