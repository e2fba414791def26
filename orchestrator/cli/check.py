"""holebeam check"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from orchestrator.check.member import Hole, Member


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
    from orchestrator.base.errors import InputError, InvalidCase
    from orchestrator.check.answers import QUESTIONS
    from orchestrator.check.assessment import assess_file

    path = beam / "beam.toml" if beam.is_dir() else beam
    assessment = assess_file(path)
    wanted = {"largest_hole": largest_hole, "where": where, "lightest_screws": lightest_screws, "pfm": pfm}
    questions = [QUESTIONS[name] for name, asked in wanted.items() if asked]
    holes = _chosen_holes(assessment.member, hole, path) if questions or hole is not None else []
    try:
        answers = [question(assessment.member, each) for each in holes for question in questions]
    except InvalidCase as error:
        raise InputError(f"{path}: {error}.") from None

    from orchestrator.check.outputs import write_outputs
    from orchestrator.check.record import as_json
    from orchestrator.check.terminal import as_text

    written = write_outputs(assessment, answers, path, out or path.parent / "out")
    print((as_json if json else as_text)(assessment, answers).rstrip("\n"), flush=True)
    print(f"Wrote {', '.join(map(str, written))}", file=sys.stderr)
    raise typer.Exit(0 if assessment.status == "holds" else 1)


def _chosen_holes(member: "Member", number: int | None, path: Path) -> list["Hole"]:
    """Return the hole with this number, or without one all holes."""
    from orchestrator.base.errors import InputError

    holes = [hole for hole in member.holes if number in (None, hole.number)]
    if not holes:
        missing = 1 if number is None else number
        raise InputError(f"{path}: there is no hole {missing}; the file has {len(member.holes)}.")
    return holes
