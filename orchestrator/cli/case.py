"""holebeam deck and holebeam paraview: one case, for another program."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from orchestrator.pipeline.case import Case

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
    from orchestrator.base.errors import InputError, suggestion
    from orchestrator.ccx.deck.render import shipped_templates
    from orchestrator.fem.standalone import DIALECTS, standalone_deck
    from orchestrator.pipeline.case import load_case

    if dialect not in DIALECTS:
        raise InputError(f"There is no dialect '{dialect}'. {suggestion(dialect, DIALECTS)}")
    found = _find(folder, case, criterion, shear)
    source, notes = found.study.own.source, []
    path = out or found.out / "decks" / f"case-{case}{'-abaqus' * (dialect == 'abaqus')}.inp"
    if source and found.study.is_template:
        if dialect == "abaqus":
            raise InputError("A deck of your own is not translated. Leave out --dialect to get it as it ran.")
        rendered, _ = source.render(found.plan.values[0])
        text, beside = rendered.text, rendered.attachments
    else:
        loaded = load_case(found, criterion, shear)
        templates = source.templates() if source else shipped_templates(found.study.model.template)
        title = f"Case {case}. {loaded.description}"
        text, beside = standalone_deck(found.beam, loaded.factor, title, templates, dialect), ()
        notes.append(f"The load is {loaded.description}.")
        if source:
            notes.append(
                f"It is made from your {source.name}: numbers typed there are not scaled or translated."
            )
    _prepare(path).write_text(text, encoding="utf-8", newline="\n")
    for name, content in beside:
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
    from orchestrator.pipeline.case import load_case
    from orchestrator.pipeline.paraview import beam_results, deck_results, require_converter, write_vtu

    require_converter()
    found, notes = _find(folder, case, criterion, shear), []
    if found.study.is_template:
        results = deck_results(found)
    else:
        loaded = load_case(found, criterion, shear)
        results = beam_results(found, loaded)
        notes.append(f"The load is {loaded.description}.")
        if field := results.instants[0].fields.get("utilisation"):
            notes.append(
                f"The field utilisation is that of {loaded.criterion}; its peak is {field.values.max():.3f}."
            )
        else:
            notes.append("There is no utilisation field: it needs a capacity by a criterion of the stresses.")
    path = write_vtu(results, _prepare(out or found.out / "paraview" / f"case-{case}.vtu"))
    print("\n".join([f"Wrote {path}", *notes]))


def _find(folder: Path, number: int, criterion: str | None, shear: float | None) -> "Case":
    from orchestrator.base.errors import InputError
    from orchestrator.pipeline.case import find_case

    found = find_case(folder, number)
    if found.study.is_template and (criterion, shear) != (None, None):
        raise InputError(
            "--criterion and --shear are for the beam models. A deck of your own sets its loads."
        )
    return found


def _prepare(path: Path) -> Path:
    from orchestrator.base.errors import InputError

    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file with --out.")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
