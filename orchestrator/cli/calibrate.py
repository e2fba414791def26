"""`holebeam calibrate`: material constants from tests."""

from pathlib import Path
from typing import Annotated

import typer

from orchestrator.cli.validate import Jobs, Out, Settings, Solver, Where, resumable


def calibrate(
    table: Annotated[
        Path, typer.Argument(help="A table with one tested beam in each row.", show_default=False)
    ],
    constants: Annotated[str, typer.Option(help="What to fit, such as f_t90,weibull_m.", show_default=False)],
    criterion: Annotated[
        str | None, typer.Option(help="By default pfm, or mean_stress for I-joists.")
    ] = None,
    column: Annotated[
        str | None,
        typer.Option(help="The measured shear force in kN; by default test_kN, crack_kN or ultimate_kN."),
    ] = None,
    group: Annotated[
        str | None, typer.Option(help="Leave out the rows that share this column, instead of one series.")
    ] = None,
    settings: Settings = None,
    where: Where = None,
    out: Out = Path("out/calibration"),
    solver: Solver = None,
    jobs: Jobs = None,
) -> None:
    """Fit strengths, fracture energies or the Weibull modulus to tests, and print them for a study."""
    from dataclasses import replace

    from orchestrator.base.errors import InputError
    from orchestrator.calibration import fitting, report
    from orchestrator.calibration.constants import check_constants, choose_criterion
    from orchestrator.calibration.series import group_labels, solve_series
    from orchestrator.tables.files import write_table
    from orchestrator.validation.bench import open_bench, remove_earlier
    from orchestrator.validation.specimens import read_specimens

    tests = read_specimens(table, [column] if column else (), settings or (), where or ())
    if len(tests.loads) > 1:
        raise InputError(f"{table} has {' and '.join(tests.loads)}. Choose one with --column.")
    tests = replace(tests, frame=tests.frame.dropna(subset=tests.loads))
    names = constants.replace(",", " ").split()
    chosen = choose_criterion(tests.model, criterion)
    check_constants(tests, chosen, names)
    groups = group_labels(tests, group)
    fitting.check_enough(groups.nunique(), len(names))
    parameters, predictions = out / "calibrated.toml", out / "calibration.csv"
    with resumable(), open_bench(out, solver, jobs) as bench:
        remove_earlier([parameters, predictions], table)
        series = solve_series(bench, tests, chosen, groups)
        typer.echo(f"Fitting {groups.nunique() + 1} times on the stored fields", err=True)
        start = {name: series.states[0].beam.material[name] for name in names}
        tested = series.table["tested_kN"].to_numpy()
        result = fitting.calibrate(series.predict, tested, list(series.table["group"]), start)
        lines = report.study_lines(tests, series, result)
        parameters.write_text(lines, encoding="utf-8")
        write_table(report.series_table(series, result), predictions)
    print("\n\n".join([*report.paragraphs(tests, series, result), lines]), end="")
    typer.echo(f"Wrote {parameters}, {predictions}", err=True)
