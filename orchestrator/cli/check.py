"""holebeam check"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from surrogates.support.messages import counted

_MOST_NAMED = 8


def check(
    beam: Annotated[Path, typer.Argument(help="A beam file or its folder, or a schedule as .csv or .xlsx.")],
    out: Annotated[
        Path | None, typer.Option(help="Folder for the sheets and summary; by default out/ beside the file.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the JSON instead of the table.")] = False,
    largest_hole: Annotated[
        bool, typer.Option("--largest-hole", help="Find the largest hole that passes at its place.")
    ] = False,
    where: Annotated[
        bool, typer.Option("--where", help="Chart where along the span the hole may go.")
    ] = False,
    lightest_screws: Annotated[
        bool, typer.Option("--lightest-screws", help="Find the lightest vertical screws that suffice.")
    ] = False,
    pfm: Annotated[
        bool, typer.Option("--pfm", help="Solve the beam as it is for each hole's mean cracking load.")
    ] = False,
    hole: Annotated[
        int | None,
        typer.Option(help="Ask those four of this hole alone, counted from 1; by default of each."),
    ] = None,
    sheets: Annotated[
        bool, typer.Option(help="Write each beam's sheet and JSON. A schedule's summary is always written.")
    ] = True,
) -> None:
    """Check a beam with holes, or a schedule, by a design code. Exit 0 only if every check holds."""
    from orchestrator.check.api import beam_path, check_beam

    result = check_beam(
        beam,
        out or beam_path(beam).parent / "out",
        largest_hole=largest_hole,
        where=where,
        lightest_screws=lightest_screws,
        pfm=pfm,
        hole=hole,
        sheets=sheets,
        progress=True,
    )
    print((result.json if json else result.text).rstrip("\n"), flush=True)
    if len(result.files) > _MOST_NAMED:
        print(f"Wrote {counted(len(result.files), 'file')}. The last is {result.files[-1]}", file=sys.stderr)
    elif result.files:
        print(f"Wrote {', '.join(map(str, result.files))}", file=sys.stderr)
    for problem in result.problems:
        print(problem, file=sys.stderr)
    raise typer.Exit(0 if result.passed and not result.problems else 1)
