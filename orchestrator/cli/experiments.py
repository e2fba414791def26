"""holebeam validate, calibrate and weibull: the commands that work on the results of tests."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.base.errors import InputError
from orchestrator.fem.solvers.solver import SOLVER_HELP
from surrogates.support.messages import printable

if TYPE_CHECKING:
    from orchestrator.validation.bench import Bench
    from orchestrator.validation.findings import Findings
    from orchestrator.validation.specimens import Specimens

Solver = Annotated[str | None, typer.Option(help=SOLVER_HELP)]
Jobs = Annotated[int | None, typer.Option(help="Solves at a time; by default one per core.")]
Out = Annotated[Path, typer.Option(help="The output folder. Solves that it holds are not repeated.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", help="NAME=VALUE for every test, such as material=ijoist-hermelin. May be repeated."
    ),
]
Where = Annotated[list[str] | None, typer.Option(help="Keep the tests with COLUMN=VALUE. May be repeated.")]


def validate(
    source: Annotated[
        list[str] | None,
        typer.Option(
            help="One of: hermelin, initial-crack, hermelin-equation, crack-angles, danielsson, beam-theory, "
            "colling, graz-worked, tapia-aicher, rod-forces, round-holes, serrano, graz-tests, "
            "crack-growth, failure, all. "
            "May be repeated. By default all, or none with --tests."
        ),
    ] = None,
    tests: Annotated[
        Path | None, typer.Option(help="A table of your own tests, one beam in each row.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(help="Its measured shear force in kN; by default test_kN, crack_kN and ultimate_kN."),
    ] = None,
    settings: Settings = None,
    where: Where = None,
    docs: Annotated[
        Path | None, typer.Option(help="Also write this Markdown page, with its picture beside it.")
    ] = None,
    out: Out = Path("out/validation"),
    solver: Solver = None,
    jobs: Jobs = None,
) -> None:
    """Recompute the published values and compare every method with tests. Exit 1 on a miss."""
    from orchestrator.validation import outputs, sources
    from orchestrator.validation.bench import open_bench, remove_earlier
    from orchestrator.validation.findings import Findings
    from orchestrator.validation.sources.real_beams import own_tests

    chosen = sources.choose(source or ([] if tests else [sources.ALL]))
    if docs:
        _check_page(docs, all_sources_alone=not tests and chosen == list(sources.SOURCES))
    own = _read_own_tests(tests, column or [], settings or [], where or [])
    found = Findings()
    with _resumable(), open_bench(out, solver, jobs) as bench:
        remove_earlier([out / name for name in outputs.FILES], tests)
        if own:
            found.add(own_tests(bench, own))
        for name in chosen:
            typer.echo(f"Computing {name}", err=True)
            found.add(sources.SOURCES[name](bench))
        _report(found, bench, docs)
    raise typer.Exit(1 if found.misses or bench.problems else 0)


def _check_page(page: Path, all_sources_alone: bool) -> None:
    if not all_sources_alone:
        raise InputError("--docs writes the page of all shipped sources. Leave out --source and --tests.")
    if page.suffix != ".md" or page.is_dir() or not page.parent.is_dir():
        raise InputError(f"{page}: --docs must name a .md file in a folder that exists.")


def _read_own_tests(
    table: Path | None, columns: list[str], settings: list[str], where: list[str]
) -> "Specimens | None":
    from orchestrator.validation.specimens import read_specimens

    if table:
        return read_specimens(table, columns, settings, where)
    if columns or settings or where:
        raise InputError("--column, --set and --where apply to a table of your own. Name it with --tests.")
    return None


def _report(found: "Findings", bench: "Bench", page: Path | None) -> None:
    """Print the findings, and write their files."""
    from orchestrator.validation import outputs, text

    print("\n\n".join(text.paragraphs(found)), end="\n\n")
    written = outputs.write_files(found, bench.out)
    for problem in bench.problems:
        print(f"No result for {printable(problem)}")
    if page and bench.problems:
        print(f"{page} is left as it was, because some cases have no result.")
    elif page:
        written += outputs.write_page(found, bench.solver or "", page)
    if found.checks:
        print("\n".join(text.verdict(found)))
    if bench.solver:
        print(f"Solver: {bench.solver}.")
    print(f"Wrote {', '.join(map(str, written))}")


@contextmanager
def _resumable() -> Iterator[None]:
    from orchestrator.batch.signals import Stopped

    try:
        yield
    except Stopped as stop:
        typer.echo(f"holebeam: {stop}. Finished solves are stored; run again to go on.", err=True)
        raise typer.Exit(128 + stop.number) from None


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

    from orchestrator.calibration import fitting, report
    from orchestrator.calibration.series import check_constants, choose_criterion, group_labels, solve_series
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
    material = out / "calibrated-material.toml"
    if any(Path(str(name)).resolve() == material.resolve() for name in tests.materials):
        raise InputError(f"{material} would be overwritten by the results. Choose another --out.")
    with _resumable(), open_bench(out, solver, jobs) as bench:
        remove_earlier([parameters, material, predictions], table)
        series = solve_series(bench, tests, chosen, groups)
        typer.echo(f"Fitting {groups.nunique() + 1} times on the stored fields", err=True)
        start = {name: series.states[0].beam.material[name] for name in names}
        tested = series.table["tested_kN"].to_numpy()
        result = fitting.calibrate(series.predict, tested, list(series.table["group"]), start)
        lines = report.study_lines(tests, series, result)
        parameters.write_text(lines, encoding="utf-8")
        material.write_text(report.material_file(tests, series, result, bench.last.results), encoding="utf-8")
        write_table(report.series_table(series, result), predictions)
    print("\n\n".join([*report.paragraphs(tests, series, result), lines]), end="")
    typer.echo(f"Wrote {parameters}, {material}, {predictions}", err=True)


def weibull(
    table: Annotated[Path, typer.Argument(help="A table with one test in each row.", show_default=False)],
    column: Annotated[str, typer.Option(help="The column of strengths.", show_default=False)],
    where: Annotated[
        list[str] | None, typer.Option(help="Keep the rows with COLUMN=VALUE. May be repeated.")
    ] = None,
    fractile: Annotated[float, typer.Option(help="The fractile to print for each Weibull fit.")] = 0.05,
    out: Annotated[
        Path | None,
        typer.Option(help="The plot: .png, .svg or .pdf. By default TABLE-COLUMN-weibull.png here."),
    ] = None,
) -> None:
    """Fit Weibull distributions to a test series, plot them, and print characteristic values."""
    from orchestrator.base.arrays import probability
    from orchestrator.charts.style import save
    from orchestrator.statistics.probability_plot import probability_plot
    from orchestrator.statistics.series import all_fits, read_series, summary
    from orchestrator.tables.expressions import parse_conditions

    probability(fractile)
    conditions = parse_conditions(where or [])
    out = out or Path(re.sub(r"[^\w.-]+", "_", f"{table.stem}-{column}-weibull.png"))
    if out.suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"{out}: end the name of the plot with .png, .svg or .pdf.")
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: --out must name a file in a folder that exists.")
    series = read_series(table, column, conditions)
    fits, reasons = all_fits(series.values)
    print("\n".join(summary(series, fits, reasons, fractile)))
    save(probability_plot(series.values, fits, series.label), out)
    typer.echo(f"Wrote {out}", err=True)
