"""The command line. Commands import the numerical libraries only when they run."""

import atexit
import gc
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from orchestrator.base.errors import HolebeamError, InputError, TableWarning
from orchestrator.base.processes import start_with_one_thread
from orchestrator.cli import case, check, experiments, fit, frd, init, run
from surrogates.support.messages import SurrogateError

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    init.init,
    run.run,
    run.status,
    run.chart,
    run.report,
    fit.fit,
    fit.predict,
    fit.export,
    check.check,
    case.show,
    case.deck,
    case.paraview,
    frd.frd,
    experiments.weibull,
    experiments.validate,
    experiments.calibrate,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"holebeam {version('holebeam')}")
        raise typer.Exit


@app.callback()
def _holebeam(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Strength of timber beams with holes: design checks, parameter studies, formulas and charts.

    \b
    holebeam init round-holes
    holebeam run round-holes             # then open round-holes/out/report.html
    holebeam init beam-check
    holebeam check beam-check/beam.toml  # then open beam-check/out/beam.html
    """


def _print_table_warnings() -> None:
    """Print each warning about a user's table once, and without the Python source line."""
    show_others, printed = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not TableWarning:
            show_others(message, category, *place, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    warnings.simplefilter("always", TableWarning)
    warnings.showwarning = show


def main() -> None:
    _print_table_warnings()
    start_with_one_thread()
    gc.set_threshold(50_000)  # Or Python searches for garbage hundreds of times while the libraries load.
    atexit.register(gc.freeze)  # Or Python takes a third of a second to free the libraries, one by one.
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="holebeam")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (HolebeamError, SurrogateError, OSError) as error:
        print(f"holebeam: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | SurrogateError) else 1)
