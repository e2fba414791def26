"""holebeam run, and the two commands that redraw what it made."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from orchestrator.study.study import Study

StudyPath = Annotated[Path, typer.Argument(help="The study file, or the folder of a study.toml.")]
Redrawn = Annotated[Path, typer.Argument(help="The study file, or its output folder.")]
Out = Annotated[Path | None, typer.Option(help="The output folder; by default out/ beside the study.")]


def run(
    study: StudyPath,
    out: Out = None,
    solver: Annotated[
        str | None, typer.Option(help="calculix or builtin; by default calculix if found.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(help="Solves at a time; by default one per core.")] = None,
    timeout: Annotated[
        float | None, typer.Option(help="Seconds allowed for one solve; by default 600.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="The address of a running Dask scheduler.")] = None,
    keep: Annotated[str | None, typer.Option(help="Solver files to keep: auto, none, decks or all.")] = None,
    report: Annotated[bool | None, typer.Option(help="Write report.html, as is the default.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only count cases and solves, and name problems.")
    ] = False,
) -> None:
    """Solve a study, then fit and draw it. Run again, it resumes."""
    if dry_run:
        from orchestrator.cli.dry_run import dry_run_lines

        lines, all_valid = dry_run_lines(study)
        print("\n".join(lines))
        raise typer.Exit(0 if all_valid else 1)
    from orchestrator.study.read import read_study

    options = {"solver": solver, "jobs": jobs, "timeout": timeout, "keep": keep, "report": report}
    _run(read_study(study), out, scheduler=scheduler, **options)


def chart(study: Redrawn, out: Out = None) -> None:
    """Redraw the charts of a study without solving."""
    _run(*_study_and_folder(study, out), may_solve=False)


def report(study: Redrawn, out: Out = None) -> None:
    """Rewrite report.html, with its fits and charts, without solving."""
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
