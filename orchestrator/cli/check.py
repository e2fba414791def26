"""holebeam check"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def check(
    beam: Annotated[Path, typer.Argument(help="The beam file, or the folder of a beam.toml.")],
    out: Annotated[
        Path | None, typer.Option(help="Folder for the sheet and the JSON; by default out/ beside the file.")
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
        bool, typer.Option("--pfm", help="Solve for the mean cracking load, unreinforced, beside the code's.")
    ] = False,
    hole: Annotated[
        int | None,
        typer.Option(help="Ask those four of this hole alone, counted from 1; by default of each."),
    ] = None,
) -> None:
    """Check one beam with holes by a design code. Exit 0 only if its checks are all made and hold."""
    from orchestrator.check.api import beam_path, check_beam

    result = check_beam(
        beam,
        out or beam_path(beam).parent / "out",
        largest_hole=largest_hole,
        where=where,
        lightest_screws=lightest_screws,
        pfm=pfm,
        hole=hole,
    )
    print((result.json if json else result.text).rstrip("\n"), flush=True)
    print(f"Wrote {', '.join(map(str, result.files))}", file=sys.stderr)
    raise typer.Exit(0 if result.passed else 1)
