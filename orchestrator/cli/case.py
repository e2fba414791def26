"""holebeam show, deck and paraview: a stored case as a picture, or for another program."""

import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.base.errors import InputError, suggestion

if TYPE_CHECKING:
    from orchestrator.api.beam import BeamResult
    from orchestrator.api.stored import StoredRun

Folder = Annotated[Path, typer.Argument(help="The output folder of a run, or its study.")]
Number = Annotated[int, typer.Argument(help="The case's number in results.csv.")]
Criterion = Annotated[
    str | None, typer.Option(help="The criterion whose capacity is the load; by default the study's first.")
]
Shear = Annotated[float | None, typer.Option(help="Instead, load the beam to this shear force, in kN.")]


def show(
    folder: Folder,
    case: Annotated[int | None, typer.Argument(help="The case's number in results.csv.")] = None,
    lowest: Annotated[int | None, typer.Option(metavar="N", help="Instead, the N lowest cases.")] = None,
    highest: Annotated[int | None, typer.Option(metavar="N", help="Instead, the N highest cases.")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="What ranks them; by default the first result.")
    ] = None,
    quantity: Annotated[
        str | None, typer.Option(help="sigma_x, sigma_y, tau, sigma_1, utilisation or cracks.")
    ] = None,
    criterion: Criterion = None,
    hole: Annotated[
        int | None, typer.Option(help="The hole to draw; by default the one that cracks.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder, or for one case a .png; by default cases/ of the output.")
    ] = None,
) -> None:
    """Draw stored cases with their stresses and the place where they crack, without solving."""
    from orchestrator.api.beam import case_figure
    from orchestrator.api.stored import load

    if [case, lowest, highest].count(None) != 2 or (by and case is not None):
        raise InputError("Name one case, or give --lowest N or --highest N, which --by goes with.")
    run = load(folder)
    beams = _chosen_cases(run, case, lowest, highest, by)
    target = out or run.out / "cases"
    is_file = target.suffix.lower() in (".png", ".pdf", ".svg")
    if is_file and len(beams) > 1:
        raise InputError(f"--out {target} is one file, but there are {len(beams)} cases. Name a folder.")
    for beam in beams:
        figure = case_figure(beam, quantity, criterion, hole, by)
        print(beam.describe())
        if figure is None:
            print("It has no stored stresses of a beam at a capacity, so nothing is drawn.\n")
            continue
        path = _prepare(target if is_file else target / f"case-{beam.results['case']}.png")
        figure.savefig(path)
        print(f"Wrote {path}\n")


def _chosen_cases(
    run: "StoredRun", case: int | None, lowest: int | None, highest: int | None, by: str | None
) -> "list[BeamResult]":
    with warnings.catch_warnings(record=True) as doubts:
        if lowest is not None:
            beams = run.lowest(lowest, by)
        elif highest is not None:
            beams = run.highest(highest, by)
        else:
            beams = [run.case(case or 0)]
    for doubt in doubts:
        print(f"Warning: {doubt.message}", file=sys.stderr)
    return beams


def deck(
    folder: Folder,
    case: Number,
    dialect: Annotated[str, typer.Option(help="calculix or abaqus.")] = "calculix",
    criterion: Criterion = None,
    shear: Shear = None,
    out: Annotated[Path | None, typer.Option(help="The file; by default in decks/ of the output.")] = None,
) -> None:
    """Write a stand-alone deck of one case, at its true size and load."""
    from orchestrator.fem.solvers.beam_deck import DIALECTS
    from orchestrator.pipeline.stored_case import find_case
    from surrogates.support.spelling import usual_spelling

    dialect = usual_spelling(dialect, DIALECTS)
    if dialect not in DIALECTS:
        raise InputError(f"There is no dialect '{dialect}'. {suggestion(dialect, DIALECTS)}")
    found = find_case(folder, case)
    written, notes = found.deck(dialect, criterion, shear)
    name = f"case-{case}.inp" if dialect == "calculix" else f"case-{case}-{dialect}.inp"
    path = _prepare(out or found.out / "decks" / name)
    path.write_text(written.text, encoding="utf-8", newline="\n")
    for name, content in written.attachments:
        (path.parent / name).write_bytes(content)
    print("\n".join([f"Wrote {path}", *notes]))


def paraview(
    folder: Folder,
    case: Number,
    criterion: Criterion = None,
    shear: Shear = None,
    out: Annotated[Path | None, typer.Option(help="The .vtu; by default in paraview/ of the output.")] = None,
) -> None:
    """Write one case as a .vtu file, at its true size and load."""
    from orchestrator.ccx.frd.write import require_converter, write_vtu
    from orchestrator.pipeline.stored_case import find_case

    require_converter()
    found = find_case(folder, case)
    results, notes = found.fields(criterion, shear)
    path = write_vtu(results, _prepare(out or found.out / "paraview" / f"case-{case}.vtu"))
    print("\n".join([f"Wrote {path}", *notes]))


def _prepare(path: Path) -> Path:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file with --out.")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
