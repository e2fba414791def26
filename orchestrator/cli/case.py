"""holebeam deck and holebeam paraview: one case, for another program."""

from pathlib import Path
from typing import Annotated

import typer

from orchestrator.base.errors import InputError, suggestion

Folder = Annotated[Path, typer.Argument(help="The output folder of a run, or its study.")]
Number = Annotated[int, typer.Argument(help="The case's number in results.csv.")]
Criterion = Annotated[
    str | None, typer.Option(help="The criterion whose capacity is the load; by default the study's first.")
]
Shear = Annotated[float | None, typer.Option(help="Instead, load the beam to this shear force, in kN.")]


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
