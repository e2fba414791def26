"""`holebeam weibull`: the statistics of a test series."""

import re
from pathlib import Path
from typing import Annotated

import typer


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
    from orchestrator.base.errors import InputError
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
